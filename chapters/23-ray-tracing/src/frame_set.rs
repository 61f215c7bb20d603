//! Set 0, the frame set: what stays the same for a whole frame.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Image, Owned};

use crate::resources::{Resources, whole_buffer_info};

/// Says what the shaders expect in set 0. It names no buffer: the write does that.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 0, binding = 0) uniform Camera { ... } camera;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::RAYGEN_KHR),
        // layout(set = 0, binding = 2) uniform Lights { ... } lights;
        vk::DescriptorSetLayoutBinding::default()
            .binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::RAYGEN_KHR),
        // layout(set = 0, binding = 3) uniform accelerationStructureEXT top_level;
        vk::DescriptorSetLayoutBinding::default()
            .binding(3)
            .descriptor_type(vk::DescriptorType::ACCELERATION_STRUCTURE_KHR)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::RAYGEN_KHR),
        // layout(set = 0, binding = 4, rgba16f) uniform writeonly image2D picture;
        vk::DescriptorSetLayoutBinding::default()
            .binding(4)
            .descriptor_type(vk::DescriptorType::STORAGE_IMAGE)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::RAYGEN_KHR),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: no two bindings share a number, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("frame layout", layout))
    }
}

/// Points a frame set at the resources of one frame in flight.
///
/// # Safety
///
/// `set` has the frame layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources, slot: usize) {
    let camera = [whole_buffer_info(&resources.cameras[slot])];
    let lights = [whole_buffer_info(&resources.lights[slot])];
    let structures = [*resources.top_levels[slot].structure.handle];
    let mut top_level = vk::WriteDescriptorSetAccelerationStructureKHR::default()
        .acceleration_structures(&structures);
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&camera),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&lights),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(3)
            .descriptor_type(vk::DescriptorType::ACCELERATION_STRUCTURE_KHR)
            // The handle is in a chained struct, so nothing sets the count for us.
            .descriptor_count(1)
            .push_next(&mut top_level),
    ];
    // SAFETY: each write has its binding's type, and its resource has the usage for that type.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}

/// Points a frame set at the image to trace into, which is made again with each resize.
///
/// # Safety
///
/// `set` has the frame layout, and no command buffer is using it.
pub unsafe fn write_output(gpu: &Gpu, set: vk::DescriptorSet, image: &Image) {
    let output = [vk::DescriptorImageInfo::default()
        .image_view(image.view())
        .image_layout(vk::ImageLayout::GENERAL)];
    let writes = [vk::WriteDescriptorSet::default()
        .dst_set(set)
        .dst_binding(4)
        .descriptor_type(vk::DescriptorType::STORAGE_IMAGE)
        .image_info(&output)];
    // SAFETY: binding 4 is a storage image, and the image has the usage STORAGE.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
