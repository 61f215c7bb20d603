//! One storage buffer of all the objects, bound once. Each draw carries its index.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type};
use common::{Buffer, Gpu, Needs};

use super::sets::Sets;
use super::upload::upload;
use super::{Kind, Setup, Strategy};
use crate::flower::Object;
use crate::pipeline::{GRAPHICS, Pass, Route};
use crate::shader;

pub const KIND: Kind = Kind {
    name: "storage-buffer",
    needs: Needs::default,
    route: Route::Descriptor(
        Type::STORAGE_BUFFER,
        vk::DescriptorSetLayoutCreateFlags::empty(),
    ),
    shader: shader::INDEXED_VERT,
    sets_per_draw: 0,
    new: |setup| Ok(Box::new(StorageBuffer::new(setup)?)),
};

pub struct StorageBuffer {
    buffer: Buffer<Object>,
    set: Sets,
}

impl StorageBuffer {
    pub(super) fn new(setup: &Setup) -> Result<Self> {
        let name = setup.name("objects");
        let buffer = Buffer::mapped(setup.gpu, &name, Usage::STORAGE_BUFFER, setup.count)?;
        let info = vk::DescriptorBufferInfo::default()
            .buffer(buffer.handle())
            .range(buffer.size());
        // SAFETY: the route has this type, and the range is within every device's limit.
        let set = unsafe { Sets::one(setup, Type::STORAGE_BUFFER, info)? };
        Ok(Self { buffer, set })
    }

    /// # Safety
    ///
    /// `pass` has a pipeline with this strategy's route.
    pub unsafe fn bind(&self, pass: &Pass) {
        let (device, commands, layout) = (pass.device, pass.commands, pass.layout);
        let set = &self.set.handles;
        // SAFETY: the set is written, and has the layout that `pass` has for set 0.
        unsafe { device.cmd_bind_descriptor_sets(commands, GRAPHICS, layout, 0, set, &[]) };
    }
}

impl Strategy for StorageBuffer {
    unsafe fn update(&mut self, _: &Gpu, objects: &[Object]) -> Result<()> {
        // SAFETY: the last frame that read the buffer has finished.
        unsafe { upload(&mut self.buffer, 1, objects) }
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        // SAFETY: the pipeline is this strategy's, and the buffer has an object for every index.
        unsafe {
            self.bind(pass);
            for index in 0..objects.len() {
                pass.draw(index as u32);
            }
        }
    }
}
