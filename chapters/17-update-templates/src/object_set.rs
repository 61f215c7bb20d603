//! Set 2, the object set: what differs for every draw.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk::{self, DescriptorType as Type};
use common::{Gpu, Owned};

use crate::template::{Template, entry};

/// Says what the shaders expect in set 2, which changes with every draw.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 2, binding = 0) uniform Object { ... } object;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: every device allows this binding, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("object layout", layout))
    }
}

/// All that an object set holds.
pub struct ObjectSet {
    pub object: vk::DescriptorBufferInfo,
}

impl ObjectSet {
    pub fn template(gpu: &Gpu, layout: vk::DescriptorSetLayout) -> Result<Template<Self>> {
        let entries = [entry(0, Type::UNIFORM_BUFFER, offset_of!(Self, object))];
        // SAFETY: each entry has its binding's type, and the offset of that type's kind of info.
        unsafe { Template::new(gpu, "object template", layout, &entries) }
    }
}
