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
    /// For each prop that has been drawn: which material it wears, and the set for that.
    worn: Vec<(usize, Lease)>,
}

impl Streaming {
    pub fn new(material_layout: vk::DescriptorSetLayout) -> Self {
        let one = |ty| vk::DescriptorPoolSize::default().ty(ty).descriptor_count(1);
        let per_set = [
            one(vk::DescriptorType::COMBINED_IMAGE_SAMPLER),
            one(vk::DescriptorType::UNIFORM_BUFFER),
        ];
        Self {
            allocator: SetAllocator::new(material_layout, &per_set),
            worn: Vec::new(),
        }
    }

    /// Gives a new set to each prop whose material has changed.
    pub fn update(&mut self, gpu: &Gpu, frame: &Frame, resources: &Resources) -> Result<()> {
        self.allocator.collect(gpu, frame.number)?;
        for (index, prop) in resources.scene.props.iter().enumerate() {
            let wanted = wanted_material(prop, index, frame.time) % resources.materials.len();
            if self.worn.get(index).is_some_and(|worn| worn.0 == wanted) {
                continue;
            }
            // The old set cannot be rewritten: the frame before this one may be reading it now.
            let material = &resources.materials[wanted];
            let name = format!("{} set of the {}", material.name, prop.name);
            let lease = self.allocator.allocate(gpu, &name)?;
            // SAFETY: the set is new, and has the material layout.
            unsafe { material_set::write(gpu, lease.set, resources, material) };
            if let Some(worn) = self.worn.get_mut(index) {
                let (_, old) = std::mem::replace(worn, (wanted, lease));
                self.allocator.retire(old, frame.number - 1);
            } else {
                self.worn.push((wanted, lease));
            }
        }
        Ok(())
    }

    pub fn material_set(&self, prop: usize) -> vk::DescriptorSet {
        self.worn[prop].1.set
    }
}

/// Each prop moves on by one material a second, each at its own moment. The table stays as it is.
fn wanted_material(prop: &Prop, index: usize, time: f32) -> usize {
    // Any step would do that spreads the moments out. This one changes a prop in frame 1.
    let changes = (time + 0.598 * index as f32) as usize;
    prop.material as usize + if prop.name == "table" { 0 } else { changes }
}
