//! The pipeline layout, and the pipelines that are made with it.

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
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub outline_layout: Owned<vk::PipelineLayout>,
    pub outline: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, layouts: &mut Layouts) -> Result<Self> {
        let scene_sets = layouts.list(gpu, &SCENE_SHADERS)?;
        let outline_sets = layouts.list(gpu, &OUTLINE_SHADERS)?;
        let ranges = layouts.push_ranges();
        // SAFETY: the set layouts are alive, and every device has room for the range.
        let layout = unsafe { create_layout(gpu, "scene layout", &scene_sets, ranges)? };
        // SAFETY: the same is true of the outline's.
        let outline_layout =
            unsafe { create_layout(gpu, "outline layout", &outline_sets, ranges)? };

        let scene = GraphicsPipeline::new("scene", &SCENE_SHADERS)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, *layout)? };

        // Draws the back faces of a slightly larger prop, which show only around the prop's edges.
        let outline = GraphicsPipeline::new("outline", &OUTLINE_SHADERS)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES[..2])
            .cull_mode(vk::CullModeFlags::FRONT);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let outline = unsafe { outline.create(gpu, *outline_layout)? };

        Ok(Self {
            layout,
            scene,
            outline_layout,
            outline,
        })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
///
/// # Safety
///
/// The set layouts are alive, no stage is in two ranges, and both are within the device's limits.
unsafe fn create_layout(
    gpu: &Gpu,
    name: &str,
    set_layouts: &[vk::DescriptorSetLayout],
    ranges: &[vk::PushConstantRange],
) -> Result<Owned<vk::PipelineLayout>> {
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(set_layouts)
        .push_constant_ranges(ranges);
    // SAFETY: the caller keeps the rules above, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own(name, layout))
    }
}
