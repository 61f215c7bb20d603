//! Buffers that know the type of what is in them.

use std::cell::RefCell;
use std::marker::PhantomData;

use anyhow::{Context, Result, ensure};
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::barrier::{self, Use};
use super::memory::Memory;
use super::{Block, buffer_rules};
use crate::device::{Gpu, Owned};

/// A Vulkan buffer that holds one or more `T`, with its memory.
///
/// Keep it until the GPU has finished with it. A field of a chapter always lasts long enough.
///
/// It is an error to ask for an empty buffer, for one that is too large for the device, or for a
/// usage whose extension or feature is not in the chapter's [`Needs`](crate::Needs).
pub struct Buffer<T> {
    raw: RawBuffer,
    contents: PhantomData<T>,
}

impl<T: Block> Buffer<T> {
    /// Makes a buffer in the GPU's own memory, and copies `data` into it through a staging buffer.
    /// This is for data that the CPU never changes.
    pub fn upload(gpu: &Gpu, name: &str, usage: vk::BufferUsageFlags, data: &[T]) -> Result<Self> {
        let usage = usage | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = Self::new(gpu, name, usage, data.len(), MemoryLocation::GpuOnly)?;
        let staging = RawBuffer::staging(gpu, bytemuck::cast_slice(data))?;
        let region = vk::BufferCopy::default().size(buffer.size());
        // SAFETY: both buffers have this size and their transfer usage, and outlive the wait.
        gpu.submit_and_wait(|commands| unsafe {
            gpu.device()
                .cmd_copy_buffer(commands, *staging.handle, buffer.handle(), &[region]);
            barrier::memory(gpu, commands, Use::TRANSFER_WRITE, Use::ANYTHING);
        })?;
        Ok(buffer)
    }

    /// Makes a buffer of `length` zeroed values, in memory that the CPU can [`write`](Self::write).
    /// This is for data that changes from frame to frame.
    pub fn mapped(
        gpu: &Gpu,
        name: &str,
        usage: vk::BufferUsageFlags,
        length: usize,
    ) -> Result<Self> {
        let mut buffer = Self::new(gpu, name, usage, length, MemoryLocation::CpuToGpu)?;
        buffer.raw.bytes()?.fill(0);
        Ok(buffer)
    }

    /// Copies `data` to the start of a [`mapped`](Self::mapped) buffer. Commands that are submitted
    /// afterwards see it. It is an error if `data` does not fit, or if the buffer was uploaded.
    ///
    /// # Safety
    ///
    /// No submitted work that uses the buffer may still be running. If the GPU has written to it,
    /// a barrier with the destination stage `HOST` has followed that write.
    pub unsafe fn write(&mut self, data: &[T]) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { self.write_at(0, data) }
    }

    /// Like [`write`](Self::write), but starts at the value with the index `first`.
    ///
    /// # Safety
    ///
    /// As for [`write`](Self::write), but only for the values that are written.
    pub unsafe fn write_at(&mut self, first: usize, data: &[T]) -> Result<()> {
        let RawBuffer { name, size, .. } = &self.raw;
        let (room, needed) = (
            *size as usize / size_of::<T>(),
            first.saturating_add(data.len()),
        );
        ensure!(
            needed <= room,
            "\"{name}\" has room for {room} values, not {needed}; make it longer"
        );
        let data = bytemuck::cast_slice(data);
        self.raw.bytes()?[first * size_of::<T>()..][..data.len()].copy_from_slice(data);
        Ok(())
    }

    /// Where the CPU finds the first value of a [`mapped`](Self::mapped) buffer, for a Vulkan command
    /// that writes to memory itself. It is an error if the buffer was uploaded.
    ///
    /// The pointer is valid until the buffer is written in another way, or dropped. The rules of
    /// [`write`](Self::write) apply to each write through it.
    pub fn as_mut_ptr(&mut self) -> Result<*mut T> {
        Ok(self.raw.bytes()?.as_mut_ptr().cast())
    }

    /// The plain Vulkan handle.
    pub fn handle(&self) -> vk::Buffer {
        *self.raw.handle
    }

    /// The size in bytes.
    pub fn size(&self) -> vk::DeviceSize {
        self.raw.size
    }

    fn new(
        gpu: &Gpu,
        name: &str,
        usage: vk::BufferUsageFlags,
        length: usize,
        location: MemoryLocation,
    ) -> Result<Self> {
        let size = (length as u64).saturating_mul(size_of::<T>() as u64);
        let _contents = inspector::record::creating_buffer_of(T::layout);
        // `--dump` copies out of every buffer.
        let raw = RawBuffer::new(
            gpu,
            name,
            usage | vk::BufferUsageFlags::TRANSFER_SRC,
            size,
            location,
        )?;
        LIVE.with_borrow_mut(|live| live.push((name.to_owned(), *raw.handle, size)));
        Ok(Self {
            raw,
            contents: PhantomData,
        })
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // The list is already gone if this buffer is dropped as its thread ends.
        let _ = LIVE.try_with(|live| {
            let mut live = live.borrow_mut();
            let is_this = |(_, handle, _): &_| *handle == *self.raw.handle;
            if let Some(index) = live.iter().rposition(is_this) {
                live.remove(index);
            }
        });
    }
}

/// A buffer of plain bytes.
pub(super) struct RawBuffer {
    pub handle: Owned<vk::Buffer>,
    memory: Memory,
    name: String,
    size: vk::DeviceSize,
    location: MemoryLocation,
}

impl RawBuffer {
    fn new(
        gpu: &Gpu,
        name: &str,
        usage: vk::BufferUsageFlags,
        size: vk::DeviceSize,
        location: MemoryLocation,
    ) -> Result<Self> {
        buffer_rules::check(gpu, name, usage, size)?;
        let device = gpu.device();
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // SAFETY: the buffer is new, and its memory meets the requirements that it reports.
        unsafe {
            let handle = gpu.own(name, device.create_buffer(&info, None)?);
            let memory = Memory::new(
                gpu,
                name,
                device.get_buffer_memory_requirements(*handle),
                location,
                true,
            )?;
            device.bind_buffer_memory(
                *handle,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self {
                handle,
                memory,
                name: name.to_owned(),
                size,
                location,
            })
        }
    }

    /// A buffer that holds `bytes` for a copy into the GPU's own memory.
    pub fn staging(gpu: &Gpu, bytes: &[u8]) -> Result<Self> {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC;
        let mut staging = Self::new(
            gpu,
            "staging",
            usage,
            bytes.len() as u64,
            MemoryLocation::CpuToGpu,
        )?;
        staging.bytes()?.copy_from_slice(bytes);
        Ok(staging)
    }

    fn bytes(&mut self) -> Result<&mut [u8]> {
        // Some devices map their own memory too, but a chapter must not come to depend on that.
        let mapped = self
            .memory
            .allocation
            .mapped_slice_mut()
            .filter(|_| self.location != MemoryLocation::GpuOnly);
        let mapped = mapped.with_context(|| {
            format!(
                "the CPU cannot write \"{}\"; make it with `Buffer::mapped`",
                self.name
            )
        })?;
        Ok(&mut mapped[..self.size as usize])
    }
}

thread_local! {
    /// The name, handle and size of each [`Buffer`] that has not been dropped.
    static LIVE: RefCell<Vec<(String, vk::Buffer, vk::DeviceSize)>> =
        const { RefCell::new(Vec::new()) };
}

/// The name and the bytes of every [`Buffer`], once all submitted work has finished.
///
/// # Safety
///
/// Every buffer of this thread comes from `gpu`.
pub unsafe fn read_back_all(gpu: &Gpu) -> Result<Vec<(String, Vec<u8>)>> {
    let read = |(name, handle, size)| {
        let region = vk::BufferCopy::default().size(size);
        // SAFETY: the buffer is alive, is of this size, and was made as a transfer source.
        let bytes = read_back(gpu, size, |commands, destination| unsafe {
            barrier::memory(gpu, commands, Use::ANYTHING, Use::TRANSFER_READ);
            gpu.device()
                .cmd_copy_buffer(commands, handle, destination, &[region]);
        });
        Ok((name, bytes?))
    };
    LIVE.with_borrow(Vec::clone).into_iter().map(read).collect()
}

/// Returns the `size` bytes that `copy` copies into the buffer that it is given.
pub fn read_back(
    gpu: &Gpu,
    size: vk::DeviceSize,
    copy: impl FnOnce(vk::CommandBuffer, vk::Buffer),
) -> Result<Vec<u8>> {
    let usage = vk::BufferUsageFlags::TRANSFER_DST;
    let mut destination = RawBuffer::new(gpu, "read-back", usage, size, MemoryLocation::GpuToCpu)?;
    gpu.submit_and_wait(|commands| {
        copy(commands, *destination.handle);
        // SAFETY: `commands` is recording. A wait alone would not show the copy to the CPU.
        unsafe { barrier::memory(gpu, commands, Use::TRANSFER_WRITE, Use::HOST_READ) };
    })?;
    Ok(destination.bytes()?.to_vec())
}
