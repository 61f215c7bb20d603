//! Checks a new buffer against the device, so that making one can be safe.

use std::ffi::CStr;

use anyhow::{Result, bail, ensure};
use ash::vk::{self, BufferUsageFlags as Usage};
use ash::{ext, khr};

use crate::device::Gpu;

/// The usages of Vulkan 1.0, from `TRANSFER_SRC` to `INDIRECT_BUFFER`.
const CORE: Usage = Usage::from_raw(0x1ff);

/// The usages that extensions add.
const BY_EXTENSION: [(&CStr, &[Usage]); 8] = [
    (
        khr::acceleration_structure::NAME,
        &[
            Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR,
            Usage::ACCELERATION_STRUCTURE_STORAGE_KHR,
        ],
    ),
    (
        khr::ray_tracing_pipeline::NAME,
        &[Usage::SHADER_BINDING_TABLE_KHR],
    ),
    (
        ext::descriptor_buffer::NAME,
        &[
            Usage::SAMPLER_DESCRIPTOR_BUFFER_EXT,
            Usage::RESOURCE_DESCRIPTOR_BUFFER_EXT,
            Usage::PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_EXT,
        ],
    ),
    (
        ext::conditional_rendering::NAME,
        &[Usage::CONDITIONAL_RENDERING_EXT],
    ),
    (
        ext::transform_feedback::NAME,
        &[
            Usage::TRANSFORM_FEEDBACK_BUFFER_EXT,
            Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT,
        ],
    ),
    (
        ext::opacity_micromap::NAME,
        &[
            Usage::MICROMAP_BUILD_INPUT_READ_ONLY_EXT,
            Usage::MICROMAP_STORAGE_EXT,
        ],
    ),
    (ash::nv::ray_tracing::NAME, &[Usage::RAY_TRACING_NV]),
    // ash has no name for this extension, or for its usage.
    (c"VK_EXT_descriptor_heap", &[Usage::from_raw(1 << 28)]),
];

/// An error unless Vulkan allows a buffer of this usage and size on `gpu`.
pub fn check(gpu: &Gpu, name: &str, usage: Usage, size: vk::DeviceSize) -> Result<()> {
    let largest = gpu.largest_buffer();
    ensure!(
        size > 0,
        "\"{name}\" would be empty, which Vulkan forbids; give it at least one value"
    );
    ensure!(
        size <= largest,
        "\"{name}\" would have {size} bytes, but this device allows {largest} (maxBufferSize, or \
         maxMemoryAllocationSize); make it smaller"
    );
    ensure!(
        gpu.has_buffer_addresses() || !usage.contains(Usage::SHADER_DEVICE_ADDRESS),
        "\"{name}\" has the usage SHADER_DEVICE_ADDRESS; add the feature bufferDeviceAddress of \
         PhysicalDeviceVulkan12Features to the chapter's `needs`"
    );
    let mut allowed = CORE | Usage::SHADER_DEVICE_ADDRESS;
    for (extension, usages) in BY_EXTENSION {
        if gpu.has_extension(extension) {
            allowed = usages.iter().fold(allowed, |all, usage| all | *usage);
        }
    }
    let refused = usage & !allowed;
    if refused.is_empty() {
        return Ok(());
    }
    let adds_it = |(_, usages): &&(_, &[Usage])| usages.iter().any(|it| refused.contains(*it));
    match BY_EXTENSION.iter().find(adds_it) {
        Some((extension, _)) => bail!(
            "\"{name}\" has the usage {refused:?}; add the extension {} to the chapter's `needs`",
            extension.to_string_lossy()
        ),
        None => bail!("`Buffer` does not know the usage {refused:?}; create \"{name}\" with ash"),
    }
}
