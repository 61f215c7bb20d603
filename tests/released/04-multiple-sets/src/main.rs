//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod lights;
mod materials;
mod pipelines;
mod resources;

use anyhow::Result;
use ash::vk;
use common::{Chapter, Frame, Gpu};

use crate::descriptors::Descriptors;
use crate::pipelines::Pipelines;
use crate::resources::Resources;

shaders::embed!();

fn main() -> std::process::ExitCode {
    common::run::<StillLife>(env!("CARGO_PKG_NAME"))
}

struct StillLife {
    resources: Resources,
    descriptors: Descriptors,
    pipelines: Pipelines,
}

impl Chapter for StillLife {
    fn new(gpu: &Gpu) -> Result<Self> {
        let resources = Resources::new(gpu)?;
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
        frame.render(|| self.draw_props(gpu, frame));
        Ok(())
    }
}

impl StillLife {
    fn draw_props(&self, gpu: &Gpu, frame: &Frame) {
        let (device, commands, resources) = (gpu.device(), frame.commands, &self.resources);
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let vertex_buffers = [resources.vertices.handle()];
        let indices = resources.indices.handle();
        // SAFETY: each buffer has the usage that it is bound for, and outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipelines.scene);
            device.cmd_bind_vertex_buffers(commands, 0, &vertex_buffers, &[0]);
            device.cmd_bind_index_buffer(commands, indices, 0, vk::IndexType::UINT32);
        }
        // TODO: bind what is the same for the whole frame. `bind_set`, below, makes the call.
        for (index, prop) in resources.scene.props.iter().enumerate() {
            // TODO: bind this prop's material set and object set.
            let (count, first) = (prop.index_count, prop.first_index);
            // SAFETY: all that the shaders read is bound, and the indices are within their buffer.
            unsafe { device.cmd_draw_indexed(commands, count, 1, first, 0, 0) };
        }
    }

    /// Binds `set` as the shaders' `set = first_set`. The sets at the other numbers stay bound.
    fn bind_set(&self, gpu: &Gpu, frame: &Frame, first_set: u32, set: vk::DescriptorSet) {
        let (device, commands, layout) = (gpu.device(), frame.commands, *self.pipelines.layout);
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: each set is bound at the number where the pipeline layout lists its layout.
        unsafe {
            device.cmd_bind_descriptor_sets(commands, graphics, layout, first_set, &[set], &[]);
        }
    }
}
