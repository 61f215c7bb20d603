//! The fireflies: state that lives on the GPU, where a compute shader moves it on.

use std::f32::consts::TAU;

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

/// Where the fireflies start. Multiples of an irrational number spread evenly without repeating.
pub fn scatter() -> Vec<Firefly> {
    let spread = |index: u32, prime: f32| (index as f32 * prime.sqrt()).fract();
    let firefly = |index| Firefly {
        angle: TAU * spread(index, 2.0),
        radius: 1.2 + 2.3 * spread(index, 3.0),
        height: 0.3 + 2.0 * spread(index, 5.0),
        speed: 0.15 + 0.4 * spread(index, 7.0),
        phase: spread(index, 11.0),
    };
    (0..COUNT).map(firefly).collect()
}

/// Makes this frame's dispatch wait for the last frame's reads, and shows it that frame's writes.
pub fn barrier_before_dispatch(gpu: &Gpu, frame: &Frame) {
    let barrier = vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::COMPUTE_SHADER | Stage::VERTEX_SHADER)
        .src_access_mask(Access::SHADER_STORAGE_WRITE)
        .dst_stage_mask(Stage::COMPUTE_SHADER)
        .dst_access_mask(Access::SHADER_STORAGE_READ | Access::SHADER_STORAGE_WRITE);
    record_barrier(gpu, frame, barrier);
}

/// Puts the dispatch's writes before the draws that read them, and before the CPU's next write.
pub fn barrier_after_dispatch(gpu: &Gpu, frame: &Frame) {
    let barrier = vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::COMPUTE_SHADER)
        .src_access_mask(Access::SHADER_STORAGE_WRITE)
        .dst_stage_mask(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER | Stage::HOST)
        .dst_access_mask(Access::SHADER_STORAGE_READ | Access::HOST_WRITE);
    record_barrier(gpu, frame, barrier);
}

fn record_barrier(gpu: &Gpu, frame: &Frame, barrier: vk::MemoryBarrier2) {
    let barriers = [barrier];
    let info = vk::DependencyInfo::default().memory_barriers(&barriers);
    // SAFETY: each access is one that its stages can make, and no render pass is under way.
    unsafe { gpu.device().cmd_pipeline_barrier2(frame.commands, &info) };
}
