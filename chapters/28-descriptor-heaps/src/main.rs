//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod ext;
mod heap;
mod lights;
mod mappings;
mod materials;
mod pipelines;
mod resources;

use anyhow::Result;
use ash::{khr, vk};
use common::{Chapter, Frame, Gpu, Needs};

use crate::descriptors::Descriptors;
use crate::mappings::Indices;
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
        type Heaps = ext::PhysicalDeviceDescriptorHeapFeaturesEXT;
        Needs::default()
            .extension(ext::NAME)
            .extension(khr::maintenance5::NAME)
            .feature("descriptorHeap", |f: &mut Heaps| &mut f.descriptor_heap)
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
        self.bind_heaps(frame);
        let props = &resources.scene.props;
        for (index, prop) in props.iter().enumerate() {
            let indices = Indices {
                frame: frame.slot as u32,
                material: prop.material as u32,
                object: (frame.slot * props.len() + index) as u32,
            };
            self.push(frame, &indices);
            let count = prop.index_count;
            // SAFETY: everything that the shaders read is bound, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, prop.first_index, 0, 0) };
        }
    }

    /// Changing a heap can be costly, so this is done once in a frame.
    fn bind_heaps(&self, frame: &Frame) {
        let descriptors = &self.descriptors;
        let functions = &descriptors.functions;
        // SAFETY: each heap is aligned, includes its reserved range, and outlives the frame.
        unsafe {
            (functions.cmd_bind_resource_heap)(
                frame.commands,
                &descriptors.resource_heap.bind_info,
            );
            (functions.cmd_bind_sampler_heap)(frame.commands, &descriptors.sampler_heap.bind_info);
        }
    }

    /// Chooses the descriptors for the draws that follow.
    fn push(&self, frame: &Frame, indices: &Indices) {
        let info = ext::PushDataInfoEXT {
            offset: 0,
            data: ext::HostAddressRangeConstEXT {
                address: std::ptr::from_ref(indices).cast(),
                size: size_of::<Indices>(),
            },
            ..Default::default()
        };
        // SAFETY: the size is a multiple of 4, and within the 256 bytes that every device has.
        unsafe { (self.descriptors.functions.cmd_push_data)(frame.commands, &info) };
    }
}
