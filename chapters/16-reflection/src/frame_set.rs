//! Set 0, the frame set: what stays the same for a whole frame.

use ash::vk;
use common::Gpu;

use crate::resources::{Resources, whole_buffer_info};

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
            .dst_binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&lights),
    ];
    // SAFETY: each write has its binding's type, and its resource has the usage for that type.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
