//! The pipeline layout, and the pipelines that are made with it.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk::{self, Format, VertexInputRate};
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned, create_compute_pipeline};
use glam::{Mat4, Vec4};

use crate::descriptors::Descriptors;
use crate::resources::Object;
use crate::shader;

// layout(push_constant) uniform Object { mat4 model; } object;
pub const MODEL_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: vk::ShaderStageFlags::VERTEX,
    offset: offset_of!(Object, model) as u32,
    size: size_of::<Mat4>() as u32,
};

// layout(push_constant) uniform Object { layout(offset = 64) vec4 tint; } object;
pub const TINT_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: vk::ShaderStageFlags::FRAGMENT,
    offset: offset_of!(Object, tint) as u32,
    size: size_of::<Vec4>() as u32,
};

// Vulkan 1.3 guarantees room for 128 bytes, and some devices have no more.
const _: () = assert!(size_of::<Object>() <= 128);

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub flight: Owned<vk::Pipeline>,
    pub fireflies: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;
        Ok(Self {
            scene: create_scene_pipeline(gpu, *layout)?,
            flight: create_flight_pipeline(gpu, *layout)?,
            fireflies: create_fireflies_pipeline(gpu, *layout)?,
            layout,
        })
    }
}

/// Lists all that the shaders can reach, vertex buffers aside.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's place in this list is its `set` number in the shaders.
    let set_layouts = [*descriptors.frame_layout, *descriptors.material_layout];
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(&set_layouts)
        .push_constant_ranges(&[MODEL_RANGE, TINT_RANGE]);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}

fn create_scene_pipeline(gpu: &Gpu, layout: vk::PipelineLayout) -> Result<Owned<vk::Pipeline>> {
    let binding = |binding, stride: usize, input_rate| vk::VertexInputBindingDescription {
        binding,
        stride: stride as u32,
        input_rate,
    };
    let attribute =
        |location, binding, format, offset: usize| vk::VertexInputAttributeDescription {
            location,
            binding,
            format,
            offset: offset as u32,
        };
    let bindings = [binding(0, size_of::<Vertex>(), VertexInputRate::VERTEX)];
    let attributes = [
        attribute(0, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, position)),
        attribute(1, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal)),
        attribute(2, 0, Format::R32_SFLOAT, offset_of!(Vertex, openness)),
        attribute(3, 0, Format::R32G32_SFLOAT, offset_of!(Vertex, uv)),
    ];
    let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
    let pipeline = GraphicsPipeline::new("scene", &shaders).vertex_input(&bindings, &attributes);
    // SAFETY: the attributes and the layout provide all that the two shaders declare.
    unsafe { pipeline.create(gpu, layout) }
}

fn create_flight_pipeline(gpu: &Gpu, layout: vk::PipelineLayout) -> Result<Owned<vk::Pipeline>> {
    // SAFETY: the layout has the shader's two bindings, and shows them to the compute stage.
    unsafe { create_compute_pipeline(gpu, "flight", shader::FLIGHT_COMP, layout) }
}

fn create_fireflies_pipeline(gpu: &Gpu, layout: vk::PipelineLayout) -> Result<Owned<vk::Pipeline>> {
    let shaders = [shader::FIREFLIES_VERT, shader::FIREFLIES_FRAG];
    let pipeline = GraphicsPipeline::new("fireflies", &shaders).additive();
    // SAFETY: the layout has all that the shaders declare. It may have more than they do.
    unsafe { pipeline.create(gpu, layout) }
}
