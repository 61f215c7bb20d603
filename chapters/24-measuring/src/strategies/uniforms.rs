//! One uniform buffer that holds every object, each at an offset that a descriptor may start at.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use common::Buffer;

use super::Setup;
use super::upload::upload;
use crate::flower::Object;

pub struct Uniforms {
    buffer: Buffer<u8>,
    stride: usize,
}

impl Uniforms {
    pub(super) fn new(setup: &Setup, more_usage: Usage) -> Result<Self> {
        let alignment = setup.gpu.limits().min_uniform_buffer_offset_alignment;
        let stride = size_of::<Object>().next_multiple_of(alignment as usize);
        let (name, usage) = (setup.name("objects"), Usage::UNIFORM_BUFFER | more_usage);
        let buffer = Buffer::mapped(setup.gpu, &name, usage, setup.count * stride)?;
        Ok(Self { buffer, stride })
    }

    /// # Safety
    ///
    /// No submitted work that reads the buffer is still running.
    pub unsafe fn write(&mut self, objects: &[Object]) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { upload(&mut self.buffer, self.stride, objects) }
    }

    /// The contents of a descriptor for the object with this index.
    pub fn info(&self, index: usize) -> vk::DescriptorBufferInfo {
        vk::DescriptorBufferInfo::default()
            .buffer(self.buffer.handle())
            .offset((index * self.stride) as u64)
            .range(size_of::<Object>() as u64)
    }
}
