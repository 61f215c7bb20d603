//! The chain of feature structs that a device is created with.

use std::any::Any;

use anyhow::{Result, bail};
use ash::vk::{self, StructureType as Type};

/// Feature structs with the needed fields set. Vulkan allows one struct of each type in a chain.
#[derive(Default)]
pub struct Features {
    pub core: vk::PhysicalDeviceFeatures,
    chain: Vec<(Type, Box<dyn FeatureStruct>)>,
}

trait FeatureStruct: vk::ExtendsDeviceCreateInfo + Any {}
impl<T: vk::ExtendsDeviceCreateInfo + Any> FeatureStruct for T {}

/// Each version's struct, and the older structs that may not be in a chain with it.
const REPLACED: [(Type, &[Type]); 3] = [
    (
        Type::PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
        &[
            Type::PHYSICAL_DEVICE_16BIT_STORAGE_FEATURES,
            Type::PHYSICAL_DEVICE_MULTIVIEW_FEATURES,
            Type::PHYSICAL_DEVICE_VARIABLE_POINTERS_FEATURES,
            Type::PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES,
            Type::PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES,
        ],
    ),
    (
        Type::PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        &[
            Type::PHYSICAL_DEVICE_8BIT_STORAGE_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_ATOMIC_INT64_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_FLOAT16_INT8_FEATURES,
            Type::PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES,
            Type::PHYSICAL_DEVICE_SCALAR_BLOCK_LAYOUT_FEATURES,
            Type::PHYSICAL_DEVICE_IMAGELESS_FRAMEBUFFER_FEATURES,
            Type::PHYSICAL_DEVICE_UNIFORM_BUFFER_STANDARD_LAYOUT_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_SUBGROUP_EXTENDED_TYPES_FEATURES,
            Type::PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES,
            Type::PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES,
            Type::PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
            Type::PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES,
            Type::PHYSICAL_DEVICE_VULKAN_MEMORY_MODEL_FEATURES,
        ],
    ),
    (
        Type::PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        &[
            Type::PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
            Type::PHYSICAL_DEVICE_IMAGE_ROBUSTNESS_FEATURES,
            Type::PHYSICAL_DEVICE_INLINE_UNIFORM_BLOCK_FEATURES,
            Type::PHYSICAL_DEVICE_MAINTENANCE_4_FEATURES,
            Type::PHYSICAL_DEVICE_PIPELINE_CREATION_CACHE_CONTROL_FEATURES,
            Type::PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_DEMOTE_TO_HELPER_INVOCATION_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_INTEGER_DOT_PRODUCT_FEATURES,
            Type::PHYSICAL_DEVICE_SHADER_TERMINATE_INVOCATION_FEATURES,
            Type::PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES,
            Type::PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
            Type::PHYSICAL_DEVICE_TEXTURE_COMPRESSION_ASTC_HDR_FEATURES,
            Type::PHYSICAL_DEVICE_ZERO_INITIALIZE_WORKGROUP_MEMORY_FEATURES,
        ],
    ),
];

impl Features {
    /// The struct of type `T`, which is added to the chain if it is not there yet.
    pub fn entry<T: vk::ExtendsDeviceCreateInfo + Default + Any>(&mut self) -> &mut T {
        if self.find::<T>().is_none() {
            let mut features = Box::new(T::default());
            self.chain.push((header(&mut *features).s_type, features));
        }
        self.find().expect("the struct is in the chain by now")
    }

    /// Adds the features to `info`. It is an error if Vulkan forbids their structs in one chain.
    pub fn chain_to<'a>(
        &'a mut self,
        info: vk::DeviceCreateInfo<'a>,
    ) -> Result<vk::DeviceCreateInfo<'a>> {
        let has = |wanted: &Type| self.chain.iter().any(|(kind, _)| kind == wanted);
        for (newer, older) in REPLACED.iter().filter(|(newer, _)| has(newer)) {
            if let Some(older) = older.iter().find(|older| has(older)) {
                bail!(
                    "the chapter's `needs` has both {older:?} and {newer:?}, which Vulkan forbids; \
                     take all those features from the second"
                );
            }
        }
        let mut info = info.enabled_features(&self.core);
        for (kind, features) in &mut self.chain {
            // The chapter's safe code has had the whole struct, and the driver trusts these two.
            let header = header(&mut **features);
            (header.s_type, header.p_next) = (*kind, std::ptr::null_mut());
            info = info.push_next(&mut **features);
        }
        Ok(info)
    }

    /// The allocator has to mark its memory if buffers are to have addresses.
    pub fn has_buffer_addresses(&mut self) -> bool {
        let newer = self.find::<vk::PhysicalDeviceVulkan12Features>();
        let newer = newer.map(|features| features.buffer_device_address);
        let older = self.find::<vk::PhysicalDeviceBufferDeviceAddressFeatures>();
        newer.or(older.map(|features| features.buffer_device_address)) == Some(vk::TRUE)
    }

    fn find<T: Any>(&mut self) -> Option<&mut T> {
        (self.chain.iter_mut())
            .find_map(|(_, features)| (&mut **features as &mut dyn Any).downcast_mut())
    }
}

fn header(features: &mut dyn FeatureStruct) -> &mut vk::BaseOutStructure<'static> {
    // SAFETY: `ExtendsDeviceCreateInfo` is an unsafe trait for structs that start in this way.
    unsafe { &mut *std::ptr::from_mut(features).cast() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn structs_that_vulkan_forbids_together_are_an_error() {
        let mut features = Features::default();
        features.entry::<vk::PhysicalDeviceVulkan13Features>();
        features.entry::<vk::PhysicalDeviceDescriptorIndexingFeatures>();
        assert!(features.chain_to(Default::default()).is_ok());
        features.entry::<vk::PhysicalDeviceVulkan12Features>();
        let error = features.chain_to(Default::default()).unwrap_err();
        assert!(error.to_string().contains("DESCRIPTOR_INDEXING"), "{error}");
    }

    #[test]
    fn a_pointer_that_safe_code_wrote_never_reaches_the_driver() {
        type Struct = vk::PhysicalDeviceVulkan13Features<'static>;
        let mut features = Features::default();
        features.entry::<Struct>().p_next = std::ptr::dangling_mut();
        assert!(features.chain_to(Default::default()).is_ok());
        assert!(features.entry::<Struct>().p_next.is_null());
        assert_eq!(features.chain.len(), 1);
    }
}
