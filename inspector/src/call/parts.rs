//! The structures that calls take as arguments.

use std::ops::Range;

use super::kinds::{DescriptorType, Id, Stages};

structs! {
    /// One binding of a set layout.
    pub struct Binding {
        pub binding: u32,
        pub descriptor_type: DescriptorType,
        /// How many descriptors it has; bytes for an inline uniform block.
        pub count: u32,
        pub stages: Stages,
        /// One sampler for each element, or none.
        pub immutable_samplers: Vec<Id>,
        /// The names of its `VkDescriptorBindingFlags`, such as `PARTIALLY_BOUND`.
        pub flags: Vec<String>,
    }

    /// A push-constant range of a pipeline layout.
    pub struct PushRange {
        pub stages: Stages,
        pub offset: u32,
        pub size: u32,
    }

    /// How many descriptors of one type a pool declares.
    pub struct PoolSize {
        pub descriptor_type: DescriptorType,
        /// The total over all sets; bytes for inline uniform blocks.
        pub count: u32,
    }

    /// One set that an allocation asks for.
    pub struct Allocation {
        pub set: Id,
        pub layout: Id,
        /// The length of its variable-count binding, if the call gives one.
        pub variable_count: Option<u32>,
    }

    /// What one descriptor refers to. A byte of an inline uniform block refers to nothing.
    #[derive(Default)]
    pub struct Descriptor {
        /// A buffer, a buffer view, an image view or an acceleration structure.
        pub resource: Option<Id>,
        /// For a buffer, the first byte.
        pub offset: Option<u64>,
        /// For a buffer, the number of bytes; `None` is `VK_WHOLE_SIZE`.
        pub range: Option<u64>,
        /// For an image view, the name of the layout that the image will be in.
        pub image_layout: Option<String>,
        pub sampler: Option<Id>,
    }

    /// A `VkWriteDescriptorSet`, or one entry of an update template with its data.
    pub struct Write {
        /// The set; [`Id::NONE`] for push descriptors.
        pub set: Id,
        pub binding: u32,
        /// The first element; a byte for an inline uniform block.
        pub element: u32,
        /// The type that the write states, which may be wrong.
        pub descriptor_type: DescriptorType,
        pub descriptors: Vec<Descriptor>,
        /// For an inline uniform block, how many bytes are written.
        pub inline_bytes: Option<u32>,
    }

    /// One descriptor's place in a set.
    #[derive(Copy)]
    pub struct Place {
        pub set: Id,
        pub binding: u32,
        pub element: u32,
    }

    /// A `VkCopyDescriptorSet`.
    pub struct DescriptorCopy {
        /// The first descriptor that is read.
        pub source: Place,
        /// The first descriptor that is replaced.
        pub destination: Place,
        pub count: u32,
    }

    /// A place in a buffer. A device address is recorded as one of these.
    #[derive(Copy, Default, Eq, PartialOrd, Ord)]
    pub struct BufferPlace {
        pub buffer: Id,
        pub offset: u64,
    }

    /// A device address among push constants.
    pub struct Pointer {
        /// The push-constant offset of its first byte.
        pub at: u32,
        pub target: BufferPlace,
    }

    /// One barrier. Its masks have the bits of `VkPipelineStageFlags2` and `VkAccessFlags2`.
    #[derive(Default)]
    pub struct Barrier {
        pub src_stages: u64,
        pub src_access: u64,
        pub dst_stages: u64,
        pub dst_access: u64,
        /// Its buffer or image. With none, it applies to all memory.
        pub resource: Option<Id>,
        /// For a buffer, the first byte.
        pub offset: Option<u64>,
        /// For a buffer, the number of bytes; `None` is `VK_WHOLE_SIZE`.
        pub range: Option<u64>,
    }

    /// Where a set's descriptors are, among the bound descriptor buffers.
    pub struct SetOffset {
        /// Which of the bound descriptor buffers.
        pub index: u32,
        /// Bytes from the address at which it is bound.
        pub offset: u64,
    }
}

impl Binding {
    /// Whether the binding has the flag of this name, such as `PARTIALLY_BOUND`.
    pub fn has_flag(&self, name: &str) -> bool {
        self.flags.iter().any(|flag| flag == name)
    }
}

impl PushRange {
    /// The bytes that it covers.
    pub fn bytes(&self) -> Range<u32> {
        self.offset..self.offset.saturating_add(self.size)
    }
}

impl Place {
    pub fn new(set: Id, binding: u32, element: u32) -> Self {
        Self {
            set,
            binding,
            element,
        }
    }
}
