//! The pipeline layout, and the pipelines that are made with it.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk::{self, Format, VertexInputRate};
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::shader;

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;
        Ok(Self {
            scene: create_scene_pipeline(gpu, *layout)?,
            layout,
        })
    }
}

/// Lists all that the shaders can reach, vertex buffers aside.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // TODO: list the set layouts that are in `descriptors`.
    let set_layouts = [];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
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
