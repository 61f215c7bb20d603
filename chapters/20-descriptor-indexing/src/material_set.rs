//! Set 1, the material set: what a prop is made of.

use anyhow::Result;
use ash::vk::{self, DescriptorBindingFlags as BindingFlags};
use common::{Gpu, Owned};

use crate::resources::{Resources, whole_buffer_info};

/// The most textures that a set of the material layout can have on this device.
fn most_textures(gpu: &Gpu) -> u32 {
    let mut limits = vk::PhysicalDeviceVulkan12Properties::default();
    let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
    let instance = gpu.instance();
    let device = gpu.physical_device();
    // SAFETY: the chained struct belongs to Vulkan 1.2, which the device has.
    unsafe { instance.get_physical_device_properties2(device, &mut query) };
    let per_stage = limits.max_per_stage_descriptor_update_after_bind_sampled_images;
    // Every device allows 1,024 descriptors in one set, and the other bindings count too.
    per_stage.min(1000)
}

/// How many textures this program's one set has room for.
pub fn texture_capacity(gpu: &Gpu) -> u32 {
    const SWIFTSHADER: u32 = 0x1AE0;
    let instance = gpu.instance();
    let device = gpu.physical_device();
    // SAFETY: the physical device comes from this instance.
    match unsafe { instance.get_physical_device_properties(device) }.vendor_id {
        // Any count up to the layout's is valid, but this driver crashes on a smaller one.
        SWIFTSHADER => most_textures(gpu),
        _ => 16,
    }
}

/// Says what the shaders expect in set 1, which holds all the materials at once.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform sampler albedo_sampler;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::SAMPLER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 1, std430) readonly buffer Finishes { Finish finishes[]; };
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 2) uniform texture2D albedo_maps[];
        vk::DescriptorSetLayoutBinding::default()
            .binding(2)
            .descriptor_type(vk::DescriptorType::SAMPLED_IMAGE)
            .descriptor_count(most_textures(gpu))
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    // Only the binding with the highest number may have a variable count.
    let textures = BindingFlags::VARIABLE_DESCRIPTOR_COUNT
        | BindingFlags::PARTIALLY_BOUND
        | BindingFlags::UPDATE_AFTER_BIND
        | BindingFlags::UPDATE_UNUSED_WHILE_PENDING;
    // One entry for each element of `bindings`, in the same order.
    let flags = [BindingFlags::empty(), BindingFlags::empty(), textures];
    let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
        .bindings(&bindings)
        .push_next(&mut flags);
    // SAFETY: the feature behind each flag is enabled, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("material layout", layout))
    }
}

/// Allocates the material set from `pool`, and chooses the length of its array.
///
/// # Safety
///
/// `pool` has the update-after-bind flag, and `layout` is the material layout.
pub unsafe fn allocate_material_set(
    gpu: &Gpu,
    pool: vk::DescriptorPool,
    layout: vk::DescriptorSetLayout,
) -> Result<vk::DescriptorSet> {
    let layouts = [layout];
    let counts = [texture_capacity(gpu)];
    let mut counts =
        vk::DescriptorSetVariableDescriptorCountAllocateInfo::default().descriptor_counts(&counts);
    let info = vk::DescriptorSetAllocateInfo::default()
        .descriptor_pool(pool)
        .set_layouts(&layouts)
        .push_next(&mut counts);
    // SAFETY: the count is within the layout's, and the pool has the update-after-bind flag too.
    unsafe {
        let set = gpu.device().allocate_descriptor_sets(&info)?[0];
        gpu.name("material set", set);
        Ok(set)
    }
}

/// Writes what the material set holds from the start.
///
/// # Safety
///
/// `set` has the material layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources) {
    let sampler = [vk::DescriptorImageInfo::default().sampler(*resources.sampler)];
    let finishes = [whole_buffer_info(&resources.finishes)];
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::SAMPLER)
            .image_info(&sampler),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&finishes),
    ];
    // SAFETY: the types match the layout, and the buffer has the usage STORAGE_BUFFER.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
