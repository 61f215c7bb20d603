//! Follows each variable of a bound pipeline to the resource that it uses.

use super::commands::{Bound, Commands, PushedWord, Source};
use super::heaps::HeapRead;
use super::layouts::{Pipeline, PipelineLayout};
use super::objects::Model;
use crate::call::{
    Action, BindPoint, Binding, BufferPlace, Descriptor, Id, PushRange, Stages, Variable,
    VertexBinding,
};

/// No device has this many bytes of push constants. It limits the work for a damaged trace.
const MAX_PUSH_BYTES: u32 = 1 << 16;

/// The pipeline that a draw, a dispatch or a trace of rays would run.
#[derive(Clone, Copy)]
pub struct BoundPipeline<'a> {
    pub pipeline: &'a Pipeline,
    /// The command buffer that it is bound in.
    pub commands: &'a Commands,
    point: BindPoint,
}

/// All that a draw, a dispatch or a trace of rays would use if it were recorded now.
pub struct PipelineInputs<'a> {
    pub pipeline: &'a Pipeline,
    /// Its shaders' variables, by set and binding. One that several stages use is listed once.
    pub variables: Vec<BoundVariable<'a>>,
}

/// One shader variable, and what it leads to.
pub struct BoundVariable<'a> {
    pub variable: &'a Variable,
    /// The stages that use it.
    pub stages: Stages,
    /// Its binding in the pipeline's layout.
    pub binding: Option<&'a Binding>,
    pub target: Target,
}

/// What a shader variable leads to.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The descriptors of a binding.
    Descriptors {
        /// Their set; `None` if they were pushed.
        set: Option<Id>,
        /// How many elements the binding has in this set.
        count: u32,
        /// The elements that have been written. A buffer's offset includes its dynamic offset, and
        /// its `VK_WHOLE_SIZE` is replaced by a number.
        elements: Vec<(u32, Descriptor)>,
    },
    /// Bytes in a descriptor buffer, which can't be seen. The place is that of the whole set.
    DescriptorBuffer(BufferPlace),
    /// Descriptors in the heaps. There are none if its mapping is not followed.
    Heaps(Vec<HeapRead>),
    /// Nothing: the pipeline uses heaps, and has no mapping for the variable.
    NotMapped,
    /// Nothing: the pipeline's layout has no such binding.
    NotInLayout,
    /// Nothing: no set was bound at this number and bind point.
    NotBound,
    /// Nothing: the set was disturbed when the set number `by` was bound with `layout`.
    Disturbed { by: u32, layout: Id },
    /// Nothing: the set was bound with `layout`, which is not compatible with the pipeline's.
    Incompatible { layout: Id },
    /// Nothing: the set's own layout is not the one that the pipeline expects at this number.
    WrongSet(Id),
    /// Nothing: the set has been freed, or its pool reset.
    Freed,
}

impl Target {
    /// Why a variable in the set `number` leads to nothing, if it does.
    pub fn problem(&self, model: &Model, number: u32) -> Option<String> {
        Some(match *self {
            Self::Descriptors { .. } | Self::DescriptorBuffer(_) | Self::Heaps(_) => return None,
            Self::NotMapped => "the pipeline has no mapping for it".to_owned(),
            Self::NotInLayout => "the pipeline layout has no such binding".to_owned(),
            Self::NotBound => format!("no set {number} is bound at this bind point"),
            Self::Disturbed { by, layout } => {
                let layout = model.last_label(layout);
                format!("set {number} was disturbed when set {by} was bound with {layout}")
            }
            Self::Incompatible { layout } => format!(
                "set {number} was bound with {}, which is not compatible with this pipeline",
                model.last_label(layout)
            ),
            Self::WrongSet(set) => format!("{} has another set layout", model.label(set)),
            Self::Freed => "the set was freed, or its pool was reset".to_owned(),
        })
    }
}

impl<'a> BoundPipeline<'a> {
    /// What is at a set number.
    pub fn set(&self, number: u32) -> Option<&'a Bound> {
        self.commands.sets.get(&(self.point, number))
    }

    /// The vertex input, wherever it was given.
    pub fn vertex_bindings(&self) -> &'a [VertexBinding] {
        match self.pipeline.info.dynamic_vertex_input {
            true => &self.commands.vertex_bindings,
            false => &self.pipeline.info.vertex_bindings,
        }
    }

    /// The stride of one of [`Self::vertex_bindings`].
    pub fn stride(&self, binding: &VertexBinding) -> u64 {
        let info = &self.pipeline.info;
        let given = self.commands.strides.get(&binding.binding).copied();
        let given = given.filter(|_| info.dynamic_strides || info.dynamic_vertex_input);
        given.unwrap_or(binding.stride.into())
    }

    /// Follows one of the pipeline's variables, which `stages` use.
    pub fn follow(
        &self,
        model: &Model,
        variable: &'a Variable,
        stages: Stages,
    ) -> BoundVariable<'a> {
        let layout = &self.pipeline.layout;
        let binding = layout.binding(variable.set, variable.binding);
        let target = match (binding, self.set(variable.set)) {
            _ if self.pipeline.info.uses_heaps => match &variable.mapping {
                Some(mapping) => Target::Heaps(model.heap_reads(self.commands, variable, mapping)),
                None => Target::NotMapped,
            },
            (None, _) => Target::NotInLayout,
            (_, None) => Target::NotBound,
            (Some(binding), Some(bound)) => model.target(layout, variable.set, binding, bound),
        };
        BoundVariable {
            variable,
            stages,
            binding,
            target,
        }
    }

    /// One entry for every four bytes of `range`. It is `None` if those bytes were not pushed, or
    /// were pushed with a layout that has other ranges.
    pub fn pushed(&self, range: &PushRange) -> Vec<Option<&'a PushedWord>> {
        let ranges = &self.pipeline.layout.push_ranges;
        let word = |at| {
            let word = self.commands.push_constants.get(&at)?;
            (word.layout.push_ranges == *ranges && word.stages.contains(range.stages))
                .then_some(word)
        };
        let end = range.bytes().end.min(MAX_PUSH_BYTES);
        (range.offset..end).step_by(4).map(word).collect()
    }
}

impl Model {
    /// The pipeline that `action` runs. `None` for another kind of action, and if the pipeline is
    /// not alive, or not known.
    pub fn pipeline_of(&self, action: &Action) -> Option<BoundPipeline<'_>> {
        let runs = matches!(action, Action::Run { .. });
        let (commands, point) = action.bind_point().filter(|_| runs)?;
        self.bound_pipeline(commands, point)
    }

    /// The pipeline at `point`.
    pub fn bound_pipeline(&self, commands: Id, point: BindPoint) -> Option<BoundPipeline<'_>> {
        let commands = (self.commands(commands)).filter(|it| it.not_followed.is_none())?;
        Some(BoundPipeline {
            pipeline: self.pipeline(commands.pipelines[point as usize]?)?,
            commands,
            point,
        })
    }

    /// What `action` uses, if it is a draw, a dispatch or a trace of rays.
    pub fn inputs_of(&self, action: &Action) -> Option<PipelineInputs<'_>> {
        Some(self.inputs(self.pipeline_of(action)?))
    }

    /// What the pipeline at `point` would use. `None` if no live pipeline is bound there.
    pub fn pipeline_inputs(&self, commands: Id, point: BindPoint) -> Option<PipelineInputs<'_>> {
        Some(self.inputs(self.bound_pipeline(commands, point)?))
    }

    fn inputs<'a>(&self, bound: BoundPipeline<'a>) -> PipelineInputs<'a> {
        let mut variables = Vec::new();
        for (variable, stages) in bound.pipeline.variables() {
            variables.push(bound.follow(self, variable, stages));
        }
        PipelineInputs {
            pipeline: bound.pipeline,
            variables,
        }
    }

    /// What `binding` of the set `number` leads to, for a pipeline with the layout `wanted`.
    fn target(
        &self,
        wanted: &PipelineLayout,
        number: u32,
        binding: &Binding,
        bound: &Bound,
    ) -> Target {
        let layout = bound.layout.id;
        let (set, contents) = match &bound.source {
            &Source::Disturbed { by } => return Target::Disturbed { by, layout },
            _ if !bound.layout.is_compatible(wanted, number) => {
                return Target::Incompatible { layout };
            }
            Source::DescriptorBuffer(place) => return Target::DescriptorBuffer(*place),
            Source::Pushed(contents) => (None, contents),
            &Source::Set { set, .. } => {
                let Some(found) = self.set(set) else {
                    return Target::Freed;
                };
                if !wanted.sets[number as usize].is_identical(&found.contents.layout) {
                    return Target::WrongSet(set);
                }
                (Some(set), &found.contents)
            }
        };
        let mut elements = contents.descriptors(binding.binding);
        for (element, descriptor) in &mut elements {
            // `VK_WHOLE_SIZE` counts from the offset that was written, before any dynamic offset.
            if let Some(bytes) = self.bytes_of(descriptor) {
                let moved = bound.source.dynamic_offset(binding.binding, *element);
                descriptor.range = Some(bytes.end - bytes.start);
                descriptor.offset = Some(bytes.start.saturating_add(moved.unwrap_or(0).into()));
            }
        }
        Target::Descriptors {
            set,
            count: contents.count(binding),
            elements,
        }
    }
}
