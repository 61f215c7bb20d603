//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use assets::{Prop, Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Frame, Gpu, Owned, per_frame};
use glam::{Mat4, Vec4};

use crate::lights::Lights;
use crate::materials::{Material, create_materials};

/// The shader's `Camera` block, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Camera {
    view: Mat4,
    projection: Mat4,
}

/// The shader's `Object` block: where one prop stands, and its colour.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Object {
    pub model: Mat4,
    pub tint: Vec4,
}

impl Object {
    pub fn of(prop: &Prop, time: f32) -> Self {
        Self {
            model: prop.model(time),
            tint: prop.tint,
        }
    }
}

pub struct Resources {
    pub scene: Scene,
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    /// A buffer for each prop, in each frame in flight.
    pub objects: [Vec<Buffer<Object>>; FRAMES_IN_FLIGHT],
    pub cameras: [Buffer<Camera>; FRAMES_IN_FLIGHT],
    pub lights: [Buffer<Lights>; FRAMES_IN_FLIGHT],
    pub materials: Vec<Material>,
    pub sampler: Owned<vk::Sampler>,
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let scene = assets::still_life();
        let objects = per_frame(|slot| {
            let names = (0..scene.props.len()).map(|index| format!("object {slot}.{index}"));
            names
                .map(|name| Buffer::mapped(gpu, &name, Usage::UNIFORM_BUFFER, 1))
                .collect()
        })?;
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, &scene.vertices)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &scene.indices)?,
            objects,
            cameras: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("camera {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            lights: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("lights {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            materials: create_materials(gpu)?,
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
            for (buffer, prop) in self.objects[frame.slot].iter_mut().zip(&self.scene.props) {
                buffer.write(&[Object::of(prop, frame.time)])?;
            }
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
