//! Reads an answer's trace for what its picture cannot show.

use inspector::call::{Action, Call};
use inspector::model::Model;
use inspector::trace::Trace;

use super::draws::{Draw, Use, in_frame};
use crate::exercise::Requirement;
use crate::topic::Topic;

/// The first thing that an answer misses: its name, its topic, and what to tell the reader.
pub fn first_miss(
    requirements: &[Requirement],
    trace: &Trace,
    draws: &[Draw],
    solution: &[Draw],
) -> Option<(String, (Topic, String))> {
    if let Some(missed) = requirements.iter().find(|it| !is_met(it, trace)) {
        let name = missed.reads.as_deref().or(missed.call.as_deref());
        let cause = (Topic::Idea, missed.otherwise.trim().replace('\n', " "));
        return Some((name.unwrap_or("max_push_bytes").to_owned(), cause));
    }
    if let Some(text) = wrong_input(trace, draws) {
        return Some(("input-attachment".to_owned(), (Topic::Idea, text)));
    }
    // Where the solution gives each frame in flight its own bytes, the answer must too.
    let used = shared(draws).find(|used| {
        let is_alike = |it: &Use| it.variable.name == used.variable.name;
        in_frame(solution, 0).any(is_alike) && !shared(solution).any(is_alike)
    })?;
    let (variable, buffer) = (&used.variable.name, &used.resource.1);
    let text = format!(
        "Both frames in flight read the same bytes of the buffer {buffer} through `{variable}`. So \
         one frame's data is written while the GPU may still be reading it for the other frame, \
         even if the picture looks right. Check which set each frame binds, and where that set \
         points."
    );
    Some(("shared-buffer".to_owned(), (Topic::Slot, text)))
}

/// Some GPUs read an input attachment by its descriptor and others by its index, so the two must
/// agree. The layers don't check that.
fn wrong_input(trace: &Trace, draws: &[Draw]) -> Option<String> {
    let (mut subpasses, mut framebuffers) = (Vec::new(), Vec::new());
    for call in &trace.calls {
        match &call.action {
            Action::CreateRenderPass { inputs } => subpasses.extend(inputs),
            Action::CreateFramebuffer { attachments } => framebuffers.push(attachments),
            _ => {}
        }
    }
    // The render pass was made by a command that is not recorded, or its views come later.
    if subpasses.is_empty() || framebuffers.iter().all(|it| it.is_empty()) {
        return None;
    }
    in_frame(draws, 0).find_map(|used| {
        let index = used.variable.input_index?;
        let mut numbers = subpasses.iter().filter_map(|it| it.get(index as usize));
        let is_there = |number: &u32| {
            (framebuffers.iter()).any(|views| views.get(*number as usize).copied() == used.view)
        };
        let (name, label) = (&used.name, &used.resource.1);
        (!numbers.any(is_there)).then(|| {
            format!(
                "The descriptor of `{name}` points to {label}, but the subpass lists another \
                 attachment at its `input_attachment_index`, {index}. Some GPUs follow the \
                 descriptor and others the index, so the two must agree."
            )
        })
    })
}

/// The variables that read the same place in a buffer in the first two frames.
fn shared(draws: &[Draw]) -> impl Iterator<Item = &Use> {
    let place = |it: &Use| Some((it.resource.0, it.bytes.as_ref()?.start));
    in_frame(draws, 0).filter(move |first| {
        let is_same =
            |it: &Use| it.variable.name == first.variable.name && place(it) == place(first);
        place(first).is_some() && in_frame(draws, 1).any(is_same)
    })
}

fn is_met(requirement: &Requirement, trace: &Trace) -> bool {
    if let Some(most) = requirement.max_push_bytes {
        return trace.calls.iter().all(|call| match &call.action {
            Action::CreatePipelineLayout { push_ranges, .. } => {
                push_ranges.iter().all(|range| range.bytes().end <= most)
            }
            _ => true,
        });
    }
    let mut model = Model::default();
    trace.calls.iter().enumerate().any(|(index, call)| {
        model.apply(call);
        let inputs = model.inputs_of(&call.action);
        let bindings = (inputs.iter().flat_map(|it| &it.variables)).filter_map(|it| it.binding);
        let mut types = bindings.map(|it| it.descriptor_type.name());
        (!requirement.in_frames || trace.frame_of(index).is_some())
            && (types.any(|it| requirement.reads.as_deref() == Some(it))
                || meets(call, requirement))
    })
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
