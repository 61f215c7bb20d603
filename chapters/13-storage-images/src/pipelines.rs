//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::vk;
use assets::Vertex;
use common::{Gpu, GraphicsPipeline, Owned, create_compute_pipeline};

use crate::descriptors::Descriptors;
use crate::shader;

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub flight: Owned<vk::Pipeline>,
    pub fireflies: Owned<vk::Pipeline>,
    pub paint: Owned<vk::Pipeline>,
    pub bars: Owned<vk::Pipeline>,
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

        // SAFETY: the layout has the shader's four bindings, with the compute stage in their flags.
        let paint = unsafe { create_compute_pipeline(gpu, "paint", shader::PAINT_COMP, *layout)? };

        let shaders = [shader::BARS_VERT, shader::BARS_FRAG];
        // SAFETY: the histogram's binding has the vertex stage in its flags.
        let bars = unsafe { GraphicsPipeline::new("bars", &shaders).create(gpu, *layout)? };

        Ok(Self {
            layout,
            scene,
            flight,
            fireflies,
            paint,
            bars,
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
    ];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
    // SAFETY: the layout is within the limits that every device has, and has no other owner.
    unsafe {
        let layout = gpu.device().create_pipeline_layout(&info, None)?;
        Ok(gpu.own("pipeline layout", layout))
    }
}
