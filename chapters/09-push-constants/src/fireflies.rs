//! The fireflies: state that lives on the GPU, where a compute shader updates it.

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use bytemuck::{Pod, Zeroable};
use common::{Block, Frame, Gpu};

pub const COUNT: u32 = 200;
/// The compute shader's `local_size_x`.
pub const WORKGROUP_SIZE: u32 = 64;

/// One element of the shader's `fireflies` array.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Firefly {
    angle: f32,
    radius: f32,
    height: f32,
    speed: f32,
    phase: f32,
}

// std430 puts these 20 bytes apart, as Rust does. std140 would round that up to 32.
const _: () = assert!(size_of::<Firefly>() == 20);

/// The shader's `Swarm` block. The CPU sets both fields, and the dispatch adds to the second.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Swarm {
    pub delta: f32,
    pub glowing: u32,
}

/// The dispatch waits until the last frame has read the fireflies, and sees what that frame wrote.
pub fn barrier_before_dispatch() -> vk::MemoryBarrier2<'static> {
    vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::COMPUTE_SHADER | Stage::VERTEX_SHADER)
        .src_access_mask(Access::SHADER_STORAGE_WRITE)
        .dst_stage_mask(Stage::COMPUTE_SHADER)
        .dst_access_mask(Access::SHADER_STORAGE_READ | Access::SHADER_STORAGE_WRITE)
}

/// The dispatch's writes come before the draws that read them, and before the CPU's next write.
pub fn barrier_after_dispatch() -> vk::MemoryBarrier2<'static> {
    vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::COMPUTE_SHADER)
        .src_access_mask(Access::SHADER_STORAGE_WRITE)
        .dst_stage_mask(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER | Stage::HOST)
        .dst_access_mask(Access::SHADER_STORAGE_READ | Access::HOST_WRITE)
}

/// Records `barrier`. It names no buffer, so it applies to all of them.
///
/// # Safety
///
/// No render pass has begun, and each access in `barrier` is one that its stages can make.
pub unsafe fn record_barrier(gpu: &Gpu, frame: &Frame, barrier: vk::MemoryBarrier2) {
    let barriers = [barrier];
    let info = vk::DependencyInfo::default().memory_barriers(&barriers);
    // SAFETY: the caller keeps the rules above, and the frame's command buffer is recording.
    unsafe { gpu.device().cmd_pipeline_barrier2(frame.commands, &info) };
}
