//! Set 2, the object set: what differs for every draw.

use ash::vk;
use common::{Buffer, Gpu};

use crate::resources::{Object, whole_buffer_info};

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
