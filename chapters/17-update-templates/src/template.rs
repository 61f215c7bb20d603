//! An update template: a list of writes that is described once, and takes its infos from a struct.

use std::marker::PhantomData;

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

/// Writes a whole set from a `T`, whose fields are the infos that the writes would point at.
pub struct Template<T> {
    handle: Owned<vk::DescriptorUpdateTemplate>,
    contents: PhantomData<T>,
}

impl<T> Template<T> {
    /// # Safety
    ///
    /// Each entry names a binding of `layout`, and a field of `T` with that binding's kind of info.
    /// `layout` outlives the template.
    pub unsafe fn new(
        gpu: &Gpu,
        name: &str,
        layout: vk::DescriptorSetLayout,
        entries: &[vk::DescriptorUpdateTemplateEntry],
    ) -> Result<Self> {
        let device = gpu.device();
        let info = vk::DescriptorUpdateTemplateCreateInfo::default()
            .template_type(vk::DescriptorUpdateTemplateType::DESCRIPTOR_SET)
            .descriptor_set_layout(layout)
            .descriptor_update_entries(entries);
        // SAFETY: the caller promises valid entries, and the new template has no other owner.
        let handle = unsafe {
            let template = device.create_descriptor_update_template(&info, None)?;
            gpu.own(name, template)
        };
        Ok(Self {
            handle,
            contents: PhantomData,
        })
    }

    /// # Safety
    ///
    /// `set` has this template's layout, and no command buffer is using it. Each info in
    /// `contents` is valid for its binding, as it would have to be in a write.
    pub unsafe fn write(&self, gpu: &Gpu, set: vk::DescriptorSet, contents: &T) {
        let device = gpu.device();
        let data = std::ptr::from_ref(contents).cast();
        // SAFETY: Vulkan takes a pointer with no type. `T` is the struct that the entries describe.
        unsafe { device.update_descriptor_set_with_template(set, *self.handle, data) };
    }
}

/// Says that the one descriptor of `binding` is found `offset` bytes into the struct.
pub fn entry(
    binding: u32,
    ty: vk::DescriptorType,
    offset: usize,
) -> vk::DescriptorUpdateTemplateEntry {
    vk::DescriptorUpdateTemplateEntry::default()
        .dst_binding(binding)
        .descriptor_type(ty)
        .descriptor_count(1)
        .offset(offset)
}
