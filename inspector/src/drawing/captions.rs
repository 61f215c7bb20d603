//! The sentence for each step.

use std::collections::BTreeSet;

use super::cast::{Cast, behind};
use crate::call::{Action, BindPoint, Call, Descriptor, DescriptorCopy, DescriptorType, Id, Write};
use crate::model::{Model, Target};

/// "no sets", "1 set", "2 sets".
pub fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with("sh") || noun.ends_with("ch") => "es",
        _ => "s",
    };
    match number {
        0 => format!("no {noun}{ending}"),
        _ => format!("{number} {noun}{ending}"),
    }
}

/// "a", "a and b", "a, b and c", or "a, b, c and 4 more".
pub fn list(items: &[String]) -> String {
    match items {
        [] => "nothing".to_owned(),
        [one] => one.clone(),
        [first @ .., last] if items.len() <= 4 => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {} more", items[..3].join(", "), items.len() - 3),
    }
}

fn quoted(cast: &Cast, id: Id) -> String {
    format!("“{}”", cast.name(id))
}

fn names(cast: &Cast, ids: &mut dyn Iterator<Item = Id>) -> String {
    let mut seen = BTreeSet::new();
    let names: Vec<_> = ids
        .filter(|&id| seen.insert(id))
        .map(|id| quoted(cast, id))
        .collect();
    list(&names)
}

/// "set 1", "sets 1 and 2".
fn numbered(noun: &str, numbers: &mut dyn Iterator<Item = u32>) -> String {
    let mut numbers: Vec<_> = numbers.map(|number| number.to_string()).collect();
    numbers.dedup();
    format!(
        "{noun}{} {}",
        if numbers.len() == 1 { "" } else { "s" },
        list(&numbers)
    )
}

pub fn point(point: BindPoint) -> &'static str {
    match point {
        BindPoint::Graphics => "graphics",
        BindPoint::Compute => "compute",
        BindPoint::RayTracing => "ray tracing",
    }
}

/// A descriptor type in plain words.
pub fn kind(kind: DescriptorType) -> String {
    kind.name()
        .trim_end_matches("_KHR")
        .replace('_', " ")
        .to_lowercase()
}

/// The resource that a descriptor's arrow leads to.
pub fn resource(model: &Model, descriptor: &Descriptor) -> Option<Id> {
    descriptor
        .resource
        .or(descriptor.sampler)
        .map(|id| behind(model, id))
}

fn targets(cast: &Cast, model: &Model, writes: &[Write]) -> String {
    let mut parts = Vec::new();
    let descriptors = writes.iter().flat_map(|write| &write.descriptors);
    let mut resources = descriptors
        .filter_map(|each| resource(model, each))
        .peekable();
    if resources.peek().is_some() {
        parts.push(format!("points to {}", names(cast, &mut resources)));
    }
    let inline = writes.iter().filter_map(|write| write.inline_bytes);
    let bytes: u64 = inline.map(u64::from).sum();
    parts.extend((bytes > 0).then(|| format!("holds {bytes} bytes of data itself")));
    parts.join(", and ")
}

pub fn writes(cast: &Cast, model: &Model, writes: &[Write], template: bool) -> String {
    let element = match writes {
        [one]
            if one.descriptors.len() == 1
                && model
                    .set(one.set)
                    .and_then(|set| set.contents.layout.binding(one.binding))
                    .is_some_and(|binding| binding.count > 1) =>
        {
            format!("element {} of binding {} of ", one.element, one.binding)
        }
        _ => String::new(),
    };
    format!(
        "Writes {element}{}{}. It now {}.",
        names(cast, &mut writes.iter().map(|write| write.set)),
        if template { " through a template" } else { "" },
        targets(cast, model, writes),
    )
}

pub fn copies(cast: &Cast, copies: &[DescriptorCopy]) -> String {
    let total = count(
        copies.iter().map(|copy| copy.count as usize).sum(),
        "descriptor",
    );
    let bindings = numbered(
        "binding",
        &mut copies.iter().map(|copy| copy.source.binding),
    );
    let from = names(cast, &mut copies.iter().map(|copy| copy.source.set));
    let to = names(cast, &mut copies.iter().map(|copy| copy.destination.set));
    if from == to {
        format!("Copies {total} within {to}, from {bindings}.")
    } else {
        format!("Copies {total} from {bindings} of {from} to {to}.")
    }
}

pub fn disturbance(lost: &[u32]) -> String {
    match lost {
        [] => String::new(),
        _ => format!(
            " That disturbs {}.",
            numbered("set", &mut lost.iter().copied())
        ),
    }
}

/// The caption of a call that `model` has applied, and that freed `freed` sets.
pub fn call(cast: &Cast, model: &Model, call: &Call, freed: usize) -> String {
    let name = |id: &Id| quoted(cast, *id);
    match (call.error.as_deref(), &call.action) {
        (Some(Call::REFUSED), _) => format!("A validation error ends the run in {}.", call.name),
        (Some(error), Action::AllocateSets { pool, .. }) => {
            format!("An allocation from {} fails with {error}.", name(pool))
        }
        (Some(error), _) => format!("{} fails with {error}.", call.name),
        (
            _,
            Action::CreateSetLayout {
                layout, bindings, ..
            },
        ) => {
            format!(
                "Creates the set layout {}, with {}.",
                name(layout),
                count(bindings.len(), "binding")
            )
        }
        (
            _,
            Action::CreatePipelineLayout {
                layout,
                set_layouts,
                push_ranges,
            },
        ) => format!(
            "Creates {}, with {} and {}.",
            name(layout),
            count(set_layouts.len(), "set layout"),
            count(push_ranges.len(), "push-constant range"),
        ),
        (_, Action::CreatePipelines { pipelines }) => {
            let shaders = pipelines.iter().flat_map(|new| &new.shaders);
            let shaders: Vec<_> = shaders.map(|shader| shader.name.clone()).collect();
            let pipelines = names(cast, &mut pipelines.iter().map(|new| new.pipeline));
            format!("Creates the pipeline {pipelines} from {}.", list(&shaders))
        }
        (_, Action::CreatePool { pool, max_sets, .. }) => {
            format!(
                "Creates {}, with room for {}.",
                name(pool),
                count(*max_sets as usize, "set")
            )
        }
        (_, Action::AllocateSets { pool, sets }) => {
            format!(
                "Allocates {} from {}.",
                names(cast, &mut sets.iter().map(|new| new.set)),
                name(pool)
            )
        }
        (_, Action::Free { pool, objects }) => {
            format!(
                "Frees {}, which makes room in {}.",
                names(cast, &mut objects.iter().copied()),
                name(pool)
            )
        }
        (_, Action::ResetPool { pool }) if freed == 0 => {
            format!("Resets {}, which is still empty.", name(pool))
        }
        (_, Action::ResetPool { pool }) => {
            format!(
                "Resets {}, which frees its {}. The resources stay.",
                name(pool),
                count(freed, "set")
            )
        }
        (
            _,
            Action::GetDescriptor {
                descriptor_type,
                descriptor,
            },
        ) => format!(
            "Gets the {} descriptor for {}, as bytes.",
            kind(*descriptor_type),
            names(cast, &mut resource(model, descriptor).into_iter()),
        ),
        (_, action) => {
            command(cast, model, action).unwrap_or_else(|| format!("Calls {}.", call.name))
        }
    }
}

fn command(cast: &Cast, model: &Model, action: &Action) -> Option<String> {
    let sets_from = |first: u32, length| numbered("set", &mut (first..=u32::MAX).take(length));
    Some(match action {
        Action::BindPipeline {
            bind_point,
            pipeline,
            ..
        } => {
            format!(
                "Binds the pipeline {} for {}.",
                quoted(cast, *pipeline),
                point(*bind_point)
            )
        }
        Action::BindSets {
            bind_point,
            first_set,
            sets,
            dynamic_offsets,
            ..
        } => {
            let offsets = match dynamic_offsets.len() {
                0 => String::new(),
                _ => {
                    let offsets: Vec<_> = dynamic_offsets.iter().map(u32::to_string).collect();
                    let plural = if offsets.len() == 1 { "" } else { "s" };
                    format!(", with the dynamic offset{plural} {}", list(&offsets))
                }
            };
            format!(
                "Binds {} as {} for {}{offsets}.",
                names(cast, &mut sets.iter().copied()),
                sets_from(*first_set, sets.len()),
                point(*bind_point),
            )
        }
        Action::PushDescriptors {
            set_number, writes, ..
        } => {
            format!(
                "Pushes descriptors for set {set_number}. It now {}.",
                targets(cast, model, writes)
            )
        }
        Action::BindDescriptorBuffers { buffers, .. } => format!(
            "Binds {} to read descriptors from.",
            names(cast, &mut buffers.iter().map(|place| place.buffer))
        ),
        Action::SetDescriptorOffsets {
            first_set, offsets, ..
        } => {
            let bytes: Vec<_> = offsets.iter().map(|set| set.offset.to_string()).collect();
            format!(
                "Points {} at byte {} of a descriptor buffer.",
                sets_from(*first_set, offsets.len()),
                list(&bytes)
            )
        }
        Action::PushConstants {
            stages,
            offset,
            words,
            pointers,
            ..
        } => {
            let end = *offset as usize + 4 * words.len();
            let addresses = match pointers.len() {
                0 => String::new(),
                _ => format!(
                    ", which point to {}",
                    names(cast, &mut pointers.iter().map(|each| each.target.buffer))
                ),
            };
            format!("Pushes bytes {offset}..{end} for {stages} shaders{addresses}.")
        }
        Action::BindVertexBuffers {
            first_binding,
            buffers,
            ..
        } => format!(
            "Binds {} to vertex input {}.",
            names(cast, &mut buffers.iter().map(|place| place.buffer)),
            numbered(
                "binding",
                &mut (*first_binding..=u32::MAX).take(buffers.len())
            ),
        ),
        Action::BindIndexBuffer { indices, .. } => format!(
            "Binds {} as the index buffer.",
            quoted(cast, indices.buffer)
        ),
        Action::Run {
            commands,
            bind_point,
            ..
        } => {
            let reach = model.pipeline_inputs(*commands, *bind_point)?;
            let verb = match bind_point {
                BindPoint::Graphics => "Draws",
                BindPoint::Compute => "Dispatches",
                BindPoint::RayTracing => "Traces rays",
            };
            let (mut sets, mut lost) = (Vec::new(), Vec::new());
            for reached in &reach.variables {
                match reached.target {
                    Target::Descriptors { set, .. } => sets.extend(set),
                    Target::DescriptorBuffer(_) => {}
                    _ => lost.push(reached.variable.name.clone()),
                }
            }
            let end = match (&sets[..], &lost[..]) {
                ([], []) => String::new(),
                (_, []) => format!(", through {}", names(cast, &mut sets.into_iter())),
                _ => format!(", but nothing is bound for {}", list(&lost)),
            };
            format!(
                "{verb} with {}{end}.",
                quoted(cast, reach.pipeline.info.pipeline)
            )
        }
        _ => return None,
    })
}
