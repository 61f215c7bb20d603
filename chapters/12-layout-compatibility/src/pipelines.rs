//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned};
use glam::Vec4;

use crate::descriptors::Descriptors;
use crate::shader;

// layout(push_constant) uniform Pen { vec3 color; float width; } pen;
pub const PEN_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: vk::ShaderStageFlags::VERTEX,
    offset: 0,
    size: size_of::<Vec4>() as u32,
};

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub outline_layout: Owned<vk::PipelineLayout>,
    pub outline: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        // A set layout's index in a list is its `set` number in the shaders. The two lists agree
        // at number 0 and differ at number 1, so they are compatible only for set 0.
        let frame = *descriptors.frame_layout;
        let object = *descriptors.object_layout;
        let scene_sets = [frame, *descriptors.material_layout, object];
        let outline_sets = [frame, *descriptors.empty_layout, object];
        // The scene's shaders read no push constant. Its layout still has the range, because
        // layouts with different ranges are not compatible for any set.
        // SAFETY: the set layouts are alive, and every device has room for the range.
        let layout = unsafe { create_layout(gpu, "scene layout", &scene_sets, &[PEN_RANGE])? };
        // SAFETY: the same is true of the outline's.
        let outline_layout =
            unsafe { create_layout(gpu, "outline layout", &outline_sets, &[PEN_RANGE])? };

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, *layout)? };

        // Draws the back faces of a slightly larger prop, which show only around the prop's edges.
        let shaders = [shader::OUTLINE_VERT, shader::OUTLINE_FRAG];
        let outline = GraphicsPipeline::new("outline", &shaders)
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
