//! A depth image that one render pass draws from the lamp, and the next one samples.

use anyhow::Result;
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use common::{Frame, Gpu, Image, Owned};

/// The only depth format that every device can both draw into and sample.
pub const FORMAT: vk::Format = vk::Format::D16_UNORM;
pub const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_1;

pub struct ShadowMap {
    pub image: Image,
    /// The width and the height.
    pub side: u32,
}

impl ShadowMap {
    pub fn new(gpu: &Gpu, side: u32) -> Result<Self> {
        let extent = vk::Extent2D::default().width(side).height(side);
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = Image::attachment(gpu, "shadow map", FORMAT, extent, SAMPLES, usage)?;
        Ok(Self { image, side })
    }

    /// Begins a render pass that clears the map and draws into it.
    ///
    /// # Safety
    ///
    /// No render pass has begun.
    pub unsafe fn begin(&self, gpu: &Gpu, frame: &Frame) {
        let after_sampling = vk::ImageMemoryBarrier2::default()
            // The last frame may still be sampling the map. Its texels need not be kept.
            .src_stage_mask(Stage::FRAGMENT_SHADER)
            .old_layout(Layout::UNDEFINED)
            .dst_stage_mask(Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS)
            .dst_access_mask(
                Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
            )
            .new_layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let farthest = vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue::default().depth(1.0),
        };
        let depth = vk::RenderingAttachmentInfo::default()
            .image_view(self.image.view())
            .image_layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .clear_value(farthest)
            .store_op(vk::AttachmentStoreOp::STORE);
        let extent = vk::Extent2D::default().width(self.side).height(self.side);
        let info = vk::RenderingInfo::default()
            .render_area(extent.into())
            .layer_count(1)
            .depth_attachment(&depth);
        let viewport = vk::Viewport::default()
            .width(self.side as f32)
            .height(self.side as f32)
            .max_depth(1.0);
        let device = gpu.device();
        // SAFETY: the barrier gives the image the layout that the attachment names.
        unsafe {
            self.record_barrier(gpu, frame, after_sampling);
            device.cmd_begin_rendering(frame.commands, &info);
            device.cmd_set_viewport(frame.commands, 0, &[viewport]);
            device.cmd_set_scissor(frame.commands, 0, &[extent.into()]);
        }
    }

    /// Ends the render pass, and makes the map ready for fragment shaders to sample.
    ///
    /// # Safety
    ///
    /// `begin` has begun the render pass.
    pub unsafe fn end(&self, gpu: &Gpu, frame: &Frame) {
        let after_drawing = vk::ImageMemoryBarrier2::default()
            .src_stage_mask(Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS)
            .src_access_mask(Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
            .old_layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)
            .dst_stage_mask(Stage::FRAGMENT_SHADER)
            .dst_access_mask(Access::SHADER_SAMPLED_READ)
            .new_layout(Layout::SHADER_READ_ONLY_OPTIMAL);
        // SAFETY: the layout changes outside the render pass, from the one that `begin` set.
        unsafe {
            gpu.device().cmd_end_rendering(frame.commands);
            self.record_barrier(gpu, frame, after_drawing);
        }
    }

    /// Records `barrier` for the whole map.
    ///
    /// # Safety
    ///
    /// No render pass has begun. The old layout is the map's own, or `UNDEFINED`.
    unsafe fn record_barrier(&self, gpu: &Gpu, frame: &Frame, barrier: vk::ImageMemoryBarrier2) {
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::DEPTH)
            .level_count(1)
            .layer_count(1);
        let barriers = [barrier.image(self.image.handle()).subresource_range(whole)];
        let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the caller keeps the rules above, and the format has depth and no stencil.
        unsafe { gpu.device().cmd_pipeline_barrier2(frame.commands, &info) };
    }
}

/// Makes a sampler that returns 1 where a depth is no farther than the map's, and 0 elsewhere.
pub fn create_sampler(gpu: &Gpu) -> Result<Owned<vk::Sampler>> {
    let info = vk::SamplerCreateInfo::default()
        .compare_enable(true)
        .compare_op(vk::CompareOp::LESS_OR_EQUAL)
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        // Beyond the map's edge the depth is 1, so nothing there casts a shadow.
        .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_BORDER)
        .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_BORDER)
        .border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE);
    // SAFETY: nothing here needs an optional feature, and the new sampler has no other owner.
    Ok(unsafe { gpu.own("shadow sampler", gpu.device().create_sampler(&info, None)?) })
}
