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
use ash::{khr, vk};
use common::{Chapter, Frame, Gpu, Needs};

use crate::descriptors::Descriptors;
use crate::pipelines::Pipelines;
use crate::resources::{Resources, whole_buffer_info};

shaders::embed!();

fn main() -> std::process::ExitCode {
    common::run::<StillLife>(env!("CARGO_PKG_NAME"))
}

struct StillLife {
    resources: Resources,
    descriptors: Descriptors,
    pipelines: Pipelines,
    /// An extension's functions are not part of `ash::Device`, and are loaded separately.
    push_descriptor: khr::push_descriptor::Device,
}

impl Chapter for StillLife {
    fn needs() -> Needs {
        Needs::default().extension(khr::push_descriptor::NAME)
    }

    fn new(gpu: &Gpu) -> Result<Self> {
        let resources = Resources::new(gpu)?;
        let descriptors = Descriptors::new(gpu, &resources)?;
        let pipelines = Pipelines::new(gpu, &descriptors)?;
        let push_descriptor = khr::push_descriptor::Device::new(gpu.instance(), gpu.device());
        Ok(Self {
            resources,
            descriptors,
            pipelines,
            push_descriptor,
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
            self.push_object(frame, index);
            let count = prop.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, prop.first_index, 0, 0) };
        }
    }

    /// Records the contents of set 2 in the command buffer. There is no set to allocate or bind.
    fn push_object(&self, frame: &Frame, prop: usize) {
        let commands = frame.commands;
        let layout = *self.pipelines.layout;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let object = [whole_buffer_info(&self.resources.objects[frame.slot][prop])];
        // The same struct as for an update, but with no `dst_set`.
        let writes = [vk::WriteDescriptorSet::default()
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&object)];
        // SAFETY: set 2 is the one set of this pipeline layout that has the push descriptor flag.
        unsafe {
            self.push_descriptor
                .cmd_push_descriptor_set(commands, graphics, layout, 2, &writes);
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
