//! A descriptor heap: a buffer that we fill with arrays of descriptors.

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as Usage};
use common::{Block, Buffer, Gpu};

use crate::ext;

/// A descriptor in a heap refers to a uniform buffer by its address, so each of those needs one.
pub const UNIFORM_WITH_ADDRESS: Usage =
    Usage::from_raw(Usage::UNIFORM_BUFFER.as_raw() | Usage::SHADER_DEVICE_ADDRESS.as_raw());

/// Descriptors of one type, side by side in a heap.
#[derive(Clone, Copy)]
pub struct Array {
    /// The bytes from the start of the heap to the first descriptor.
    pub offset: u32,
    /// The bytes from one descriptor to the next.
    pub stride: u32,
}

pub struct Heap {
    pub bind_info: ext::BindHeapInfoEXT,
    buffer: Buffer<u8>,
    /// Where the heap starts in the buffer.
    start: u64,
    used: u64,
}

impl Heap {
    /// Makes a heap with `room` bytes for our descriptors, and then `reserved` for the driver's.
    pub fn new(gpu: &Gpu, name: &str, room: u64, reserved: u64, alignment: u64) -> Result<Self> {
        let usage = ext::BUFFER_USAGE_DESCRIPTOR_HEAP | Usage::SHADER_DEVICE_ADDRESS;
        let size = room + reserved;
        // The heap's address must be aligned, and a buffer's address may not be.
        let buffer = Buffer::mapped(gpu, name, usage, (size + alignment) as usize)?;
        // SAFETY: the usage includes SHADER_DEVICE_ADDRESS.
        let first = unsafe { address_range(gpu, &buffer) }.address;
        let address = first.next_multiple_of(alignment);
        let bind_info = ext::BindHeapInfoEXT {
            heap_range: ext::DeviceAddressRangeEXT { address, size },
            reserved_range_offset: room,
            reserved_range_size: reserved,
            ..Default::default()
        };
        Ok(Self {
            bind_info,
            buffer,
            start: address - first,
            used: 0,
        })
    }

    /// Takes room for `count` descriptors of `size` bytes. Also returns where the CPU finds each.
    pub fn allocate(
        &mut self,
        count: usize,
        size: u64,
    ) -> Result<(Array, Vec<ext::HostAddressRangeEXT>)> {
        // A descriptor's size is always a multiple of its alignment.
        let offset = self.used.next_multiple_of(size);
        let end = offset + count as u64 * size;
        let room = self.bind_info.reserved_range_offset;
        ensure!(end <= room, "the heap has {room} bytes, but needs {end}");
        self.used = end;
        let array = Array {
            offset: offset as u32,
            stride: size as u32,
        };
        let heap = self.buffer.as_mut_ptr()?.wrapping_add(self.start as usize);
        let place = |at: u64| ext::HostAddressRangeEXT {
            address: heap.wrapping_add(at as usize).cast(),
            size: size as usize,
        };
        let places = (offset..end).step_by(size as usize).map(place);
        Ok((array, places.collect()))
    }
}

/// Describes all of `buffer` by its device address.
///
/// # Safety
///
/// `buffer` has the usage `SHADER_DEVICE_ADDRESS`.
pub unsafe fn address_range<T: Block>(gpu: &Gpu, buffer: &Buffer<T>) -> ext::DeviceAddressRangeEXT {
    let info = vk::BufferDeviceAddressInfo::default().buffer(buffer.handle());
    ext::DeviceAddressRangeEXT {
        // SAFETY: the caller promises the usage, and `common` gives the memory the flag for it.
        address: unsafe { gpu.device().get_buffer_device_address(&info) },
        size: buffer.size(),
    }
}
