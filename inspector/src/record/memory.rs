//! Finds the buffer behind an address of the CPU's. Only buffers that can be heaps are looked at.

use ash::vk::{self, Handle};

use super::ext;
use super::handles::Handles;
use super::pointers::chained;
use crate::call::{BufferPlace, Id};

impl Handles {
    /// # Safety
    ///
    /// The chain of `info` is valid.
    pub unsafe fn note_usage(&mut self, buffer: Id, info: &vk::BufferCreateInfo) {
        // SAFETY: passed on to the caller.
        let newer = unsafe { chained::<vk::BufferUsageFlags2CreateInfoKHR>(info.p_next) };
        let usage = newer.map_or(info.usage.as_raw(), |it| it.usage.as_raw() as u32);
        if usage & ext::BUFFER_USAGE_DESCRIPTOR_HEAP != 0 {
            self.memory.buffers.insert(buffer, None);
        }
    }

    pub fn bind_memory(&mut self, buffer: vk::Buffer, memory: vk::DeviceMemory, offset: u64) {
        let id = self.id(buffer);
        if let Some(bound) = self.memory.buffers.get_mut(&id) {
            *bound = Some(((self.device, memory.as_raw()), offset));
        }
    }

    pub fn map(&mut self, memory: vk::DeviceMemory, address: usize, offset: u64, size: u64) {
        (self.memory.mapped).insert((self.device, memory.as_raw()), (address, offset, size));
    }

    pub fn unmap(&mut self, memory: vk::DeviceMemory) {
        self.memory.mapped.remove(&(self.device, memory.as_raw()));
    }

    /// The place that the CPU reaches at `address`, if exactly one such buffer is there.
    pub fn host_place(&self, address: usize) -> Option<BufferPlace> {
        let mut found = self.memory.buffers.iter().filter_map(|(&buffer, bound)| {
            let (memory, bound_at) = (*bound)?;
            let &(start, mapped_from, size) = self.memory.mapped.get(&memory)?;
            let within = Some(address.checked_sub(start)? as u64).filter(|it| *it < size)?;
            let offset = within.checked_add(mapped_from)?.checked_sub(bound_at)?;
            (offset < *self.sizes.get(&buffer)?).then_some(BufferPlace { buffer, offset })
        });
        found.next().filter(|_| found.next().is_none())
    }
}
