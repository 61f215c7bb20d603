//! Compares the model with what this device allows in one set and in one draw command.

use anyhow::{Result, ensure};
use ash::vk;
use common::Gpu;

use crate::resources::Resources;

/// An error that names the limit, if the model is too large.
pub fn check(gpu: &Gpu, resources: &Resources) -> Result<()> {
    let mut v11 = vk::PhysicalDeviceVulkan11Properties::default();
    let mut v12 = vk::PhysicalDeviceVulkan12Properties::default();
    let mut query = vk::PhysicalDeviceProperties2::default()
        .push_next(&mut v11)
        .push_next(&mut v12);
    let instance = gpu.instance();
    // SAFETY: the chained structs belong to Vulkan 1.2, which the device has.
    unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };

    let images = resources.textures.images.len() as u64;
    let limit = v12.max_per_stage_descriptor_update_after_bind_sampled_images;
    fits(
        images,
        "maxPerStageDescriptorUpdateAfterBindSampledImages",
        limit,
    )?;
    // The fragment shader also has the lights, the finishes and a colour attachment.
    let limit = v12.max_per_stage_update_after_bind_resources;
    fits(images + 3, "maxPerStageUpdateAfterBindResources", limit)?;

    let samplers = resources.textures.samplers.len() as u64;
    let limit = v12.max_per_stage_descriptor_update_after_bind_samplers;
    fits(
        samplers,
        "maxPerStageDescriptorUpdateAfterBindSamplers",
        limit,
    )?;
    // The set also has two buffers.
    let limit = v11.max_per_set_descriptors;
    fits(images + samplers + 2, "maxPerSetDescriptors", limit)?;

    let draws = &resources.draws;
    let bytes = draws.objects.size().max(resources.finishes.size());
    let limits = gpu.limits();
    fits(
        bytes,
        "maxStorageBufferRange",
        limits.max_storage_buffer_range,
    )?;
    let count = draws.count.into();
    fits(
        count,
        "maxDrawIndirectCount",
        limits.max_draw_indirect_count,
    )
}

fn fits(needed: u64, name: &str, limit: u32) -> Result<()> {
    ensure!(
        needed <= limit.into(),
        "the model needs {needed}, but this device's {name} is {limit}; use a smaller model"
    );
    Ok(())
}
