//! Set 0, the frame set: what stays the same for a whole frame.

use std::mem::offset_of;

use anyhow::Result;
use ash::vk::{self, DescriptorType as Type};
use common::{Gpu, Owned};

use crate::resources::{Resources, whole_buffer_info};
use crate::template::{Template, entry};

/// Says what the shaders expect in set 0. It names no buffer: the write does that.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 0, binding = 0) uniform Camera { ... } camera;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::VERTEX),
        // layout(set = 0, binding = 2) uniform Lights { ... } lights;
        vk::DescriptorSetLayoutBinding::default()
            .binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: no two bindings share a number, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("frame layout", layout))
    }
}

/// An info for each descriptor of a frame set.
pub struct FrameSet {
    camera: vk::DescriptorBufferInfo,
    lights: vk::DescriptorBufferInfo,
}

impl FrameSet {
    pub fn new(resources: &Resources, slot: usize) -> Self {
        let camera = whole_buffer_info(&resources.cameras[slot]);
        let lights = whole_buffer_info(&resources.lights[slot]);
        Self { camera, lights }
    }

    /// # Safety
    ///
    /// `layout` is the frame layout, and outlives the template.
    pub unsafe fn template(gpu: &Gpu, layout: vk::DescriptorSetLayout) -> Result<Template<Self>> {
        let entries = [
            entry(0, Type::UNIFORM_BUFFER, offset_of!(Self, camera)),
            entry(2, Type::UNIFORM_BUFFER, offset_of!(Self, lights)),
        ];
        // SAFETY: each entry has its binding's type, and the offset of an info for that type.
        unsafe { Template::new(gpu, "frame template", layout, &entries) }
    }
}
