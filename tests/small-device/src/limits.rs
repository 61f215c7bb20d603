//! The limits of the two devices, side by side.

use std::env;
use std::ffi::c_void;

use ash::vk::{self, StructureType as Type};

/// It is the same on both devices.
pub const MAX_PER_SET_DESCRIPTORS: u32 = 1024;

/// A device to imitate. Its number is its column in the tables below.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Device {
    /// The "Required Limits" table of the specification, for Vulkan 1.3. Every feature stays.
    Minimum = 0,
    /// MoltenVK on a GPU of the family Mac 1, without Tier 2 argument buffers: see its
    /// `MVKDevice.mm`.
    OlderMac = 1,
}

/// The driver's own value stays: the Mac has no fixed limit here, or lacks the feature.
const ANY: u64 = u32::MAX as u64;

/// Sets each field to its `min` or `max` with the device's column, so that no answer promises more
/// than the driver can do.
macro_rules! limit {
    ($device:expr, $limits:expr, $pick:ident: $($field:ident $([$index:literal])? = $row:expr,)+) => {{
        let limits = &mut *$limits;
        $(
            let row: [u64; 2] = $row;
            let field = &mut limits.$field$([$index])?;
            *field = (*field).$pick(row[$device as usize] as _);
        )+
    }};
}

/// These fields are in `VkPhysicalDeviceVulkan12Properties`, and in a struct of their own too.
macro_rules! descriptor_indexing {
    ($device:expr, $limits:expr) => {
        limit! { $device, $limits, min:
            max_update_after_bind_descriptors_in_all_pools = [500_000, ANY],
            max_per_stage_descriptor_update_after_bind_samplers = [500_000, 16],
            max_per_stage_descriptor_update_after_bind_uniform_buffers = [12, 31],
            max_per_stage_descriptor_update_after_bind_storage_buffers = [500_000, 31],
            max_per_stage_descriptor_update_after_bind_sampled_images = [500_000, 128],
            max_per_stage_descriptor_update_after_bind_storage_images = [500_000, 128],
            max_per_stage_descriptor_update_after_bind_input_attachments = [4, 128],
            max_per_stage_update_after_bind_resources = [500_000, 159],
            max_descriptor_set_update_after_bind_samplers = [500_000, 80],
            max_descriptor_set_update_after_bind_uniform_buffers = [72, 155],
            max_descriptor_set_update_after_bind_uniform_buffers_dynamic = [8, 155],
            max_descriptor_set_update_after_bind_storage_buffers = [500_000, 155],
            max_descriptor_set_update_after_bind_storage_buffers_dynamic = [4, 155],
            max_descriptor_set_update_after_bind_sampled_images = [500_000, 640],
            max_descriptor_set_update_after_bind_storage_images = [500_000, 640],
            max_descriptor_set_update_after_bind_input_attachments = [4, 640],
        }
    };
}

/// These fields are in `VkPhysicalDeviceVulkan13Properties`, and in a struct of their own too.
macro_rules! inline_uniform_blocks {
    ($device:expr, $limits:expr) => {
        limit! { $device, $limits, min:
            max_inline_uniform_block_size = [256, 4096],
            max_per_stage_descriptor_inline_uniform_blocks = [4, 13],
            max_per_stage_descriptor_update_after_bind_inline_uniform_blocks = [4, 13],
            max_descriptor_set_inline_uniform_blocks = [4, 52],
            max_descriptor_set_update_after_bind_inline_uniform_blocks = [4, 52],
        }
    };
}

/// The same for these. Metal's alignment depends on the format, so the Mac gets the worst too.
macro_rules! texel_buffer_alignment {
    ($device:expr, $limits:expr) => {{
        limit! { $device, $limits, max:
            storage_texel_buffer_offset_alignment_bytes = [256, 256],
            uniform_texel_buffer_offset_alignment_bytes = [256, 256],
        }
        limit! { $device, $limits, min:
            storage_texel_buffer_offset_single_texel_alignment = [0, 0],
            uniform_texel_buffer_offset_single_texel_alignment = [0, 0],
        }
    }};
}

/// And these are in `VkPhysicalDeviceVulkan11Properties`.
macro_rules! maintenance3 {
    ($device:expr, $limits:expr) => {
        limit! { $device, $limits, min:
            max_per_set_descriptors = [MAX_PER_SET_DESCRIPTORS.into(); 2],
            max_memory_allocation_size = [1 << 30, ANY],
        }
    };
}

impl Device {
    /// The device that `SMALL_DEVICE` names.
    pub fn chosen() -> Self {
        match env::var("SMALL_DEVICE").as_deref() {
            Ok("minimum") => Self::Minimum,
            Ok("older-mac") => Self::OlderMac,
            _ => panic!("set SMALL_DEVICE to `minimum` or `older-mac`"),
        }
    }

    /// Lowers the version, and the limits of Vulkan 1.0.
    pub fn lower_core(self, properties: &mut vk::PhysicalDeviceProperties) {
        // ash does not know the structs of 1.4, so their limits could not be lowered.
        properties.api_version = properties.api_version.min(vk::API_VERSION_1_3);
        limit! { self, &mut properties.limits, min:
            max_image_dimension1_d = [4096, 16_384],
            max_image_dimension2_d = [4096, 16_384],
            max_image_dimension3_d = [256, 2048],
            max_image_dimension_cube = [4096, 16_384],
            max_image_array_layers = [256, 2048],
            max_texel_buffer_elements = [65_536, 1 << 26],
            max_uniform_buffer_range = [16_384, 65_536],
            max_storage_buffer_range = [1 << 27, ANY],
            max_push_constants_size = [128, 4096],
            max_memory_allocation_count = [4096, ANY],
            max_sampler_allocation_count = [4000, ANY],
            max_bound_descriptor_sets = [4, 8],
            max_per_stage_descriptor_samplers = [16, 16],
            max_per_stage_descriptor_uniform_buffers = [12, 31],
            max_per_stage_descriptor_storage_buffers = [4, 31],
            max_per_stage_descriptor_sampled_images = [16, 128],
            max_per_stage_descriptor_storage_images = [4, 128],
            max_per_stage_descriptor_input_attachments = [4, 128],
            // The table's footnote allows the sum of the five above and the colour attachments.
            max_per_stage_resources = [44, 159],
            max_descriptor_set_samplers = [96, 80],
            max_descriptor_set_uniform_buffers = [72, 155],
            max_descriptor_set_uniform_buffers_dynamic = [8, 155],
            max_descriptor_set_storage_buffers = [24, 155],
            max_descriptor_set_storage_buffers_dynamic = [4, 155],
            max_descriptor_set_sampled_images = [96, 640],
            max_descriptor_set_storage_images = [24, 640],
            max_descriptor_set_input_attachments = [4, 640],
            max_vertex_input_attributes = [16, 31],
            max_vertex_input_bindings = [16, 31],
            max_vertex_input_attribute_offset = [2047, 4095],
            max_vertex_input_binding_stride = [2048, 4096],
            max_vertex_output_components = [64, 124],
            max_fragment_input_components = [64, 124],
            max_fragment_output_attachments = [4, 8],
            max_fragment_combined_output_resources = [4, 159],
            max_color_attachments = [4, 8],
            max_compute_shared_memory_size = [16_384, ANY],
            max_compute_work_group_count[0] = [65_535, ANY],
            max_compute_work_group_count[1] = [65_535, ANY],
            max_compute_work_group_count[2] = [65_535, ANY],
            max_compute_work_group_invocations = [128, ANY],
            max_compute_work_group_size[0] = [128, ANY],
            max_compute_work_group_size[1] = [128, ANY],
            max_compute_work_group_size[2] = [64, ANY],
            max_sampler_lod_bias = [2, 15],
            max_viewport_dimensions[0] = [4096, 16_384],
            max_viewport_dimensions[1] = [4096, 16_384],
            max_framebuffer_width = [4096, 16_384],
            max_framebuffer_height = [4096, 16_384],
            max_framebuffer_layers = [256, 2048],
        }
        limit! { self, &mut properties.limits, max:
            buffer_image_granularity = [131_072, 256],
            min_texel_buffer_offset_alignment = [256, 256],
            min_uniform_buffer_offset_alignment = [256, 256],
            min_storage_buffer_offset_alignment = [256, 16],
            non_coherent_atom_size = [256, 256],
        }
    }

    /// Lowers the limits in a struct that is chained to `VkPhysicalDeviceProperties2`.
    ///
    /// # Safety
    ///
    /// `properties` points to a struct of the type `s_type`, which nothing else is using.
    pub unsafe fn lower_chained(self, s_type: Type, properties: *mut c_void) {
        macro_rules! cast {
            ($name:ident) => {
                // SAFETY: each arm below names the struct of its `s_type`.
                unsafe { &mut *properties.cast::<vk::$name>() }
            };
        }
        match s_type {
            Type::PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES => {
                maintenance3!(self, cast!(PhysicalDeviceVulkan11Properties));
            }
            Type::PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES => {
                maintenance3!(self, cast!(PhysicalDeviceMaintenance3Properties));
            }
            Type::PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES => {
                descriptor_indexing!(self, cast!(PhysicalDeviceVulkan12Properties));
            }
            Type::PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES => {
                descriptor_indexing!(self, cast!(PhysicalDeviceDescriptorIndexingProperties));
            }
            Type::PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES => {
                let limits = cast!(PhysicalDeviceVulkan13Properties);
                inline_uniform_blocks!(self, limits);
                texel_buffer_alignment!(self, limits);
                limit! { self, limits, min:
                    max_inline_uniform_total_size = [256, ANY],
                    max_buffer_size = [1 << 30, ANY],
                }
            }
            Type::PHYSICAL_DEVICE_INLINE_UNIFORM_BLOCK_PROPERTIES => {
                inline_uniform_blocks!(self, cast!(PhysicalDeviceInlineUniformBlockProperties));
            }
            Type::PHYSICAL_DEVICE_TEXEL_BUFFER_ALIGNMENT_PROPERTIES => {
                texel_buffer_alignment!(self, cast!(PhysicalDeviceTexelBufferAlignmentProperties));
            }
            Type::PHYSICAL_DEVICE_PUSH_DESCRIPTOR_PROPERTIES_KHR => {
                limit! { self, cast!(PhysicalDevicePushDescriptorPropertiesKHR), min:
                    max_push_descriptors = [32, 159],
                }
            }
            Type::PHYSICAL_DEVICE_PORTABILITY_SUBSET_PROPERTIES_KHR => {
                let limits = cast!(PhysicalDevicePortabilitySubsetPropertiesKHR);
                limits.min_vertex_input_binding_stride_alignment = 4;
            }
            Type::PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT => {
                self.lower_descriptor_buffers(cast!(PhysicalDeviceDescriptorBufferPropertiesEXT));
            }
            Type::PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR => {
                let limits = cast!(PhysicalDeviceAccelerationStructurePropertiesKHR);
                limit! { self, limits, min:
                    max_geometry_count = [(1 << 24) - 1, ANY],
                    max_instance_count = [(1 << 24) - 1, ANY],
                    max_primitive_count = [(1 << 29) - 1, ANY],
                    max_per_stage_descriptor_acceleration_structures = [16, ANY],
                    max_descriptor_set_acceleration_structures = [16, ANY],
                }
                limits.min_acceleration_structure_scratch_offset_alignment = 256;
            }
            Type::PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR => {
                let limits = cast!(PhysicalDeviceRayTracingPipelinePropertiesKHR);
                limit! { self, limits, min:
                    max_ray_recursion_depth = [1, ANY],
                    max_shader_group_stride = [4096, ANY],
                    max_ray_dispatch_invocation_count = [1 << 30, ANY],
                    max_ray_hit_attribute_size = [32, ANY],
                }
                limits.shader_group_base_alignment = 64;
                limits.shader_group_handle_alignment = 32;
            }
            _ => {}
        }
    }

    /// The descriptors keep their sizes, since the driver writes them.
    fn lower_descriptor_buffers(
        self,
        limits: &mut vk::PhysicalDeviceDescriptorBufferPropertiesEXT,
    ) {
        let sampler = limits.sampler_descriptor_size as u64;
        let resources = [
            limits.storage_image_descriptor_size,
            limits.sampled_image_descriptor_size,
            limits.robust_uniform_texel_buffer_descriptor_size,
            limits.robust_storage_texel_buffer_descriptor_size,
            limits.robust_uniform_buffer_descriptor_size,
            limits.robust_storage_buffer_descriptor_size,
            limits.input_attachment_descriptor_size,
            limits.acceleration_structure_descriptor_size,
        ];
        let resource = resources.into_iter().fold(0, usize::max) as u64;
        limit! { self, limits, min:
            max_descriptor_buffer_bindings = [3, ANY],
            max_resource_descriptor_buffer_bindings = [1, ANY],
            max_sampler_descriptor_buffer_bindings = [1, ANY],
            max_embedded_immutable_sampler_bindings = [1, ANY],
            max_embedded_immutable_samplers = [2032, ANY],
            max_sampler_descriptor_buffer_range = [2048 * sampler, ANY],
            max_resource_descriptor_buffer_range = [((1 << 20) - (1 << 15)) * resource, ANY],
            sampler_descriptor_buffer_address_space_size = [1 << 27, ANY],
            resource_descriptor_buffer_address_space_size = [1 << 27, ANY],
            descriptor_buffer_address_space_size = [1 << 27, ANY],
        }
        limits.descriptor_buffer_offset_alignment = 256;
    }
}
