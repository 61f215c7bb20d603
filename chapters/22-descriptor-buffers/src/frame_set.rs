//! Set 0, the frame set: what stays the same for a whole frame.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::descriptor_buffer::{Builder, Set};
use crate::resources::Resources;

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
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::DESCRIPTOR_BUFFER_EXT)
        .bindings(&bindings);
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
/// `set` came from `builder`, and has the frame layout.
pub unsafe fn write(builder: &mut Builder, set: Set, resources: &Resources, slot: usize) {
    // SAFETY: both bindings are uniform buffers, and both buffers have an address.
    unsafe {
        builder.write_uniform_buffer(set, 0, &resources.cameras[slot]);
        builder.write_uniform_buffer(set, 2, &resources.lights[slot]);
    }
}
