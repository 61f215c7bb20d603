//! Set 1, the scene set: the data of every prop that a ray may hit.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Image, Owned};

use crate::resources::{Resources, whole_buffer_info};

/// Says what the hit shader expects in set 1.
pub fn create_layout(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorSetLayout>> {
    let binding = |number, ty, count| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(number)
            .descriptor_type(ty)
            .descriptor_count(count)
            .stage_flags(vk::ShaderStageFlags::CLOSEST_HIT_KHR)
    };
    let textures = resources.materials.len() as u32;
    let bindings = [
        // layout(set = 1, binding = 0, std430) readonly buffer Vertices { ... };
        binding(0, vk::DescriptorType::STORAGE_BUFFER, 1),
        // layout(set = 1, binding = 1, std430) readonly buffer Indices { ... };
        binding(1, vk::DescriptorType::STORAGE_BUFFER, 1),
        // layout(set = 1, binding = 2, std430) readonly buffer Objects { ... };
        binding(2, vk::DescriptorType::STORAGE_BUFFER, 1),
        // layout(set = 1, binding = 3) uniform sampler2D albedo_maps[4];
        binding(3, vk::DescriptorType::COMBINED_IMAGE_SAMPLER, textures),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: no two bindings share a number, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("scene layout", layout))
    }
}

/// Points the scene set at all the geometry and all the textures.
///
/// # Safety
///
/// `set` has the scene layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources) {
    let buffers = [
        [whole_buffer_info(&resources.vertices)],
        [whole_buffer_info(&resources.indices)],
        [whole_buffer_info(&resources.objects)],
    ];
    let texture = |image: &Image| {
        vk::DescriptorImageInfo::default()
            .sampler(*resources.sampler)
            .image_view(image.view())
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)
    };
    let materials = resources.materials.iter();
    let textures: Vec<_> = materials
        .map(|material| texture(&material.texture))
        .collect();
    let write = |binding, ty| {
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(binding)
            .descriptor_type(ty)
    };
    let writes = [
        write(0, vk::DescriptorType::STORAGE_BUFFER).buffer_info(&buffers[0]),
        write(1, vk::DescriptorType::STORAGE_BUFFER).buffer_info(&buffers[1]),
        write(2, vk::DescriptorType::STORAGE_BUFFER).buffer_info(&buffers[2]),
        write(3, vk::DescriptorType::COMBINED_IMAGE_SAMPLER).image_info(&textures),
    ];
    // SAFETY: the buffers have the storage usage, and there is a texture for each element.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
