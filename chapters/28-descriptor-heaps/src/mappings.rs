//! Tells the pipeline where in the heaps each `set` and `binding` of the shaders is.

use std::mem::offset_of;

use crate::descriptors::Descriptors;
use crate::ext;
use crate::heap::Array;

/// The push data of one draw. No shader declares it: the mappings read it.
#[repr(C)]
pub struct Indices {
    pub frame: u32,
    pub material: u32,
    pub object: u32,
}

/// One mapping for each variable of the shaders.
pub fn mappings(descriptors: &Descriptors) -> Vec<ext::DescriptorSetAndBindingMappingEXT> {
    let frame = offset_of!(Indices, frame);
    let material = offset_of!(Indices, material);
    let object = offset_of!(Indices, object);
    // A `sampler2D` takes a descriptor from each heap. With a stride of 0, all get the same sampler.
    let albedo_map = ext::DescriptorMappingSourcePushIndexEXT {
        sampler_heap_offset: descriptors.samplers.offset,
        sampler_heap_index_stride: 0,
        ..indexed(descriptors.textures, material)
    };
    vec![
        // layout(set = 0, binding = 0) uniform Camera { ... } camera;
        mapping(0, 0, indexed(descriptors.cameras, frame)),
        // layout(set = 0, binding = 2) uniform Lights { ... } lights;
        mapping(0, 2, indexed(descriptors.lights, frame)),
        // layout(set = 1, binding = 0) uniform sampler2D albedo_map;
        mapping(1, 0, albedo_map),
        // layout(set = 1, binding = 1) uniform Finish { ... } finish;
        mapping(1, 1, indexed(descriptors.finishes, material)),
        // layout(set = 2, binding = 0) uniform Object { ... } object;
        mapping(2, 0, indexed(descriptors.objects, object)),
    ]
}

/// The element of `array` whose index is at byte `push_offset` of the push data.
fn indexed(array: Array, push_offset: usize) -> ext::DescriptorMappingSourcePushIndexEXT {
    ext::DescriptorMappingSourcePushIndexEXT {
        heap_offset: array.offset,
        push_offset: push_offset as u32,
        heap_index_stride: array.stride,
        ..Default::default()
    }
}

fn mapping(
    set: u32,
    binding: u32,
    push_index: ext::DescriptorMappingSourcePushIndexEXT,
) -> ext::DescriptorSetAndBindingMappingEXT {
    ext::DescriptorSetAndBindingMappingEXT {
        descriptor_set: set,
        first_binding: binding,
        binding_count: 1,
        resource_mask: ext::SPIRV_RESOURCE_TYPE_ALL,
        source: ext::DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX,
        source_data: ext::DescriptorMappingSourceDataEXT { push_index },
        ..Default::default()
    }
}
