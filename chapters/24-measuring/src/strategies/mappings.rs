//! Avoids a limit that Vulkan does not report.
//!
//! Some versions of lavapipe map a page of memory for every descriptor set. Linux limits the number
//! of mappings in a process, and the driver crashes when it reaches that limit.

use std::fs;

use anyhow::{Result, ensure};
use ash::vk::{self, DescriptorType as Type};
use common::{FRAMES_IN_FLIGHT, Gpu};

use super::sets::Sets;
use super::{Kind, Setup};
use crate::pipeline::create_set_layout;

/// The mappings that are left to libraries, threads and the heap.
const RESERVE: usize = 5_000;
const PROBED_SETS: usize = 200;

/// How many of `wanted` draws each frame in flight can have.
pub fn draws_that_fit(gpu: &Gpu, kind: &Kind, wanted: usize) -> Result<usize> {
    let limit = fs::read_to_string("/proc/sys/vm/max_map_count").ok();
    let limit = limit.and_then(|text| text.trim().parse::<usize>().ok());
    let fit = limit.and_then(|limit| {
        limit
            .saturating_sub(RESERVE)
            .checked_div(kind.sets_per_draw * FRAMES_IN_FLIGHT)
    });
    Ok(match fit {
        Some(fit) if fit < wanted && maps_each_set(gpu)? => fit.max(1),
        _ => wanted,
    })
}

/// An error unless every frame in flight can have `count` objects.
pub fn check_room(gpu: &Gpu, kind: &Kind, count: usize) -> Result<()> {
    let most = draws_that_fit(gpu, kind, count)?;
    ensure!(
        count <= most,
        "this driver maps memory for each descriptor set, and the system's vm.max_map_count leaves \
         room for {most} objects under {}. Give fewer --objects, or another --strategy",
        kind.name
    );
    Ok(())
}

/// Allocates some sets, and checks whether the process gains about one mapping for each.
fn maps_each_set(gpu: &Gpu) -> Result<bool> {
    let mappings = || {
        let list = fs::read("/proc/self/maps").unwrap_or_default();
        list.split(|&byte| byte == b'\n').count()
    };
    // SAFETY: a uniform buffer in a set layout with no flags needs no extension.
    let layout = unsafe { create_set_layout(gpu, Type::UNIFORM_BUFFER, Default::default())? };
    let setup = Setup {
        gpu,
        set_layout: *layout,
        slot: 0,
        count: PROBED_SETS,
    };
    let flags = vk::DescriptorPoolCreateFlags::empty();
    let mut sets = Sets::new(&setup, "probe pool", Type::UNIFORM_BUFFER, flags)?;
    let before = mappings();
    // SAFETY: the pool is new.
    unsafe { sets.allocate(gpu)? };
    Ok(mappings() > before + PROBED_SETS / 2)
}
