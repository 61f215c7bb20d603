//! A buffer's memory must be at least as aligned as the offsets that its usage allows. So where the
//! layer raises those limits, it has to raise the memory requirements too.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ash::vk::{self, BufferUsageFlags as Usage};

use crate::limits::Device;
use crate::next_device;

/// The least alignment of each buffer. A handle that is used again replaces its entry.
static ALIGNMENTS: Mutex<BTreeMap<vk::Buffer, u64>> = Mutex::new(BTreeMap::new());

fn alignment(usage: Usage) -> u64 {
    let mut properties = vk::PhysicalDeviceProperties::default();
    Device::chosen().lower_core(&mut properties);
    let limits = properties.limits;
    let texel = Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
    let rules = [
        (
            Usage::UNIFORM_BUFFER,
            limits.min_uniform_buffer_offset_alignment,
        ),
        (
            Usage::STORAGE_BUFFER,
            limits.min_storage_buffer_offset_alignment,
        ),
        (texel, limits.min_texel_buffer_offset_alignment),
    ];
    let applying = rules.into_iter().filter(|rule| usage.intersects(rule.0));
    applying.map(|rule| rule.1).fold(1, u64::max)
}

fn raise(buffer: vk::Buffer, requirements: &mut vk::MemoryRequirements) {
    let least = ALIGNMENTS.lock().unwrap()[&buffer];
    requirements.alignment = requirements.alignment.max(least);
}

pub unsafe extern "system" fn create(
    device: vk::Device,
    info: *const vk::BufferCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    buffer: *mut vk::Buffer,
) -> vk::Result {
    let create = next_device().1.fp_v1_0().create_buffer;
    // SAFETY: the arguments are the caller's own, and `buffer` is read only once it is written.
    unsafe {
        let result = create(device, info, allocator, buffer);
        if result == vk::Result::SUCCESS {
            let least = alignment((*info).usage);
            ALIGNMENTS.lock().unwrap().insert(*buffer, least);
        }
        result
    }
}

pub unsafe extern "system" fn requirements(
    _: vk::Device,
    buffer: vk::Buffer,
    out: *mut vk::MemoryRequirements,
) {
    // SAFETY: the arguments are the caller's own.
    unsafe {
        *out = next_device().1.get_buffer_memory_requirements(buffer);
        raise(buffer, &mut *out);
    }
}

pub unsafe extern "system" fn requirements2(
    _: vk::Device,
    info: *const vk::BufferMemoryRequirementsInfo2,
    out: *mut vk::MemoryRequirements2,
) {
    let next = next_device().1;
    // SAFETY: the arguments are the caller's own.
    unsafe {
        next.get_buffer_memory_requirements2(&*info, &mut *out);
        raise((*info).buffer, &mut (*out).memory_requirements);
    }
}
