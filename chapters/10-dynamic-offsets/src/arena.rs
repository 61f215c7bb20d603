//! One buffer for everything that changes from frame to frame.

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;
use common::{Buffer, FRAMES_IN_FLIGHT, Gpu};

/// How much of the buffer belongs to each frame in flight.
const BYTES_PER_FRAME: usize = 16 << 10;

/// Hands out the bytes of a buffer from front to back, and starts again with each frame.
pub struct Arena {
    buffer: Buffer<u8>,
    next: usize,
    end: usize,
}

impl Arena {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let usage = Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER;
        let buffer = Buffer::mapped(gpu, "arena", usage, BYTES_PER_FRAME * FRAMES_IN_FLIGHT)?;
        Ok(Self {
            buffer,
            next: 0,
            end: 0,
        })
    }

    /// Moves to the start of a slot's part of the buffer.
    ///
    /// # Safety
    ///
    /// The last frame that had this slot has finished.
    pub unsafe fn begin_frame(&mut self, slot: usize) {
        self.next = slot * BYTES_PER_FRAME;
        self.end = self.next + BYTES_PER_FRAME;
    }

    /// Copies `value` to the next multiple of `alignment`, and returns that as a dynamic offset.
    pub fn append<T: Pod>(&mut self, value: &T, alignment: vk::DeviceSize) -> Result<u32> {
        let offset = self.next.next_multiple_of(alignment as usize);
        self.next = offset + size_of::<T>();
        ensure!(
            self.next <= self.end,
            "the arena is full; raise BYTES_PER_FRAME"
        );
        // SAFETY: these bytes are in this slot's part, which the GPU has finished with.
        unsafe { self.buffer.write_at(offset, bytemuck::bytes_of(value))? };
        Ok(offset as u32)
    }

    /// Describes a window onto one `T`. A dynamic offset slides this window along the buffer,
    /// so the range is the size of a `T`, not of the whole buffer.
    pub fn window<T>(&self) -> [vk::DescriptorBufferInfo; 1] {
        [vk::DescriptorBufferInfo::default()
            .buffer(self.buffer.handle())
            .offset(0)
            .range(size_of::<T>() as u64)]
    }
}
