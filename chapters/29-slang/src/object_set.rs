//! Set 2, the object set: what differs for every draw.

use anyhow::Result;
use ash::vk;
use common::{Buffer, Gpu, Owned};

use crate::resources::{Object, whole_buffer_info};

/// Says what the shaders expect in set 2, which changes with every draw.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // The buffer that Slang makes for `model` and `tint`.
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

/// Points an object set at one prop's buffer.
///
/// # Safety
///
/// `set` has the object layout, and no command buffer is using it.
/// `object` has the usage `UNIFORM_BUFFER`.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, object: &Buffer<Object>) {
    let object = [whole_buffer_info(object)];
    let writes = [vk::WriteDescriptorSet::default()
        .dst_set(set)
        .dst_binding(0)
        .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
        .buffer_info(&object)];
    // SAFETY: the type matches the layout, and an `Object` is within every device's range limit.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
