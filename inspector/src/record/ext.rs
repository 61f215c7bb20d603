//! The structures of `VK_EXT_descriptor_heap` that are read. ash 0.38 doesn't have them.
//!
//! A test compares every size, offset and number with Vulkan's C headers.

use std::ffi::c_void;

use ash::vk::{self, StructureType, TaggedStructure};

pub const BUFFER_USAGE_DESCRIPTOR_HEAP: u32 = 1 << 28;
pub const PIPELINE_CREATE_2_DESCRIPTOR_HEAP: u64 = 1 << 36;
pub const SPIRV_RESOURCE_TYPE_SAMPLER: u32 = 1;
pub const SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE: u32 = 1 << 1;
pub const SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE: u32 = 1 << 2;
pub const SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE: u32 = 1 << 3;
pub const SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE: u32 = 1 << 4;
pub const SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER: u32 = 1 << 5;
pub const SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER: u32 = 1 << 6;
pub const SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER: u32 = 1 << 7;
pub const SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE: u32 = 1 << 8;

/// The name of each `VkDescriptorMappingSourceEXT`, by its value.
pub const SOURCES: [&str; 11] = [
    "HEAP_WITH_CONSTANT_OFFSET",
    "HEAP_WITH_PUSH_INDEX",
    "HEAP_WITH_INDIRECT_INDEX",
    "HEAP_WITH_INDIRECT_INDEX_ARRAY",
    "RESOURCE_HEAP_DATA",
    "PUSH_DATA",
    "PUSH_ADDRESS",
    "INDIRECT_ADDRESS",
    "HEAP_WITH_SHADER_RECORD_INDEX",
    "SHADER_RECORD_DATA",
    "SHADER_RECORD_ADDRESS",
];

#[repr(C)]
#[derive(Clone, Copy)]
pub struct HostAddressRangeEXT {
    pub address: *const c_void,
    pub size: usize,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct DeviceAddressRangeEXT {
    pub address: u64,
    pub size: u64,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct TexelBufferDescriptorInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub format: vk::Format,
    pub address_range: DeviceAddressRangeEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct ImageDescriptorInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub p_view: *const vk::ImageViewCreateInfo<'static>,
    pub layout: vk::ImageLayout,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub union ResourceDescriptorDataEXT {
    pub p_image: *const ImageDescriptorInfoEXT,
    pub p_texel_buffer: *const TexelBufferDescriptorInfoEXT,
    pub p_address_range: *const DeviceAddressRangeEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct ResourceDescriptorInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub ty: vk::DescriptorType,
    pub data: ResourceDescriptorDataEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct BindHeapInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub heap_range: DeviceAddressRangeEXT,
    pub reserved_range_offset: u64,
    pub reserved_range_size: u64,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct PushDataInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub offset: u32,
    pub data: HostAddressRangeEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct DescriptorMappingSourceConstantOffsetEXT {
    pub heap_offset: u32,
    pub heap_array_stride: u32,
    pub p_embedded_sampler: *const c_void,
    pub sampler_heap_offset: u32,
    pub sampler_heap_array_stride: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct DescriptorMappingSourcePushIndexEXT {
    pub heap_offset: u32,
    pub push_offset: u32,
    pub heap_index_stride: u32,
    pub heap_array_stride: u32,
    pub p_embedded_sampler: *const c_void,
    pub use_combined_image_sampler_index: u32,
    pub sampler_heap_offset: u32,
    pub sampler_push_offset: u32,
    pub sampler_heap_index_stride: u32,
    pub sampler_heap_array_stride: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub union DescriptorMappingSourceDataEXT {
    pub constant_offset: DescriptorMappingSourceConstantOffsetEXT,
    pub push_index: DescriptorMappingSourcePushIndexEXT,
    /// The size of the largest member that is left out: eleven numbers and a pointer.
    _size: [u8; (44 + size_of::<usize>()).next_multiple_of(align_of::<usize>())],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct DescriptorSetAndBindingMappingEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub descriptor_set: u32,
    pub first_binding: u32,
    pub binding_count: u32,
    pub resource_mask: u32,
    pub source: u32,
    pub source_data: DescriptorMappingSourceDataEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct ShaderDescriptorSetAndBindingMappingInfoEXT {
    pub s_type: StructureType,
    pub p_next: *const c_void,
    pub mapping_count: u32,
    pub p_mappings: *const DescriptorSetAndBindingMappingEXT,
}

// SAFETY: the struct starts with a type and a pointer, and the number is its own.
unsafe impl TaggedStructure for ShaderDescriptorSetAndBindingMappingInfoEXT {
    const STRUCTURE_TYPE: StructureType = StructureType::from_raw(1_000_135_006);
}
