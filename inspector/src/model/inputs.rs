//! Follows each variable of a bound pipeline to the resource that it uses.

use super::commands::{Bound, Commands, PushedWord, Source};
use super::layouts::{Pipeline, PipelineLayout};
use super::objects::Model;
use crate::call::{
    Action, BindPoint, Binding, BufferPlace, Descriptor, Id, PushRange, Stages, Variable,
};

/// No device has this many bytes of push constants. It limits the work for a damaged trace.
const MAX_PUSH_BYTES: u32 = 1 << 16;

/// All that a draw, a dispatch or a trace of rays would use if it were recorded now.
pub struct PipelineInputs<'a> {
    pub pipeline: &'a Pipeline,
    /// The command buffer that it is bound in.
    pub commands: &'a Commands,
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

impl PipelineInputs<'_> {
    /// One entry for every four bytes of `range`. It is `None` if those bytes were not pushed, or
    /// were pushed with a layout that has other ranges.
    pub fn pushed(&self, range: &PushRange) -> Vec<Option<&PushedWord>> {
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
    /// What `action` uses, if it is a draw, a dispatch or a trace of rays.
    pub fn inputs_of(&self, action: &Action) -> Option<PipelineInputs<'_>> {
        let runs = matches!(action, Action::Run { .. });
        let (commands, point) = action.bind_point().filter(|_| runs)?;
        self.pipeline_inputs(commands, point)
    }

    /// What the pipeline at `point` would use. `None` if no live pipeline is bound there.
    pub fn pipeline_inputs(&self, commands: Id, point: BindPoint) -> Option<PipelineInputs<'_>> {
        let commands = self.commands(commands)?;
        let pipeline = self.pipeline(commands.pipelines[point as usize]?)?;
        let mut variables = Vec::new();
        for (variable, stages) in pipeline.variables() {
            let binding = pipeline.layout.binding(variable.set, variable.binding);
            let target = match (binding, commands.sets.get(&(point, variable.set))) {
                (None, _) => Target::NotInLayout,
                (_, None) => Target::NotBound,
                (Some(binding), Some(bound)) => {
                    self.target(&pipeline.layout, variable.set, binding, bound)
                }
            };
            variables.push(BoundVariable {
                variable,
                stages,
                binding,
                target,
            });
        }
        Some(PipelineInputs {
            pipeline,
            commands,
            variables,
        })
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
