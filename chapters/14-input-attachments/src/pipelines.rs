//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::shader;

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub lighting: Owned<vk::Pipeline>,
}

impl Pipelines {
    /// # Safety
    ///
    /// `pass` came from `create_render_pass`, and is alive.
    pub unsafe fn new(gpu: &Gpu, descriptors: &Descriptors, pass: vk::RenderPass) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.subpass(pass, 0, 3).create(gpu, *layout)? };

        let shaders = [shader::LIGHTING_VERT, shader::LIGHTING_FRAG];
        let lighting = GraphicsPipeline::new("lighting", &shaders);
        // SAFETY: the layout matches the shaders, and subpass 1 has one colour attachment.
        let lighting = unsafe { lighting.subpass(pass, 1, 1).create(gpu, *layout)? };

        Ok(Self {
            layout,
            scene,
            lighting,
        })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's index in this list is its `set` number in the shaders.
    let set_layouts = [
        *descriptors.frame_layout,
        *descriptors.material_layout,
        *descriptors.object_layout,
        *descriptors.input_layout,
    ];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
