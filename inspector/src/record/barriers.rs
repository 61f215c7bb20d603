//! Copies the arguments of pipeline barriers.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use ash::vk;

use super::handles::Handles;
use super::pointers::{items, range};
use crate::call::{Action, Barrier};

/// The older command's lists of barriers.
pub type Lists<'a> = (
    &'a [vk::MemoryBarrier<'a>],
    &'a [vk::BufferMemoryBarrier<'a>],
    &'a [vk::ImageMemoryBarrier<'a>],
);

/// The four masks of any of Vulkan's six barrier structures. The first argument has the stages.
macro_rules! masks {
    ($stages:expr, $barrier:expr) => {
        Barrier {
            src_stages: $stages.src_stage_mask.as_raw(),
            src_access: $barrier.src_access_mask.as_raw().into(),
            dst_stages: $stages.dst_stage_mask.as_raw(),
            dst_access: $barrier.dst_access_mask.as_raw().into(),
            ..Barrier::default()
        }
    };
}

impl Handles {
    fn on_buffer(&self, masks: Barrier, buffer: vk::Buffer, offset: u64, size: u64) -> Barrier {
        Barrier {
            resource: Some(self.id(buffer)),
            offset: Some(offset),
            range: range(size),
            ..masks
        }
    }

    fn on_image(&self, masks: Barrier, image: vk::Image) -> Barrier {
        let resource = Some(self.id(image));
        Barrier { resource, ..masks }
    }

    pub unsafe fn barriers(
        &self,
        commands: vk::CommandBuffer,
        info: &vk::DependencyInfo,
    ) -> Action {
        let mut barriers = Vec::new();
        // SAFETY: passed on to the caller.
        unsafe {
            for it in items(info.p_memory_barriers, info.memory_barrier_count) {
                barriers.push(masks!(it, it));
            }
            for it in items(
                info.p_buffer_memory_barriers,
                info.buffer_memory_barrier_count,
            ) {
                barriers.push(self.on_buffer(masks!(it, it), it.buffer, it.offset, it.size));
            }
            for it in items(
                info.p_image_memory_barriers,
                info.image_memory_barrier_count,
            ) {
                barriers.push(self.on_image(masks!(it, it), it.image));
            }
        }
        let commands = self.id(commands);
        Action::Barriers { commands, barriers }
    }

    /// The older masks have the same bits as the newer ones.
    pub fn older_barriers(
        &self,
        commands: vk::CommandBuffer,
        stages: [vk::PipelineStageFlags; 2],
        (memory, buffers, images): Lists,
    ) -> Action {
        let [src, dst] = stages.map(|it| vk::PipelineStageFlags2::from_raw(it.as_raw().into()));
        let stages = vk::MemoryBarrier2::default()
            .src_stage_mask(src)
            .dst_stage_mask(dst);
        let mut barriers = Vec::new();
        for it in memory {
            barriers.push(masks!(stages, it));
        }
        for it in buffers {
            barriers.push(self.on_buffer(masks!(stages, it), it.buffer, it.offset, it.size));
        }
        for it in images {
            barriers.push(self.on_image(masks!(stages, it), it.image));
        }
        // With no list, the command still orders its stages.
        if barriers.is_empty() {
            barriers.push(masks!(stages, stages));
        }
        let commands = self.id(commands);
        Action::Barriers { commands, barriers }
    }
}
