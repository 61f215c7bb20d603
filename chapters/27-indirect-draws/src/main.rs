//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod draws;
mod frame_set;
mod lights;
mod limits;
mod material_set;
mod materials;
mod pipelines;
mod resources;
mod textures;
mod vertex;

use std::sync::OnceLock;

use anyhow::Result;
use ash::vk;
use common::{Chapter, CommandLine, Flag, Frame, Gpu, Needs};
use model::Model;

use crate::descriptors::Descriptors;
use crate::draws::Command;
use crate::pipelines::Pipelines;
use crate::resources::Resources;

shaders::embed!();

/// The file after `--model`. `Chapter::new` takes no arguments of ours, so it looks here.
static MODEL_FILE: OnceLock<String> = OnceLock::new();

fn main() -> std::process::ExitCode {
    let flag = Flag::with_value("model", "FILE", "Draw this .gltf or .glb file");
    let line = CommandLine::parse(env!("CARGO_PKG_NAME"), &[flag]);
    if let Some(file) = line.value("model") {
        MODEL_FILE.get_or_init(|| file.to_owned());
    }
    line.run::<StillLife>()
}

struct StillLife {
    resources: Resources,
    descriptors: Descriptors,
    pipelines: Pipelines,
}

impl Chapter for StillLife {
    fn needs() -> Needs {
        type Features = vk::PhysicalDeviceVulkan12Features<'static>;
        Needs::default()
            .core_feature("multiDrawIndirect", |f| &mut f.multi_draw_indirect)
            .core_feature("drawIndirectFirstInstance", |f| {
                &mut f.draw_indirect_first_instance
            })
            .core_feature("shaderSampledImageArrayDynamicIndexing", |f| {
                &mut f.shader_sampled_image_array_dynamic_indexing
            })
            .feature(
                "shaderSampledImageArrayNonUniformIndexing",
                |f: &mut Features| &mut f.shader_sampled_image_array_non_uniform_indexing,
            )
            .feature("runtimeDescriptorArray", |f: &mut Features| {
                &mut f.runtime_descriptor_array
            })
            .feature(
                "descriptorBindingSampledImageUpdateAfterBind",
                |f: &mut Features| &mut f.descriptor_binding_sampled_image_update_after_bind,
            )
    }

    fn new(gpu: &Gpu) -> Result<Self> {
        let model = match MODEL_FILE.get() {
            Some(file) => Model::open(file.as_ref())?,
            None => Model::built_in()?,
        };
        if let Some(left_out) = &model.left_out {
            eprintln!("{left_out}");
        }
        let resources = Resources::new(gpu, model)?;
        limits::check(gpu, &resources)?;
        let descriptors = Descriptors::new(gpu, &resources)?;
        let pipelines = Pipelines::new(gpu, &descriptors)?;
        Ok(Self {
            resources,
            descriptors,
            pipelines,
        })
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        self.resources.update(frame)?;
        // SAFETY: `render` calls this inside the render pass.
        frame.render(|| unsafe { self.draw_props(gpu, frame) });
        Ok(())
    }
}

impl StillLife {
    /// Records one command that draws every prop.
    ///
    /// # Safety
    ///
    /// The render pass has begun.
    unsafe fn draw_props(&self, gpu: &Gpu, frame: &Frame) {
        let device = gpu.device();
        let commands = frame.commands;
        let resources = &self.resources;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let vertex_buffers = [resources.vertices.handle()];
        let indices = resources.indices.handle();
        // SAFETY: each buffer has the usage that it is bound for, and outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipelines.scene);
            device.cmd_bind_vertex_buffers(commands, 0, &vertex_buffers, &[0]);
            device.cmd_bind_index_buffer(commands, indices, 0, vk::IndexType::UINT32);
        }
        let frame_set = self.descriptors.frame_sets[frame.slot];
        let sets = [frame_set, self.descriptors.material_set];
        let layout = *self.pipelines.layout;
        // SAFETY: the pipeline layout lists the frame layout, and then the material layout.
        unsafe { device.cmd_bind_descriptor_sets(commands, graphics, layout, 0, &sets, &[]) };
        let draws = &resources.draws;
        let list = draws.commands.handle();
        let stride = size_of::<Command>() as u32;
        // SAFETY: the buffer holds `count` commands, and each one's indices and object exist.
        unsafe { device.cmd_draw_indexed_indirect(commands, list, 0, draws.count, stride) };
    }
}
