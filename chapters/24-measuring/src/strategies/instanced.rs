//! The storage buffer of all the objects, and a single draw with an instance for each.

use anyhow::Result;
use common::Gpu;

use super::storage_buffer::{self, StorageBuffer};
use super::{Kind, Strategy};
use crate::flower::{INDICES, Object};
use crate::pipeline::Pass;

pub const KIND: Kind = Kind {
    name: "instanced",
    new: |setup| Ok(Box::new(Instanced(StorageBuffer::new(setup)?))),
    ..storage_buffer::KIND
};

struct Instanced(StorageBuffer);

impl Strategy for Instanced {
    unsafe fn update(&mut self, gpu: &Gpu, objects: &[Object]) -> Result<()> {
        // SAFETY: passed on to the caller.
        unsafe { self.0.update(gpu, objects) }
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        let (device, commands) = (pass.device, pass.commands);
        let (indices, instances) = (INDICES.len() as u32, objects.len() as u32);
        // SAFETY: the route is `storage-buffer`'s, and the buffer has an object for every instance.
        unsafe {
            self.0.bind(pass);
            device.cmd_draw_indexed(commands, indices, instances, 0, 0, 0);
        }
    }
}
