//! What the calls of `VK_EXT_descriptor_heap` take as arguments.

use super::kinds::DescriptorType;
use super::parts::{BufferPlace, Descriptor};

structs! {
    /// A heap, as it is bound.
    #[derive(Copy)]
    pub struct Heap {
        /// Whether it is the sampler heap, and not the resource heap.
        pub samplers: bool,
        pub start: BufferPlace,
        pub size: u64,
        pub reserved_offset: u64,
        pub reserved_size: u64,
    }

    /// One descriptor that the driver writes to the program's memory.
    pub struct HeapWrite {
        /// Where it goes, if that is in a mapped buffer that can be a heap.
        pub place: Option<BufferPlace>,
        /// The bytes that the program gives it.
        pub size: u64,
        pub descriptor_type: DescriptorType,
        /// What it refers to: no view, but an image or a range of a buffer. A sampler is no object.
        pub descriptor: Descriptor,
    }

    /// Where the descriptors of one shader variable are. It has neither formula if the inspector
    /// can't follow its source.
    #[derive(Default)]
    pub struct Mapping {
        /// The name of its `VkDescriptorMappingSourceEXT`.
        pub source: String,
        pub resource: Option<HeapFormula>,
        pub sampler: Option<HeapFormula>,
        /// Whether the sampler is a part of the pipeline, and so in no heap.
        pub embedded_sampler: bool,
    }

    /// A descriptor is at `offset + index * index_stride + element * array_stride` in its heap.
    #[derive(Copy, Default)]
    pub struct HeapFormula {
        pub offset: u64,
        /// Where the index is in the push data, if there is an index.
        pub push_offset: Option<u32>,
        /// Whether that word has a resource's index in its low 20 bits, and a sampler's in the rest.
        pub combined_index: bool,
        pub index_stride: u32,
        pub array_stride: u32,
    }
}

impl Heap {
    /// "sampler heap" or "resource heap".
    pub fn noun(samplers: bool) -> &'static str {
        match samplers {
            true => "sampler heap",
            false => "resource heap",
        }
    }
}

impl Mapping {
    /// Each formula, with whether it is for the sampler heap.
    pub fn formulas(&self) -> Vec<(bool, HeapFormula)> {
        let resource = self.resource.map(|formula| (false, formula));
        (resource
            .into_iter()
            .chain(self.sampler.map(|formula| (true, formula))))
        .collect()
    }
}
