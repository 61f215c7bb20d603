//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Frame, Gpu, per_frame};
use glam::Mat4;
use model::{Draw, Model};

use crate::lights::Lights;
use crate::materials::{Material, create_materials};
use crate::textures::Textures;

/// The shader's `Camera` block, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Camera {
    view: Mat4,
    projection: Mat4,
}

pub struct Resources {
    pub draws: Vec<Draw>,
    pub vertices: Buffer<u8>,
    pub indices: Buffer<u32>,
    pub cameras: [Buffer<Camera>; FRAMES_IN_FLIGHT],
    pub lights: [Buffer<Lights>; FRAMES_IN_FLIGHT],
    pub materials: Vec<Material>,
    pub textures: Textures,
}

impl Resources {
    pub fn new(gpu: &Gpu, mut model: Model) -> Result<Self> {
        let count = model.vertices.len();
        let limit = gpu.limits().max_draw_indexed_index_value;
        ensure!(
            count - 1 <= limit as usize,
            "the model has {count} vertices, but this device's maxDrawIndexedIndexValue is {limit}"
        );
        let textures = Textures::new(gpu, &mut model)?;
        let vertices = bytemuck::cast_slice(&model.vertices);
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, vertices)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &model.indices)?,
            cameras: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("camera {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            lights: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("lights {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            materials: create_materials(gpu, &model, &textures)?,
            textures,
            draws: model.draws,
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
