//! The images that a frame is drawn into.

use std::cell::Cell;

use anyhow::Result;
use ash::vk::{self, ImageUsageFlags as Usage};

use crate::device::{Gpu, SAMPLES};
use crate::resources::barrier::{self, Use};
use crate::resources::{Image, color_layer, read_back};

/// The colour behind the scene, in linear RGBA.
const BACKGROUND: [f32; 4] = [0.012, 0.016, 0.028, 1.0];

/// The image that holds the finished picture, which is then copied to the window or to a file.
///
/// [`Frame::render`](crate::Frame::render) fills it. A chapter may instead use it as a colour
/// attachment or a transfer destination itself. It has one sample and [`Gpu::color_format`]. A
/// frame finds it in the layout `COLOR_ATTACHMENT_OPTIMAL` with undefined contents, and leaves it
/// in that layout, with any other write made visible to the colour attachment output stage.
pub struct Target {
    picture: Image,
    multisampled: Image,
    depth: Image,
    extent: vk::Extent2D,
    discarded: Cell<bool>,
}

impl Target {
    /// The image and its view.
    pub fn image(&self) -> &Image {
        &self.picture
    }

    /// The size in pixels.
    pub fn extent(&self) -> vk::Extent2D {
        self.extent
    }

    pub(super) fn new(gpu: &Gpu, extent: vk::Extent2D) -> Result<Self> {
        gpu.check_size(extent)?;
        let picture = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let scratch = |format, usage| {
            Image::describe(format, extent, usage | Usage::TRANSIENT_ATTACHMENT).samples(SAMPLES)
        };
        let multisampled = scratch(gpu.color_format(), Usage::COLOR_ATTACHMENT);
        let depth = scratch(gpu.depth_format(), Usage::DEPTH_STENCIL_ATTACHMENT);
        // SAFETY: the size is checked above, and both formats were chosen for these uses.
        unsafe {
            Ok(Self {
                picture: Image::new(gpu, "target", gpu.color_format(), extent, picture)?,
                multisampled: Image::create(gpu, "multisampled color", &multisampled)?,
                depth: Image::create(gpu, "depth", &depth)?,
                extent,
                discarded: Cell::new(false),
            })
        }
    }

    /// Says whether the next frames will be thrown away. Such a frame makes all its calls, but its
    /// scissor is one pixel, since shading is nearly all that a software driver spends its time on.
    pub(crate) fn set_discarded(&self, discarded: bool) {
        self.discarded.set(discarded);
    }

    /// Begins a render pass that draws with four samples and averages them into the picture.
    ///
    /// # Safety
    ///
    /// `commands` is a frame's command buffer, outside a render pass.
    pub(super) unsafe fn begin_rendering(&self, gpu: &Gpu, commands: vk::CommandBuffer) {
        let (color_use, depth_use) = (Use::COLOR_ATTACHMENT, Use::DEPTH_ATTACHMENT);
        let attachment = |image: &Image, layout, clear_value| {
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view())
                .image_layout(layout)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(vk::AttachmentStoreOp::DONT_CARE)
                .clear_value(clear_value)
        };
        let background = vk::ClearValue {
            color: vk::ClearColorValue {
                float32: BACKGROUND,
            },
        };
        let farthest = vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue {
                depth: 1.0,
                stencil: 0,
            },
        };
        let colors = [attachment(&self.multisampled, color_use.layout, background)
            .resolve_mode(vk::ResolveModeFlags::AVERAGE)
            .resolve_image_view(self.picture.view())
            .resolve_image_layout(color_use.layout)];
        let depth = attachment(&self.depth, depth_use.layout, farthest);
        let info = vk::RenderingInfo::default()
            .render_area(self.extent.into())
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth);
        let viewport = vk::Viewport::default()
            .width(self.extent.width as f32)
            .height(self.extent.height as f32)
            .max_depth(1.0);
        let scissor = match self.discarded.get() {
            true => vk::Extent2D::default().width(1).height(1),
            false => self.extent,
        };
        // SAFETY: the frames in flight share these images, so the barriers make this frame's
        // writes wait for the previous one's. They also give each image the layout named above.
        unsafe {
            barrier::image(
                gpu,
                commands,
                self.multisampled.handle(),
                0,
                color_use.discarded(),
                color_use,
            );
            barrier::image(
                gpu,
                commands,
                self.depth.handle(),
                0,
                depth_use.discarded(),
                depth_use,
            );
            gpu.device().cmd_begin_rendering(commands, &info);
            gpu.device().cmd_set_viewport(commands, 0, &[viewport]);
            gpu.device().cmd_set_scissor(commands, 0, &[scissor.into()]);
        }
    }

    /// The pixels of the last frame, row by row.
    ///
    /// # Safety
    ///
    /// A frame that drew into this target has been submitted.
    pub(crate) unsafe fn read_back(&self, gpu: &Gpu) -> Result<Vec<u8>> {
        let size = u64::from(self.extent.width) * u64::from(self.extent.height) * 4;
        let regions = [vk::BufferImageCopy::default()
            .image_subresource(color_layer(0))
            .image_extent(self.extent.into())];
        // SAFETY: every frame ends with a barrier that makes the picture ready for a copy.
        read_back(gpu, size, |commands, buffer| unsafe {
            gpu.device().cmd_copy_image_to_buffer(
                commands,
                self.picture.handle(),
                Use::TRANSFER_READ.layout,
                buffer,
                &regions,
            );
        })
    }
}
