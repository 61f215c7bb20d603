//! A buffer that holds descriptors, in which a "set" is only an offset.

use anyhow::Result;
use ash::ext::descriptor_buffer;
use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type};
use common::{Block, Buffer, Frame, Gpu};

/// A combined image sampler is both kinds of descriptor, so the buffer is for both.
const USAGE: Usage = Usage::from_raw(
    Usage::RESOURCE_DESCRIPTOR_BUFFER_EXT.as_raw()
        | Usage::SAMPLER_DESCRIPTOR_BUFFER_EXT.as_raw()
        | Usage::SHADER_DEVICE_ADDRESS.as_raw(),
);

/// A descriptor in a buffer refers to a uniform buffer by its address, so each of those needs one.
pub const UNIFORM_WITH_ADDRESS: Usage =
    Usage::from_raw(Usage::UNIFORM_BUFFER.as_raw() | Usage::SHADER_DEVICE_ADDRESS.as_raw());

/// The room for one set: its layout, and its offset in the buffer.
#[derive(Clone, Copy)]
pub struct Set {
    layout: vk::DescriptorSetLayout,
    pub offset: vk::DeviceSize,
}

/// Collects descriptors on the CPU, where they are plain bytes.
pub struct Builder<'a> {
    gpu: &'a Gpu,
    functions: descriptor_buffer::Device,
    properties: vk::PhysicalDeviceDescriptorBufferPropertiesEXT<'static>,
    bytes: Vec<u8>,
}

impl<'a> Builder<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        let mut properties = vk::PhysicalDeviceDescriptorBufferPropertiesEXT::default();
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
        let instance = gpu.instance();
        // SAFETY: the device has the extension that the chained struct belongs to.
        unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };
        let functions = descriptor_buffer::Device::new(instance, gpu.device());
        Self {
            gpu,
            functions,
            properties,
            bytes: Vec::new(),
        }
    }

    /// Makes room for a set of `layout` after the others. It holds no descriptors yet.
    ///
    /// # Safety
    ///
    /// `layout` has the flag `DESCRIPTOR_BUFFER_EXT`, and is alive while the set is used.
    pub unsafe fn allocate_set(&mut self, layout: vk::DescriptorSetLayout) -> Set {
        let alignment = self.properties.descriptor_buffer_offset_alignment;
        let offset = (self.bytes.len() as u64).next_multiple_of(alignment);
        // SAFETY: the caller promises that the layout has the descriptor buffer flag.
        let size = unsafe { self.functions.get_descriptor_set_layout_size(layout) };
        self.bytes.resize((offset + size) as usize, 0);
        Set { layout, offset }
    }

    /// # Safety
    ///
    /// `set` came from this builder, and its `binding` is one uniform buffer. `buffer` has the
    /// usage `UNIFORM_WITH_ADDRESS`, and is no larger than `maxUniformBufferRange`.
    pub unsafe fn write_uniform_buffer<T: Block>(
        &mut self,
        set: Set,
        binding: u32,
        buffer: &Buffer<T>,
    ) {
        let range = vk::DescriptorAddressInfoEXT::default()
            // SAFETY: the caller promises that the buffer has an address.
            .address(unsafe { address(self.gpu, buffer) })
            .range(buffer.size());
        let data = vk::DescriptorDataEXT {
            p_uniform_buffer: &range,
        };
        let size = self.properties.uniform_buffer_descriptor_size;
        // SAFETY: the data and the size are a uniform buffer's, and so is the binding.
        unsafe { self.write(set, binding, Type::UNIFORM_BUFFER, data, size) };
    }

    /// # Safety
    ///
    /// `set` came from this builder, and its `binding` is one combined image sampler. `texture` is
    /// valid for that type, as in an ordinary write.
    pub unsafe fn write_texture(
        &mut self,
        set: Set,
        binding: u32,
        texture: &vk::DescriptorImageInfo,
    ) {
        let data = vk::DescriptorDataEXT {
            p_combined_image_sampler: texture,
        };
        let size = self.properties.combined_image_sampler_descriptor_size;
        // SAFETY: the data and the size are a combined image sampler's, and so is the binding.
        unsafe { self.write(set, binding, Type::COMBINED_IMAGE_SAMPLER, data, size) };
    }

    /// Asks the driver for the binding's offset in its set, and for the descriptor's bytes.
    ///
    /// # Safety
    ///
    /// `set` has `binding`, with the type `ty`. `data` and `size` are valid for that type.
    unsafe fn write(
        &mut self,
        set: Set,
        binding: u32,
        ty: Type,
        data: vk::DescriptorDataEXT,
        size: usize,
    ) {
        let functions = &self.functions;
        let info = vk::DescriptorGetInfoEXT::default().ty(ty).data(data);
        // SAFETY: the caller keeps the rules above.
        unsafe {
            let within = functions.get_descriptor_set_layout_binding_offset(set.layout, binding);
            let start = (set.offset + within) as usize;
            functions.get_descriptor(&info, &mut self.bytes[start..start + size]);
        }
    }

    /// Copies the bytes to where the GPU can read them.
    pub fn upload(self) -> Result<DescriptorBuffer> {
        // The address that is bound must be aligned too, and a buffer's address may not be.
        let alignment = self.properties.descriptor_buffer_offset_alignment;
        let length = self.bytes.len() + alignment as usize;
        let mut buffer = Buffer::mapped(self.gpu, "descriptors", USAGE, length)?;
        // SAFETY: `USAGE` includes SHADER_DEVICE_ADDRESS.
        let start = unsafe { address(self.gpu, &buffer) };
        let address = start.next_multiple_of(alignment);
        // SAFETY: the buffer is new, so nothing is reading it.
        unsafe { buffer.write_at((address - start) as usize, &self.bytes)? };
        Ok(DescriptorBuffer {
            functions: self.functions,
            address,
            _buffer: buffer,
        })
    }
}

pub struct DescriptorBuffer {
    pub functions: descriptor_buffer::Device,
    address: vk::DeviceAddress,
    _buffer: Buffer<u8>,
}

impl DescriptorBuffer {
    /// Makes this descriptor buffer number 0. It can be costly, so it is done once in a frame.
    pub fn bind(&self, frame: &Frame) {
        let functions = &self.functions;
        let buffers = [vk::DescriptorBufferBindingInfoEXT::default()
            .address(self.address)
            .usage(USAGE)];
        // SAFETY: the usage is the buffer's own, and the buffer outlives the frame.
        unsafe { functions.cmd_bind_descriptor_buffers(frame.commands, &buffers) };
    }
}

/// # Safety
///
/// `buffer` has the usage `SHADER_DEVICE_ADDRESS`.
unsafe fn address<T: Block>(gpu: &Gpu, buffer: &Buffer<T>) -> vk::DeviceAddress {
    let info = vk::BufferDeviceAddressInfo::default().buffer(buffer.handle());
    // SAFETY: the caller promises the usage, and `common` gives the memory the flag for it.
    unsafe { gpu.device().get_buffer_device_address(&info) }
}
