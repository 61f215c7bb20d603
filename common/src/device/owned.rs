//! A guard that destroys one Vulkan object.

use std::ops::Deref;

use ash::{khr, vk};

use super::Gpu;

/// A Vulkan handle that is destroyed when this is dropped. Make one with [`Gpu::own`].
///
/// It keeps the device alive, and `*owned` is the plain handle.
pub struct Owned<T: Destroy> {
    handle: T,
    gpu: Gpu,
}

impl Gpu {
    /// Names a new object and returns a guard that destroys it.
    ///
    /// # Safety
    ///
    /// `handle` comes from this device and nothing else will destroy it. The guard must not be
    /// dropped while the GPU uses the object; the device is idle when a chapter is dropped.
    pub unsafe fn own<T: Destroy>(&self, name: &str, handle: T) -> Owned<T> {
        // SAFETY: passed on to the caller.
        unsafe { self.name(name, handle) };
        Owned {
            handle,
            gpu: self.clone(),
        }
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: whoever called `Gpu::own` promised that the GPU has finished with it by now.
        unsafe { self.handle.destroy(&self.gpu) };
    }
}

/// The kinds of handle that an [`Owned`] can hold. It is not exported, so only this file adds one.
pub trait Destroy: vk::Handle + Copy {
    /// # Safety
    ///
    /// The object belongs to `gpu`, and nothing uses it any more.
    unsafe fn destroy(self, gpu: &Gpu);
}

macro_rules! destroyed_by {
    ($($handle:ident => $function:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, gpu: &Gpu) {
                // SAFETY: passed on to the caller.
                unsafe { gpu.device().$function(self, None) }
            }
        }
    )*};
}

impl Destroy for vk::AccelerationStructureKHR {
    unsafe fn destroy(self, gpu: &Gpu) {
        let functions = khr::acceleration_structure::Device::new(gpu.instance(), gpu.device());
        // SAFETY: passed on to the caller. The handle exists, so its extension is enabled.
        unsafe { functions.destroy_acceleration_structure(self, None) }
    }
}

destroyed_by! {
    Buffer => destroy_buffer,
    BufferView => destroy_buffer_view,
    CommandPool => destroy_command_pool,
    DescriptorPool => destroy_descriptor_pool,
    DescriptorSetLayout => destroy_descriptor_set_layout,
    DescriptorUpdateTemplate => destroy_descriptor_update_template,
    Fence => destroy_fence,
    Framebuffer => destroy_framebuffer,
    Image => destroy_image,
    ImageView => destroy_image_view,
    Pipeline => destroy_pipeline,
    PipelineLayout => destroy_pipeline_layout,
    QueryPool => destroy_query_pool,
    RenderPass => destroy_render_pass,
    Sampler => destroy_sampler,
    Semaphore => destroy_semaphore,
    ShaderModule => destroy_shader_module,
}
