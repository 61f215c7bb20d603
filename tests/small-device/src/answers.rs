//! The queries that the layer answers. Each asks the driver first, and then takes something away.

use std::ffi::{CStr, c_char, c_void};
use std::{iter, slice};

use ash::{ext, khr, vk};

use crate::limits::{Device, MAX_PER_SET_DESCRIPTORS};
use crate::{next_device, next_instance};

/// What the chapters could use, and MoltenVK without Tier 2 argument buffers does not have.
const NOT_ON_THE_MAC: [&CStr; 6] = [
    ext::buffer_device_address::NAME,
    ext::descriptor_buffer::NAME,
    khr::acceleration_structure::NAME,
    khr::buffer_device_address::NAME,
    khr::ray_query::NAME,
    khr::ray_tracing_pipeline::NAME,
];

/// The structs of a chain, each with its type.
///
/// # Safety
///
/// `first` is null or starts a valid chain, which outlives the iterator.
unsafe fn chain(first: *mut c_void) -> impl Iterator<Item = (vk::StructureType, *mut c_void)> {
    let mut next = first.cast::<vk::BaseOutStructure>();
    iter::from_fn(move || {
        let current = next;
        // SAFETY: every struct of a chain starts with these two fields.
        let base = unsafe { current.as_ref() }?;
        next = base.p_next;
        Some((base.s_type, current.cast()))
    })
}

pub unsafe extern "system" fn properties(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties,
) {
    // SAFETY: the arguments are the caller's own.
    unsafe {
        *out = next_instance().1.get_physical_device_properties(device);
        Device::chosen().lower_core(&mut *out);
    }
}

pub unsafe extern "system" fn properties2(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceProperties2,
) {
    let (next, small) = (next_instance().1, Device::chosen());
    // SAFETY: the arguments are the caller's own, and each struct comes with its true type.
    unsafe {
        next.get_physical_device_properties2(device, &mut *out);
        small.lower_core(&mut (*out).properties);
        for (s_type, properties) in chain((*out).p_next) {
            small.lower_chained(s_type, properties);
        }
    }
}

pub unsafe extern "system" fn features2(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceFeatures2,
) {
    let next = next_instance().1;
    // SAFETY: the arguments are the caller's own, and a struct is cast to the type that it names.
    unsafe {
        next.get_physical_device_features2(device, &mut *out);
        for (s_type, features) in chain((*out).p_next) {
            // Before macOS 13, MoltenVK has no buffer addresses in core Vulkan either.
            if Device::chosen() == Device::OlderMac
                && s_type == vk::StructureType::PHYSICAL_DEVICE_VULKAN_1_2_FEATURES
            {
                let features = &mut *features.cast::<vk::PhysicalDeviceVulkan12Features>();
                features.buffer_device_address = vk::FALSE;
            }
        }
    }
}

pub unsafe extern "system" fn extensions(
    device: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    let next = next_instance().1;
    // SAFETY: the arguments are the caller's own, so `out` is null or has room for `count`.
    unsafe {
        if !layer.is_null() {
            let enumerate = next.fp_v1_0().enumerate_device_extension_properties;
            return enumerate(device, layer, count, out);
        }
        let mut all = match next.enumerate_device_extension_properties(device) {
            Ok(all) => all,
            Err(error) => return error,
        };
        if Device::chosen() == Device::OlderMac {
            all.retain(|it| !NOT_ON_THE_MAC.contains(&it.extension_name_as_c_str().unwrap()));
            // With this, the validation layer also refuses what Metal may be unable to do.
            let subset = vk::ExtensionProperties::default().spec_version(1);
            all.push(
                subset
                    .extension_name(khr::portability_subset::NAME)
                    .unwrap(),
            );
        }
        if out.is_null() {
            *count = all.len() as u32;
            return vk::Result::SUCCESS;
        }
        let given = all.len().min(*count as usize);
        out.copy_from(all.as_ptr(), given);
        *count = given as u32;
        if given < all.len() {
            vk::Result::INCOMPLETE
        } else {
            vk::Result::SUCCESS
        }
    }
}

/// The validation layer asks this about a set layout that is over `maxPerSetDescriptors`.
pub unsafe extern "system" fn layout_support(
    _: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo,
    out: *mut vk::DescriptorSetLayoutSupport,
) {
    let next = next_device().1;
    // SAFETY: the arguments are the caller's own, and `p_bindings` is read only if it has any.
    unsafe {
        next.get_descriptor_set_layout_support(&*info, &mut *out);
        if (*info).binding_count > 0 {
            let bindings = slice::from_raw_parts((*info).p_bindings, (*info).binding_count as _);
            let counts = bindings.iter().map(|it| u64::from(it.descriptor_count));
            if counts.sum::<u64>() > MAX_PER_SET_DESCRIPTORS.into() {
                (*out).supported = vk::FALSE;
            }
        }
    }
}
