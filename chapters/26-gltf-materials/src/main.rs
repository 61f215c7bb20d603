//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod frame_set;
mod lights;
mod material_set;
mod materials;
mod pipelines;
mod resources;
mod textures;
mod vertex;

use std::sync::OnceLock;

use anyhow::Result;
use ash::vk;
use common::{Chapter, CommandLine, Flag, Frame, Gpu};
use model::Model;

use crate::descriptors::Descriptors;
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
    fn new(gpu: &Gpu) -> Result<Self> {
        let model = match MODEL_FILE.get() {
            Some(file) => Model::open(file.as_ref())?,
            None => Model::built_in()?,
        };
        if let Some(left_out) = &model.left_out {
            eprintln!("{left_out}");
        }
        let resources = Resources::new(gpu, model)?;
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
    /// Records a draw for each prop.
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
        // SAFETY: the pipeline layout lists the frame layout at number 0.
        unsafe { self.bind_set(gpu, frame, 0, frame_set) };
        let mut bound_material = None;
        for draw in &resources.draws {
            let material_set = self.descriptors.material_sets[draw.material];
            if bound_material != Some(material_set) {
                // SAFETY: the pipeline layout lists the material layout at number 1.
                unsafe { self.bind_set(gpu, frame, 1, material_set) };
                bound_material = Some(material_set);
            }
            let layout = *self.pipelines.layout;
            let stage = vk::ShaderStageFlags::VERTEX;
            let transform = bytemuck::bytes_of(&draw.transform);
            // SAFETY: the pipeline layout has a push range for these bytes and this stage.
            unsafe { device.cmd_push_constants(commands, layout, stage, 0, transform) };
            let count = draw.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe {
                device.cmd_draw_indexed(
                    commands,
                    count,
                    1,
                    draw.first_index,
                    draw.vertex_offset,
                    0,
                );
            }
        }
    }

    /// Binds `set` as the shaders' `set = first_set`. The sets at the other numbers stay bound.
    ///
    /// # Safety
    ///
    /// `set` has the set layout that the pipeline layout lists at `first_set`.
    unsafe fn bind_set(&self, gpu: &Gpu, frame: &Frame, first_set: u32, set: vk::DescriptorSet) {
        let device = gpu.device();
        let commands = frame.commands;
        let layout = *self.pipelines.layout;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: the caller keeps the rule above, and the frame's command buffer is recording.
        unsafe {
            device.cmd_bind_descriptor_sets(commands, graphics, layout, first_set, &[set], &[]);
        }
    }
}
