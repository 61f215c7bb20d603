//! The sentence for a step that shows one call.

use std::fmt::Display;

use super::selection::Selection;
use crate::call::{Action, BindPoint, Call, DescriptorCopy, Heap, Id, Shader, Write};
use crate::model::{Model, PipelineInputs, Target};
use crate::util::{count, list, plural, text_if};

/// `part` of each item.
fn each<T, U>(items: &[T], part: fn(&T) -> U) -> Vec<U> {
    items.iter().map(part).collect()
}

/// "1", "1 and 2".
fn number_list<T: Display>(numbers: &[T]) -> String {
    list(&each(numbers, T::to_string))
}

/// "set 1", "sets 1 and 2".
pub fn numbered(noun: &str, mut numbers: Vec<u32>) -> String {
    numbers.dedup();
    format!("{} {}", plural(numbers.len(), noun), number_list(&numbers))
}

/// Writes captions for a call that `model` has just applied.
pub struct Captions<'a> {
    pub selection: &'a Selection,
    pub model: &'a Model,
}

impl Captions<'_> {
    fn name(&self, id: Id) -> String {
        format!("“{}”", self.selection.name(id))
    }

    /// The names of `ids`, each once.
    fn names(&self, ids: &[Id]) -> String {
        let mut seen = std::collections::HashSet::new();
        let distinct = ids.iter().filter(|id| seen.insert(**id));
        list(&distinct.map(|id| self.name(*id)).collect::<Vec<_>>())
    }

    /// What a set holds after `writes`.
    fn targets(&self, writes: &[Write]) -> String {
        let (mut resources, mut bytes, mut parts) = (Vec::new(), 0, Vec::new());
        for write in writes {
            for descriptor in &write.descriptors {
                resources.extend(self.model.resource_of(descriptor));
            }
            bytes += u64::from(write.inline_bytes.unwrap_or(0));
        }
        if !resources.is_empty() {
            parts.push(format!("points to {}", self.names(&resources)));
        }
        if bytes > 0 {
            parts.push(format!("holds {bytes} bytes of data itself"));
        }
        parts.join(", and ")
    }

    pub fn writes(&self, writes: &[Write], has_template: bool) -> String {
        let mut sets = self.names(&each(writes, |write| write.set));
        if let [one] = writes
            && one.descriptors.len() == 1
            && (self.model.binding_of(one)).is_some_and(|binding| binding.count > 1)
        {
            sets = format!(
                "element {} of binding {} of {sets}",
                one.element, one.binding
            );
        }
        let how = text_if(has_template, " through a template");
        let mut caption = format!("Writes {sets}{how}. It now {}.", self.targets(writes));
        let is_array = |write: &&Write| {
            let length = self.model.binding_of(write).map_or(0, |it| it.count);
            (2..=length as usize).contains(&write.descriptors.len())
        };
        if let Some(write) = writes.iter().find(is_array) {
            let (elements, binding) = (write.descriptors.len(), write.binding);
            caption += &format!(" One write fills {elements} elements of binding {binding}.");
        }
        caption
    }

    pub fn copies(&self, copies: &[DescriptorCopy]) -> String {
        let total = copies.iter().map(|copy| copy.count as usize).sum();
        let total = count(total, "descriptor");
        let bindings = numbered("binding", each(copies, |copy| copy.source.binding));
        let from = self.names(&each(copies, |copy| copy.source.set));
        let to = self.names(&each(copies, |copy| copy.destination.set));
        if from == to {
            format!("Copies {total} within {to}, from {bindings}.")
        } else {
            format!("Copies {total} from {bindings} of {from} to {to}.")
        }
    }

    /// The caption of any call but an update. It has freed `freed` sets.
    pub fn call(&self, call: &Call, freed: usize) -> String {
        let name = &call.name;
        match (&call.error, &call.action) {
            _ if call.is_refused() => format!("A validation error ends the run in {name}."),
            (Some(error), Action::AllocateSets { pool, .. }) => {
                format!(
                    "An allocation from {} fails with {error}.",
                    self.name(*pool)
                )
            }
            (Some(error), _) => format!("{name} fails with {error}."),
            (None, action) => (self.device_call(action, freed))
                .or_else(|| self.command(action))
                .unwrap_or_else(|| format!("Calls {name}.")),
        }
    }

    fn device_call(&self, action: &Action, freed: usize) -> Option<String> {
        let name = |id: &Id| self.name(*id);
        Some(match action {
            Action::CreateSetLayout {
                layout, bindings, ..
            } => {
                let bindings = count(bindings.len(), "binding");
                format!("Creates the set layout {}, with {bindings}.", name(layout))
            }
            Action::CreatePipelineLayout {
                layout,
                set_layouts,
                push_ranges,
            } => {
                let sets = count(set_layouts.len(), "set layout");
                let ranges = count(push_ranges.len(), "push-constant range");
                format!("Creates {}, with {sets} and {ranges}.", name(layout))
            }
            Action::CreatePipelines { pipelines } => {
                let shaders = each(pipelines, |new| each(&new.shaders, Shader::label));
                let pipelines = self.names(&each(pipelines, |new| new.pipeline));
                format!(
                    "Creates the pipeline {pipelines} from {}.",
                    list(&shaders.concat())
                )
            }
            Action::CreatePool { pool, max_sets, .. } => {
                let sets = count(*max_sets as usize, "set");
                format!("Creates {}, with room for {sets}.", name(pool))
            }
            Action::AllocateSets { pool, sets } => {
                let mut layouts = sets
                    .iter()
                    .filter_map(|it| self.model.set_layout(it.layout));
                let has_samplers = layouts.any(|layout| {
                    (layout.bindings.iter()).any(|it| !it.immutable_samplers.is_empty())
                });
                let samplers = text_if(has_samplers, " An immutable sampler needs no write.");
                let sets = self.names(&each(sets, |new| new.set));
                format!("Allocates {sets} from {}.{samplers}", name(pool))
            }
            Action::Free { pool, objects } => {
                let sets = self.names(objects);
                format!("Frees {sets}, which makes room in {}.", name(pool))
            }
            Action::ResetPool { pool } if freed == 0 => {
                format!("Resets {}, which is still empty.", name(pool))
            }
            Action::ResetPool { pool } => {
                let (pool, sets) = (name(pool), count(freed, "set"));
                format!("Resets {pool}, which frees its {sets}. The resources stay.")
            }
            Action::GetDescriptor {
                descriptor_type,
                descriptor,
            } => {
                let kind = descriptor_type.words();
                let resource = self.names(self.model.resource_of(descriptor).as_slice());
                format!("Gets the {kind} descriptor for {resource}, as bytes.")
            }
            Action::WriteDescriptors { descriptors } => {
                let kind = descriptors.first()?.descriptor_type;
                let what = match descriptors.iter().all(|it| it.descriptor_type == kind) {
                    true => count(descriptors.len(), &format!("{} descriptor", kind.words())),
                    false => count(descriptors.len(), "descriptor"),
                };
                let places: Option<Vec<_>> = descriptors
                    .iter()
                    .map(|it| Some(it.place?.buffer))
                    .collect();
                match places {
                    Some(heaps) => format!("Writes {what} into {}.", self.names(&heaps)),
                    None => {
                        format!("Writes {what}. The inspector can't see where the bytes end up.")
                    }
                }
            }
            _ => return None,
        })
    }

    fn command(&self, action: &Action) -> Option<String> {
        let point = action.bind_point().map(|(_, point)| point.words());
        let numbers = numbered("set", action.set_numbers());
        Some(match action {
            Action::BindPipeline { pipeline, .. } => {
                format!(
                    "Binds the pipeline {} for {}.",
                    self.name(*pipeline),
                    point?
                )
            }
            Action::BindSets {
                sets,
                dynamic_offsets,
                ..
            } => {
                let noun = plural(dynamic_offsets.len(), "dynamic offset");
                let offsets = format!(", with the {noun} {}", number_list(dynamic_offsets));
                let (sets, offsets) = (
                    self.names(sets),
                    text_if(!dynamic_offsets.is_empty(), &offsets),
                );
                format!("Binds {sets} as {numbers} for {}{offsets}.", point?)
            }
            Action::PushDescriptors { writes, .. } => {
                let targets = self.targets(writes);
                format!("Pushes descriptors for {numbers}. It now {targets}.")
            }
            Action::BindDescriptorBuffers { buffers, .. } => {
                let buffers = self.names(&each(buffers, |place| place.buffer));
                format!("Binds {buffers} to read descriptors from.")
            }
            Action::SetDescriptorOffsets { offsets, .. } => {
                let bytes = number_list(&each(offsets, |set| set.offset));
                format!("Points {numbers} at byte {bytes} of a descriptor buffer.")
            }
            Action::PushConstants {
                stages,
                offset,
                words,
                pointers,
                ..
            } => {
                let end = *offset as usize + 4 * words.len();
                let buffers = self.names(&each(pointers, |pointer| pointer.target.buffer));
                let addresses = format!(", which point to {buffers}");
                let addresses = text_if(!pointers.is_empty(), &addresses);
                format!("Pushes bytes {offset}..{end} for {stages} shaders{addresses}.")
            }
            Action::BindVertexBuffers {
                first_binding,
                buffers,
                ..
            } => {
                let bindings = (*first_binding..=u32::MAX).take(buffers.len());
                let bindings = numbered("binding", bindings.collect());
                let buffers = self.names(&each(buffers, |place| place.buffer));
                format!("Binds {buffers} to vertex input {bindings}.")
            }
            Action::BindHeap {
                heap: Some(heap), ..
            } => {
                format!(
                    "Binds {} as the {}.",
                    self.name(heap.start.buffer),
                    Heap::noun(heap.samplers)
                )
            }
            Action::PushData {
                offset: Some(offset),
                words,
                ..
            } => {
                format!(
                    "Pushes bytes {offset}..{} of the push data.",
                    *offset as usize + 4 * words.len()
                )
            }
            Action::BindIndexBuffer { indices, .. } => {
                format!("Binds {} as the index buffer.", self.name(indices.buffer))
            }
            _ => self.run(action.bind_point()?.1, &self.model.inputs_of(action)?),
        })
    }

    fn run(&self, point: BindPoint, inputs: &PipelineInputs) -> String {
        let verb = match point {
            BindPoint::Graphics => "Draws",
            BindPoint::Compute => "Dispatches",
            BindPoint::RayTracing => "Traces rays",
        };
        let (mut sets, mut unbound) = (Vec::new(), Vec::new());
        for bound in &inputs.variables {
            match bound.target {
                Target::Descriptors { set, .. } => sets.extend(set),
                Target::DescriptorBuffer(_) | Target::Heaps(_) => {}
                _ => unbound.push(bound.variable.name_or_type().to_owned()),
            }
        }
        let start = format!("{verb} with {}", self.name(inputs.pipeline.info.pipeline));
        match (&sets[..], &unbound[..]) {
            ([], []) => format!("{start}."),
            (_, []) => format!("{start}, through {}.", self.names(&sets)),
            _ => format!("{start}, but nothing is bound for {}.", list(&unbound)),
        }
    }
}
