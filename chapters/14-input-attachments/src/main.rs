//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod frame_set;
mod g_buffer;
mod input_set;
mod lights;
mod material_set;
mod materials;
mod object_set;
mod pipelines;
mod render_pass;
mod resources;

use anyhow::{Context, Result};
use ash::vk;
use common::{Chapter, Frame, Gpu, Owned, Target};

use crate::descriptors::Descriptors;
use crate::g_buffer::GBuffer;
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
    render_pass: Owned<vk::RenderPass>,
    /// It has the target's size, so `resize` makes it.
    g_buffer: Option<GBuffer>,
}

impl Chapter for StillLife {
    fn new(gpu: &Gpu) -> Result<Self> {
        let resources = Resources::new(gpu)?;
        let descriptors = Descriptors::new(gpu, &resources)?;
        let render_pass = render_pass::create_render_pass(gpu)?;
        // SAFETY: the line above makes the render pass.
        let pipelines = unsafe { Pipelines::new(gpu, &descriptors, *render_pass)? };
        Ok(Self {
            resources,
            descriptors,
            pipelines,
            render_pass,
            g_buffer: None,
        })
    }

    fn resize(&mut self, gpu: &Gpu, target: &Target) -> Result<()> {
        // SAFETY: the render pass is kept for as long as the G-buffer is used.
        let g_buffer = unsafe { GBuffer::new(gpu, *self.render_pass, target)? };
        // The set still holds the views of the old images, which are about to be destroyed.
        // SAFETY: the device is idle during a resize, so no frame is using the set.
        unsafe { input_set::write(gpu, self.descriptors.input_set, &g_buffer) };
        self.g_buffer = Some(g_buffer);
        Ok(())
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        self.resources.update(frame)?;
        let g_buffer = self.g_buffer.as_ref().context("there is no G-buffer yet")?;
        // SAFETY: `resize` made the G-buffer for this target. The first call begins the render
        // pass, and the last ends it.
        unsafe {
            g_buffer.begin(gpu, frame, *self.render_pass);
            self.draw_props(gpu, frame);
            self.light_pixels(gpu, frame);
        }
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

    /// Runs the second subpass, with one triangle that covers the picture, and ends the pass.
    ///
    /// # Safety
    ///
    /// The first subpass has begun, and `draw_props` has bound the frame set.
    unsafe fn light_pixels(&self, gpu: &Gpu, frame: &Frame) {
        let device = gpu.device();
        let commands = frame.commands;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: we are in the first of two subpasses.
        unsafe { device.cmd_next_subpass(commands, vk::SubpassContents::INLINE) };
        // SAFETY: the pipeline layout lists the input layout at number 3.
        unsafe { self.bind_set(gpu, frame, 3, self.descriptors.input_set) };
        // SAFETY: the pipeline was made for this subpass, whose input attachments the set holds.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipelines.lighting);
            device.cmd_draw(commands, 3, 1, 0, 0);
            device.cmd_end_render_pass(commands);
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
