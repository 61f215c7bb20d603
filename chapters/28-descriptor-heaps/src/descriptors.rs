//! The two heaps, and the descriptors in them.

use anyhow::Result;
use ash::vk;
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Gpu, Image};

use crate::ext;
use crate::heap::{Array, Heap, address_range};
use crate::resources::{Resources, sampler_info};

pub struct Descriptors {
    pub functions: ext::Functions,
    pub resource_heap: Heap,
    pub sampler_heap: Heap,
    /// One for each frame in flight.
    pub cameras: Array,
    pub lights: Array,
    /// A material never changes, so the frames in flight can share its descriptors.
    pub textures: Array,
    pub finishes: Array,
    /// All the props of the first frame in flight, and then all those of the next.
    pub objects: Array,
    pub samplers: Array,
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let mut writer = Writer::new(gpu, resources)?;
        let materials = resources.materials.iter();
        // SAFETY: the buffers have the usage `UNIFORM_WITH_ADDRESS`, and the images are textures.
        unsafe {
            Ok(Self {
                cameras: writer.uniform_buffers(resources.cameras.iter())?,
                lights: writer.uniform_buffers(resources.lights.iter())?,
                textures: writer.textures(materials.clone().map(|it| &it.texture))?,
                finishes: writer.uniform_buffers(materials.map(|it| &it.finish))?,
                objects: writer.uniform_buffers(resources.objects.iter().flatten())?,
                samplers: writer.sampler(&sampler_info())?,
                functions: writer.functions,
                resource_heap: writer.resource_heap,
                sampler_heap: writer.sampler_heap,
            })
        }
    }
}

/// Fills the heaps, one array after another.
struct Writer<'a> {
    gpu: &'a Gpu,
    functions: ext::Functions,
    properties: ext::PhysicalDeviceDescriptorHeapPropertiesEXT,
    resource_heap: Heap,
    sampler_heap: Heap,
}

impl<'a> Writer<'a> {
    fn new(gpu: &'a Gpu, resources: &Resources) -> Result<Self> {
        let mut properties = ext::PhysicalDeviceDescriptorHeapPropertiesEXT::default();
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
        let instance = gpu.instance();
        // SAFETY: the device has the extension that the chained struct belongs to.
        unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };

        let per_frame = 2 + resources.scene.props.len();
        let count = FRAMES_IN_FLIGHT * per_frame + 2 * resources.materials.len();
        // Both sizes are powers of two, so a multiple of the larger is aligned for both kinds.
        let largest = (properties.buffer_descriptor_size).max(properties.image_descriptor_size);
        let resource_heap = Heap::new(
            gpu,
            "resource heap",
            count as u64 * largest,
            properties.min_resource_heap_reserved_range,
            properties.resource_heap_alignment,
        )?;
        let sampler_heap = Heap::new(
            gpu,
            "sampler heap",
            properties.sampler_descriptor_size,
            properties.min_sampler_heap_reserved_range,
            properties.sampler_heap_alignment,
        )?;
        Ok(Self {
            gpu,
            functions: ext::Functions::load(instance, gpu.device())?,
            properties,
            resource_heap,
            sampler_heap,
        })
    }

    /// # Safety
    ///
    /// Each buffer has the usage `UNIFORM_WITH_ADDRESS`, and fits in `maxUniformBufferRange`.
    unsafe fn uniform_buffers<'b, T: Block>(
        &mut self,
        buffers: impl Iterator<Item = &'b Buffer<T>>,
    ) -> Result<Array> {
        // SAFETY: the caller promises that each buffer has an address.
        let ranges = Vec::from_iter(buffers.map(|it| unsafe { address_range(self.gpu, it) }));
        let infos = Vec::from_iter(ranges.iter().map(|range| ext::ResourceDescriptorInfoEXT {
            ty: vk::DescriptorType::UNIFORM_BUFFER,
            data: ext::ResourceDescriptorDataEXT {
                p_address_range: range,
            },
            ..Default::default()
        }));
        // SAFETY: the data and the size are a buffer's, and `ranges` outlives the call.
        unsafe { self.resources(&infos, self.properties.buffer_descriptor_size) }
    }

    /// # Safety
    ///
    /// Each image was made by `Image::texture`.
    unsafe fn textures<'b>(&mut self, images: impl Iterator<Item = &'b Image>) -> Result<Array> {
        let all_levels = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(vk::REMAINING_MIP_LEVELS)
            .layer_count(1);
        // We describe each view, but create none.
        let views = Vec::from_iter(images.map(|image| {
            vk::ImageViewCreateInfo::default()
                .image(image.handle())
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(vk::Format::R8G8B8A8_SRGB)
                .subresource_range(all_levels)
        }));
        let images = Vec::from_iter(views.iter().map(|view| ext::ImageDescriptorInfoEXT {
            p_view: view,
            layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            ..Default::default()
        }));
        let infos = Vec::from_iter(images.iter().map(|image| ext::ResourceDescriptorInfoEXT {
            ty: vk::DescriptorType::SAMPLED_IMAGE,
            data: ext::ResourceDescriptorDataEXT { p_image: image },
            ..Default::default()
        }));
        // SAFETY: a texture has this format and the usage SAMPLED, and the lists outlive the call.
        unsafe { self.resources(&infos, self.properties.image_descriptor_size) }
    }

    /// # Safety
    ///
    /// Each of `infos` is valid, and is for a descriptor of `size` bytes.
    unsafe fn resources(
        &mut self,
        infos: &[ext::ResourceDescriptorInfoEXT],
        size: u64,
    ) -> Result<Array> {
        let (array, places) = self.resource_heap.allocate(infos.len(), size)?;
        let write = self.functions.write_resource_descriptors;
        let device = self.gpu.device().handle();
        // SAFETY: there is a place for each info, and no command buffer is using those bytes.
        unsafe { write(device, infos.len() as u32, infos.as_ptr(), places.as_ptr()).result()? };
        Ok(array)
    }

    /// # Safety
    ///
    /// `info` would be valid for creating a sampler.
    unsafe fn sampler(&mut self, info: &vk::SamplerCreateInfo<'static>) -> Result<Array> {
        let size = self.properties.sampler_descriptor_size;
        let (array, places) = self.sampler_heap.allocate(1, size)?;
        let write = self.functions.write_sampler_descriptors;
        // SAFETY: the place has a sampler's size, and no command buffer is using those bytes.
        unsafe { write(self.gpu.device().handle(), 1, info, places.as_ptr()).result()? };
        Ok(array)
    }
}
