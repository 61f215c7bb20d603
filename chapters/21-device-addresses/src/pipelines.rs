//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk::{self, ShaderStageFlags as Stages};
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::shader;

// layout(push_constant) uniform Draw { Object object; };
pub const ADDRESS_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: Stages::from_raw(Stages::VERTEX.as_raw() | Stages::FRAGMENT.as_raw()),
    offset: 0,
    size: size_of::<vk::DeviceAddress>() as u32,
};

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, *layout)? };

        Ok(Self { layout, scene })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's index in this list is its `set` number in the shaders.
    let set_layouts = [*descriptors.frame_layout, *descriptors.material_layout];
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(&set_layouts)
        .push_constant_ranges(&[ADDRESS_RANGE]);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
