//! Reads an answer's trace for what its picture cannot show.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, anyhow};
use inspector::call::{Action, Id};
use inspector::model::{Model, Target};
use inspector::trace::Trace;

use crate::exercise::Requirement;

/// Buffers and offsets into them, each with the buffer's label.
type Places = BTreeMap<(Id, u64), String>;

/// What the shaders of one run reached.
#[derive(Default)]
struct Reads {
    /// Each descriptor type, and whether in a frame.
    types: BTreeSet<(&'static str, bool)>,
    /// What each shader variable reached in each of the first two frames.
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
                reads.types.extend(kind.map(|it| (it, frame.is_some())));
                let (Some(frame @ 0..2), Target::Descriptors { elements, .. }) =
                    (frame, &reached.target)
                else {
                    continue;
                };
                let places = (reads.places.entry(reached.variable.name.clone())).or_default();
                for (_, descriptor) in elements {
                    if let Some(place) = descriptor.resource.zip(descriptor.offset) {
                        places[frame].insert(place, model.label(place.0));
                    }
                }
            }
        }
        reads
    }
}

/// The label of a buffer whose same bytes both frames read.
fn shared(frames: &[Places; 2]) -> Option<&String> {
    frames[0].keys().find_map(|place| frames[1].get(place))
}

/// The first way in which the trace `answer` misses the lesson. `right` is the chapter's trace.
pub fn fault(requirements: &[Requirement], answer: &str, right: &str) -> Result<Option<String>> {
    let parse = |json| Trace::from_json(json).map_err(|error| anyhow!(error));
    let trace = parse(answer)?;
    let (reads, right_reads) = (Reads::of(&trace), Reads::of(&parse(right)?));
    let set_up = trace.frames.first().copied().unwrap_or(trace.calls.len());
    for requirement in requirements {
        let happens = match &requirement.reads {
            Some(wanted) => (reads.types.iter())
                .any(|&(kind, in_frame)| kind == wanted && (in_frame || !requirement.in_frames)),
            // A trace has one call on each line.
            None => (answer.lines().filter(|line| line.starts_with("{\"name\"")))
                .skip(if requirement.in_frames { set_up } else { 0 })
                .any(|line| requirement.call.iter().all(|text| line.contains(text))),
        };
        if happens == requirement.never {
            return Ok(Some(requirement.otherwise.clone()));
        }
    }
    // Where the chapter gives each frame in flight bytes of its own, so must the answer.
    let apart = (right_reads.places.iter()).filter(|(_, frames)| shared(frames).is_none());
    let mut faults = apart.filter_map(|(variable, _)| {
        let buffer = shared(reads.places.get(variable)?)?;
        Some(format!(
            "Both frames in flight reach the same bytes of the buffer {buffer} through \
             `{variable}`. One frame's data is then written while the GPU may still be reading the \
             other's, even if the picture looks right. Check which set each frame binds, and \
             where that set points."
        ))
    });
    Ok(faults.next())
}
