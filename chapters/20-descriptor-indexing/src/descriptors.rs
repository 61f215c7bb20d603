//! The descriptor pool, and the sets that come from it.

use anyhow::{Result, ensure};
use ash::vk;
use common::{FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::material_set::{self, allocate_material_set, texture_capacity};
use crate::resources::Resources;
use crate::{frame_set, object_set};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub object_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DescriptorSet; FRAMES_IN_FLIGHT],
    /// All materials are in this one set, so it is bound once for the whole frame.
    pub material_set: vk::DescriptorSet,
    /// How many elements of its array are filled, from element 0 on.
    textures_written: usize,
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
        // SAFETY: the set is new, and has the material layout.
        let material_set = unsafe {
            let set = allocate_material_set(gpu, *pool, *material_layout)?;
            material_set::write(gpu, set, resources);
            set
        };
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
            material_set,
            textures_written: 0,
            object_sets,
            _pool: pool,
        })
    }

    /// Adds the textures that are not yet in the array. The element is the material's index.
    ///
    /// # Safety
    ///
    /// No frame that has been submitted reads one of the new elements.
    pub unsafe fn write_new_textures(&mut self, gpu: &Gpu, resources: &Resources) -> Result<()> {
        for (element, material) in (0..).zip(&resources.materials).skip(self.textures_written) {
            ensure!(
                element < texture_capacity(gpu),
                "the array of textures is full; raise `texture_capacity`"
            );
            let texture = [vk::DescriptorImageInfo::default()
                .image_view(material.texture.view())
                .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
            let writes = [vk::WriteDescriptorSet::default()
                .dst_set(self.material_set)
                .dst_binding(2)
                .dst_array_element(element)
                .descriptor_type(vk::DescriptorType::SAMPLED_IMAGE)
                .image_info(&texture)];
            // SAFETY: the binding allows updates after a bind, and the caller keeps the rule above.
            unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
            self.textures_written += 1;
        }
        Ok(())
    }
}

/// Reserves room for the sets. Each count is the total for all the sets, not for one set.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    let frames = FRAMES_IN_FLIGHT as u32;
    let objects = frames * resources.scene.props.len() as u32;
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(2 * frames + objects),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::SAMPLED_IMAGE)
            .descriptor_count(texture_capacity(gpu)),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::SAMPLER)
            .descriptor_count(1),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        .max_sets(frames + 1 + objects)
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
