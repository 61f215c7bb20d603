//! Set 1, the material set: what a prop is made of.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

/// Says what the shaders expect in set 1, which changes from one material to the next.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform sampler2D albedo_map;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 1) uniform Finish { ... } finish;
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::DESCRIPTOR_BUFFER_EXT)
        .bindings(&bindings);
    // SAFETY: the bindings have different numbers, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("material layout", layout))
    }
}
