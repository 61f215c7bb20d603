//! Pipeline barriers, written as "after this use, before that one".

use ash::vk::{self, AccessFlags2 as Access, ImageLayout, PipelineStageFlags2 as Stage};

use crate::device::Gpu;

/// One way of using memory: its stages, its accesses and, for an image, its layout.
#[derive(Clone, Copy)]
pub struct Use {
    pub stage: Stage,
    pub access: Access,
    pub layout: ImageLayout,
}

impl Use {
    pub const NOTHING: Self = Self::new(Stage::NONE, Access::NONE, ImageLayout::UNDEFINED);
    pub const TRANSFER_READ: Self = Self::new(
        Stage::ALL_TRANSFER,
        Access::TRANSFER_READ,
        ImageLayout::TRANSFER_SRC_OPTIMAL,
    );
    pub const TRANSFER_WRITE: Self = Self::new(
        Stage::ALL_TRANSFER,
        Access::TRANSFER_WRITE,
        ImageLayout::TRANSFER_DST_OPTIMAL,
    );
    pub const HOST_READ: Self = Self::new(Stage::HOST, Access::HOST_READ, ImageLayout::UNDEFINED);
    pub const SAMPLED: Self = Self::new(
        Stage::ALL_COMMANDS,
        Access::SHADER_READ,
        ImageLayout::SHADER_READ_ONLY_OPTIMAL,
    );
    pub const COLOR_ATTACHMENT: Self = Self::new(
        Stage::COLOR_ATTACHMENT_OUTPUT,
        Access::from_raw(
            Access::COLOR_ATTACHMENT_READ.as_raw() | Access::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
        ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
    );
    pub const DEPTH_ATTACHMENT: Self = Self::new(
        Stage::from_raw(Stage::EARLY_FRAGMENT_TESTS.as_raw() | Stage::LATE_FRAGMENT_TESTS.as_raw()),
        Access::from_raw(
            Access::DEPTH_STENCIL_ATTACHMENT_READ.as_raw()
                | Access::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
        ),
        ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    );
    /// Too broad for a frame, but right for an upload whose later use is not known.
    pub const ANYTHING: Self = Self::new(
        Stage::ALL_COMMANDS,
        Access::from_raw(Access::MEMORY_READ.as_raw() | Access::MEMORY_WRITE.as_raw()),
        ImageLayout::UNDEFINED,
    );

    pub const fn new(stage: Stage, access: Access, layout: ImageLayout) -> Self {
        Self {
            stage,
            access,
            layout,
        }
    }

    /// The same use, of an image whose contents need not be kept afterwards.
    pub fn discarded(self) -> Self {
        Self::new(self.stage, self.access, ImageLayout::UNDEFINED)
    }
}

/// Orders two uses of any memory.
///
/// # Safety
///
/// `commands` is recording, outside a render pass.
pub unsafe fn memory(gpu: &Gpu, commands: vk::CommandBuffer, earlier: Use, later: Use) {
    let barriers = [vk::MemoryBarrier2::default()
        .src_stage_mask(earlier.stage)
        .src_access_mask(earlier.access)
        .dst_stage_mask(later.stage)
        .dst_access_mask(later.access)];
    let dependency = vk::DependencyInfo::default().memory_barriers(&barriers);
    // SAFETY: passed on to the caller.
    unsafe { gpu.device().cmd_pipeline_barrier2(commands, &dependency) };
}

/// Orders two uses of one mip level of an image, and changes its layout between them.
///
/// # Safety
///
/// `commands` is recording, outside a render pass. The level will be in `earlier`'s layout, unless
/// that is `UNDEFINED`. The image is a colour image, or `later` is [`Use::DEPTH_ATTACHMENT`] and
/// the image has depth without stencil.
pub unsafe fn image(
    gpu: &Gpu,
    commands: vk::CommandBuffer,
    image: vk::Image,
    level: u32,
    earlier: Use,
    later: Use,
) {
    let aspect = match later.layout {
        ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL => vk::ImageAspectFlags::DEPTH,
        _ => vk::ImageAspectFlags::COLOR,
    };
    let range = vk::ImageSubresourceRange::default()
        .aspect_mask(aspect)
        .base_mip_level(level)
        .level_count(1)
        .layer_count(1);
    let barriers = [vk::ImageMemoryBarrier2::default()
        .src_stage_mask(earlier.stage)
        .src_access_mask(earlier.access)
        .old_layout(earlier.layout)
        .dst_stage_mask(later.stage)
        .dst_access_mask(later.access)
        .new_layout(later.layout)
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image)
        .subresource_range(range)];
    let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
    // SAFETY: passed on to the caller.
    unsafe { gpu.device().cmd_pipeline_barrier2(commands, &dependency) };
}
