//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::{Instance, Vertex};
use common::{Gpu, GraphicsPipeline, Owned};

use crate::shader;

pub struct Pipelines {
    _layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let layout = create_layout(gpu)?;

        let bindings = [Vertex::BINDING, Instance::BINDING];
        // The fourth attribute of a vertex is for textures, and this shader has none.
        let attributes = [&Vertex::ATTRIBUTES[..3], &Instance::ATTRIBUTES].concat();
        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders).vertex_input(&bindings, &attributes);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, *layout)? };

        Ok(Self {
            _layout: layout,
            scene,
        })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
fn create_layout(gpu: &Gpu) -> Result<Owned<vk::PipelineLayout>> {
    let info = vk::PipelineLayoutCreateInfo::default();
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
