//! What goes in a vertex buffer, and how a pipeline reads it.

use std::mem::offset_of;

use ash::vk::{self, Format};
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

/// One corner of a triangle, in its mesh's own space.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Vertex {
    /// Y is up, and a shape stands on `y = 0`.
    pub position: Vec3,
    /// Of length 1, pointing out of the shape.
    pub normal: Vec3,
    /// Texture coordinates. They may exceed 1, for a texture that repeats.
    pub uv: Vec2,
    /// How much light reaches this point, from 0 to 1. The scene's soft shadows are baked in here.
    pub openness: f32,
}

impl Vertex {
    /// Vertex binding 0: one element for each vertex.
    pub const BINDING: vk::VertexInputBindingDescription = vk::VertexInputBindingDescription {
        binding: 0,
        stride: size_of::<Self>() as u32,
        input_rate: vk::VertexInputRate::VERTEX,
    };

    /// Locations 0 to 3, in order. A shader that reads fewer takes the first few.
    pub const ATTRIBUTES: [vk::VertexInputAttributeDescription; 4] = [
        attribute(0, 0, Format::R32G32B32_SFLOAT, offset_of!(Self, position)),
        attribute(1, 0, Format::R32G32B32_SFLOAT, offset_of!(Self, normal)),
        attribute(2, 0, Format::R32_SFLOAT, offset_of!(Self, openness)),
        attribute(3, 0, Format::R32G32_SFLOAT, offset_of!(Self, uv)),
    ];
}

/// One copy of a mesh: where it stands, and its colour.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Instance {
    /// From the mesh's space to the world's.
    pub model: Mat4,
    /// A linear RGBA colour.
    pub tint: Vec4,
}

impl Instance {
    /// Vertex binding 1: one element for each instance.
    pub const BINDING: vk::VertexInputBindingDescription = vk::VertexInputBindingDescription {
        binding: 1,
        stride: size_of::<Self>() as u32,
        input_rate: vk::VertexInputRate::INSTANCE,
    };

    /// Locations 4 to 8. An attribute holds at most four numbers, so the matrix needs four.
    pub const ATTRIBUTES: [vk::VertexInputAttributeDescription; 5] = {
        let vec4 = Format::R32G32B32A32_SFLOAT;
        let model = offset_of!(Self, model);
        [
            attribute(4, 1, vec4, model),
            attribute(5, 1, vec4, model + 16),
            attribute(6, 1, vec4, model + 32),
            attribute(7, 1, vec4, model + 48),
            attribute(8, 1, vec4, offset_of!(Self, tint)),
        ]
    };
}

const fn attribute(
    location: u32,
    binding: u32,
    format: Format,
    offset: usize,
) -> vk::VertexInputAttributeDescription {
    vk::VertexInputAttributeDescription {
        location,
        binding,
        format,
        offset: offset as u32,
    }
}
