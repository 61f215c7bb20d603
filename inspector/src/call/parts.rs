//! The structures that calls take as arguments.

use std::ops::Range;

use super::kinds::{BindPoint, DescriptorType, Id, Stages};
use crate::Layout;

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
    #[derive(Copy, Default)]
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
        pub set: u32,
        pub binding: u32,
        /// The simplest type of descriptor that it can use.
        pub descriptor_type: DescriptorType,
        /// The length of its array after specialization: 1 for no array, `None` for a runtime array.
        pub count: Option<u32>,
        /// The members of a uniform or storage block.
        pub block: Option<Layout>,
    }

    /// An input of a vertex shader.
    pub struct Input {
        pub name: String,
        /// Its first location.
        pub location: u32,
    }

    /// One stage of a pipeline, with what its SPIR-V uses. Unused declarations are left out.
    #[derive(Default)]
    pub struct Shader {
        /// The debug name of its module.
        pub name: String,
        pub stage: Stages,
        /// Its variables, by set and binding.
        pub variables: Vec<Variable>,
        pub push_constants: Option<Layout>,
        /// Its inputs by location, if it is a vertex shader.
        pub inputs: Vec<Input>,
        /// Whether it can use buffers through device addresses.
        pub uses_pointers: bool,
        /// Why the SPIR-V could not be reflected, if it could not.
        pub unreadable: Option<String>,
    }

    /// A vertex input binding of a pipeline.
    pub struct VertexBinding {
        pub binding: u32,
        pub stride: u32,
        pub per_instance: bool,
        /// The locations of the attributes that are read from it.
        pub locations: Vec<u32>,
    }

    /// A new pipeline.
    pub struct NewPipeline {
        pub pipeline: Id,
        pub bind_point: BindPoint,
        pub layout: Id,
        pub shaders: Vec<Shader>,
        pub vertex_bindings: Vec<VertexBinding>,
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

impl Variable {
    /// What follows its name in GLSL: `[4]`, `[]`, or nothing.
    pub fn brackets(&self) -> String {
        match self.count {
            Some(1) => String::new(),
            Some(count) => format!("[{count}]"),
            None => "[]".to_owned(),
        }
    }
}

impl NewPipeline {
    /// The names of the push constants that its shaders read from `range`.
    pub fn push_constant_names(&self, range: &PushRange) -> Vec<&str> {
        let mut names = Vec::new();
        for shader in &self.shaders {
            for field in shader.push_constants.iter().flat_map(Layout::fields) {
                let inside =
                    u32::try_from(field.offset).is_ok_and(|at| range.bytes().contains(&at));
                if inside && range.stages.contains(shader.stage) && !names.contains(&&*field.name) {
                    names.push(&field.name);
                }
            }
        }
        names
    }

    /// The vertex shader's inputs that are read from `binding`.
    pub fn vertex_inputs(&self, binding: &VertexBinding) -> Vec<&Input> {
        let inputs = self.shaders.iter().flat_map(|shader| &shader.inputs);
        let is_read = |input: &&Input| binding.locations.contains(&input.location);
        inputs.filter(is_read).collect()
    }
}

impl VertexBinding {
    /// "per vertex" or "per instance".
    pub fn rate(&self) -> &'static str {
        match self.per_instance {
            true => "per instance",
            false => "per vertex",
        }
    }
}
