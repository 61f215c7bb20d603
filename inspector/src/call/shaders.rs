//! Pipelines, and what their shaders use.

use super::heaps::Mapping;
use super::kinds::{BindPoint, DescriptorType, Id, Stages};
use super::parts::PushRange;
use crate::Layout;

structs! {
    /// The bytes that a shader uses of one member of a block.
    pub struct Access {
        pub member: String,
        /// Bytes from the start of the block.
        pub start: usize,
        pub end: usize,
        /// Whether the shader picks among these bytes as it runs, and so may use only some.
        pub indexed: bool,
    }

    /// A shader variable that needs a descriptor.
    pub struct Variable {
        /// Its name; the block's, if it has none of its own. Empty in stripped SPIR-V.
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
        /// What the shader uses of that block.
        pub accesses: Vec<Access>,
        /// Its `input_attachment_index`, if it is an input attachment.
        pub input_index: Option<u32>,
        /// Whether the shader stores to it, or uses an atomic on it.
        pub written: bool,
        /// Whether it does nothing else with it.
        pub write_only: bool,
        /// Where its descriptors are, in a pipeline that uses heaps.
        pub mapping: Option<Mapping>,
    }

    /// An input of a vertex shader.
    pub struct Input {
        pub name: String,
        /// Its first location.
        pub location: u32,
        /// Its type in GLSL, such as `vec3`.
        pub glsl: Option<String>,
        /// What each of its locations holds. A matrix has one for each column. None if it is unused.
        pub columns: Vec<Layout>,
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
        /// What it uses of the push constants.
        pub push_accesses: Vec<Access>,
        /// Its inputs by location, if it is a vertex shader.
        pub inputs: Vec<Input>,
        /// Whether it can use buffers through device addresses.
        pub uses_pointers: bool,
        /// Whether it can index a heap itself, with no `set` and `binding`.
        pub indexes_heaps: bool,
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
        /// The format of each of those attributes.
        pub formats: Vec<String>,
    }

    /// A new pipeline. One that is linked from libraries has their shaders and their vertex input.
    pub struct NewPipeline {
        pub pipeline: Id,
        pub bind_point: BindPoint,
        pub layout: Id,
        pub shaders: Vec<Shader>,
        pub vertex_bindings: Vec<VertexBinding>,
        /// Whether a command gives the vertex input.
        pub dynamic_vertex_input: bool,
        /// Whether the strides come with the vertex buffers.
        pub dynamic_strides: bool,
        /// Whether it is only a part to link other pipelines from.
        pub library: bool,
        /// Whether it takes its descriptors from heaps. It then has no layout.
        pub uses_heaps: bool,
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

    /// Its name, or its type if it has no name.
    pub fn name_or_type(&self) -> &str {
        match self.name.is_empty() {
            true => &self.glsl,
            false => &self.name,
        }
    }
}

impl Shader {
    /// Its file's name, or else its stage.
    pub fn label(&self) -> String {
        match self.name.as_str() {
            "" => format!("a {} shader", self.stage),
            name => name.to_owned(),
        }
    }
}

impl NewPipeline {
    /// A pipeline with no vertex input.
    pub fn new(pipeline: Id, bind_point: BindPoint, layout: Id, shaders: Vec<Shader>) -> Self {
        Self {
            pipeline,
            bind_point,
            layout,
            shaders,
            vertex_bindings: Vec::new(),
            dynamic_vertex_input: false,
            dynamic_strides: false,
            library: false,
            uses_heaps: false,
        }
    }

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

    /// The format of the attribute at `location`, if this binding has it.
    pub fn format(&self, location: u32) -> Option<&str> {
        let index = self.locations.iter().position(|at| *at == location)?;
        Some(self.formats.get(index).map_or("", String::as_str))
    }
}
