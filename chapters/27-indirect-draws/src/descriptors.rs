//! The descriptor pool, and the sets that come from it.

use anyhow::Result;
use ash::vk;
use common::{FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::resources::Resources;
use crate::{frame_set, material_set};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DescriptorSet; FRAMES_IN_FLIGHT],
    /// The model never changes, so the frames in flight can share its set.
    pub material_set: vk::DescriptorSet,
    /// Destroying the pool frees its sets, so they need no `Owned` of their own.
    _pool: Owned<vk::DescriptorPool>,
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let frame_layout = frame_set::create_layout(gpu)?;
        let material_layout = material_set::create_layout(gpu, &resources.textures)?;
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
        // SAFETY: the set is new, and its layout was made for these textures.
        let material_set = unsafe {
            let set = allocate_set(gpu, "material set", *pool, *material_layout)?;
            material_set::write(gpu, set, resources);
            set
        };
        Ok(Self {
            frame_layout,
            material_layout,
            frame_sets,
            material_set,
            _pool: pool,
        })
    }
}

/// Reserves room for the sets. Each count is the total for all the sets, not for one set.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    let frames = FRAMES_IN_FLIGHT as u32;
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(2 * frames),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(2),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::SAMPLER)
            .descriptor_count(resources.textures.samplers.len() as u32),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::SAMPLED_IMAGE)
            .descriptor_count(resources.textures.images.len() as u32),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        .max_sets(frames + 1)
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
