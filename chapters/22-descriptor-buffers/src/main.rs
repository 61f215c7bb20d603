//! The still life: what is made once, and what is recorded every frame.

mod descriptor_buffer;
mod descriptors;
mod frame_set;
mod lights;
mod material_set;
mod materials;
mod object_set;
mod pipelines;
mod resources;

use anyhow::Result;
use ash::{ext, vk};
use common::{Chapter, Frame, Gpu, Needs};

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
    fn needs() -> Needs {
        type Features = vk::PhysicalDeviceVulkan12Features<'static>;
        type Extension = vk::PhysicalDeviceDescriptorBufferFeaturesEXT<'static>;
        Needs::default()
            .extension(ext::descriptor_buffer::NAME)
            .feature("descriptorBuffer", |f: &mut Extension| {
                &mut f.descriptor_buffer
            })
            .feature("bufferDeviceAddress", |f: &mut Features| {
                &mut f.buffer_device_address
            })
    }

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
        self.descriptors.buffer.bind(frame);
        let frame_set = self.descriptors.frame_sets[frame.slot];
        // SAFETY: the pipeline layout lists the frame layout at number 0.
        unsafe { self.bind_set(frame, 0, frame_set) };
        let mut bound_material = None;
        for (index, prop) in resources.scene.props.iter().enumerate() {
            let material_set = self.descriptors.material_sets[prop.material as usize];
            if bound_material != Some(material_set) {
                // SAFETY: the pipeline layout lists the material layout at number 1.
                unsafe { self.bind_set(frame, 1, material_set) };
                bound_material = Some(material_set);
            }
            let object_set = self.descriptors.object_sets[frame.slot][index];
            // SAFETY: the pipeline layout lists the object layout at number 2.
            unsafe { self.bind_set(frame, 2, object_set) };
            let count = prop.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, prop.first_index, 0, 0) };
        }
    }

    /// Points the shaders' `set = first_set` at an offset into descriptor buffer number 0.
    ///
    /// # Safety
    ///
    /// The descriptor buffer is bound. A set starts at `offset` in it, with the set layout that the
    /// pipeline layout lists at `first_set`.
    unsafe fn bind_set(&self, frame: &Frame, first_set: u32, offset: vk::DeviceSize) {
        let functions = &self.descriptors.buffer.functions;
        let commands = frame.commands;
        let layout = *self.pipelines.layout;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: the caller keeps the rules above, and `allocate_set` aligned the offset.
        unsafe {
            functions.cmd_set_descriptor_buffer_offsets(
                commands,
                graphics,
                layout,
                first_set,
                &[0],
                &[offset],
            );
        }
    }
}
