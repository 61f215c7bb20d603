//! Set 3, the input set: the G-buffer that the second subpass reads.

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use crate::g_buffer::GBuffer;

/// Says what the shaders expect in set 3: the G-buffer, which changes with the window's size.
pub fn create_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    // layout(input_attachment_index = N, set = 3, binding = N) uniform subpassInput ...;
    let bindings = [0, 1, 2, 3].map(|binding| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(vk::DescriptorType::INPUT_ATTACHMENT)
            .descriptor_count(1)
            // No other stage can read an input attachment.
            .stage_flags(vk::ShaderStageFlags::FRAGMENT)
    });
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: no two bindings share a number, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("input layout", layout))
    }
}

/// Points the input set at the framebuffer's images, in the layout that the subpass gives them.
///
/// # Safety
///
/// `set` has the input layout, and no command buffer is using it.
pub unsafe fn write(gpu: &Gpu, set: vk::DescriptorSet, g_buffer: &GBuffer) {
    let images = g_buffer.images.each_ref().map(|image| {
        [vk::DescriptorImageInfo::default()
            .image_view(image.view())
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)]
    });
    let writes = [0, 1, 2, 3].map(|binding| {
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(binding)
            .descriptor_type(vk::DescriptorType::INPUT_ATTACHMENT)
            .image_info(&images[binding as usize])
    });
    // SAFETY: each image has the usage INPUT_ATTACHMENT.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}
