//! The pipeline layout, and the pipelines that are made with it.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned, create_compute_pipeline};
use glam::{Mat4, Vec4};

use crate::descriptors::Descriptors;
use crate::resources::Object;
use crate::shader;

// layout(push_constant) uniform Object { mat4 model; } object;
pub const MODEL_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: vk::ShaderStageFlags::VERTEX,
    offset: offset_of!(Object, model) as u32,
    size: size_of::<Mat4>() as u32,
};

// layout(push_constant) uniform Object { layout(offset = 64) vec4 tint; } object;
pub const TINT_RANGE: vk::PushConstantRange = vk::PushConstantRange {
    stage_flags: vk::ShaderStageFlags::FRAGMENT,
    offset: offset_of!(Object, tint) as u32,
    size: size_of::<Vec4>() as u32,
};

// Vulkan 1.3 guarantees room for 128 bytes, and some devices have no more.
const _: () = assert!(size_of::<Object>() <= 128);

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub flight: Owned<vk::Pipeline>,
    pub fireflies: Owned<vk::Pipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;

        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let scene = GraphicsPipeline::new("scene", &shaders)
            .vertex_input(&[Vertex::BINDING], &Vertex::ATTRIBUTES);
        // SAFETY: the attributes and the layout provide everything that the shaders declare.
        let scene = unsafe { scene.create(gpu, *layout)? };

        // SAFETY: the layout has the shader's two bindings, with the compute stage in their flags.
        let flight =
            unsafe { create_compute_pipeline(gpu, "flight", shader::FLIGHT_COMP, *layout)? };

        let shaders = [shader::FIREFLIES_VERT, shader::FIREFLIES_FRAG];
        let fireflies = GraphicsPipeline::new("fireflies", &shaders).additive();
        // SAFETY: the layout has everything that the shaders declare. It may have more.
        let fireflies = unsafe { fireflies.create(gpu, *layout)? };

        Ok(Self {
            layout,
            scene,
            flight,
            fireflies,
        })
    }
}

/// Lists everything that the shaders can read, except for the vertex buffers.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's index in this list is its `set` number in the shaders.
    let set_layouts = [*descriptors.frame_layout, *descriptors.material_layout];
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(&set_layouts)
        .push_constant_ranges(&[MODEL_RANGE, TINT_RANGE]);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
