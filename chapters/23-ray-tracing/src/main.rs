//! The still life: what is made once, and what is recorded every frame.

mod acceleration;
mod aligned;
mod binding_table;
mod descriptors;
mod frame_set;
mod lights;
mod materials;
mod output;
mod pipelines;
mod resources;
mod scene_set;
mod top_level;

use anyhow::{Context, Result};
use ash::{khr, vk};
use common::{Chapter, Frame, Gpu, Needs, Target};

use crate::binding_table::BindingTable;
use crate::descriptors::Descriptors;
use crate::output::Output;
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
    table: BindingTable,
    /// It has the target's size, so `resize` makes it.
    output: Option<Output>,
}

impl Chapter for StillLife {
    fn needs() -> Needs {
        type Core = vk::PhysicalDeviceVulkan12Features<'static>;
        type Structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR<'static>;
        type Tracing = vk::PhysicalDeviceRayTracingPipelineFeaturesKHR<'static>;
        Needs::default()
            .extension(khr::acceleration_structure::NAME)
            // Nothing here is deferred, but the extension above depends on this one.
            .extension(khr::deferred_host_operations::NAME)
            .extension(khr::ray_tracing_pipeline::NAME)
            .feature("accelerationStructure", |f: &mut Structures| {
                &mut f.acceleration_structure
            })
            .feature("rayTracingPipeline", |f: &mut Tracing| {
                &mut f.ray_tracing_pipeline
            })
            .feature("bufferDeviceAddress", |f: &mut Core| {
                &mut f.buffer_device_address
            })
            .feature(
                "shaderSampledImageArrayNonUniformIndexing",
                |f: &mut Core| &mut f.shader_sampled_image_array_non_uniform_indexing,
            )
            .core_feature("shaderSampledImageArrayDynamicIndexing", |f| {
                &mut f.shader_sampled_image_array_dynamic_indexing
            })
    }

    fn new(gpu: &Gpu) -> Result<Self> {
        let resources = Resources::new(gpu)?;
        let descriptors = Descriptors::new(gpu, &resources)?;
        let pipelines = Pipelines::new(gpu, &descriptors)?;
        let table = BindingTable::new(gpu, &pipelines)?;
        Ok(Self {
            resources,
            descriptors,
            pipelines,
            table,
            output: None,
        })
    }

    fn resize(&mut self, gpu: &Gpu, target: &Target) -> Result<()> {
        let output = Output::new(gpu, target)?;
        for set in self.descriptors.frame_sets {
            // SAFETY: the device is idle during a resize, so no frame is using the set.
            unsafe { frame_set::write_output(gpu, set, &output.image) };
        }
        self.output = Some(output);
        Ok(())
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        let output = self.output.as_ref().context("there is no output yet")?;
        // SAFETY: there is no render pass, and `resize` made the output for this target. Each step
        // prepares what the next one uses.
        unsafe {
            self.resources.update(gpu, frame)?;
            output.begin(gpu, frame);
            self.trace(gpu, frame);
            output.copy_to_target(gpu, frame);
        }
        Ok(())
    }
}

impl StillLife {
    /// Runs the ray generation shader once for each pixel.
    ///
    /// # Safety
    ///
    /// This is called outside a render pass, after this frame's `update` and the output's `begin`.
    unsafe fn trace(&self, gpu: &Gpu, frame: &Frame) {
        let device = gpu.device();
        let commands = frame.commands;
        let layout = *self.pipelines.layout;
        let tracing = vk::PipelineBindPoint::RAY_TRACING_KHR;
        let sets = [
            self.descriptors.frame_sets[frame.slot],
            self.descriptors.scene_set,
        ];
        let BindingTable {
            generation,
            miss,
            hit,
            ..
        } = &self.table;
        let callable = vk::StridedDeviceAddressRegionKHR::default();
        let vk::Extent2D { width, height } = frame.target.extent();
        // SAFETY: ray tracing has a bind point of its own, and the table is this pipeline's.
        unsafe {
            device.cmd_bind_pipeline(commands, tracing, *self.pipelines.scene);
            device.cmd_bind_descriptor_sets(commands, tracing, layout, 0, &sets, &[]);
            let functions = &self.pipelines.functions;
            functions.cmd_trace_rays(commands, generation, miss, hit, &callable, width, height, 1);
        }
    }
}
