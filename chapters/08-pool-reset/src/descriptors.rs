//! The descriptor pools, and the sets that come from them.

use std::collections::HashMap;

use anyhow::Result;
use ash::vk;
use assets::{MAX_BEADS, Prop};
use common::{FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::resources::Resources;
use crate::{frame_set, material_set, object_set};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub object_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DescriptorSet; FRAMES_IN_FLIGHT],
    /// A material never changes, so the frames in flight can share its set.
    material_sets: Vec<vk::DescriptorSet>,
    /// For each prop that has a trim, by its name.
    variant_sets: HashMap<&'static str, vk::DescriptorSet>,
    /// Destroying the pool frees its sets, so they need no `Owned` of their own.
    _pool: Owned<vk::DescriptorPool>,
    /// For the sets that last only one frame.
    frame_pools: [Owned<vk::DescriptorPool>; FRAMES_IN_FLIGHT],
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let frame_layout = frame_set::create_layout(gpu)?;
        let material_layout = material_set::create_layout(gpu)?;
        let object_layout = object_set::create_layout(gpu)?;
        let pool = create_pool(gpu, resources)?;
        let frame_sets = per_frame(|slot| {
            let name = format!("frame set {slot}");
            // SAFETY: the set is new, and has the frame layout that the write expects.
            unsafe {
                let set = allocate_set(gpu, &name, *pool, *frame_layout)?;
                frame_set::write(gpu, set, resources, slot);
                Ok(set)
            }
        })?;
        let mut material_sets = Vec::new();
        for material in &resources.materials {
            let name = format!("{} set", material.name);
            // SAFETY: the set is new, and has the material layout.
            unsafe {
                let set = allocate_set(gpu, &name, *pool, *material_layout)?;
                material_set::write(gpu, set, resources, material);
                material_sets.push(set);
            }
        }
        let mut variant_sets = HashMap::new();
        for prop in &resources.scene.props {
            if let Some(trim) = prop.trim {
                let name = format!("{} set", prop.name);
                let master = material_sets[prop.material as usize];
                let trim = material_sets[trim as usize];
                // SAFETY: the set is new, and all three have the material layout.
                unsafe {
                    let set = allocate_set(gpu, &name, *pool, *material_layout)?;
                    material_set::copy_variant(gpu, set, master, trim);
                    variant_sets.insert(prop.name, set);
                }
            }
        }
        let frame_pools = per_frame(|slot| create_frame_pool(gpu, resources, slot))?;
        Ok(Self {
            frame_layout,
            material_layout,
            object_layout,
            frame_sets,
            material_sets,
            variant_sets,
            _pool: pool,
            frame_pools,
        })
    }

    /// Frees all of this slot's old object sets with one call, and makes one for each prop.
    /// The new sets are valid until the slot's next frame.
    ///
    /// # Safety
    ///
    /// No command buffer is using the sets that the last call for this slot returned.
    pub unsafe fn begin_frame(
        &self,
        gpu: &Gpu,
        resources: &Resources,
        slot: usize,
    ) -> Result<Vec<vk::DescriptorSet>> {
        let pool = *self.frame_pools[slot];
        let flags = vk::DescriptorPoolResetFlags::empty();
        // SAFETY: those old sets are the only ones in this pool.
        unsafe { gpu.device().reset_descriptor_pool(pool, flags)? };

        let mut sets = Vec::new();
        for (index, prop) in resources.props.iter().enumerate() {
            let object = &resources.objects[slot][prop.name];
            let name = format!("object set {slot}.{index}");
            // SAFETY: the set is new, and `object` is a uniform buffer.
            unsafe {
                let set = allocate_set(gpu, &name, pool, *self.object_layout)?;
                object_set::write(gpu, set, object);
                sets.push(set);
            }
        }
        Ok(sets)
    }

    /// The prop's own variant if it has one, and otherwise its material's set.
    pub fn material_set(&self, prop: &Prop) -> vk::DescriptorSet {
        let master = self.material_sets[prop.material as usize];
        self.variant_sets.get(prop.name).copied().unwrap_or(master)
    }
}

/// Reserves room for the sets. Each count is the total for all the sets, not for one set.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    let frames = FRAMES_IN_FLIGHT as u32;
    let variants = resources.scene.props.iter().filter_map(|prop| prop.trim);
    let materials = (resources.materials.len() + variants.count()) as u32;
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(2 * frames + materials),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(3 * materials),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .descriptor_count(3 * frames),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(2 * frames),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(frames + materials)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    Ok(unsafe { gpu.own("pool", gpu.device().create_descriptor_pool(&info, None)?) })
}

/// Reserves room for the object sets of the busiest frame. A reset needs no flag on the pool.
fn create_frame_pool(
    gpu: &Gpu,
    resources: &Resources,
    slot: usize,
) -> Result<Owned<vk::DescriptorPool>> {
    let objects = (resources.scene.props.len() + MAX_BEADS) as u32;
    let sizes = [vk::DescriptorPoolSize::default()
        .ty(vk::DescriptorType::UNIFORM_BUFFER)
        .descriptor_count(objects)];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(objects)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    unsafe {
        let pool = gpu.device().create_descriptor_pool(&info, None)?;
        Ok(gpu.own(&format!("frame pool {slot}"), pool))
    }
}

/// Allocates a set with `layout` from `pool`. Its descriptors point at nothing yet.
///
/// # Safety
///
/// The pool and the layout are alive, and no other thread is using the pool.
unsafe fn allocate_set(
    gpu: &Gpu,
    name: &str,
    pool: vk::DescriptorPool,
    layout: vk::DescriptorSetLayout,
) -> Result<vk::DescriptorSet> {
    let layouts = [layout];
    let info = vk::DescriptorSetAllocateInfo::default()
        .descriptor_pool(pool)
        .set_layouts(&layouts);
    // SAFETY: the caller keeps the rules above. A full pool is an error, and breaks no rule.
    unsafe {
        let set = gpu.device().allocate_descriptor_sets(&info)?[0];
        gpu.name(name, set);
        Ok(set)
    }
}
