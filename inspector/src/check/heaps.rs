//! Follows the variables of a pipeline that uses heaps, and compares them with what is there.

use std::collections::{BTreeMap, BTreeSet};

use super::descriptors::{DescriptorCheck, Subject, destroyed_part};
use super::findings::{Findings, Topic};
use crate::call::{Action, BufferPlace, DescriptorType, Heap, Id, Shader, Variable};
use crate::model::{BoundPipeline, Model, Pipeline, Slot, Target};

/// Of one command buffer, only this many different reads have their descriptors checked.
const MAX_READS: usize = 1 << 16;

/// A pipeline, one of its variables by [`variables`], whether the sampler heap is read, and where.
type Read = (Id, usize, bool, BufferPlace);

/// A descriptor may be written after its draw is recorded, so it is looked at in the submit.
#[derive(Default)]
pub struct HeapCheck {
    waiting: BTreeMap<Id, BTreeSet<Read>>,
}

/// Says in a sentence which variable of `shader` has no mapping, if any.
pub fn missing_mapping(shader: &Shader) -> Option<String> {
    let variable = shader.variables.iter().find(|it| it.mapping.is_none())?;
    let (name, set, binding) = (variable.name_or_type(), variable.set, variable.binding);
    Some(format!(
        "{} uses `{name}` at set {set}, binding {binding}, but the pipeline has no mapping for it",
        shader.label()
    ))
}

fn variables(pipeline: &Pipeline) -> impl Iterator<Item = &Variable> {
    pipeline.info.shaders.iter().flat_map(|it| &it.variables)
}

impl HeapCheck {
    /// Looks at a draw or a dispatch that is recorded into `commands`.
    pub fn check(&mut self, model: &Model, commands: Id, bound: BoundPipeline, out: &mut Findings) {
        let (pipeline, waiting) = (
            bound.pipeline.info.pipeline,
            self.waiting.entry(commands).or_default(),
        );
        // A shader may leave any element of an array unread.
        for (index, variable) in variables(bound.pipeline)
            .enumerate()
            .filter(|it| it.1.count == Some(1))
        {
            let Target::Heaps(reads) = bound.follow(model, variable, Default::default()).target
            else {
                continue;
            };
            for read in reads {
                match read.slot {
                    Slot::At { place, .. } if waiting.len() < MAX_READS => {
                        waiting.insert((pipeline, index, read.samplers, place));
                    }
                    Slot::Invalid(why) => {
                        let uses = Subject {
                            model,
                            pipeline,
                            variable,
                            index,
                        }
                        .uses();
                        let text =
                            format!("{uses}, but {why}. Compare its mapping with the push data.");
                        out.error(
                            Topic::Bind,
                            format!("heap read of set {}", variable.set),
                            text,
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    /// Looks at any other call.
    pub fn observe(
        &mut self,
        model: &Model,
        action: &Action,
        buffers: &mut DescriptorCheck,
        out: &mut Findings,
    ) {
        match action {
            Action::Begin { commands } => _ = self.waiting.remove(commands),
            Action::Free { objects, .. } => {
                objects.iter().for_each(|id| _ = self.waiting.remove(id))
            }
            Action::Destroy { object } if model.command_pool(*object).is_some() => {
                model
                    .members(*object)
                    .iter()
                    .for_each(|id| _ = self.waiting.remove(id));
            }
            Action::Execute {
                commands,
                command_buffers,
            } => {
                for secondary in command_buffers {
                    if let Some(reads) = self.waiting.remove(secondary) {
                        self.waiting.entry(*commands).or_default().extend(reads);
                    }
                }
            }
            Action::Submit { command_buffers } => {
                for id in command_buffers {
                    for read in self.waiting.remove(id).unwrap_or_default() {
                        check_contents(model, read, buffers, out);
                    }
                }
            }
            _ => {}
        }
    }
}

/// The program may have copied another descriptor to the place, so all of this is only a note.
fn check_contents(
    model: &Model,
    read: Read,
    buffers: &mut DescriptorCheck,
    out: &mut Findings,
) -> Option<()> {
    let (pipeline, index, samplers, place) = read;
    let (variable, written) = (
        variables(model.pipeline(pipeline)?).nth(index)?,
        model.heap_writes().get(&place)?,
    );
    let subject = Subject {
        model,
        pipeline,
        variable,
        index,
    };
    let wanted = match variable.descriptor_type {
        _ if samplers => DescriptorType::Sampler,
        DescriptorType::CombinedImageSampler => DescriptorType::SampledImage,
        kind => kind,
    };
    let (kind, noun, mut found) = (
        written.descriptor_type,
        Heap::noun(samplers),
        Findings::default(),
    );
    let problem = if !kind.suits(wanted) {
        format!(
            "{}, which needs {wanted}, but its place in the {noun} has {kind}.",
            subject.uses()
        )
    } else if let Some(id) = destroyed_part(model, &written.descriptor) {
        let (uses, label) = (subject.uses(), model.last_label(id));
        format!(
            "{uses}, but its descriptor in the {noun} points to {label}, which has been destroyed."
        )
    } else {
        buffers.check_buffer(
            &subject,
            variable.block.as_ref()?,
            &written.descriptor,
            &mut found,
        );
        found.errors().into_iter().chain(found.notes()).next()?
    };
    let key = format!(
        "heap contents of set {} binding {}",
        variable.set, variable.binding
    );
    out.note(
        key,
        format!("{problem} Ignore this if the program copies another descriptor there."),
    );
    Some(())
}
