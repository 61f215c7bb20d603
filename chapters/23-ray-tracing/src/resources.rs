//! The data that the shaders read, and the buffers and images that hold it.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use assets::{Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Frame, Gpu, Owned, per_frame};
use glam::{Mat4, Vec4};

use crate::acceleration::{Builder, Structure};
use crate::lights::Lights;
use crate::materials::{Finish, Material, create_materials};
use crate::top_level::TopLevel;

/// The shader's `Camera` block, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Camera {
    view: Mat4,
    projection: Mat4,
}

/// What the hit shader needs to know about one prop: an element of its `objects` array.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Object {
    tint: Vec4,
    finish: Finish,
    material: u32,
    first_index: u32,
    /// The `vec4` aligns the shader's struct to 16, so its 36 bytes are rounded up to 48.
    _padding: [u32; 3],
}

pub struct Resources {
    pub scene: Scene,
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    pub objects: Buffer<Object>,
    pub cameras: [Buffer<Camera>; FRAMES_IN_FLIGHT],
    pub lights: [Buffer<Lights>; FRAMES_IN_FLIGHT],
    pub materials: Vec<Material>,
    pub sampler: Owned<vk::Sampler>,
    pub top_levels: [TopLevel; FRAMES_IN_FLIGHT],
    /// The key is the mesh's first index. Props with the same mesh share its structure.
    bottom_levels: BTreeMap<u32, Structure>,
    builder: Builder,
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let scene = assets::still_life();
        // A build reads the geometry by its address, and the hit shader through descriptors.
        let usage = Usage::STORAGE_BUFFER
            | Usage::SHADER_DEVICE_ADDRESS
            | Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
        let vertices = Buffer::upload(gpu, "vertices", usage, &scene.vertices)?;
        let indices = Buffer::upload(gpu, "indices", usage, &scene.indices)?;
        let materials = create_materials(gpu)?;
        let builder = Builder::new(gpu);
        let mut objects = Vec::new();
        let mut bottom_levels = BTreeMap::new();
        for prop in &scene.props {
            objects.push(Object {
                tint: prop.tint,
                finish: materials[prop.material as usize].finish,
                material: prop.material as u32,
                first_index: prop.first_index,
                _padding: [0; 3],
            });
            if let Entry::Vacant(entry) = bottom_levels.entry(prop.first_index) {
                // SAFETY: both buffers have the usages above, and hold the scene that has this prop.
                entry.insert(unsafe { builder.bottom_level(gpu, prop, &vertices, &indices)? });
            }
        }
        Ok(Self {
            vertices,
            indices,
            objects: Buffer::upload(gpu, "objects", Usage::STORAGE_BUFFER, &objects)?,
            cameras: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("camera {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            lights: per_frame(|slot| {
                Buffer::mapped(gpu, &format!("lights {slot}"), Usage::UNIFORM_BUFFER, 1)
            })?,
            materials,
            sampler: create_sampler(gpu)?,
            top_levels: per_frame(|slot| TopLevel::new(gpu, &builder, slot, scene.props.len()))?,
            bottom_levels,
            builder,
            scene,
        })
    }

    /// Fills this frame's buffers. The other slot's are left alone: the GPU may be reading them.
    ///
    /// # Safety
    ///
    /// This is called outside a render pass, because it also records the top level's build.
    pub unsafe fn update(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        let view = frame.view;
        let projection = frame.projection;
        // SAFETY: the last frame that used this slot's buffers has finished.
        unsafe {
            self.cameras[frame.slot].write(&[Camera { view, projection }])?;
            self.lights[frame.slot].write(&[Lights::at(frame.time)])?;
        }
        let props = &self.scene.props;
        let mesh = |prop: &assets::Prop| self.bottom_levels[&prop.first_index].address;
        let meshes: Vec<_> = props.iter().map(mesh).collect();
        // SAFETY: this slot's top level was made for these props, and `self` owns the meshes.
        unsafe { self.top_levels[frame.slot].rebuild(gpu, frame, &self.builder, props, &meshes) }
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
