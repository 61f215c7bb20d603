//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use assets::{Prop, Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Frame, Gpu, Owned};
use glam::{Mat4, Vec4};

use crate::arena::Arena;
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

/// Where one frame's data is in the arena.
pub struct Offsets {
    pub camera: u32,
    pub lights: u32,
    pub objects: Vec<u32>,
}

pub struct Resources {
    pub scene: Scene,
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    pub arena: Arena,
    pub materials: Vec<Material>,
    pub sampler: Owned<vk::Sampler>,
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let scene = assets::still_life();
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, &scene.vertices)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &scene.indices)?,
            arena: Arena::new(gpu)?,
            materials: create_materials(gpu)?,
            sampler: create_sampler(gpu)?,
            scene,
        })
    }

    /// Puts this frame's data in the arena, and returns the offsets.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame) -> Result<Offsets> {
        let view = frame.view;
        let projection = frame.projection;
        let uniform = gpu.limits().min_uniform_buffer_offset_alignment;
        let storage = gpu.limits().min_storage_buffer_offset_alignment;
        // SAFETY: the last frame that used this slot's part has finished.
        unsafe { self.arena.begin_frame(frame.slot) };
        let camera = self.arena.append(&Camera { view, projection }, uniform)?;
        let lights = self.arena.append(&Lights::at(frame.time), storage)?;
        let mut objects = Vec::new();
        for prop in &self.scene.props {
            let object = Object::of(prop, frame.time);
            objects.push(self.arena.append(&object, uniform)?);
        }
        Ok(Offsets {
            camera,
            lights,
            objects,
        })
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
