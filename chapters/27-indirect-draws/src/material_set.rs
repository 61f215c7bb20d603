//! Set 1, the material set: every prop, and what they are all made of.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::resources::{Resources, whole_buffer_info};
use crate::textures::Textures;

/// Says what the shaders expect in set 1, which holds the whole model.
pub fn create_layout(gpu: &Gpu, textures: &Textures) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform texture2D images[];
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::SAMPLED_IMAGE)
            .descriptor_count(textures.images.len() as u32)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 1, std430) readonly buffer Finishes { Finish finishes[]; };
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 2) uniform sampler samplers[];
        vk::DescriptorSetLayoutBinding::default()
            .binding(2)
            .descriptor_type(vk::DescriptorType::SAMPLER)
            .descriptor_count(textures.samplers.len() as u32)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 3, std430) readonly buffer Objects { Object objects[]; };
        vk::DescriptorSetLayoutBinding::default()
            .binding(3)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::VERTEX),
    ];
    // We never write after a bind. We want the limits for that, which are often far higher.
    let array = vk::DescriptorBindingFlags::UPDATE_AFTER_BIND;
    let buffer = vk::DescriptorBindingFlags::empty();
    let flags = [array, buffer, array, buffer];
    let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
        .bindings(&bindings)
        .push_next(&mut flags);
    // SAFETY: the feature for the flag is enabled, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("material layout", layout))
    }
}

/// Points the material set at all the images, samplers, finishes and objects.
///
/// # Safety
///
/// `set` has the material layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources) {
    let textures = &resources.textures;
    let mut images = Vec::new();
    for image in &textures.images {
        let info = vk::DescriptorImageInfo::default()
            .image_view(image.view())
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        images.push(info);
    }
    let mut samplers = Vec::new();
    for sampler in &textures.samplers {
        samplers.push(vk::DescriptorImageInfo::default().sampler(**sampler));
    }
    let finishes = [whole_buffer_info(&resources.finishes)];
    let objects = [whole_buffer_info(&resources.draws.objects)];
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::SAMPLED_IMAGE)
            .image_info(&images),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&finishes),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(2)
            .descriptor_type(vk::DescriptorType::SAMPLER)
            .image_info(&samplers),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(3)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&objects),
    ];
    // SAFETY: the types match the layout, and the images have the usage SAMPLED.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
