//! A pool and the sets that fill it: what the strategies with sets have in common.

use std::array;

use anyhow::Result;
use ash::vk;
use common::{Gpu, Owned};

use super::Setup;
use crate::pipeline::{GRAPHICS, Pass};

/// How many writes or copies go into one call. This many fit on the stack.
pub const BATCH: usize = 50;

pub struct Sets {
    pub pool: Owned<vk::DescriptorPool>,
    /// Null until the first allocation.
    pub handles: Vec<vk::DescriptorSet>,
    layouts: Vec<vk::DescriptorSetLayout>,
    ty: vk::DescriptorType,
}

impl Sets {
    /// Makes a pool with room for `setup.count` sets, each with one descriptor of the type `ty`.
    pub(super) fn new(
        setup: &Setup,
        name: &str,
        ty: vk::DescriptorType,
        flags: vk::DescriptorPoolCreateFlags,
    ) -> Result<Self> {
        let (gpu, count) = (setup.gpu, setup.count as u32);
        let sizes = [vk::DescriptorPoolSize::default()
            .ty(ty)
            .descriptor_count(count)];
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(flags)
            .max_sets(count)
            .pool_sizes(&sizes);
        // SAFETY: the count is not 0, and the pool is kept for as long as its sets are used.
        let pool = unsafe {
            let pool = gpu.device().create_descriptor_pool(&info, None)?;
            gpu.own(&setup.name(name), pool)
        };
        Ok(Self {
            pool,
            handles: vec![vk::DescriptorSet::null(); setup.count],
            layouts: vec![setup.set_layout; setup.count],
            ty,
        })
    }

    /// Makes a pool with a single set, whose descriptor is always `info`.
    ///
    /// # Safety
    ///
    /// `ty` is the type of the set layout's binding, and `info` is valid for that type.
    pub(super) unsafe fn one(
        setup: &Setup,
        ty: vk::DescriptorType,
        info: vk::DescriptorBufferInfo,
    ) -> Result<Self> {
        let (gpu, setup) = (setup.gpu, Setup { count: 1, ..*setup });
        let mut sets = Self::new(&setup, "pool", ty, Default::default())?;
        // SAFETY: the pool and its set are new, and the caller promises that `info` is valid.
        unsafe {
            sets.allocate(gpu)?;
            gpu.name(&setup.name("object set"), sets.handles[0]);
            sets.write(gpu, |_| info);
        }
        Ok(sets)
    }

    /// Allocates all the sets in one call.
    ///
    /// # Safety
    ///
    /// The pool is empty.
    pub unsafe fn allocate(&mut self, gpu: &Gpu) -> Result<()> {
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(*self.pool)
            .set_layouts(&self.layouts);
        // ash's own method returns a new `Vec`. The function behind it fills the one that we have.
        let allocate = gpu.device().fp_v1_0().allocate_descriptor_sets;
        // SAFETY: `handles` has a place for each layout.
        Ok(
            unsafe { allocate(gpu.device().handle(), &info, self.handles.as_mut_ptr()) }
                .result()?,
        )
    }

    /// Points each set at what `info` gives for its index.
    ///
    /// # Safety
    ///
    /// The sets are allocated, no command buffer is using them, and the infos match their type.
    pub unsafe fn write(&self, gpu: &Gpu, info: impl Fn(usize) -> vk::DescriptorBufferInfo) {
        for (batch, sets) in self.handles.chunks(BATCH).enumerate() {
            let infos: [_; BATCH] = array::from_fn(|place| [info(batch * BATCH + place)]);
            let mut writes = [vk::WriteDescriptorSet::default().descriptor_type(self.ty); BATCH];
            for ((write, &set), info) in writes.iter_mut().zip(sets).zip(&infos) {
                *write = write.dst_set(set).dst_binding(0).buffer_info(info);
            }
            // SAFETY: passed on to the caller.
            unsafe {
                gpu.device()
                    .update_descriptor_sets(&writes[..sets.len()], &[])
            };
        }
    }

    /// Binds each set in turn, and draws with it.
    ///
    /// # Safety
    ///
    /// The sets are written, and have the layout that `pass` has for set 0.
    pub unsafe fn draw_each(&self, pass: &Pass) {
        let (device, commands, layout) = (pass.device, pass.commands, pass.layout);
        for &set in &self.handles {
            // SAFETY: passed on to the caller.
            unsafe {
                device.cmd_bind_descriptor_sets(commands, GRAPHICS, layout, 0, &[set], &[]);
                pass.draw(0);
            }
        }
    }
}
