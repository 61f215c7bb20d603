//! Fourteen ways to get each object's data to the shader.

mod cached_sets;
mod copied_sets;
mod descriptor_buffer;
mod descriptor_heap;
mod device_addresses;
mod dynamic_offsets;
mod empty_frame;
mod freed_sets;
mod indirect;
mod instanced;
pub mod mappings;
mod pool_reset;
mod push_constants;
mod push_descriptors;
mod sets;
mod storage_buffer;
mod templates;
mod uniforms;
mod upload;

use anyhow::{Result, ensure};
use ash::vk;
use common::{Gpu, Needs};
use shaders::Shader;

use crate::flower::Object;
use crate::pipeline::{Pass, Pipeline, Route};

pub const ALL: [&Kind; 14] = [
    &pool_reset::KIND,
    &freed_sets::KIND,
    &copied_sets::KIND,
    &templates::KIND,
    &cached_sets::KIND,
    &dynamic_offsets::KIND,
    &push_constants::KIND,
    &push_descriptors::KIND,
    &storage_buffer::KIND,
    &device_addresses::KIND,
    &descriptor_buffer::KIND,
    &descriptor_heap::KIND,
    &instanced::KIND,
    &indirect::KIND,
];

/// Not a strategy: `--measure` times it to show what every frame costs.
pub const EMPTY_FRAME: &Kind = &empty_frame::KIND;

/// `--measure` gives each strategy's CPU time as a ratio to this one's.
pub const REFERENCE: &Kind = &cached_sets::KIND;

/// This many fit in the 128 MiB that a storage buffer descriptor covers on every device.
pub const MOST_OBJECTS: usize = 1_000_000;

/// Every device has this one.
pub const DEFAULT: &Kind = &storage_buffer::KIND;

/// The buffers and descriptors of one frame in flight. Neither method allocates on the heap.
pub trait Strategy {
    /// Fills buffers, and allocates and writes descriptors.
    ///
    /// # Safety
    ///
    /// The last frame that this recorded has finished.
    /// There are as many objects as the strategy was created for.
    unsafe fn update(&mut self, gpu: &Gpu, objects: &[Object]) -> Result<()>;

    /// Records the draws of all the objects.
    ///
    /// # Safety
    ///
    /// `pass` has this strategy's pipeline and is inside rendering.
    /// `update` was called with the same `objects`.
    unsafe fn record(&self, pass: &Pass, objects: &[Object]);
}

/// Describes a strategy, and creates it.
pub struct Kind {
    pub name: &'static str,
    pub needs: fn() -> Needs,
    route: Route,
    shader: Shader,
    /// The sets that exist for each draw, including those that a software driver makes for itself.
    sets_per_draw: usize,
    new: fn(&Setup) -> Result<Box<dyn Strategy>>,
}

impl Kind {
    /// # Safety
    ///
    /// The device was created with this strategy's `needs`.
    pub unsafe fn create_pipeline(&self, gpu: &Gpu) -> Result<Pipeline> {
        // SAFETY: each strategy's route matches its shader, and its `needs` cover both.
        unsafe { Pipeline::new(gpu, self.name, self.route, self.shader) }
    }

    /// Makes the buffers and descriptors for `count` objects in one frame in flight.
    ///
    /// # Safety
    ///
    /// `pipeline` came from this kind's `create_pipeline`, and outlives the strategy.
    pub unsafe fn create(
        &self,
        gpu: &Gpu,
        pipeline: &Pipeline,
        slot: usize,
        count: usize,
    ) -> Result<Box<dyn Strategy>> {
        ensure!(
            (1..=MOST_OBJECTS).contains(&count),
            "a strategy takes from 1 to {MOST_OBJECTS} objects, not {count}"
        );
        (self.new)(&Setup {
            gpu,
            set_layout: pipeline.set_layout.as_deref().copied().unwrap_or_default(),
            slot,
            count,
        })
    }
}

/// What a strategy is made from.
#[derive(Clone, Copy)]
struct Setup<'a> {
    gpu: &'a Gpu,
    /// Null if the strategy's route has no set.
    set_layout: vk::DescriptorSetLayout,
    slot: usize,
    /// The number of objects.
    count: usize,
}

impl Setup<'_> {
    fn name(&self, what: &str) -> String {
        format!("{what} {}", self.slot)
    }

    /// # Safety
    ///
    /// `buffer` has the usage `SHADER_DEVICE_ADDRESS`.
    unsafe fn address(&self, buffer: vk::Buffer) -> vk::DeviceAddress {
        let info = vk::BufferDeviceAddressInfo::default().buffer(buffer);
        // SAFETY: passed on to the caller.
        unsafe { self.gpu.device().get_buffer_device_address(&info) }
    }
}
