//! The still life: what is made once, and what is recorded every frame.

mod pipelines;
mod resources;

use anyhow::Result;
use ash::vk;
use common::{Chapter, Frame, Gpu};

use crate::pipelines::Pipelines;
use crate::resources::Resources;

shaders::embed!();

fn main() -> std::process::ExitCode {
    common::run::<StillLife>(env!("CARGO_PKG_NAME"))
}

struct StillLife {
    resources: Resources,
    pipelines: Pipelines,
}

impl Chapter for StillLife {
    fn new(gpu: &Gpu) -> Result<Self> {
        let resources = Resources::new(gpu)?;
        let pipelines = Pipelines::new(gpu)?;
        Ok(Self {
            resources,
            pipelines,
        })
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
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
        let vertex_buffers = [resources.vertices.handle(), resources.instances.handle()];
        let indices = resources.indices.handle();
        // SAFETY: each buffer has the usage that it is bound for, and outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipelines.scene);
            device.cmd_bind_vertex_buffers(commands, 0, &vertex_buffers, &[0, 0]);
            device.cmd_bind_index_buffer(commands, indices, 0, vk::IndexType::UINT32);
        }
        for (instance, prop) in (0..).zip(&resources.scene.props) {
            let count = prop.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, prop.first_index, 0, instance) };
        }
    }
}
