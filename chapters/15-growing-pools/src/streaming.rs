//! Changes the props' materials as time passes, as a world that is streamed from disk would.

use anyhow::Result;
use ash::vk;
use assets::Prop;
use common::{Frame, Gpu};

use crate::allocator::{Lease, SetAllocator};
use crate::material_set;
use crate::resources::Resources;

pub struct Streaming {
    allocator: SetAllocator,
    /// For each prop that has been drawn: the index of its material, and its set.
    current: Vec<(usize, Lease)>,
}

impl Streaming {
    /// # Safety
    ///
    /// `material_layout` is the material set's layout, and is alive as long as `self` is used.
    pub unsafe fn new(material_layout: vk::DescriptorSetLayout) -> Self {
        let one = |ty| vk::DescriptorPoolSize::default().ty(ty).descriptor_count(1);
        let per_set = [
            one(vk::DescriptorType::COMBINED_IMAGE_SAMPLER),
            one(vk::DescriptorType::UNIFORM_BUFFER),
        ];
        Self {
            // SAFETY: the caller keeps the layout alive, and `per_set` lists its two descriptors.
            allocator: unsafe { SetAllocator::new(material_layout, &per_set) },
            current: Vec::new(),
        }
    }

    /// Gives a new set to each prop whose material has changed.
    ///
    /// # Safety
    ///
    /// Each frame calls this before it binds a material set, and binds only the sets that
    /// `material_set` returns afterwards.
    pub unsafe fn update(&mut self, gpu: &Gpu, frame: &Frame, resources: &Resources) -> Result<()> {
        // SAFETY: `common` has waited for the last frame that had this slot, and all before it.
        unsafe { self.allocator.collect(gpu, frame.number)? };
        for (index, prop) in resources.scene.props.iter().enumerate() {
            let wanted = wanted_material(prop, index, frame.time) % resources.materials.len();
            if matches!(self.current.get(index), Some((material, _)) if *material == wanted) {
                continue;
            }
            // The old set cannot be rewritten: the frame before this one may be reading it now.
            let material = &resources.materials[wanted];
            let name = format!("{} set of the {}", material.name, prop.name);
            let lease = self.allocator.allocate(gpu, &name)?;
            // SAFETY: the set is new, and has the material layout.
            unsafe { material_set::write(gpu, lease.set(), resources, material) };
            if let Some(entry) = self.current.get_mut(index) {
                let (_, old) = std::mem::replace(entry, (wanted, lease));
                // SAFETY: the lease is this allocator's, and this frame binds the new set instead.
                unsafe { self.allocator.retire(old, frame.number - 1) };
            } else {
                self.current.push((wanted, lease));
            }
        }
        Ok(())
    }

    pub fn material_set(&self, prop: usize) -> vk::DescriptorSet {
        let (_, lease) = &self.current[prop];
        lease.set()
    }
}

/// Each prop but the table changes to the next material once a second, at its own moment.
fn wanted_material(prop: &Prop, index: usize, time: f32) -> usize {
    // The factor spreads the changes over the second. With this one, a prop changes in frame 1.
    let changes = (time + 0.598 * index as f32) as usize;
    prop.material as usize + if prop.name == "table" { 0 } else { changes }
}
