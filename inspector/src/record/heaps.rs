//! Copies the arguments of the calls of `VK_EXT_descriptor_heap`, and a shader's mappings.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use std::ffi::c_void;

use ash::vk::{self, CommandBuffer};

use super::ext::*;
use super::handles::Handles;
use super::pointers::{chained, items};
use crate::call::DescriptorType::{self, *};
use crate::call::{Action, Descriptor, Heap, HeapFormula, HeapWrite, Id, Mapping, Variable};

impl Handles {
    /// `resources` is empty for samplers.
    pub unsafe fn write_descriptors(
        &self,
        resources: &[ResourceDescriptorInfoEXT],
        places: &[HostAddressRangeEXT],
    ) -> Option<Action> {
        let mut descriptors = Vec::new();
        for (index, range) in places.iter().enumerate() {
            let info = resources.get(index);
            let null = Descriptor {
                resource: info.map(|_| Id::NONE),
                ..Descriptor::default()
            };
            descriptors.push(HeapWrite {
                place: self.host_place(range.address.addr()),
                size: range.size as u64,
                descriptor_type: info.map_or(Sampler, |info| DescriptorType::of(info.ty)),
                // SAFETY: passed on to the caller.
                descriptor: (info.and_then(|info| unsafe { self.resource(info) })).unwrap_or(null),
            });
        }
        Some(Action::WriteDescriptors { descriptors })
    }

    /// `None` for a null descriptor, and for a type that is not followed.
    unsafe fn resource(&self, info: &ResourceDescriptorInfoEXT) -> Option<Descriptor> {
        let mut descriptor = Descriptor::default();
        let mut cover = |range: DeviceAddressRangeEXT| {
            let place = self.place(range.address).unwrap_or_default();
            descriptor.resource = Some(place.buffer);
            (descriptor.offset, descriptor.range) = (Some(place.offset), Some(range.size));
        };
        // SAFETY: only the member of the union that belongs to the type is read.
        unsafe {
            match DescriptorType::of(info.ty) {
                UniformBuffer | StorageBuffer => cover(*info.data.p_address_range.as_ref()?),
                UniformTexelBuffer | StorageTexelBuffer => {
                    cover(info.data.p_texel_buffer.as_ref()?.address_range);
                }
                AccelerationStructure => {
                    let address = info.data.p_address_range.as_ref()?.address;
                    descriptor.resource = Some(self.structure_at(address));
                }
                SampledImage | StorageImage | InputAttachment => {
                    let image = info.data.p_image.as_ref()?;
                    descriptor.resource = Some(self.id(image.p_view.as_ref()?.image));
                    descriptor.image_layout = Some(format!("{:?}", image.layout));
                }
                _ => return None,
            }
        }
        Some(descriptor)
    }

    pub fn bind_heap(
        &self,
        commands: CommandBuffer,
        samplers: bool,
        info: Option<&BindHeapInfoEXT>,
    ) -> Option<Action> {
        let heap = info.map(|info| Heap {
            samplers,
            start: self.place(info.heap_range.address).unwrap_or_default(),
            size: info.heap_range.size,
            reserved_offset: info.reserved_range_offset,
            reserved_size: info.reserved_range_size,
        });
        let commands = self.id(commands);
        Some(Action::BindHeap { commands, heap })
    }

    pub unsafe fn push_data(
        &self,
        commands: CommandBuffer,
        info: &PushDataInfoEXT,
    ) -> Option<Action> {
        // SAFETY: passed on to the caller.
        let bytes = unsafe { items(info.data.address.cast(), info.data.size as u32) };
        // Two small indices side by side can equal a buffer's address.
        let is_index = |at: u32| {
            self.index_offsets
                .range(at..at.saturating_add(8))
                .next()
                .is_some()
        };
        let (words, pointers) = self.words(info.offset, bytes, &is_index);
        Some(Action::PushData {
            commands: self.id(commands),
            // A chained structure may send the bytes to another bank of push data.
            offset: info.p_next.is_null().then_some(info.offset),
            words,
            pointers,
        })
    }
}

/// Whether the pipeline with this chain takes its descriptors from heaps.
pub unsafe fn uses_heaps(next: *const c_void) -> bool {
    // SAFETY: passed on to the caller.
    let flags = unsafe { chained::<vk::PipelineCreateFlags2CreateInfoKHR>(next) };
    flags.is_some_and(|it| it.flags.as_raw() & PIPELINE_CREATE_2_DESCRIPTOR_HEAP != 0)
}

/// The mapping for `variable`, in the chain of its stage.
pub unsafe fn mapping(next: *const c_void, variable: &Variable) -> Option<Mapping> {
    // SAFETY: passed on to the caller.
    let all = unsafe {
        let info = chained::<ShaderDescriptorSetAndBindingMappingInfoEXT>(next)?;
        items(info.p_mappings, info.mapping_count)
    };
    let mut found = all.iter().filter(|it| {
        it.descriptor_set == variable.set
            && (variable.binding.checked_sub(it.first_binding))
                .is_some_and(|n| n < it.binding_count)
            && it.resource_mask & resource_types(variable) != 0
    });
    let given = found.next()?;
    let source = SOURCES.get(given.source as usize).unwrap_or(&"OTHER");
    // With two candidates, or with a structure that is not known, the place is not certain.
    let is_certain = found.next().is_none() && given.p_next.is_null();
    // SAFETY: passed on to the caller.
    let formulas = unsafe { formulas(given, variable).filter(|_| is_certain) };
    Some(Mapping {
        source: source.to_string(),
        ..formulas.unwrap_or_default()
    })
}

/// The bits of a mapping's resource mask, one of which stands for `variable`.
fn resource_types(variable: &Variable) -> u32 {
    match variable.descriptor_type {
        Sampler => SPIRV_RESOURCE_TYPE_SAMPLER,
        SampledImage => SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE,
        CombinedImageSampler => SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE,
        UniformTexelBuffer => {
            SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE | SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE
        }
        StorageImage | StorageTexelBuffer => {
            SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE | SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE
        }
        UniformBuffer => SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER,
        StorageBuffer => {
            SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER
                | SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER
        }
        AccelerationStructure => SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE,
        _ => u32::MAX,
    }
}

/// `None` for a source that reads memory, or that needs no descriptor.
unsafe fn formulas(
    given: &DescriptorSetAndBindingMappingEXT,
    variable: &Variable,
) -> Option<Mapping> {
    // SAFETY: only the member of the union that belongs to the source is read.
    let it = unsafe {
        match *SOURCES.get(given.source as usize)? {
            "HEAP_WITH_PUSH_INDEX" => given.source_data.push_index,
            "HEAP_WITH_CONSTANT_OFFSET" => with_no_index(given.source_data.constant_offset),
            _ => return None,
        }
    };
    let (kind, combined_index) = (
        variable.descriptor_type,
        it.use_combined_image_sampler_index != 0,
    );
    if combined_index && kind != CombinedImageSampler {
        return None;
    }
    let bindings = u64::from(variable.binding - given.first_binding);
    let formula = |offset: u32, push_offset, index_stride, array_stride: u32| HeapFormula {
        offset: u64::from(offset) + bindings * u64::from(array_stride),
        push_offset: (index_stride != 0).then_some(push_offset),
        combined_index,
        index_stride,
        array_stride,
    };
    let first = formula(
        it.heap_offset,
        it.push_offset,
        it.heap_index_stride,
        it.heap_array_stride,
    );
    let second = formula(
        it.sampler_heap_offset,
        if combined_index {
            it.push_offset
        } else {
            it.sampler_push_offset
        },
        it.sampler_heap_index_stride,
        it.sampler_heap_array_stride,
    );
    let (resource, sampler) = match kind {
        Sampler => (None, Some(first)),
        CombinedImageSampler => (Some(first), Some(second)),
        _ => (Some(first), None),
    };
    let embedded_sampler = sampler.is_some() && !it.p_embedded_sampler.is_null();
    Some(Mapping {
        resource,
        sampler: sampler.filter(|_| !embedded_sampler),
        embedded_sampler,
        ..Mapping::default()
    })
}

/// A constant offset is an index with a stride of 0.
fn with_no_index(
    it: DescriptorMappingSourceConstantOffsetEXT,
) -> DescriptorMappingSourcePushIndexEXT {
    DescriptorMappingSourcePushIndexEXT {
        heap_offset: it.heap_offset,
        push_offset: 0,
        heap_index_stride: 0,
        heap_array_stride: it.heap_array_stride,
        p_embedded_sampler: it.p_embedded_sampler,
        use_combined_image_sampler_index: 0,
        sampler_heap_offset: it.sampler_heap_offset,
        sampler_push_offset: 0,
        sampler_heap_index_stride: 0,
        sampler_heap_array_stride: it.sampler_heap_array_stride,
    }
}

#[test]
fn a_variable_gets_the_formulas_of_the_one_mapping_that_covers_it() {
    use ash::vk::TaggedStructure;
    // SAFETY: the struct is made of numbers and raw pointers.
    let mut given: DescriptorSetAndBindingMappingEXT = unsafe { std::mem::zeroed() };
    (
        given.descriptor_set,
        given.first_binding,
        given.binding_count,
    ) = (1, 2, 3);
    given.resource_mask = SPIRV_RESOURCE_TYPE_SAMPLER | SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE;
    given.source_data.constant_offset = DescriptorMappingSourceConstantOffsetEXT {
        heap_offset: 1000,
        heap_array_stride: 64,
        p_embedded_sampler: std::ptr::null(),
        sampler_heap_offset: 500,
        sampler_heap_array_stride: 16,
    };
    let offsets = |all: &[DescriptorSetAndBindingMappingEXT], binding, descriptor_type| {
        let info = ShaderDescriptorSetAndBindingMappingInfoEXT {
            s_type: ShaderDescriptorSetAndBindingMappingInfoEXT::STRUCTURE_TYPE,
            p_next: std::ptr::null(),
            mapping_count: all.len() as u32,
            p_mappings: all.as_ptr(),
        };
        let variable = Variable {
            name: String::new(),
            glsl: String::new(),
            set: 1,
            binding,
            descriptor_type,
            count: Some(1),
            block: None,
            accesses: Vec::new(),
            input_index: None,
            written: false,
            write_only: false,
            mapping: None,
        };
        // SAFETY: `info` is a valid chain.
        let found = unsafe { mapping((&raw const info).cast(), &variable)? };
        Some([found.resource, found.sampler].map(|it| it.map(|it| it.offset)))
    };
    assert_eq!(
        offsets(&[given], 4, CombinedImageSampler),
        Some([Some(1128), Some(532)])
    );
    assert_eq!(offsets(&[given], 3, Sampler), Some([None, Some(1064)]));
    assert_eq!(offsets(&[given, given], 3, Sampler), Some([None, None]));
    for (binding, kind) in [(1, Sampler), (5, Sampler), (2, UniformBuffer)] {
        assert_eq!(offsets(&[given], binding, kind), None);
    }
    given.source = 2;
    assert_eq!(offsets(&[given], 2, Sampler), Some([None, None]));
}
