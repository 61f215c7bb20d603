//! The structures that calls take as arguments.

use super::{DescriptorType, Id, Stages};
use crate::Layout;

structs! {
    /// One binding of a set layout.
    pub struct Binding {
        /// The binding's number.
        pub binding: u32,
        /// The type of its descriptors.
        pub descriptor_type: DescriptorType,
        /// How many descriptors it has; bytes for an inline uniform block.
        pub count: u32,
        /// The stages that may use it.
        pub stages: Stages,
        /// One sampler for each element, or none.
        pub immutable_samplers: Vec<Id>,
        /// The names of its `VkDescriptorBindingFlags`, such as `PARTIALLY_BOUND`.
        pub flags: Vec<String>,
    }

    /// A push-constant range of a pipeline layout.
    pub struct PushRange {
        /// The stages that may read it.
        pub stages: Stages,
        /// Its first byte.
        pub offset: u32,
        /// Its length in bytes.
        pub size: u32,
    }

    /// How many descriptors of one type a pool declares.
    pub struct PoolSize {
        /// The type.
        pub descriptor_type: DescriptorType,
        /// The total over all sets; bytes for inline uniform blocks.
        pub count: u32,
    }

    /// One set that an allocation asks for.
    pub struct Allocation {
        /// The new set.
        pub set: Id,
        /// Its set layout.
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
        /// The sampler.
        pub sampler: Option<Id>,
    }

    /// A `VkWriteDescriptorSet`, or one entry of an update template with its data.
    pub struct Write {
        /// The set; [`Id::NONE`] for push descriptors.
        pub set: Id,
        /// The first binding.
        pub binding: u32,
        /// The first element; a byte for an inline uniform block.
        pub element: u32,
        /// The type that the write claims.
        pub descriptor_type: DescriptorType,
        /// What is written.
        pub descriptors: Vec<Descriptor>,
        /// For an inline uniform block, how many bytes are written.
        pub inline_bytes: Option<u32>,
    }

    /// One descriptor's place in a set.
    #[derive(Copy)]
    pub struct Place {
        /// The set.
        pub set: Id,
        /// The binding.
        pub binding: u32,
        /// The element of the binding's array.
        pub element: u32,
    }

    /// A `VkCopyDescriptorSet`.
    pub struct DescriptorCopy {
        /// The first descriptor that is read.
        pub source: Place,
        /// The first descriptor that is replaced.
        pub destination: Place,
        /// How many are copied.
        pub count: u32,
    }

    /// A place in a buffer. It also stands for a device address, which is never recorded.
    #[derive(Copy)]
    pub struct BufferPlace {
        /// The buffer.
        pub buffer: Id,
        /// Bytes from its start.
        pub offset: u64,
    }

    /// A device address among push constants.
    pub struct Pointer {
        /// The push-constant offset of its first byte.
        pub at: u32,
        /// What it points to.
        pub target: BufferPlace,
    }

    /// Where a set's descriptors are, among the bound descriptor buffers.
    pub struct SetOffset {
        /// Which of the bound descriptor buffers.
        pub index: u32,
        /// Bytes from the address at which it is bound.
        pub offset: u64,
    }

    /// A shader variable that needs a descriptor.
    pub struct Variable {
        /// Its name; the block's, if it has none of its own.
        pub name: String,
        /// Its type in GLSL, such as `uniform Camera` or `usamplerBuffer`.
        pub glsl: String,
        /// Its set number.
        pub set: u32,
        /// Its binding number.
        pub binding: u32,
        /// The plainest type of descriptor that serves it.
        pub descriptor_type: DescriptorType,
        /// The length of its array after specialization: 1 for no array, `None` for a runtime array.
        pub count: Option<u32>,
        /// The members of a uniform or storage block.
        pub block: Option<Layout>,
    }

    /// An input of a vertex shader.
    pub struct Input {
        /// Its name.
        pub name: String,
        /// Its first location.
        pub location: u32,
    }

    /// One stage of a pipeline, with what its SPIR-V uses. Unused declarations are left out.
    #[derive(Default)]
    pub struct Shader {
        /// The debug name of its module.
        pub name: String,
        /// Its stage.
        pub stage: Stages,
        /// Its variables, by set and binding.
        pub variables: Vec<Variable>,
        /// Its push-constant block.
        pub push_constants: Option<Layout>,
        /// Its inputs by location, if it is a vertex shader.
        pub inputs: Vec<Input>,
        /// Whether it can reach buffers through device addresses.
        pub uses_pointers: bool,
        /// Why the SPIR-V could not be reflected, if it could not.
        pub unreadable: Option<String>,
    }

    /// A vertex input binding of a pipeline.
    pub struct VertexBinding {
        /// The binding's number.
        pub binding: u32,
        /// Bytes from one element to the next.
        pub stride: u32,
        /// Whether it advances with each instance, and not with each vertex.
        pub per_instance: bool,
        /// The locations of the attributes that are read from it.
        pub locations: Vec<u32>,
    }

    /// A new pipeline.
    pub struct NewPipeline {
        /// The pipeline.
        pub pipeline: Id,
        /// Where it can be bound.
        pub bind_point: super::BindPoint,
        /// Its pipeline layout.
        pub layout: Id,
        /// Its stages.
        pub shaders: Vec<Shader>,
        /// Its vertex input.
        pub vertex_bindings: Vec<VertexBinding>,
    }
}

impl Binding {
    /// Whether the binding has the flag of this name, such as `PARTIALLY_BOUND`.
    pub fn has_flag(&self, name: &str) -> bool {
        self.flags.iter().any(|flag| flag == name)
    }
}
