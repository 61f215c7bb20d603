//! The G-buffer: images of the target's size that describe the surface at each pixel.

use anyhow::Result;
use ash::vk::{self, ImageUsageFlags as Usage};
use common::{Frame, Gpu, Image, Owned, Target};

use crate::render_pass::SURFACE_FORMATS;

/// The colour behind the scene.
const BACKGROUND: [f32; 4] = [0.012, 0.016, 0.028, 1.0];

pub struct GBuffer {
    framebuffer: Owned<vk::Framebuffer>,
    /// Albedo, normal, finish and depth.
    pub images: [Image; 4],
}

impl GBuffer {
    /// # Safety
    ///
    /// `render_pass` came from `create_render_pass`, and outlives the G-buffer.
    pub unsafe fn new(gpu: &Gpu, render_pass: vk::RenderPass, target: &Target) -> Result<Self> {
        let extent = target.extent();
        let image = |name, format, usage| {
            let usage = usage | Usage::INPUT_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT;
            // SAFETY: a format that can be an attachment can be an input attachment, at this size.
            unsafe { Image::new(gpu, name, format, extent, usage) }
        };
        let [albedo, normal, finish] = SURFACE_FORMATS;
        let depth = gpu.depth_format();
        let images = [
            image("G-buffer albedo", albedo, Usage::COLOR_ATTACHMENT)?,
            image("G-buffer normal", normal, Usage::COLOR_ATTACHMENT)?,
            image("G-buffer finish", finish, Usage::COLOR_ATTACHMENT)?,
            image("G-buffer depth", depth, Usage::DEPTH_STENCIL_ATTACHMENT)?,
        ];
        let views: Vec<_> = images
            .iter()
            .chain([target.image()])
            .map(Image::view)
            .collect();
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(render_pass)
            .attachments(&views)
            .width(extent.width)
            .height(extent.height)
            .layers(1);
        // SAFETY: the views have the order and the formats of the render pass's attachments.
        let framebuffer =
            unsafe { gpu.own("framebuffer", gpu.device().create_framebuffer(&info, None)?) };
        Ok(Self {
            framebuffer,
            images,
        })
    }

    /// Clears the attachments, and begins the first subpass.
    ///
    /// # Safety
    ///
    /// The G-buffer was made for `render_pass` and for this frame's target. No render pass has
    /// begun, and the caller ends this one.
    pub unsafe fn begin(&self, gpu: &Gpu, frame: &Frame, render_pass: vk::RenderPass) {
        let device = gpu.device();
        let commands = frame.commands;
        let extent = frame.target.extent();
        let [nothing, mut farthest, mut background] = [vk::ClearValue::default(); 3];
        farthest.depth_stencil = vk::ClearDepthStencilValue::default().depth(1.0);
        background.color.float32 = BACKGROUND;
        let clear_values = [nothing, nothing, nothing, farthest, background];
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(render_pass)
            .framebuffer(*self.framebuffer)
            .render_area(extent.into())
            .clear_values(&clear_values);
        let viewport = vk::Viewport::default()
            .width(extent.width as f32)
            .height(extent.height as f32)
            .max_depth(1.0);
        // SAFETY: the framebuffer was made for this render pass and for this frame's target.
        unsafe {
            device.cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE);
            device.cmd_set_viewport(commands, 0, &[viewport]);
            device.cmd_set_scissor(commands, 0, &[extent.into()]);
        }
    }
}
