//! The descriptor buffer, and the sets in it.

use anyhow::Result;
use ash::vk;
use common::{FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::descriptor_buffer::{Builder, DescriptorBuffer};
use crate::resources::Resources;
use crate::{frame_set, material_set, object_set};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub object_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DeviceSize; FRAMES_IN_FLIGHT],
    /// A material never changes, so the frames in flight can share its set.
    pub material_sets: Vec<vk::DeviceSize>,
    pub object_sets: [Vec<vk::DeviceSize>; FRAMES_IN_FLIGHT],
    /// Each of the sets above is an offset into this.
    pub buffer: DescriptorBuffer,
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let frame_layout = frame_set::create_layout(gpu)?;
        let material_layout = material_set::create_layout(gpu)?;
        let object_layout = object_set::create_layout(gpu)?;
        let mut builder = Builder::new(gpu);
        let frame_sets = per_frame(|slot| {
            // SAFETY: the set is new, and has the frame layout that the write expects.
            unsafe {
                let set = builder.allocate_set(*frame_layout);
                frame_set::write(&mut builder, set, resources, slot);
                Ok(set.offset)
            }
        })?;
        let mut material_sets = Vec::new();
        for material in &resources.materials {
            // SAFETY: the set is new, and has the material layout.
            unsafe {
                let set = builder.allocate_set(*material_layout);
                material_set::write(&mut builder, set, resources, material);
                material_sets.push(set.offset);
            }
        }
        let object_sets = per_frame(|slot| {
            let mut sets = Vec::new();
            for object in &resources.objects[slot] {
                // SAFETY: the set is new, and `object` is a uniform buffer with an address.
                unsafe {
                    let set = builder.allocate_set(*object_layout);
                    object_set::write(&mut builder, set, object);
                    sets.push(set.offset);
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
            buffer: builder.upload()?,
        })
    }
}
