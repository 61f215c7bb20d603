//! Short ways to write calls.

use inspector::Inspection;
use inspector::call::*;
use inspector::model::Target;

pub const COMMANDS: Id = Id(2);

pub struct Program {
    pub run: Inspection,
    last: u64,
}

/// An inspection with a trace and a report.
pub fn inspection() -> Inspection {
    Inspection::recording(0..inspector::MAX_FRAMES)
}

pub fn push_range(offset: u32, size: u32) -> Vec<PushRange> {
    let stages = Stages::COMPUTE;
    vec![PushRange {
        stages,
        offset,
        size,
    }]
}

pub fn binding(binding: u32, descriptor_type: DescriptorType, count: u32) -> Binding {
    Binding {
        binding,
        descriptor_type,
        count,
        stages: Stages::COMPUTE,
        immutable_samplers: vec![],
        flags: vec![],
    }
}

pub fn variable(set: u32, binding: u32) -> Variable {
    Variable {
        name: "data".into(),
        glsl: "uniform Data".into(),
        set,
        binding,
        descriptor_type: DescriptorType::UniformBuffer,
        count: Some(1),
        block: None,
        accesses: vec![],
        input_index: None,
        written: false,
        write_only: false,
        mapping: None,
    }
}

pub fn shader(variables: Vec<Variable>) -> Shader {
    Shader {
        name: "test.comp".into(),
        stage: Stages::COMPUTE,
        variables,
        ..Shader::default()
    }
}

pub fn range_of(buffer: Id, offset: u64) -> Descriptor {
    Descriptor {
        resource: Some(buffer),
        offset: Some(offset),
        ..Descriptor::default()
    }
}

pub fn write(at: Place, descriptor_type: DescriptorType, descriptors: Vec<Descriptor>) -> Write {
    Write {
        set: at.set,
        binding: at.binding,
        element: at.element,
        descriptor_type,
        descriptors,
        inline_bytes: None,
    }
}

impl Program {
    pub fn new() -> Self {
        let (run, last) = (inspection(), COMMANDS.0);
        let mut program = Self { run, last };
        program.call(Action::CreateCommandPool { pool: Id(1) });
        program.call(Action::AllocateCommands {
            pool: Id(1),
            command_buffers: vec![COMMANDS],
        });
        program
    }

    pub fn call(&mut self, action: Action) {
        self.run.observe(action.into());
    }

    pub fn create(&mut self, action: impl FnOnce(Id) -> Action) -> Id {
        self.last += 1;
        self.call(action(Id(self.last)));
        Id(self.last)
    }

    pub fn buffer(&mut self, size: u64) -> Id {
        self.create(|buffer| Action::CreateBuffer {
            buffer,
            size,
            contents: None,
        })
    }

    pub fn set_layout(&mut self, bindings: Vec<Binding>) -> Id {
        self.create(|layout| Action::CreateSetLayout {
            layout,
            flags: vec![],
            bindings,
        })
    }

    pub fn layout(&mut self, set_layouts: Vec<Id>, push_ranges: Vec<PushRange>) -> Id {
        self.create(|layout| Action::CreatePipelineLayout {
            layout,
            set_layouts,
            push_ranges,
        })
    }

    pub fn pool(&mut self, max_sets: u32, sizes: &[(DescriptorType, u32)]) -> Id {
        let size = |&(descriptor_type, count)| PoolSize {
            descriptor_type,
            count,
        };
        self.create(|pool| Action::CreatePool {
            pool,
            flags: vec![],
            max_sets,
            sizes: sizes.iter().map(size).collect(),
            max_inline_bindings: None,
        })
    }

    pub fn set(&mut self, pool: Id, layout: Id) -> Id {
        self.create(|set| Action::AllocateSets {
            pool,
            sets: vec![Allocation {
                set,
                layout,
                variable_count: None,
            }],
        })
    }

    pub fn write(&mut self, set: Id, kind: DescriptorType, descriptors: Vec<Descriptor>) {
        self.update(
            vec![write(Place::new(set, 0, 0), kind, descriptors)],
            vec![],
        );
    }

    pub fn update(&mut self, writes: Vec<Write>, copies: Vec<DescriptorCopy>) {
        self.call(Action::UpdateSets {
            template: None,
            writes,
            copies,
        });
    }

    pub fn bind(
        &mut self,
        bind_point: BindPoint,
        layout: Id,
        first_set: u32,
        sets: &[Id],
        offsets: &[u32],
    ) {
        let (sets, dynamic_offsets) = (sets.to_vec(), offsets.to_vec());
        self.call(Action::BindSets {
            commands: COMMANDS,
            bind_point,
            layout,
            first_set,
            sets,
            dynamic_offsets,
        });
    }

    /// Runs a new pipeline with `variables`, and says what each leads to.
    pub fn run(
        &mut self,
        bind_point: BindPoint,
        layout: Id,
        variables: Vec<Variable>,
    ) -> Vec<Target> {
        self.run_shader(bind_point, layout, shader(variables), vec![]);
        let inputs = self.run.model.pipeline_inputs(COMMANDS, bind_point);
        let variables = inputs.unwrap().variables;
        variables.into_iter().map(|bound| bound.target).collect()
    }

    /// Runs a new pipeline with one shader.
    pub fn run_shader(
        &mut self,
        bind_point: BindPoint,
        layout: Id,
        shader: Shader,
        vertex_bindings: Vec<VertexBinding>,
    ) {
        let pipeline = self.create(|pipeline| {
            let new = NewPipeline::new(pipeline, bind_point, layout, vec![shader]);
            Action::CreatePipelines {
                pipelines: vec![NewPipeline {
                    vertex_bindings,
                    ..new
                }],
            }
        });
        self.call(Action::BindPipeline {
            commands: COMMANDS,
            bind_point,
            pipeline,
        });
        self.call(Action::Run {
            commands: COMMANDS,
            bind_point,
            counts: vec![1, 1],
        });
    }
}
