//! The pipelines, each with the layout that its shaders call for.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};
use shaders::Shader;

use crate::layouts::Layouts;
use crate::shader;

pub const SCENE_SHADERS: [Shader; 2] = [shader::SCENE_VERT, shader::SCENE_FRAG];
pub const OUTLINE_SHADERS: [Shader; 2] = [shader::OUTLINE_VERT, shader::OUTLINE_FRAG];

pub struct Pipelines {
    pub layout: vk::PipelineLayout,
    pub scene: Owned<vk::Pipeline>,
    pub outline_layout: vk::PipelineLayout,
    pub outline: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, layouts: &mut Layouts) -> Result<Self> {
        let layout = layouts.pipeline_layout(gpu, "scene layout", &SCENE_SHADERS)?;
        let outline_layout = layouts.pipeline_layout(gpu, "outline layout", &OUTLINE_SHADERS)?;

        let scene = GraphicsPipeline::new("scene", &SCENE_SHADERS)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, layout)? };

        // Draws the back faces of a slightly swollen prop, which show only around the prop's edges.
        let outline = GraphicsPipeline::new("outline", &OUTLINE_SHADERS)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES[..2])
            .cull_mode(vk::CullModeFlags::FRONT);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let outline = unsafe { outline.create(gpu, outline_layout)? };

        Ok(Self {
            layout,
            scene,
            outline_layout,
            outline,
        })
    }
}
