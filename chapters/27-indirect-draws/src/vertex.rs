//! How the pipeline reads the model's vertices.

use std::mem::offset_of;

use ash::vk::{self, Format};
use model::Vertex;

pub const BINDING: vk::VertexInputBindingDescription = vk::VertexInputBindingDescription {
    binding: 0,
    stride: size_of::<Vertex>() as u32,
    input_rate: vk::VertexInputRate::VERTEX,
};

pub const ATTRIBUTES: [vk::VertexInputAttributeDescription; 5] = [
    attribute(0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, position)),
    attribute(1, Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal)),
    attribute(2, Format::R8G8B8A8_UNORM, offset_of!(Vertex, color)),
    attribute(3, Format::R32G32_SFLOAT, offset_of!(Vertex, uv)),
    attribute(4, Format::R32G32B32A32_SFLOAT, offset_of!(Vertex, tangent)),
];

const fn attribute(
    location: u32,
    format: Format,
    at: usize,
) -> vk::VertexInputAttributeDescription {
    vk::VertexInputAttributeDescription {
        location,
        binding: 0,
        format,
        offset: at as u32,
    }
}
