//! Follows each variable of a bound pipeline to the resource behind it.

use super::{Bound, Commands, Contents, Model, Pipeline, PushedWord, Source, State};
use crate::call::{
    BindPoint, Binding, BufferPlace, Descriptor, Id, PushRange, Stages, Variable, VertexBinding,
};

/// All that a draw, a dispatch or a trace of rays would reach if it were recorded now.
#[derive(Clone, Debug, PartialEq)]
pub struct PipelineInputs<'a> {
    /// The bound pipeline.
    pub pipeline: &'a Pipeline,
    /// Its shaders' variables, by set and binding. One that several stages use is listed once.
    pub variables: Vec<BoundVariable<'a>>,
    /// Each push-constant range of the pipeline's layout, with one entry for every four bytes:
    /// `None` if they were not pushed, or were pushed with a layout that has other ranges.
    pub push_ranges: Vec<(&'a PushRange, Vec<Option<&'a PushedWord>>)>,
    /// Each vertex input binding of the pipeline, with the buffer that is bound to it.
    pub vertex_buffers: Vec<(&'a VertexBinding, Option<BufferPlace>)>,
}

/// One shader variable, and where it leads.
#[derive(Clone, Debug, PartialEq)]
pub struct BoundVariable<'a> {
    /// The variable.
    pub variable: &'a Variable,
    /// The stages that use it.
    pub stages: Stages,
    /// Its binding in the pipeline's layout.
    pub binding: Option<&'a Binding>,
    /// What is behind it.
    pub target: Target,
}

/// What is behind a shader variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The descriptors of a binding.
    Descriptors {
        /// Their set; `None` if they were pushed.
        set: Option<Id>,
        /// How many elements the binding has in this set.
        count: u32,
        /// The elements that have been written. A buffer's offset includes its dynamic offset, and
        /// its `VK_WHOLE_SIZE` is worked out.
        elements: Vec<(u32, Descriptor)>,
    },
    /// Bytes in a descriptor buffer, which can't be seen. The place is that of the whole set.
    DescriptorBuffer(BufferPlace),
    /// Nothing: the pipeline's layout has no such binding.
    NotInLayout,
    /// Nothing: no set was bound at this number and bind point.
    NotBound,
    /// Nothing: the set was disturbed.
    Disturbed {
        /// The set number whose binding disturbed it.
        by: u32,
        /// The pipeline layout of that bind.
        layout: Id,
    },
    /// Nothing: the set was bound with a layout that is not compatible with the pipeline's.
    Incompatible {
        /// The pipeline layout that it was bound with.
        layout: Id,
    },
    /// Nothing: the set's own layout is not the one that the pipeline expects at this number.
    WrongSet(Id),
    /// Nothing: the set has been freed, or its pool reset.
    Freed,
}

impl Pipeline {
    /// Its shaders' variables by set and binding, each once, with the stages that use it.
    pub fn variables(&self) -> Vec<(&Variable, Stages)> {
        let mut merged: Vec<(&Variable, Stages)> = Vec::new();
        for shader in &self.info.shaders {
            for variable in &shader.variables {
                let key = (variable.set, variable.binding);
                match merged.iter_mut().find(|(known, _)| *known == variable) {
                    Some((_, stages)) => stages.0 |= shader.stage.0,
                    None => {
                        let at = merged.partition_point(|(v, _)| (v.set, v.binding) <= key);
                        merged.insert(at, (variable, shader.stage));
                    }
                }
            }
        }
        merged
    }
}

/// No device has this many bytes of push constants. It bounds what a damaged trace can ask for.
const MOST_PUSH_BYTES: u32 = 1 << 16;

impl Model {
    /// What the pipeline at `point` reaches. `None` if no live pipeline is bound there.
    pub fn pipeline_inputs(&self, commands: Id, point: BindPoint) -> Option<PipelineInputs<'_>> {
        let commands = self.commands(commands)?;
        let pipeline = &**self.pipeline(*commands.pipelines.get(&point)?)?;
        let layout = &pipeline.layout;
        let variables = pipeline
            .variables()
            .into_iter()
            .map(|(variable, stages)| BoundVariable {
                variable,
                stages,
                binding: layout.binding(variable.set, variable.binding),
                target: self.target(commands, point, pipeline, variable),
            });
        let push_ranges = layout.push_ranges.iter().map(|range| {
            let end = range.offset.saturating_add(range.size).min(MOST_PUSH_BYTES);
            let words = (range.offset..end).step_by(4).map(|at| {
                let word = commands.push_constants.get(&at)?;
                (word.layout.push_ranges == layout.push_ranges
                    && word.stages.contains(range.stages))
                .then_some(word)
            });
            (range, words.collect())
        });
        let vertex_buffers = pipeline.info.vertex_bindings.iter();
        let vertex_buffers = vertex_buffers
            .map(|input| (input, commands.vertex_buffers.get(&input.binding).copied()));
        Some(PipelineInputs {
            pipeline,
            variables: variables.collect(),
            push_ranges: push_ranges.collect(),
            vertex_buffers: vertex_buffers.collect(),
        })
    }

    fn target(
        &self,
        commands: &Commands,
        point: BindPoint,
        pipeline: &Pipeline,
        variable: &Variable,
    ) -> Target {
        let number = variable.set;
        let Some(binding) = pipeline.layout.binding(number, variable.binding) else {
            return Target::NotInLayout;
        };
        let Some(Bound { layout, source }) = commands.sets.get(&(point, number)) else {
            return Target::NotBound;
        };
        let descriptors = |set, contents: &Contents, dynamic: &dyn Fn(u32) -> Option<u32>| {
            let mut elements = contents.descriptors(binding.binding);
            for (element, descriptor) in &mut elements {
                self.resolve(descriptor, dynamic(*element).unwrap_or(0));
            }
            Target::Descriptors {
                set,
                count: contents.count(binding),
                elements,
            }
        };
        match source {
            Source::Disturbed { by } => Target::Disturbed {
                by: *by,
                layout: layout.id,
            },
            _ if !layout.is_compatible(&pipeline.layout, number) => {
                Target::Incompatible { layout: layout.id }
            }
            Source::DescriptorBuffer(place) => Target::DescriptorBuffer(*place),
            Source::Pushed(contents) => descriptors(None, contents, &|_| None),
            Source::Set {
                set,
                dynamic_offsets,
            } => match self.set(*set) {
                None => Target::Freed,
                Some(found)
                    if !found
                        .contents
                        .layout
                        .is_identical(&layout.sets[number as usize]) =>
                {
                    Target::WrongSet(*set)
                }
                Some(found) => descriptors(Some(*set), &found.contents, &|element| {
                    dynamic_offsets.get(&(binding.binding, element)).copied()
                }),
            },
        }
    }

    /// `VK_WHOLE_SIZE` counts from the offset that was written, before any dynamic offset.
    fn resolve(&self, descriptor: &mut Descriptor, dynamic_offset: u32) {
        let buffer = descriptor.resource.and_then(|id| self.state(id));
        if let Some(State::Buffer { size, .. }) = buffer {
            let offset = descriptor.offset.unwrap_or(0);
            descriptor.range.get_or_insert(size.saturating_sub(offset));
            descriptor.offset = Some(offset.saturating_add(dynamic_offset.into()));
        }
    }
}
