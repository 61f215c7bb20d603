//! Two-dimensional images, each with a view of the whole.

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::memory::Memory;
use crate::device::{Gpu, Owned};

/// A Vulkan image with its memory and a view of all its mip levels.
///
/// Keep it until the GPU has finished with it. A field of a chapter always lasts long enough.
pub struct Image {
    view: Owned<vk::ImageView>,
    handle: Owned<vk::Image>,
    _memory: Memory,
}

impl Image {
    /// Makes an image of one mip level, in the layout `UNDEFINED`, for the GPU to fill.
    ///
    /// # Safety
    ///
    /// The device supports `format` for `usage` with optimal tiling, at a size of `extent`, which
    /// is not empty. `usage` has more than the transfer usages, which allow no view. It includes
    /// `DEPTH_STENCIL_ATTACHMENT` if `format` has depth, and otherwise `format` is a colour format.
    pub unsafe fn new(
        gpu: &Gpu,
        name: &str,
        format: vk::Format,
        extent: vk::Extent2D,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        // SAFETY: passed on to the caller.
        unsafe { Self::create(gpu, name, &Self::describe(format, extent, usage)) }
    }

    /// The plain Vulkan handle, for barriers and copies.
    pub fn handle(&self) -> vk::Image {
        *self.handle
    }

    /// The view, for descriptors and attachments.
    pub fn view(&self) -> vk::ImageView {
        *self.view
    }

    pub(crate) fn describe(
        format: vk::Format,
        extent: vk::Extent2D,
        usage: vk::ImageUsageFlags,
    ) -> vk::ImageCreateInfo<'static> {
        vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(vk::ImageTiling::OPTIMAL)
            .usage(usage)
    }

    /// # Safety
    ///
    /// The device supports the image that `info` describes, and its usage is as for [`Self::new`].
    pub(crate) unsafe fn create(gpu: &Gpu, name: &str, info: &vk::ImageCreateInfo) -> Result<Self> {
        let device = gpu.device();
        let aspect = if info
            .usage
            .contains(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)
        {
            vk::ImageAspectFlags::DEPTH
        } else {
            vk::ImageAspectFlags::COLOR
        };
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(aspect)
            .level_count(info.mip_levels)
            .layer_count(1);
        // SAFETY: the image is new, and gets memory that meets its requirements before its view.
        unsafe {
            let handle = gpu.own(name, device.create_image(info, None)?);
            let requirements = device.get_image_memory_requirements(*handle);
            let memory = Memory::new(gpu, name, requirements, MemoryLocation::GpuOnly, false)?;
            device.bind_image_memory(
                *handle,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            let view = vk::ImageViewCreateInfo::default()
                .image(*handle)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(info.format)
                .subresource_range(whole);
            let view = gpu.own(
                &format!("{name} view"),
                device.create_image_view(&view, None)?,
            );
            Ok(Self {
                view,
                handle,
                _memory: memory,
            })
        }
    }
}

/// One mip level of a colour image, as copies and blits name it.
pub fn color_layer(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .mip_level(level)
        .layer_count(1)
}
