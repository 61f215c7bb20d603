//! Set 1, the material set: what a prop is made of.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk::{self, DescriptorType as Type};
use common::{Gpu, Owned};

use crate::materials::Material;
use crate::resources::{Resources, whole_buffer_info};
use crate::template::{Template, entry};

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
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: the bindings have different numbers, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("material layout", layout))
    }
}

/// An info for each descriptor of a material set.
pub struct MaterialSet {
    texture: vk::DescriptorImageInfo,
    finish: vk::DescriptorBufferInfo,
}

impl MaterialSet {
    pub fn new(resources: &Resources, material: &Material) -> Self {
        let texture = vk::DescriptorImageInfo::default()
            .sampler(*resources.sampler)
            .image_view(material.texture.view())
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        let finish = whole_buffer_info(&material.finish);
        Self { texture, finish }
    }

    /// # Safety
    ///
    /// `layout` is the material layout, and outlives the template.
    pub unsafe fn template(gpu: &Gpu, layout: vk::DescriptorSetLayout) -> Result<Template<Self>> {
        let entries = [
            entry(0, Type::COMBINED_IMAGE_SAMPLER, offset_of!(Self, texture)),
            entry(1, Type::UNIFORM_BUFFER, offset_of!(Self, finish)),
        ];
        // SAFETY: each entry has its binding's type, and the offset of an info for that type.
        unsafe { Template::new(gpu, "material template", layout, &entries) }
    }
}
