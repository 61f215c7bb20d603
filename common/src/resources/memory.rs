//! A piece of device memory, cut from a larger block by gpu-allocator.

use anyhow::{Context, Result};
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use crate::device::Gpu;

/// Gives its piece back when it is dropped.
pub struct Memory {
    pub allocation: Allocation,
    gpu: Gpu,
}

impl Memory {
    /// `linear` is true for a buffer and false for an image, which some devices must keep apart.
    ///
    /// For the two locations that the CPU can reach, gpu-allocator takes only host-coherent memory,
    /// so nothing here needs to be flushed or invalidated.
    pub fn new(
        gpu: &Gpu,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request = AllocationCreateDesc {
            name,
            requirements,
            location,
            linear,
            allocation_scheme,
        };
        let allocation = gpu.allocator().allocate(&request);
        let allocation = allocation.with_context(|| {
            format!("cannot allocate {} bytes for \"{name}\"", requirements.size)
        })?;
        Ok(Self {
            allocation,
            gpu: gpu.clone(),
        })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // Freeing fails only for an allocation that this allocator did not make.
        let _ = self
            .gpu
            .allocator()
            .free(std::mem::take(&mut self.allocation));
    }
}
