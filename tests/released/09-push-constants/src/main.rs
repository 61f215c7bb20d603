//! The still life: what is made once, and what is recorded every frame.

mod descriptors;
mod fireflies;
mod lights;
mod materials;
mod mosaic;
mod pipelines;
mod resources;

use anyhow::Result;
use ash::vk;
use common::{Chapter, Frame, Gpu};

use crate::descriptors::Descriptors;
use crate::pipelines::{MODEL_RANGE, Pipelines, TINT_RANGE};
use crate::resources::{Object, Resources};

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
        let frame_set = self
            .descriptors
            .begin_frame(gpu, &self.resources, frame.slot)?;
        self.move_fireflies(gpu, frame, frame_set);
        frame.render(|| {
            self.draw_props(gpu, frame, frame_set);
            self.draw_fireflies(gpu, frame);
        });
        Ok(())
    }
}

impl StillLife {
    fn move_fireflies(&self, gpu: &Gpu, frame: &Frame, frame_set: vk::DescriptorSet) {
        let (device, commands, layout) = (gpu.device(), frame.commands, *self.pipelines.layout);
        let compute = vk::PipelineBindPoint::COMPUTE;
        let workgroups = fireflies::COUNT.div_ceil(fireflies::WORKGROUP_SIZE);
        fireflies::barrier_before_dispatch(gpu, frame);
        // SAFETY: each bind point has its own bound sets, so the set is bound for compute as well.
        unsafe {
            device.cmd_bind_pipeline(commands, compute, *self.pipelines.flight);
            device.cmd_bind_descriptor_sets(commands, compute, layout, 0, &[frame_set], &[]);
            device.cmd_dispatch(commands, workgroups, 1, 1);
        }
        fireflies::barrier_after_dispatch(gpu, frame);
    }

    fn draw_props(&self, gpu: &Gpu, frame: &Frame, frame_set: vk::DescriptorSet) {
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
        self.bind_set(gpu, frame, 0, frame_set);
        let mut bound_material = None;
        let mut pushed_tint = None;
        for prop in &resources.props {
            let material_set = self.descriptors.material_set(prop);
            if bound_material != Some(material_set) {
                self.bind_set(gpu, frame, 1, material_set);
                bound_material = Some(material_set);
            }
            let object = Object::of(prop, frame.time);
            self.push(gpu, frame, MODEL_RANGE, bytemuck::bytes_of(&object.model));
            // Bytes that are not pushed keep their values, so a run of one tint needs one push.
            if pushed_tint != Some(object.tint) {
                self.push(gpu, frame, TINT_RANGE, bytemuck::bytes_of(&object.tint));
                pushed_tint = Some(object.tint);
            }
            let (count, first) = (prop.index_count, prop.first_index);
            // SAFETY: all that the shaders read is bound or pushed, and the indices are in range.
            unsafe { device.cmd_draw_indexed(commands, count, 1, first, 0, 0) };
        }
    }

    /// Draws two triangles for each firefly, with no vertex buffer.
    fn draw_fireflies(&self, gpu: &Gpu, frame: &Frame) {
        let (device, commands) = (gpu.device(), frame.commands);
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: this pipeline has the scene's layout, so the frame set is still bound for it.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipelines.fireflies);
            device.cmd_draw(commands, 6, fireflies::COUNT, 0, 0);
        }
    }

    /// Copies `bytes` into the command buffer, for the draws that follow to read.
    fn push(&self, gpu: &Gpu, frame: &Frame, range: vk::PushConstantRange, bytes: &[u8]) {
        let (device, commands, layout) = (gpu.device(), frame.commands, *self.pipelines.layout);
        let (stages, offset) = (range.stage_flags, range.offset);
        assert_eq!(bytes.len(), range.size as usize);
        // SAFETY: the bytes fill `range`, and no other stage's range overlaps them.
        unsafe { device.cmd_push_constants(commands, layout, stages, offset, bytes) };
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
