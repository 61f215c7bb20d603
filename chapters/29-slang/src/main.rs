//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod frame_set;
mod lights;
mod material_set;
mod materials;
mod object_set;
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
        for (index, prop) in resources.scene.props.iter().enumerate() {
            let material_set = self.descriptors.material_sets[prop.material as usize];
            if bound_material != Some(material_set) {
                // SAFETY: the pipeline layout lists the material layout at number 1.
                unsafe { self.bind_set(gpu, frame, 1, material_set) };
                bound_material = Some(material_set);
            }
            let object_set = self.descriptors.object_sets[frame.slot][index];
            // SAFETY: the pipeline layout lists the object layout at number 2.
            unsafe { self.bind_set(gpu, frame, 2, object_set) };
            let count = prop.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, prop.first_index, 0, 0) };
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
