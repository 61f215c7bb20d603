//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};

use crate::descriptors::Descriptors;
use crate::shader;

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    /// One for each filter, from the same two shaders.
    pub scenes: Vec<Owned<vk::Pipeline>>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors, filters: u32) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;
        let mut scenes = Vec::new();
        for filter in 0..filters {
            // SAFETY: the layout has the shaders' bindings, with `filters` samplers in the array.
            scenes.push(unsafe { create_scene_pipeline(gpu, *layout, filters, filter)? });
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

/// Makes the pipeline that draws the props.
///
/// # Safety
///
/// `layout` has every binding that the shaders declare.
unsafe fn create_scene_pipeline(
    gpu: &Gpu,
    layout: vk::PipelineLayout,
    filter_count: u32,
    filter: u32,
) -> Result<Owned<vk::Pipeline>> {
    let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
    // Each entry says which bytes of the data are the value of one `constant_id`.
    let values = [filter_count, filter];
    let entries = [0, 1].map(|id| {
        vk::SpecializationMapEntry::default()
            .constant_id(id)
            .offset(4 * id)
            .size(4)
    });
    let constants = vk::SpecializationInfo::default()
        .map_entries(&entries)
        .data(bytemuck::bytes_of(&values));
    let name = format!("scene {filter}");
    let pipeline = GraphicsPipeline::new(&name, &shaders)
        .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES)
        .specialization(&constants);
    // SAFETY: the attributes and the layout provide everything that the shaders declare.
    unsafe { pipeline.create(gpu, layout) }
}
