//! Set 1, the material set: what a prop is made of.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::descriptor_buffer::{Builder, Set};
use crate::materials::Material;
use crate::resources::Resources;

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

/// Points a material set at the material's texture and finish.
///
/// # Safety
///
/// `set` came from `builder`, and has the material layout.
pub unsafe fn write(builder: &mut Builder, set: Set, resources: &Resources, material: &Material) {
    let texture = vk::DescriptorImageInfo::default()
        .sampler(*resources.sampler)
        .image_view(material.texture.view())
        // This changes nothing. It says which layout the image will be in when it is read.
        .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
    // SAFETY: the types match the layout, and the texture has the usage SAMPLED.
    unsafe {
        builder.write_texture(set, 0, &texture);
        builder.write_uniform_buffer(set, 1, &material.finish);
    }
}
