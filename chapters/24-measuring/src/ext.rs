//! The part of `VK_EXT_descriptor_heap` that we use, which ash 0.38 doesn't have.
//!
//! Each name is the specification's, as ash would spell it. A test compares every size, offset and
//! number with Vulkan's C headers.

use std::ffi::{CStr, c_void};
use std::mem::{transmute, zeroed};

use anyhow::{Context, Result};
use ash::vk::{self, StructureType, TaggedStructure};

pub const NAME: &CStr = c"VK_EXT_descriptor_heap";
pub const BUFFER_USAGE_DESCRIPTOR_HEAP: vk::BufferUsageFlags =
    vk::BufferUsageFlags::from_raw(1 << 28);
pub const PIPELINE_CREATE_2_DESCRIPTOR_HEAP: vk::PipelineCreateFlags2KHR =
    vk::PipelineCreateFlags2KHR::from_raw(1 << 36);
pub const DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX: i32 = 1;
pub const SPIRV_RESOURCE_TYPE_ALL: u32 = 0x7fff_ffff;

/// Declares C structs whose default is all zeros. A number after the name is the structure's type:
/// such a struct starts with `s_type` and `p_next`.
macro_rules! structures {
    ($($name:ident $(= $tag:literal)? { $($field:ident: $type:ty,)* })*) => {
        $(structures!(@one $name $($tag)? { $($field: $type,)* });)*
    };
    (@one $name:ident { $($field:ident: $type:ty,)* }) => {
        #[repr(C)]
        #[derive(Clone, Copy, Default)]
        pub struct $name { $(pub $field: $type,)* }
    };
    (@one $name:ident $tag:literal { $($field:ident: $type:ty,)* }) => {
        #[repr(C)]
        #[derive(Clone, Copy)]
        pub struct $name {
            pub s_type: StructureType,
            pub p_next: *mut c_void,
            $(pub $field: $type,)*
        }
        // SAFETY: the struct starts with these two fields, and the number is its own.
        unsafe impl TaggedStructure for $name {
            const STRUCTURE_TYPE: StructureType = StructureType::from_raw($tag);
        }
        impl Default for $name {
            fn default() -> Self {
                // SAFETY: every field is made of numbers and raw pointers, which may be zero.
                Self { s_type: Self::STRUCTURE_TYPE, ..unsafe { zeroed() } }
            }
        }
    };
}

structures! {
    PhysicalDeviceDescriptorHeapFeaturesEXT = 1_000_135_009 {
        descriptor_heap: vk::Bool32,
        descriptor_heap_capture_replay: vk::Bool32,
    }
    PhysicalDeviceDescriptorHeapPropertiesEXT = 1_000_135_008 {
        sampler_heap_alignment: u64,
        resource_heap_alignment: u64,
        max_sampler_heap_size: u64,
        max_resource_heap_size: u64,
        min_sampler_heap_reserved_range: u64,
        min_sampler_heap_reserved_range_with_embedded: u64,
        min_resource_heap_reserved_range: u64,
        sampler_descriptor_size: u64,
        image_descriptor_size: u64,
        buffer_descriptor_size: u64,
        sampler_descriptor_alignment: u64,
        image_descriptor_alignment: u64,
        buffer_descriptor_alignment: u64,
        max_push_data_size: u64,
        image_capture_replay_opaque_data_size: usize,
        max_descriptor_heap_embedded_samplers: u32,
        sampler_ycbcr_conversion_count: u32,
        sparse_descriptor_heaps: vk::Bool32,
        protected_descriptor_heaps: vk::Bool32,
    }
    HostAddressRangeEXT {
        address: *mut c_void,
        size: usize,
    }
    HostAddressRangeConstEXT {
        address: *const c_void,
        size: usize,
    }
    DeviceAddressRangeEXT {
        address: vk::DeviceAddress,
        size: u64,
    }
    ImageDescriptorInfoEXT = 1_000_135_001 {
        p_view: *const vk::ImageViewCreateInfo<'static>,
        layout: vk::ImageLayout,
    }
    ResourceDescriptorInfoEXT = 1_000_135_002 {
        ty: vk::DescriptorType,
        data: ResourceDescriptorDataEXT,
    }
    BindHeapInfoEXT = 1_000_135_003 {
        heap_range: DeviceAddressRangeEXT,
        reserved_range_offset: u64,
        reserved_range_size: u64,
    }
    PushDataInfoEXT = 1_000_135_004 {
        offset: u32,
        data: HostAddressRangeConstEXT,
    }
    DescriptorMappingSourcePushIndexEXT {
        heap_offset: u32,
        push_offset: u32,
        heap_index_stride: u32,
        heap_array_stride: u32,
        p_embedded_sampler: *const vk::SamplerCreateInfo<'static>,
        use_combined_image_sampler_index: vk::Bool32,
        sampler_heap_offset: u32,
        sampler_push_offset: u32,
        sampler_heap_index_stride: u32,
        sampler_heap_array_stride: u32,
    }
    DescriptorSetAndBindingMappingEXT = 1_000_135_005 {
        descriptor_set: u32,
        first_binding: u32,
        binding_count: u32,
        resource_mask: u32,
        source: i32,
        source_data: DescriptorMappingSourceDataEXT,
    }
    ShaderDescriptorSetAndBindingMappingInfoEXT = 1_000_135_006 {
        mapping_count: u32,
        p_mappings: *const DescriptorSetAndBindingMappingEXT,
    }
}

#[repr(C)]
#[derive(Clone, Copy)]
pub union ResourceDescriptorDataEXT {
    pub p_image: *const ImageDescriptorInfoEXT,
    pub p_address_range: *const DeviceAddressRangeEXT,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub union DescriptorMappingSourceDataEXT {
    pub push_index: DescriptorMappingSourcePushIndexEXT,
    /// The size of the largest member that we leave out: eleven numbers and a pointer.
    _size: [u8; (44 + size_of::<usize>()).next_multiple_of(align_of::<usize>())],
}

// SAFETY: the specification allows the struct in this chain.
unsafe impl vk::ExtendsPhysicalDeviceFeatures2 for PhysicalDeviceDescriptorHeapFeaturesEXT {}
// SAFETY: likewise.
unsafe impl vk::ExtendsDeviceCreateInfo for PhysicalDeviceDescriptorHeapFeaturesEXT {}
// SAFETY: likewise.
unsafe impl vk::ExtendsPhysicalDeviceProperties2 for PhysicalDeviceDescriptorHeapPropertiesEXT {}
// SAFETY: likewise.
unsafe impl vk::ExtendsPipelineShaderStageCreateInfo
    for ShaderDescriptorSetAndBindingMappingInfoEXT
{
}

type Write<Info> = unsafe extern "system" fn(
    vk::Device,
    u32,
    *const Info,
    *const HostAddressRangeEXT,
) -> vk::Result;
type Record<Info> = unsafe extern "system" fn(vk::CommandBuffer, *const Info);

/// The extension's commands.
#[derive(Clone, Copy)]
pub struct Functions {
    pub write_sampler_descriptors: Write<vk::SamplerCreateInfo<'static>>,
    pub write_resource_descriptors: Write<ResourceDescriptorInfoEXT>,
    pub cmd_bind_sampler_heap: Record<BindHeapInfoEXT>,
    pub cmd_bind_resource_heap: Record<BindHeapInfoEXT>,
    pub cmd_push_data: Record<PushDataInfoEXT>,
}

impl Functions {
    /// It is an error if `device` was created without the extension.
    pub fn load(instance: &ash::Instance, device: &ash::Device) -> Result<Self> {
        macro_rules! load {
            ($name:literal as $type:ty) => {{
                let (device, name) = (device.handle(), $name.as_ptr());
                // SAFETY: the device is alive.
                let found = unsafe { instance.get_device_proc_addr(device, name) };
                let found = found.with_context(|| format!("the device has no {:?}", $name))?;
                // SAFETY: this is the type that the specification gives the command.
                unsafe { transmute::<unsafe extern "system" fn(), $type>(found) }
            }};
        }
        Ok(Self {
            write_sampler_descriptors: load!(c"vkWriteSamplerDescriptorsEXT" as Write<_>),
            write_resource_descriptors: load!(c"vkWriteResourceDescriptorsEXT" as Write<_>),
            cmd_bind_sampler_heap: load!(c"vkCmdBindSamplerHeapEXT" as Record<_>),
            cmd_bind_resource_heap: load!(c"vkCmdBindResourceHeapEXT" as Record<_>),
            cmd_push_data: load!(c"vkCmdPushDataEXT" as Record<_>),
        })
    }
}
