//! Allocates and frees sets one at a time, without knowing how many there will be.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use ash::vk;
use common::{FRAMES_IN_FLIGHT, Gpu, Owned};

/// Each pool is twice as large as the one before, between these two numbers of sets. The first is
/// small so that the growth can be seen; an engine would start with a few dozen.
const FIRST_POOL: u32 = 2;
const LARGEST_POOL: u32 = 1024;

/// Hands out sets of one layout. They all have the same size, so a new set fits in the hole of a
/// freed one. And counting sets is enough to know when a pool is full.
pub struct SetAllocator {
    layout: vk::DescriptorSetLayout,
    /// How many descriptors of each type one set takes.
    per_set: Vec<vk::DescriptorPoolSize>,
    pools: Vec<Pool>,
    /// Sets that wait to be freed, oldest first, each with the first frame that may free it.
    retired: VecDeque<(u64, Lease)>,
}

struct Pool {
    handle: Owned<vk::DescriptorPool>,
    capacity: u32,
    in_use: u32,
    /// The driver has refused a set, although our count says that there is room. A free resets it.
    refused: bool,
}

/// A set, and the pool to give it back to. Give it to [`SetAllocator::retire`] when done.
#[must_use = "a set that is never retired keeps its room in the pool"]
pub struct Lease {
    set: vk::DescriptorSet,
    pool: usize,
}

impl Lease {
    pub fn set(&self) -> vk::DescriptorSet {
        self.set
    }
}

impl SetAllocator {
    /// # Safety
    ///
    /// `layout` is alive as long as the allocator or any of its sets is used: Vulkan may read a
    /// layout whenever it accesses a set. The layout needs no pool flags. `per_set` has the number
    /// of its descriptors of each type, and no count is 0.
    pub unsafe fn new(layout: vk::DescriptorSetLayout, per_set: &[vk::DescriptorPoolSize]) -> Self {
        Self {
            layout,
            per_set: per_set.to_vec(),
            pools: Vec::new(),
            retired: VecDeque::new(),
        }
    }

    /// Takes a set from the first pool that has room, or from a new one.
    pub fn allocate(&mut self, gpu: &Gpu, name: &str) -> Result<Lease> {
        for (index, pool) in self.pools.iter_mut().enumerate() {
            if let Some(set) = pool.allocate(gpu, name, self.layout)? {
                return Ok(Lease { set, pool: index });
            }
        }
        let mut pool = self.create_pool(gpu)?;
        // If even an empty pool refuses, more pools will not help.
        let set = pool.allocate(gpu, name, self.layout)?;
        let advice = "a new pool refused its first set; check that `per_set` matches the layout";
        let set = set.context(advice)?;
        let index = self.pools.len();
        self.pools.push(pool);
        Ok(Lease { set, pool: index })
    }

    /// Takes back a set, so that `collect` can free it later.
    ///
    /// # Safety
    ///
    /// `lease` came from this allocator, and no frame after number `last_frame` uses its set.
    pub unsafe fn retire(&mut self, lease: Lease, last_frame: u64) {
        let safe_from = last_frame + FRAMES_IN_FLIGHT as u64;
        self.retired.push_back((safe_from, lease));
    }

    /// Frees the retired sets whose last frame has finished.
    ///
    /// # Safety
    ///
    /// Frame number `frame - FRAMES_IN_FLIGHT`, and every frame before it, has finished.
    pub unsafe fn collect(&mut self, gpu: &Gpu, frame: u64) -> Result<()> {
        let device = gpu.device();
        let is_due = |(safe_from, _): &&(u64, Lease)| *safe_from <= frame;
        let due = self.retired.iter().take_while(is_due).count();
        for (_, lease) in self.retired.drain(..due) {
            let pool = &mut self.pools[lease.pool];
            // SAFETY: the pool has the flag for this, and the set's last frame has finished.
            unsafe { device.free_descriptor_sets(*pool.handle, &[lease.set])? };
            pool.in_use -= 1;
            pool.refused = false;
        }
        Ok(())
    }

    fn create_pool(&self, gpu: &Gpu) -> Result<Pool> {
        let doubled = self.pools.last().map(|pool| 2 * pool.capacity);
        let capacity = doubled.unwrap_or(FIRST_POOL).min(LARGEST_POOL);
        let total =
            |size: &vk::DescriptorPoolSize| size.descriptor_count(size.descriptor_count * capacity);
        let sizes: Vec<_> = self.per_set.iter().map(total).collect();
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(vk::DescriptorPoolCreateFlags::FREE_DESCRIPTOR_SET)
            .max_sets(capacity)
            .pool_sizes(&sizes);
        let name = format!("growing pool {}", self.pools.len());
        // SAFETY: no count is 0, and the pool is kept for as long as the allocator is.
        let handle = unsafe { gpu.own(&name, gpu.device().create_descriptor_pool(&info, None)?) };
        Ok(Pool {
            handle,
            capacity,
            in_use: 0,
            refused: false,
        })
    }
}

impl Pool {
    /// Returns `None` if our count or the driver says that this pool is full.
    fn allocate(
        &mut self,
        gpu: &Gpu,
        name: &str,
        layout: vk::DescriptorSetLayout,
    ) -> Result<Option<vk::DescriptorSet>> {
        // A driver may allocate past a pool's counts and never refuse, so we count too.
        if self.in_use == self.capacity || self.refused {
            return Ok(None);
        }
        let layouts = [layout];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(*self.handle)
            .set_layouts(&layouts);
        // SAFETY: the pool and the layout are alive, and no other thread is using the pool.
        let set = match unsafe { gpu.device().allocate_descriptor_sets(&info) } {
            Ok(sets) => sets[0],
            Err(vk::Result::ERROR_OUT_OF_POOL_MEMORY | vk::Result::ERROR_FRAGMENTED_POOL) => {
                // Only a free resets `refused`, and an empty pool has no set to free.
                self.refused = self.in_use > 0;
                return Ok(None);
            }
            Err(error) => return Err(error.into()),
        };
        self.in_use += 1;
        // SAFETY: the set is new.
        unsafe { gpu.name(name, set) };
        Ok(Some(set))
    }
}
