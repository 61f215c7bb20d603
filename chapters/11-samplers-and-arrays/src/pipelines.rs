//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::resources::FILTER_COUNT;
use crate::shader;

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    /// One for each filter, from the same two shaders.
    pub scenes: Vec<Owned<vk::Pipeline>>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        // layout(constant_id = 0) const uint FILTER = 0;
        let entries = [vk::SpecializationMapEntry::default()
            .constant_id(0)
            .offset(0)
            .size(size_of::<u32>())];
        let mut scenes = Vec::new();
        for filter in 0..FILTER_COUNT as u32 {
            let constants = vk::SpecializationInfo::default()
                .map_entries(&entries)
                .data(bytemuck::bytes_of(&filter));
            let name = format!("scene {filter}");
            let scene = GraphicsPipeline::new(&name, &shaders)
                .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES)
                .specialization(&constants);
            // SAFETY: the attributes and the layout provide everything that the shaders declare.
            scenes.push(unsafe { scene.create(gpu, *layout)? });
        }

        Ok(Self { layout, scenes })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's index in this list is its `set` number in the shaders.
    let set_layouts = [
        *descriptors.frame_layout,
        *descriptors.material_layout,
        *descriptors.object_layout,
    ];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
