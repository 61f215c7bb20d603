//! The descriptor pool, and the sets that come from it.

use anyhow::Result;
use ash::vk;
use common::{FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::resources::Resources;
use crate::{frame_set, material_set, object_set};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub object_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DescriptorSet; FRAMES_IN_FLIGHT],
    /// A material never changes, so the frames in flight can share its set.
    pub material_sets: Vec<vk::DescriptorSet>,
    pub object_sets: [Vec<vk::DescriptorSet>; FRAMES_IN_FLIGHT],
    /// Destroying the pool frees its sets, so they need no `Owned` of their own.
    _pool: Owned<vk::DescriptorPool>,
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
        let object_sets = per_frame(|slot| {
            let mut sets = Vec::new();
            for (index, object) in resources.objects[slot].iter().enumerate() {
                let name = format!("object set {slot}.{index}");
                // SAFETY: the set is new, and `object` is a uniform buffer.
                unsafe {
                    let set = allocate_set(gpu, &name, *pool, *object_layout)?;
                    object_set::write(gpu, set, object);
                    sets.push(set);
                }
            }
            Ok(sets)
        })?;
        Ok(Self {
            frame_layout,
            material_layout,
            object_layout,
            frame_sets,
            material_sets,
            object_sets,
            _pool: pool,
        })
    }
}

/// Reserves room for the sets. Each count is the total for all the sets, not for one set.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    let frames = FRAMES_IN_FLIGHT as u32;
    let materials = resources.materials.len() as u32;
    let objects = frames * resources.scene.props.len() as u32;
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(2 * frames + materials + objects),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(materials),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(frames + materials + objects)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    Ok(unsafe { gpu.own("pool", gpu.device().create_descriptor_pool(&info, None)?) })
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
