//! Set 1, the material set: what a prop is made of.

use std::ops::Range;

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::materials::Material;
use crate::resources::{Resources, whole_buffer_info};

// The elements of the shader's `albedo_maps`.
const BODY: u32 = 0;
const FOOT: u32 = 1;
const RIM: u32 = 2;

/// Says what the shaders expect in set 1, which changes from one material to the next.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform sampler2D albedo_maps[3];
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(3)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 1) uniform Finish { ... } finish;
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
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
            .dst_binding(0)
            .dst_array_element(BODY)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&texture),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&finish),
    ];
    // A call does all its writes before any of its copies, so these find the body filled in.
    let copies = [FOOT, RIM].map(|element| {
        vk::CopyDescriptorSet::default()
            .src_set(set)
            .src_binding(0)
            .src_array_element(BODY)
            .dst_set(set)
            .dst_binding(0)
            .dst_array_element(element)
            .descriptor_count(1)
    });
    // SAFETY: the types match the layout, and the texture has the usage SAMPLED.
    // A copy within one set must not overlap itself, and these do not.
    unsafe { gpu.device().update_descriptor_sets(&writes, &copies) };
}

/// Makes `set` a variant of `master`, with the foot and rim of `trim`. It needs no image or
/// buffer: a copy takes the reference that a descriptor holds, and never the data behind it.
///
/// # Safety
///
/// All three sets have the material layout. `set` is neither of the other two, and no command
/// buffer is using it.
pub unsafe fn copy_variant(
    gpu: &Gpu,
    set: vk::DescriptorSet,
    master: vk::DescriptorSet,
    trim: vk::DescriptorSet,
) {
    let copy = |source, binding, elements: Range<u32>| {
        vk::CopyDescriptorSet::default()
            .src_set(source)
            .src_binding(binding)
            .src_array_element(elements.start)
            .dst_set(set)
            .dst_binding(binding)
            .dst_array_element(elements.start)
            .descriptor_count(elements.end - elements.start)
    };
    let body = copy(master, 0, BODY..BODY + 1);
    let foot_and_rim = copy(trim, 0, FOOT..RIM + 1);
    let finish = copy(master, 1, 0..1);
    let copies = [body, foot_and_rim, finish];
    // SAFETY: the three sets have one layout, so each copy is between descriptors of one type.
    unsafe { gpu.device().update_descriptor_sets(&[], &copies) };
}
