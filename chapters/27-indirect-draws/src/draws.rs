//! The list of draws, and what each one needs to know, in buffers that the GPU reads.

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Gpu};
use glam::Mat4;
use model::Draw;

/// `VkDrawIndexedIndirectCommand`, byte for byte: the arguments of one `vkCmdDrawIndexed`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Command {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

/// The shader's `Object`: where one prop stands, and what it is made of.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Object {
    model: Mat4,
    material: u32,
    /// The matrix aligns the struct to 16 bytes, so an array of them has a stride of 80.
    _padding: [u32; 3],
}

pub struct Draws {
    pub commands: Buffer<Command>,
    pub objects: Buffer<Object>,
    pub count: u32,
}

impl Draws {
    pub fn new(gpu: &Gpu, draws: &[Draw]) -> Result<Self> {
        let mut commands = Vec::new();
        let mut objects = Vec::new();
        for draw in draws {
            commands.push(Command {
                index_count: draw.index_count,
                instance_count: 1,
                first_index: draw.first_index,
                vertex_offset: draw.vertex_offset,
                // The vertex shader gets this number as `gl_InstanceIndex`.
                first_instance: objects.len() as u32,
            });
            objects.push(Object {
                model: draw.transform,
                material: draw.material as u32,
                _padding: [0; 3],
            });
        }
        Ok(Self {
            commands: Buffer::upload(gpu, "commands", Usage::INDIRECT_BUFFER, &commands)?,
            objects: Buffer::upload(gpu, "objects", Usage::STORAGE_BUFFER, &objects)?,
            count: draws.len() as u32,
        })
    }
}
