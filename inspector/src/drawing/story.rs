//! Chooses the steps. A call that shows something new gets its own, and a run of others shares one.

use std::collections::{BTreeMap, BTreeSet};

use super::Step;
use super::captions;
use super::cast::Cast;
use super::tally::Tally;
use crate::call::{Action, BindPoint, Call, Id, Write};
use crate::model::{Model, Source};
use crate::trace::Trace;

/// After this many steps, all calls but a refused one are folded.
const MOST_STEPS: usize = 72;
/// How many copies of one call get a step each.
const MOST_COPIES: usize = 4;

/// How many writes to a set that is bound get a step each.
const MOST_LATE_WRITES: usize = 4;

/// A step, with what its scene needs to know.
pub struct Beat {
    pub step: Step,
    /// Whether the step is about its one call.
    pub own: bool,
    /// For a step within an update, how many of the copies have been done.
    pub copies: Option<usize>,
    /// How good a still picture it makes. Best is a refused call, then the last write after a bind,
    /// then a draw beside a disturbed set, and then the draw that reaches the most.
    pub weight: (u8, usize),
}

struct Story<'a> {
    cast: &'a Cast,
    beats: Vec<Beat>,
    tally: Tally,
    last_folded: usize,
    seen: BTreeMap<(&'static str, Id), usize>,
}

pub fn tell(trace: &Trace, cast: &Cast) -> Vec<Beat> {
    let mut story = Story {
        cast,
        beats: Vec::new(),
        tally: Tally::default(),
        last_folded: 0,
        seen: BTreeMap::new(),
    };
    let early = early_commands(trace);
    let mut model = Model::default();
    let (mut begun, mut last_news) = (0, 0);
    for (index, call) in trace.calls.iter().enumerate() {
        let frame = trace.frames.partition_point(|&first| first <= index);
        if trace.frames.contains(&index) {
            story.flush();
        }
        let (freed, before) = (freed(&model, call), disturbed(&model, call));
        model.apply(call);
        let mut lost = disturbed(&model, call);
        lost.retain(|number| !before.contains(number));
        let refused = call.error.as_deref() == Some(Call::REFUSED);
        let room = story.beats.len() < MOST_STEPS;
        if matches!(call.action, Action::Begin { .. }) && frame > begun && room {
            begun = frame;
            // Chapters and the book count frames from 0.
            let number = frame - 1;
            let caption = format!("Frame {number} begins. Its command buffer has nothing bound.");
            story.push(index, caption, None);
        } else if refused
            || room && story.is_news(&model, call, early.contains(&index), freed, &lost)
        {
            story.narrate(&model, call, index, freed, &lost);
            last_news = frame;
        } else if story.tally.add(&model, call, freed) {
            story.last_folded = index;
        }
    }
    story.flush();
    // Frames at the end that only repeat earlier ones are left out.
    let end = trace.frames.get(last_news).copied().unwrap_or(usize::MAX);
    story.beats.retain(|beat| beat.step.call < end);
    story.beats
}

impl Story<'_> {
    /// Counts one more of these, and says whether there have been at most `most`.
    fn among_first(&mut self, most: usize, what: &'static str, id: Id) -> bool {
        let count = self.seen.entry((what, id)).or_default();
        *count += 1;
        *count <= most
    }

    /// Whether this is the first time for any of `sets` that is drawn in full.
    fn first_for(&mut self, what: &'static str, sets: &[Id]) -> bool {
        let mut first = false;
        for &set in sets {
            first |=
                self.cast.rank(set).is_some() && self.among_first(1, what, self.cast.seat(set));
        }
        first
    }

    /// Whether a write makes use of `UPDATE_AFTER_BIND`, in a set that is drawn in full.
    fn is_after_bind(&self, model: &Model, writes: &[Write]) -> bool {
        writes.iter().any(|write| {
            let binding = model
                .set(write.set)
                .and_then(|set| set.contents.layout.binding(write.binding));
            binding.is_some_and(|binding| binding.has_flag("UPDATE_AFTER_BIND"))
                && self.seen.contains_key(&("bind", write.set))
        })
    }

    fn is_news(
        &mut self,
        model: &Model,
        call: &Call,
        early: bool,
        freed: usize,
        lost: &[u32],
    ) -> bool {
        let cast = self.cast;
        if call.error.is_some() {
            return self.among_first(2, "failure", Id::NONE);
        }
        let early = !lost.is_empty() && self.among_first(1, "disturbance", Id::NONE) || early;
        match &call.action {
            Action::CreateSetLayout { layout, .. } => cast.number(*layout).is_some(),
            Action::CreatePipelineLayout { layout, .. } => cast.has_layout(*layout),
            Action::CreatePipelines { pipelines } => {
                pipelines.iter().any(|new| cast.has_layout(new.layout))
            }
            Action::CreatePool { pool, .. } => cast.pools.contains(pool),
            Action::AllocateSets { sets, .. } => {
                let sets: Vec<_> = sets.iter().map(|new| new.set).collect();
                self.first_for("allocation", &sets)
            }
            Action::UpdateSets { writes, copies, .. } => {
                let written: Vec<_> = writes.iter().map(|write| write.set).collect();
                let copied: Vec<_> = copies.iter().map(|copy| copy.destination.set).collect();
                let late = self.is_after_bind(model, writes);
                self.first_for("write", &written)
                    | self.first_for("copy", &copied)
                    | (late && self.among_first(MOST_LATE_WRITES, "late write", Id::NONE))
            }
            Action::Free { objects, .. } => freed > 0 && self.first_for("free", objects),
            Action::ResetPool { .. } => {
                self.among_first(1, if freed > 0 { "reset" } else { "idle reset" }, Id::NONE)
            }
            Action::GetDescriptor {
                descriptor_type, ..
            } => self.among_first(1, descriptor_type.name(), Id::NONE),
            Action::BindSets { sets, .. } => self.first_for("bind", sets) || early,
            Action::BindVertexBuffers { .. } | Action::BindIndexBuffer { .. } => {
                early && cast.shows_vertices()
            }
            &Action::Run {
                commands,
                bind_point,
                ..
            } => early && model.pipeline_inputs(commands, bind_point).is_some(),
            Action::BindPipeline { .. }
            | Action::PushDescriptors { .. }
            | Action::BindDescriptorBuffers { .. }
            | Action::SetDescriptorOffsets { .. }
            | Action::PushConstants { .. } => early,
            _ => false,
        }
    }

    fn narrate(&mut self, model: &Model, call: &Call, index: usize, freed: usize, lost: &[u32]) {
        let cast = self.cast;
        if let Action::UpdateSets {
            writes,
            copies,
            template,
        } = &call.action
            && call.error.is_none()
        {
            if !writes.is_empty() {
                let mut caption = captions::writes(cast, model, writes, template.is_some());
                let late = self.is_after_bind(model, writes);
                if late {
                    caption += " The set is bound already.";
                }
                self.push(index, caption, Some(0)).weight = if late { (3, index) } else { (0, 0) };
            }
            let within = copies
                .iter()
                .all(|copy| copy.source.set == copy.destination.set);
            let together = if within || copies.len() > MOST_COPIES {
                copies.len().max(1)
            } else {
                1
            };
            for (done, group) in copies.chunks(together).enumerate() {
                self.push(
                    index,
                    captions::copies(cast, group),
                    Some((done + 1) * together),
                );
            }
            return;
        }
        let caption = captions::call(cast, model, call, freed) + &captions::disturbance(lost);
        let beat = self.push(index, caption, None);
        if call.error.as_deref() == Some(Call::REFUSED) {
            beat.weight = (4, 0);
        } else if let Action::Run {
            commands,
            bind_point,
            ..
        } = call.action
        {
            let reached = model
                .pipeline_inputs(commands, bind_point)
                .map_or(0, |reach| reach.variables.len());
            beat.weight = (1 + u8::from(!disturbed(model, call).is_empty()), reached);
        }
    }

    fn push(&mut self, call: usize, caption: String, copies: Option<usize>) -> &mut Beat {
        self.flush();
        let index = self.beats.len();
        self.beats.push(Beat {
            step: Step { call, caption },
            own: true,
            copies,
            weight: (0, 0),
        });
        &mut self.beats[index]
    }

    fn flush(&mut self) {
        if let Some(caption) = std::mem::take(&mut self.tally).caption(self.cast) {
            let step = Step {
                call: self.last_folded,
                caption,
            };
            self.beats.push(Beat {
                step,
                own: false,
                copies: None,
                weight: (0, 0),
            });
        }
    }
}

/// The indices of the commands that lead up to each pipeline's first two runs in its first frame.
fn early_commands(trace: &Trace) -> BTreeSet<usize> {
    let (mut early, mut from) = (BTreeSet::new(), 0);
    let (mut bound, mut runs) = (BTreeMap::new(), BTreeMap::new());
    for (index, call) in trace.calls.iter().enumerate() {
        match call.action {
            Action::BindPipeline {
                commands,
                bind_point,
                pipeline,
            } => {
                bound.insert((commands, bind_point), pipeline);
            }
            Action::Run {
                commands,
                bind_point,
                ..
            } => {
                let frame = trace.frames.partition_point(|&first| first <= index);
                let pipeline = bound.get(&(commands, bind_point)).copied();
                let (first_frame, count) = runs.entry(pipeline).or_insert((frame, 0));
                *count += 1;
                // A second run with no command before it shows nothing new.
                if *count == 1 || *count == 2 && frame == *first_frame && from < index {
                    early.extend(from..=index);
                }
                from = index + 1;
            }
            _ => {}
        }
    }
    if runs.is_empty() {
        early.extend(0..trace.calls.len());
    }
    early
}

/// How many sets a call is about to free.
fn freed(model: &Model, call: &Call) -> usize {
    match &call.action {
        Action::ResetPool { pool } => model.members(*pool).len(),
        Action::Free { pool, objects } if model.pool(*pool).is_some() => objects.len(),
        _ => 0,
    }
}

/// The command buffer, the bind point and the pipeline layout of a call that binds descriptors.
pub fn binding(action: &Action) -> Option<(Id, BindPoint, Id)> {
    match *action {
        Action::BindSets {
            commands,
            bind_point,
            layout,
            ..
        }
        | Action::PushDescriptors {
            commands,
            bind_point,
            layout,
            ..
        }
        | Action::SetDescriptorOffsets {
            commands,
            bind_point,
            layout,
            ..
        } => Some((commands, bind_point, layout)),
        _ => None,
    }
}

/// The set numbers that are disturbed at the bind point of `call`.
fn disturbed(model: &Model, call: &Call) -> Vec<u32> {
    let mut numbers = Vec::new();
    let place = match call.action {
        Action::Run {
            commands,
            bind_point,
            ..
        } => Some((commands, bind_point)),
        ref action => binding(action).map(|(commands, point, _)| (commands, point)),
    };
    if let Some((commands, point)) = place
        && let Some(commands) = model.commands(commands)
    {
        for (&(at, number), bound) in &commands.sets {
            if at == point && matches!(bound.source, Source::Disturbed { .. }) {
                numbers.push(number);
            }
        }
    }
    numbers
}
