//! Set 1, the material set: what a prop is made of.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::materials::Material;
use crate::resources::{Resources, whole_buffer_info};

/// Says what the shaders expect in set 1, which changes from one material to the next.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // Sampler2D albedo_map;
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // The buffer that Slang makes for the three floats. It is always binding 0.
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: the bindings have different numbers, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("material layout", layout))
    }
}

/// Points a material set at the material's texture and finish.
///
/// # Safety
///
/// `set` has the material layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources, material: &Material) {
    let texture = [vk::DescriptorImageInfo::default()
        .sampler(*resources.sampler)
        .image_view(material.texture.view())
        // This changes nothing. It says which layout the image will be in when it is read.
        .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
    let finish = [whole_buffer_info(&material.finish)];
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&texture),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&finish),
    ];
    // SAFETY: the types match the layout, and the texture has the usage SAMPLED.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
