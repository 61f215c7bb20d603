//! Set 0, the frame set: what stays the same for a whole frame.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::resources::{Resources, whole_buffer_info};

/// Says what the shaders expect in set 0. It names no buffer: the write does that.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // ConstantBuffer<Camera> camera;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::VERTEX),
        // ConstantBuffer<Lights> lights;
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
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

/// Points a frame set at the resources of one frame in flight.
///
/// # Safety
///
/// `set` has the frame layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources, slot: usize) {
    let camera = [whole_buffer_info(&resources.cameras[slot])];
    let lights = [whole_buffer_info(&resources.lights[slot])];
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&camera),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&lights),
    ];
    // SAFETY: each write has its binding's type, and its resource has the usage for that type.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
