//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use assets::{Instance, Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Frame, Gpu, per_frame};
use glam::Mat4;

use crate::lights::Lights;

/// The shader's `Camera` block, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Camera {
    view: Mat4,
    projection: Mat4,
}

pub struct Resources {
    pub scene: Scene,
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    pub instances: Buffer<Instance>,
    pub cameras: [Buffer<Camera>; FRAMES_IN_FLIGHT],
    pub lights: [Buffer<Lights>; FRAMES_IN_FLIGHT],
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let scene = assets::still_life();
        let instances = scene.instances();
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, &scene.vertices)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &scene.indices)?,
            instances: Buffer::upload(gpu, "instances", Usage::VERTEX_BUFFER, &instances)?,
            cameras: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("camera {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            lights: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("lights {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            scene,
        })
    }

    /// Fills this frame's buffers. The other slot's are left alone: the GPU may be reading them.
    pub fn update(&mut self, frame: &Frame) -> Result<()> {
        let view = frame.view;
        let projection = frame.projection;
        // SAFETY: the last frame that used this slot's buffers has finished.
        unsafe {
            self.cameras[frame.slot].write(&[Camera { view, projection }])?;
            self.lights[frame.slot].write(&[Lights::at(frame.time)])?;
        }
        Ok(())
    }
}

/// Describes all of `buffer`, for a descriptor to point at.
pub fn whole_buffer_info<T: Block>(buffer: &Buffer<T>) -> vk::DescriptorBufferInfo {
    vk::DescriptorBufferInfo::default()
        .buffer(buffer.handle())
        .offset(0)
        .range(buffer.size())
}
