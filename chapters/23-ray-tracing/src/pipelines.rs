//! The pipeline layout, and the pipelines that are made with it.

use anyhow::Result;
use ash::khr::ray_tracing_pipeline;
use ash::vk::{self, RayTracingShaderGroupTypeKHR as GroupType, ShaderStageFlags as Stages};
use common::{Gpu, Owned};

use crate::descriptors::Descriptors;
use crate::shader;

/// How many groups of each kind the pipeline has, in their order: generation, miss and hit.
pub const GROUPS: [u64; 3] = [1, 2, 1];

pub struct Pipelines {
    pub layout: Owned<vk::PipelineLayout>,
    pub scene: Owned<vk::Pipeline>,
    pub functions: ray_tracing_pipeline::Device,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, descriptors: &Descriptors) -> Result<Self> {
        let layout = create_layout(gpu, descriptors)?;
        let functions = ray_tracing_pipeline::Device::new(gpu.instance(), gpu.device());
        // SAFETY: the layout lists both of the sets that the shaders use.
        let scene = unsafe { create_scene_pipeline(gpu, &functions, *layout)? };
        Ok(Self {
            scene,
            layout,
            functions,
        })
    }
}

/// Lists all that the shaders can reach.
fn create_layout(gpu: &Gpu, descriptors: &Descriptors) -> Result<Owned<vk::PipelineLayout>> {
    // A set layout's index in this list is its `set` number in the shaders.
    let set_layouts = [*descriptors.frame_layout, *descriptors.scene_layout];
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
    functions: &ray_tracing_pipeline::Device,
    layout: vk::PipelineLayout,
) -> Result<Owned<vk::Pipeline>> {
    let shaders = [
        (shader::SCENE_RGEN, Stages::RAYGEN_KHR),
        (shader::SKY_RMISS, Stages::MISS_KHR),
        (shader::SHADOW_RMISS, Stages::MISS_KHR),
        (shader::SURFACE_RCHIT, Stages::CLOSEST_HIT_KHR),
    ];
    let mut modules = Vec::new();
    let mut stages = Vec::new();
    for (shader, stage) in shaders {
        let code = gpu.spirv(shader)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: the code is a compiler's output, and the module outlives the call below.
        let module = unsafe {
            gpu.own(
                shader.name(),
                gpu.device().create_shader_module(&info, None)?,
            )
        };
        stages.push(
            vk::PipelineShaderStageCreateInfo::default()
                .stage(stage)
                .module(*module)
                .name(c"main"),
        );
        modules.push(module);
    }

    // A group names its shaders by their indices in `stages`, and becomes a record of the table.
    let unused = vk::RayTracingShaderGroupCreateInfoKHR::default()
        .general_shader(vk::SHADER_UNUSED_KHR)
        .closest_hit_shader(vk::SHADER_UNUSED_KHR)
        .any_hit_shader(vk::SHADER_UNUSED_KHR)
        .intersection_shader(vk::SHADER_UNUSED_KHR);
    let general = |stage| unused.ty(GroupType::GENERAL).general_shader(stage);
    let hit = unused
        .ty(GroupType::TRIANGLES_HIT_GROUP)
        .closest_hit_shader(3);
    let groups = [general(0), general(1), general(2), hit];
    let infos = [vk::RayTracingPipelineCreateInfoKHR::default()
        .stages(&stages)
        .groups(&groups)
        // Only the generation shader traces rays. No device has to allow more depth than that.
        .max_pipeline_ray_recursion_depth(1)
        .layout(layout)];
    let at_once = vk::DeferredOperationKHR::null();
    let no_cache = vk::PipelineCache::null();
    // SAFETY: the layout provides all that the shaders declare, and the pipeline is new.
    unsafe {
        let created = functions.create_ray_tracing_pipelines(at_once, no_cache, &infos, None);
        Ok(gpu.own("scene", created.map_err(|(_, error)| error)?[0]))
    }
}
