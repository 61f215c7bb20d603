//! The image that the rays are traced into, and its copy to the target.

use anyhow::Result;
use ash::vk::{self, AccessFlags2 as Access, ImageLayout, PipelineStageFlags2 as Stage};
use common::{Frame, Gpu, Image, Target};

/// One side of an image barrier.
struct ImageUse {
    stage: Stage,
    access: Access,
    layout: ImageLayout,
}

const TRACED: ImageUse = ImageUse {
    stage: Stage::RAY_TRACING_SHADER_KHR,
    access: Access::SHADER_STORAGE_WRITE,
    layout: ImageLayout::GENERAL,
};
const SOURCE: ImageUse = ImageUse {
    stage: Stage::BLIT,
    access: Access::TRANSFER_READ,
    layout: ImageLayout::TRANSFER_SRC_OPTIMAL,
};
const DESTINATION: ImageUse = ImageUse {
    stage: Stage::BLIT,
    access: Access::TRANSFER_WRITE,
    layout: ImageLayout::TRANSFER_DST_OPTIMAL,
};
/// How a frame finds its target, and how it must leave it.
const ATTACHMENT: ImageUse = ImageUse {
    stage: Stage::COLOR_ATTACHMENT_OUTPUT,
    access: Access::COLOR_ATTACHMENT_WRITE,
    layout: ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
};

/// The target has an sRGB format, which a storage image need not support, so we trace into this.
/// The frames in flight share it.
pub struct Output {
    pub image: Image,
}

impl Output {
    pub fn new(gpu: &Gpu, target: &Target) -> Result<Self> {
        let format = vk::Format::R16G16B16A16_SFLOAT;
        let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_SRC;
        // SAFETY: every device can store to this format and blit from it, at the target's size.
        let image = unsafe { Image::new(gpu, "output", format, target.extent(), usage)? };
        Ok(Self { image })
    }

    /// Waits for the last frame's copy, and discards what the image held.
    ///
    /// # Safety
    ///
    /// This is called outside a render pass.
    pub unsafe fn begin(&self, gpu: &Gpu, frame: &Frame) {
        let copied = ImageUse {
            stage: Stage::BLIT,
            access: Access::NONE,
            layout: ImageLayout::UNDEFINED,
        };
        // SAFETY: UNDEFINED accepts any layout, and the caller is outside a render pass.
        unsafe { barrier(gpu, frame, &self.image, copied, TRACED) };
    }

    /// A blit, unlike a copy, converts between formats: here from linear floats to sRGB.
    ///
    /// # Safety
    ///
    /// This is called outside a render pass, once after each `begin`. The output was made for this
    /// frame's target.
    pub unsafe fn copy_to_target(&self, gpu: &Gpu, frame: &Frame) {
        let (target, extent) = (frame.target.image(), frame.target.extent());
        let (x, y) = (extent.width as i32, extent.height as i32);
        let corners = [vk::Offset3D::default(), vk::Offset3D { x, y, z: 1 }];
        let layer = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .layer_count(1);
        let whole = [vk::ImageBlit::default()
            .src_subresource(layer)
            .src_offsets(corners)
            .dst_subresource(layer)
            .dst_offsets(corners)];
        // SAFETY: the barriers put both images in the blit's layouts, and they have the same size.
        unsafe {
            barrier(gpu, frame, &self.image, TRACED, SOURCE);
            barrier(gpu, frame, target, ATTACHMENT, DESTINATION);
            gpu.device().cmd_blit_image(
                frame.commands,
                self.image.handle(),
                SOURCE.layout,
                target.handle(),
                DESTINATION.layout,
                &whole,
                vk::Filter::NEAREST,
            );
            barrier(gpu, frame, target, DESTINATION, ATTACHMENT);
        }
    }
}

/// # Safety
///
/// This is called outside a render pass, and `earlier` has the image's layout or `UNDEFINED`.
unsafe fn barrier(gpu: &Gpu, frame: &Frame, image: &Image, earlier: ImageUse, later: ImageUse) {
    let whole = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(1)
        .layer_count(1);
    let barriers = [vk::ImageMemoryBarrier2::default()
        .src_stage_mask(earlier.stage)
        .src_access_mask(earlier.access)
        .old_layout(earlier.layout)
        .dst_stage_mask(later.stage)
        .dst_access_mask(later.access)
        .new_layout(later.layout)
        .image(image.handle())
        .subresource_range(whole)];
    let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
    // SAFETY: each access is one that its stages can make, and no render pass is under way.
    unsafe { gpu.device().cmd_pipeline_barrier2(frame.commands, &info) };
}
