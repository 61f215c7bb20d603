//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use assets::{Instance, Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Frame, Gpu, Image, Owned, per_frame};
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
    pub texture: Image,
    pub sampler: Owned<vk::Sampler>,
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
            texture: Image::main_texture(gpu)?,
            sampler: create_sampler(gpu)?,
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

/// Says how a texture is read. A sampler belongs to no image, so one can serve them all.
fn create_sampler(gpu: &Gpu) -> Result<Owned<vk::Sampler>> {
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .address_mode_u(vk::SamplerAddressMode::REPEAT)
        .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_EDGE)
        // The default, 0, would allow only the first mip level.
        .max_lod(vk::LOD_CLAMP_NONE);
    // SAFETY: nothing here needs an optional feature, and the new sampler has no other owner.
    Ok(unsafe { gpu.own("sampler", gpu.device().create_sampler(&info, None)?) })
}

/// Describes all of `buffer`, for a descriptor to point at.
pub fn whole_buffer_info<T: Block>(buffer: &Buffer<T>) -> vk::DescriptorBufferInfo {
    vk::DescriptorBufferInfo::default()
        .buffer(buffer.handle())
        .offset(0)
        .range(buffer.size())
}
