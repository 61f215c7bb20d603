//! The pipelines, which have mappings in place of a pipeline layout.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::mappings::mappings;
use crate::{ext, shader};

pub struct Pipelines {
    pub scene: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let mappings = mappings(descriptors);
        let mapping_info = ext::ShaderDescriptorSetAndBindingMappingInfoEXT {
            mapping_count: mappings.len() as u32,
            p_mappings: mappings.as_ptr(),
            ..Default::default()
        };

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES)
            .flags2(ext::PIPELINE_CREATE_2_DESCRIPTOR_HEAP)
            .stage_next(&mapping_info);
        // SAFETY: the attributes and the mappings provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, vk::PipelineLayout::null())? };

        Ok(Self { scene })
    }
}
