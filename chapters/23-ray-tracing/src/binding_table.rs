//! The shader binding table: a buffer in which a ray looks up the shader to run.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use common::Gpu;

use crate::aligned::AlignedBuffer;
use crate::pipelines::{GROUPS, Pipelines};

/// Three regions of one buffer. Each is an array of records, and a record is a group's handle.
pub struct BindingTable {
    pub generation: vk::StridedDeviceAddressRegionKHR,
    pub miss: vk::StridedDeviceAddressRegionKHR,
    pub hit: vk::StridedDeviceAddressRegionKHR,
    _memory: AlignedBuffer,
}

impl BindingTable {
    pub fn new(gpu: &Gpu, pipelines: &Pipelines) -> Result<Self> {
        let mut properties = vk::PhysicalDeviceRayTracingPipelinePropertiesKHR::default();
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
        let instance = gpu.instance();
        // SAFETY: the device has the extension that the chained struct belongs to.
        unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };

        // Three sizes come from the device: a handle's, and the alignments of records and regions.
        let handle_size = properties.shader_group_handle_size as usize;
        let handle_alignment = u64::from(properties.shader_group_handle_alignment);
        let base_alignment = u64::from(properties.shader_group_base_alignment);
        let stride = (handle_size as u64).next_multiple_of(handle_alignment);
        let room = |records: u64| (records * stride).next_multiple_of(base_alignment);

        // The handles come packed, in the order of the pipeline's groups.
        let groups: u64 = GROUPS.iter().sum();
        let (functions, pipeline) = (&pipelines.functions, *pipelines.scene);
        let bytes = groups as usize * handle_size;
        // SAFETY: the pipeline has this many groups.
        let handles = unsafe {
            functions.get_ray_tracing_shader_group_handles(pipeline, 0, groups as u32, bytes)?
        };
        let mut handles = handles.chunks(handle_size);

        let usage = Usage::SHADER_BINDING_TABLE_KHR;
        let size = GROUPS.map(room).iter().sum();
        let mut memory = AlignedBuffer::mapped(gpu, "binding table", usage, size, base_alignment)?;
        let mut regions = [vk::StridedDeviceAddressRegionKHR::default(); 3];
        let mut start = 0;
        for (region, records) in regions.iter_mut().zip(GROUPS) {
            for (record, handle) in (0..records).zip(&mut handles) {
                // SAFETY: the buffer is new, so nothing is reading it.
                unsafe { memory.write(start + record * stride, handle)? };
            }
            *region = region
                .device_address(memory.address + start)
                .stride(stride)
                .size(records * stride);
            start += room(records);
        }
        let [generation, miss, hit] = regions;
        Ok(Self {
            generation,
            miss,
            hit,
            _memory: memory,
        })
    }
}
