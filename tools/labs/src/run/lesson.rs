//! Reads an answer's trace for what its picture cannot show.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use inspector::call::{Action, Call, Id};
use inspector::model::{Model, Target};
use inspector::trace::Trace;

use crate::exercise::Requirement;

/// Buffers and offsets into them, each with the buffer's label.
type Places = BTreeMap<(Id, u64), String>;

/// What the shaders of one run read.
#[derive(Default)]
struct Reads {
    /// Each descriptor type, with the index of the last call that read it.
    types: BTreeMap<&'static str, usize>,
    /// What each shader variable read in each of the first two frames.
    places: BTreeMap<String, [Places; 2]>,
}

impl Reads {
    fn of(trace: &Trace) -> Self {
        let (mut model, mut reads) = (Model::default(), Self::default());
        for (index, call) in trace.calls.iter().enumerate() {
            model.apply(call);
            let Action::Run {
                commands,
                bind_point,
                ..
            } = call.action
            else {
                continue;
            };
            let frame = (trace.frames.partition_point(|&first| first <= index)).checked_sub(1);
            let reach = model.pipeline_inputs(commands, bind_point);
            for reached in reach.iter().flat_map(|reach| &reach.variables) {
                let kind = reached.binding.map(|it| it.descriptor_type.name());
                reads.types.extend(kind.map(|it| (it, index)));
                let descriptors = match &reached.target {
                    Target::Descriptors { elements, .. } => {
                        Vec::from_iter(elements.iter().map(|it| &it.1))
                    }
                    Target::Heaps(reads) => Vec::from_iter(
                        reads
                            .iter()
                            .filter_map(|it| Some(&it.written()?.descriptor)),
                    ),
                    _ => continue,
                };
                let Some(frame @ 0..2) = frame else {
                    continue;
                };
                let places = (reads.places.entry(reached.variable.name.clone())).or_default();
                for descriptor in descriptors {
                    if let Some(place) = descriptor.resource.zip(descriptor.offset) {
                        places[frame].insert(place, model.label(place.0));
                    }
                }
            }
        }
        reads
    }
}

/// The label of a buffer that both frames read at the same offset.
fn shared(frames: &[Places; 2]) -> Option<&String> {
    frames[0].keys().find_map(|place| frames[1].get(place))
}

/// Whether `call` is the one that `requirement` asks for.
fn meets(call: &Call, requirement: &Requirement) -> bool {
    let list = |name, length: usize| Vec::from_iter((length > 0).then_some(name));
    let (mut has, mut first) = (Vec::new(), None);
    if let Action::UpdateSets { writes, .. } | Action::PushDescriptors { writes, .. } = &call.action
    {
        has.extend(writes.iter().map(|write| write.descriptor_type.name()));
    }
    has.extend(match &call.action {
        Action::UpdateSets { copies, .. } => list("copies", copies.len()),
        Action::PushConstants { pointers, .. } => list("pointers", pointers.len()),
        Action::CreatePipelineLayout { push_ranges, .. } => list("push_ranges", push_ranges.len()),
        Action::BindSets {
            first_set,
            dynamic_offsets,
            ..
        } => {
            first = Some(*first_set);
            list("dynamic_offsets", dynamic_offsets.len())
        }
        Action::CreateSetLayout { bindings, .. } => {
            let samplers = bindings.iter().flat_map(|it| &it.immutable_samplers);
            let flags = bindings.iter().flat_map(|it| &it.flags).map(String::as_str);
            flags
                .chain(list("immutable_samplers", samplers.count()))
                .collect()
        }
        _ => Vec::new(),
    });
    (requirement.call.as_ref()).is_some_and(|name| call.name.starts_with(name))
        && requirement.first_set.is_none_or(|set| first == Some(set))
        && requirement.has.iter().all(|it| has.contains(&it.as_str()))
}

/// The first thing that the trace `answer` misses: its name, and what to tell the reader. `right`
/// is the chapter's trace.
pub fn first_miss<'a>(
    requirements: &'a [Requirement],
    answer: &str,
    right: &str,
) -> Result<Option<(&'a str, String)>> {
    let parse = |json| Trace::from_json(json).map_err(|error| anyhow!(error));
    let trace = parse(answer)?;
    let (reads, right_reads) = (Reads::of(&trace), Reads::of(&parse(right)?));
    let set_up = trace.frames.first().copied().unwrap_or(trace.calls.len());
    for requirement in requirements {
        let name = requirement.reads.as_ref().or(requirement.call.as_ref());
        let name = name.map_or("", String::as_str);
        let first = if requirement.in_frames { set_up } else { 0 };
        let is_read = reads.types.get(name).is_some_and(|&last| last >= first);
        if !is_read && !trace.calls[first..].iter().any(|it| meets(it, requirement)) {
            return Ok(Some((name, requirement.otherwise.clone())));
        }
    }
    // Where the chapter gives each frame in flight its own bytes, the answer must too.
    let mut separate = (right_reads.places.iter()).filter(|(_, frames)| shared(frames).is_none());
    Ok(separate.find_map(|(variable, _)| {
        let buffer = shared(reads.places.get(variable)?)?;
        let text = format!(
            "Both frames in flight read the same bytes of the buffer {buffer} through \
             `{variable}`. So one frame's data is written while the GPU may still be reading it \
             for the other frame, even if the picture looks right. Check which set each frame \
             binds, and where that set points."
        );
        Some(("shared-buffer", text))
    }))
}
