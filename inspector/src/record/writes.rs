//! Copies descriptors out of writes, update templates and `vkGetDescriptorEXT`.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use std::ffi::c_void;

use ash::vk;

use super::handles::Handles;
use super::pointers::{chained, range};
use crate::call::DescriptorType::{self, *};
use crate::call::{Action, Descriptor, DescriptorCopy, Id, Place, Write};

/// Descriptors of one type in the program's memory.
struct Array {
    first: *const c_void,
    stride: usize,
    count: u32,
}

impl Array {
    fn of<T>(first: *const T, count: u32) -> Self {
        Self {
            first: first.cast(),
            stride: size_of::<T>(),
            count,
        }
    }

    /// Only the pointer that belongs to the write's type is read.
    unsafe fn in_write(write: &vk::WriteDescriptorSet, kind: DescriptorType) -> Self {
        type Structures<'a> = vk::WriteDescriptorSetAccelerationStructureKHR<'a>;
        let (count, null) = (write.descriptor_count, std::ptr::null::<u8>());
        match kind {
            UniformTexelBuffer | StorageTexelBuffer => Self::of(write.p_texel_buffer_view, count),
            UniformBuffer | StorageBuffer | UniformBufferDynamic | StorageBufferDynamic => {
                Self::of(write.p_buffer_info, count)
            }
            // SAFETY: passed on to the caller.
            AccelerationStructure => match unsafe { chained::<Structures>(write.p_next) } {
                Some(more) => {
                    let count = count.min(more.acceleration_structure_count);
                    Self::of(more.p_acceleration_structures, count)
                }
                None => Self::of(null, 0),
            },
            InlineUniformBlock | Other => Self::of(null, count),
            _ => Self::of(write.p_image_info, count),
        }
    }
}

impl Handles {
    /// Pushed writes have no set: Vulkan ignores their `dst_set`.
    pub unsafe fn writes(&self, writes: &[vk::WriteDescriptorSet], pushed: bool) -> Vec<Write> {
        let writes = writes.iter().filter_map(|write| {
            let kind = DescriptorType::from_vulkan(write.descriptor_type)?;
            let set = match pushed {
                true => Id::NONE,
                false => self.id(write.dst_set),
            };
            let place = Place::new(set, write.dst_binding, write.dst_array_element);
            // SAFETY: passed on to the caller.
            Some(unsafe { self.write(place, kind, Array::in_write(write, kind)) })
        });
        writes.collect()
    }

    /// The writes that a template describes, with their descriptors from `data`.
    pub unsafe fn template_writes(&self, template: Id, set: Id, data: *const c_void) -> Vec<Write> {
        let Some(template) = self.templates.get(&template).filter(|_| !data.is_null()) else {
            return Vec::new();
        };
        let writes = template.entries.iter().filter_map(|entry| {
            let kind = DescriptorType::from_vulkan(entry.descriptor_type)?;
            let place = Place::new(set, entry.dst_binding, entry.dst_array_element);
            let array = Array {
                first: data.wrapping_byte_add(entry.offset),
                stride: entry.stride,
                count: entry.descriptor_count,
            };
            // SAFETY: `data` is laid out as the template says.
            Some(unsafe { self.write(place, kind, array) })
        });
        writes.collect()
    }

    unsafe fn write(&self, place: Place, descriptor_type: DescriptorType, array: Array) -> Write {
        let inline = descriptor_type == InlineUniformBlock;
        let is_empty = inline || array.first.is_null();
        let count = if is_empty { 0 } else { array.count as usize };
        // SAFETY: the array has `count` descriptors of this type.
        let descriptors = (0..count).map(|index| unsafe {
            self.descriptor(descriptor_type, array.first.byte_add(index * array.stride))
        });
        Write {
            set: place.set,
            binding: place.binding,
            element: place.element,
            descriptor_type,
            descriptors: descriptors.collect(),
            inline_bytes: inline.then_some(array.count),
        }
    }

    /// Reads the structure or handle that describes one descriptor of type `kind`.
    unsafe fn descriptor(&self, kind: DescriptorType, at: *const c_void) -> Descriptor {
        let mut descriptor = Descriptor::default();
        // SAFETY: passed on to the caller. A template's data need not be aligned, and members that a
        // type ignores need not be initialised, so each is read by itself.
        unsafe {
            match kind {
                UniformTexelBuffer | StorageTexelBuffer => {
                    descriptor.resource =
                        Some(self.id(at.cast::<vk::BufferView>().read_unaligned()));
                }
                UniformBuffer | StorageBuffer | UniformBufferDynamic | StorageBufferDynamic => {
                    let info = at.cast::<vk::DescriptorBufferInfo>().read_unaligned();
                    descriptor.resource = Some(self.id(info.buffer));
                    (descriptor.offset, descriptor.range) = (Some(info.offset), range(info.range));
                }
                AccelerationStructure => {
                    let structure = at.cast::<vk::AccelerationStructureKHR>().read_unaligned();
                    descriptor.resource = Some(self.id(structure));
                }
                InlineUniformBlock | Other => {}
                Sampler | CombinedImageSampler | SampledImage | StorageImage | InputAttachment => {
                    let info = at.cast::<vk::DescriptorImageInfo>();
                    if matches!(kind, Sampler | CombinedImageSampler) {
                        let sampler = self.id((&raw const (*info).sampler).read_unaligned());
                        descriptor.sampler = (sampler != Id::NONE).then_some(sampler);
                    }
                    if kind != Sampler {
                        let view = (&raw const (*info).image_view).read_unaligned();
                        let layout = (&raw const (*info).image_layout).read_unaligned();
                        descriptor.resource = Some(self.id(view));
                        descriptor.image_layout = Some(format!("{layout:?}"));
                    }
                }
            }
        }
        descriptor
    }

    pub fn copies(&self, copies: &[vk::CopyDescriptorSet]) -> Vec<DescriptorCopy> {
        let place = |set: vk::DescriptorSet, binding, at| Place::new(self.id(set), binding, at);
        let copies = copies.iter().map(|copy| DescriptorCopy {
            source: place(copy.src_set, copy.src_binding, copy.src_array_element),
            destination: place(copy.dst_set, copy.dst_binding, copy.dst_array_element),
            count: copy.descriptor_count,
        });
        copies.collect()
    }

    pub unsafe fn get_descriptor(&self, info: &vk::DescriptorGetInfoEXT) -> Option<Action> {
        let descriptor_type = DescriptorType::from_vulkan(info.ty)?;
        let mut descriptor = Descriptor::default();
        // SAFETY: the type says which member of the union is set. Members of the same type overlap.
        unsafe {
            match descriptor_type {
                Sampler => descriptor.sampler = Some(self.id(*info.data.p_sampler.as_ref()?)),
                AccelerationStructure => {
                    descriptor.resource = Some(self.structure_at(info.data.acceleration_structure));
                }
                UniformBuffer | StorageBuffer | UniformTexelBuffer | StorageTexelBuffer => {
                    let buffer = info.data.p_uniform_buffer.as_ref()?;
                    let place = self.place(buffer.address).unwrap_or_default();
                    descriptor.resource = Some(place.buffer);
                    (descriptor.offset, descriptor.range) =
                        (Some(place.offset), range(buffer.range));
                }
                CombinedImageSampler | SampledImage | StorageImage | InputAttachment => {
                    let image = std::ptr::from_ref(info.data.p_sampled_image.as_ref()?);
                    descriptor = self.descriptor(descriptor_type, image.cast());
                }
                UniformBufferDynamic | StorageBufferDynamic | InlineUniformBlock | Other => {}
            }
        }
        Some(Action::GetDescriptor {
            descriptor_type,
            descriptor,
        })
    }
}
