//! Decides which calls a trace keeps, so that its size is bounded.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use crate::call::{Action, BufferPlace, Call, Id, Write};
use crate::json::ToJson;
use crate::model::Model;
use crate::trace::Trace;

/// Unless other frames are asked for, the record ends with this one.
pub const MAX_FRAMES: usize = 5;
/// The record ends with this call, if that comes first.
pub const MAX_CALLS: usize = 100_000;
/// Or when its file would be about this large.
const MAX_MEGABYTES: usize = 64;

/// A trace that is being recorded.
pub struct Recording {
    pub trace: Trace,
    /// Goes up whenever the trace changes anywhere but at its end.
    pub rewrites: usize,
    frames: Range<usize>,
    bytes: usize,
    /// The number of calls and of bytes that were left when calls were last taken out.
    kept: (usize, usize),
}

impl Recording {
    pub fn new(frames: Range<usize>) -> Self {
        Self {
            trace: Trace {
                first_frame: frames.start,
                ..Trace::default()
            },
            rewrites: 0,
            frames,
            bytes: 0,
            kept: (0, 0),
        }
    }

    pub fn begin_frame(&mut self, model: &Model, number: usize) {
        if self.trace.stopped.is_some() || number < self.frames.start {
            return;
        }
        if number == self.frames.end {
            self.trace.stopped = Some(format!("after {number} frames"));
            return;
        }
        if number == self.frames.start && number > 0 {
            self.forget_the_past(model);
        }
        let end = self.trace.calls.len();
        // A program may record its first frame before it acquires an image, which is what tells
        // the layer that set-up is over.
        let first = (number == 0).then(|| self.first_unsubmitted()).flatten();
        self.rewrites += usize::from(first.is_some());
        self.trace.frames.push(first.unwrap_or(end));
    }

    /// The index of the first call that begins a command buffer after the last submit.
    fn first_unsubmitted(&self) -> Option<usize> {
        (self.trace.calls.iter().enumerate().rev())
            .take_while(|(_, call)| !matches!(call.action, Action::Submit { .. }))
            .filter(|(_, call)| matches!(call.action, Action::Begin { .. }))
            .map(|(index, _)| index)
            .last()
    }

    /// Adds a call that `model` has just applied, if there is room. A refused one is always added.
    pub fn add(&mut self, model: &Model, call: Call) {
        let is_early = self.frames.start > 0 && self.trace.frames.is_empty();
        if self.trace.stopped.is_none() {
            if self.trace.calls.len() >= MAX_CALLS {
                self.trace.stopped = Some(format!("after {MAX_CALLS} calls"));
            } else if self.bytes > MAX_MEGABYTES * 1_000_000 {
                self.trace.stopped = Some(format!("after {MAX_MEGABYTES} MB of calls"));
            }
        }
        if self.trace.stopped.is_some() && !call.is_refused() {
            return;
        }
        self.bytes += bytes(&call);
        self.trace.calls.push(call);
        // Waiting for the trace to grow by half keeps the total work linear.
        let (calls, bytes) = self.kept;
        let has_grown = self.trace.calls.len() > calls + calls / 2 + 4096
            || self.bytes > bytes + bytes / 2 + 4_000_000;
        if is_early && has_grown {
            self.forget_the_past(model);
        }
    }

    /// Keeps only the calls that are needed to get to the state of `model`.
    fn forget_the_past(&mut self, model: &Model) {
        let mut needs = Needs::default();
        let calls = &mut self.trace.calls;
        calls.reverse();
        calls.retain_mut(|call| call.error.is_none() && needs.keeps(model, &mut call.action));
        calls.reverse();
        self.bytes = calls.iter().map(bytes).sum();
        self.kept = (calls.len(), self.bytes);
        self.rewrites += 1;
    }
}

/// What the later calls need of the earlier ones. It is shown the calls from last to first.
#[derive(Default)]
struct Needs {
    /// Objects that are gone, but that something alive was made from.
    objects: HashSet<Id>,
    /// The command buffers whose last recording is complete.
    begun: HashSet<Id>,
    named: HashSet<Id>,
    /// The set, binding, element and count of the updates that come later.
    updated: HashSet<(Id, u32, u32, usize)>,
    /// The places in heaps whose last write has been kept.
    written: BTreeSet<BufferPlace>,
}

impl Needs {
    /// Whether any part of `action` is needed. The other parts are taken out of it.
    fn keeps(&mut self, model: &Model, action: &mut Action) -> bool {
        let objects = &mut self.objects;
        let is_needed =
            |objects: &HashSet<Id>, id| model.state(id).is_some() || objects.contains(&id);
        if let Some(commands) = action.command_buffer() {
            let keeps = model.state(commands).is_some() && !self.begun.contains(&commands);
            if keeps && matches!(action, Action::Begin { .. }) {
                self.begun.insert(commands);
            }
            objects.extend(action.pipeline_layout().filter(|_| keeps));
            return keeps;
        }
        match action {
            Action::Name { object, .. } => {
                return is_needed(objects, *object) && self.named.insert(*object);
            }
            Action::UpdateSets { writes, copies, .. } => {
                let (updated, mut sources) = (&mut self.updated, Vec::new());
                copies.reverse();
                copies.retain(|copy| {
                    let (to, from) = (copy.destination, copy.source.set);
                    let keeps = (is_needed(objects, to.set) || sources.contains(&to.set))
                        && (sources.contains(&to.set)
                            || updated.insert((
                                to.set,
                                to.binding,
                                to.element,
                                copy.count as usize,
                            )));
                    sources.extend(keeps.then_some(from));
                    keeps
                });
                copies.reverse();
                // What a copy reads is needed even if it is replaced afterwards.
                if !sources.is_empty() {
                    updated.retain(|(set, ..)| !sources.contains(set));
                }
                objects.extend(sources);
                writes.reverse();
                writes.retain(|it| {
                    let count = it
                        .inline_bytes
                        .map_or(it.descriptors.len(), |bytes| bytes as usize);
                    is_needed(objects, it.set)
                        && updated.insert((it.set, it.binding, it.element, count))
                });
                writes.reverse();
                return !writes.is_empty() || !copies.is_empty();
            }
            Action::WriteDescriptors { descriptors } => {
                descriptors.reverse();
                descriptors.retain(|it| {
                    let is_last =
                        |at| model.heap_writes().contains_key(&at) && self.written.insert(at);
                    it.place.is_some_and(is_last)
                });
                descriptors.reverse();
                return !descriptors.is_empty();
            }
            Action::AllocateSets { pool, sets } => {
                sets.retain(|new| is_needed(objects, new.set));
                objects.extend(sets.iter().flat_map(|new| [new.layout, *pool]));
            }
            Action::AllocateCommands {
                command_buffers, ..
            } => command_buffers.retain(|id| is_needed(objects, *id)),
            Action::CreatePipelines { pipelines } => {
                pipelines.retain(|new| is_needed(objects, new.pipeline));
                objects.extend(pipelines.iter().map(|new| new.layout));
            }
            Action::CreatePipelineLayout {
                layout,
                set_layouts,
                ..
            } if is_needed(objects, *layout) => objects.extend(set_layouts.iter().copied()),
            _ => {}
        }
        action.created().iter().any(|id| is_needed(objects, *id))
    }
}

/// About how long the call's JSON is. For the frequent calls, writing it out would be too slow.
fn bytes(call: &Call) -> usize {
    let of = |writes: &[Write]| -> usize {
        writes
            .iter()
            .map(|it| 100 + 90 * it.descriptors.len())
            .sum()
    };
    match &call.action {
        Action::UpdateSets { writes, copies, .. } => 100 + of(writes) + 120 * copies.len(),
        Action::PushDescriptors { writes, .. } => 100 + of(writes),
        Action::AllocateSets { sets, .. } => 100 + 50 * sets.len(),
        Action::WriteDescriptors { descriptors } => 100 + 170 * descriptors.len(),
        Action::PushConstants { words, .. } | Action::PushData { words, .. } => {
            150 + 11 * words.len()
        }
        Action::Run { .. } | Action::BindSets { .. } | Action::BindPipeline { .. } => 200,
        _ => call.to_json().len(),
    }
}
