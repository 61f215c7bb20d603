//! Memory that is handed to Vulkan by its address, which has to be aligned.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use common::{Block, Buffer, Gpu};

/// Part of a buffer, starting at an aligned address.
///
/// A buffer's own address need not have the alignment that scratch memory or a shader binding table
/// must have. So the buffer is made a little larger, and its first few bytes are skipped.
pub struct AlignedBuffer {
    pub address: vk::DeviceAddress,
    buffer: Buffer<u8>,
    skipped: usize,
}

impl AlignedBuffer {
    /// Working memory for a build, which only the GPU touches.
    pub fn scratch(gpu: &Gpu, name: &str, size: u64, alignment: u64) -> Result<Self> {
        let usage = Usage::STORAGE_BUFFER | Usage::SHADER_DEVICE_ADDRESS;
        let zeroes = vec![0; (size + alignment) as usize];
        let buffer = Buffer::upload(gpu, &format!("{name} scratch"), usage, &zeroes)?;
        // SAFETY: `usage` includes SHADER_DEVICE_ADDRESS.
        Ok(unsafe { Self::within(gpu, buffer, alignment) })
    }

    /// Memory that the CPU can [`write`](Self::write).
    pub fn mapped(gpu: &Gpu, name: &str, usage: Usage, size: u64, alignment: u64) -> Result<Self> {
        let usage = usage | Usage::SHADER_DEVICE_ADDRESS;
        let buffer = Buffer::mapped(gpu, name, usage, (size + alignment) as usize)?;
        // SAFETY: `usage` includes SHADER_DEVICE_ADDRESS.
        Ok(unsafe { Self::within(gpu, buffer, alignment) })
    }

    /// # Safety
    ///
    /// No submitted work that uses the buffer may still be running.
    pub unsafe fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { self.buffer.write_at(self.skipped + offset as usize, bytes) }
    }

    /// # Safety
    ///
    /// `buffer` was created with the usage `SHADER_DEVICE_ADDRESS`.
    unsafe fn within(gpu: &Gpu, buffer: Buffer<u8>, alignment: u64) -> Self {
        // SAFETY: passed on to the caller.
        let start = unsafe { address_of(gpu, &buffer) };
        let address = start.next_multiple_of(alignment);
        Self {
            address,
            buffer,
            skipped: (address - start) as usize,
        }
    }
}

/// # Safety
///
/// `buffer` was created with the usage `SHADER_DEVICE_ADDRESS`.
pub unsafe fn address_of<T: Block>(gpu: &Gpu, buffer: &Buffer<T>) -> vk::DeviceAddress {
    let info = vk::BufferDeviceAddressInfo::default().buffer(buffer.handle());
    // SAFETY: the caller promises the usage, and `common` gives the memory the flag for it.
    unsafe { gpu.device().get_buffer_device_address(&info) }
}
