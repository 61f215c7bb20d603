//! The storage buffer of all the objects, and a second buffer with a draw for each.

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Gpu, Needs};

use super::storage_buffer::{self, StorageBuffer};
use super::{Kind, Setup, Strategy};
use crate::flower::{INDICES, Object};
use crate::pipeline::Pass;

pub const KIND: Kind = Kind {
    name: "indirect",
    needs,
    new,
    ..storage_buffer::KIND
};

fn needs() -> Needs {
    Needs::default()
        .core_feature("multiDrawIndirect", |f| &mut f.multi_draw_indirect)
        .core_feature("drawIndirectFirstInstance", |f| {
            &mut f.draw_indirect_first_instance
        })
}

/// `VkDrawIndexedIndirectCommand`, byte for byte: the arguments of one `vkCmdDrawIndexed`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
struct Draw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

struct Indirect {
    objects: StorageBuffer,
    draws: Buffer<Draw>,
    /// `maxDrawIndirectCount`, which may be as low as 65,535.
    most_per_call: usize,
}

fn new(setup: &Setup) -> Result<Box<dyn Strategy>> {
    let (gpu, name) = (setup.gpu, setup.name("draws"));
    Ok(Box::new(Indirect {
        objects: StorageBuffer::new(setup)?,
        draws: Buffer::mapped(gpu, &name, Usage::INDIRECT_BUFFER, setup.count)?,
        most_per_call: gpu.limits().max_draw_indirect_count as usize,
    }))
}

impl Strategy for Indirect {
    unsafe fn update(&mut self, gpu: &Gpu, objects: &[Object]) -> Result<()> {
        // A renderer lists the objects that are visible, so the list is written in every frame.
        for index in 0..objects.len() {
            let draw = Draw {
                index_count: INDICES.len() as u32,
                instance_count: 1,
                first_index: 0,
                vertex_offset: 0,
                first_instance: index as u32,
            };
            // SAFETY: the last frame that read the list has finished.
            unsafe { self.draws.write_at(index, &[draw])? };
        }
        // SAFETY: passed on to the caller.
        unsafe { self.objects.update(gpu, objects) }
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        let (device, commands, draws) = (pass.device, pass.commands, self.draws.handle());
        let stride = size_of::<Draw>() as u32;
        // SAFETY: the route is `storage-buffer`'s.
        unsafe { self.objects.bind(pass) };
        for first in (0..objects.len()).step_by(self.most_per_call) {
            let offset = first as u64 * u64::from(stride);
            let count = self.most_per_call.min(objects.len() - first) as u32;
            // SAFETY: `update` has written these draws, and their count is within the limit.
            unsafe { device.cmd_draw_indexed_indirect(commands, draws, offset, count, stride) };
        }
    }
}
