//! Chooses the steps. A call that shows something new gets its own, and the calls between share one.

use std::collections::{HashMap, HashSet};

use super::captions::{Captions, numbered};
use super::selection::Selection;
use super::summary::Summary;
use crate::call::{Action, Call, DescriptorCopy, Id, Write};
use crate::model::Model;
use crate::trace::Trace;
use crate::util::text_if;

/// After this many steps, only a call that causes a validation error gets its own.
const MAX_STEPS: usize = 72;
/// How many copies of one call get a step each.
const MAX_COPIES: usize = 4;
/// How many writes to a set that is already bound get a step each.
const MAX_LATE_WRITES: usize = 4;
/// How many calls that write descriptors for a heap get a step each.
const MAX_HEAP_WRITES: usize = 8;

structs! {
    /// One state of the picture.
    pub struct Step {
        /// The index of the last call that has happened.
        pub call: usize,
        /// What happened since the step before, in a sentence.
        pub caption: String,
        /// The number of the frame that it is in. `None` during set-up.
        pub frame: Option<usize>,
        /// Whether its call causes a validation error.
        pub refused: bool,
    }
}

/// A step, with what its scene needs to know.
pub struct PlannedStep {
    pub step: Step,
    pub shows: Shows,
    interest: Interest,
}

pub enum Shows {
    /// Its one call.
    Call,
    /// Some of the writes or copies of an update, as an action of their own.
    Part(Action),
    /// The state after several calls.
    Summary,
}

/// How good a step is as the still picture, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    None,
    /// A draw, with whether a set is disturbed, and the number of its variables.
    Draw(bool, usize),
    /// A write to a bound set, with the index of its call.
    LateWrite(usize),
    ValidationError,
}

/// The first of the most interesting steps, or the last step if none is of any interest.
pub fn best_still(steps: &[PlannedStep]) -> usize {
    let best = steps.iter().map(|planned| planned.interest).max();
    let best = best.filter(|best| *best != Interest::None);
    let first = steps.iter().position(|it| Some(it.interest) == best);
    first.unwrap_or(steps.len().saturating_sub(1))
}

struct Planner<'a> {
    trace: &'a Trace,
    selection: &'a Selection,
    steps: Vec<PlannedStep>,
    summary: Summary,
    /// The index of the last call in `summary`.
    summary_end: usize,
    seen: HashMap<(&'static str, Id), usize>,
    /// The bindings that have been written, each with its set.
    written: HashSet<(Id, u32)>,
}

pub fn choose(trace: &Trace, selection: &Selection) -> Vec<PlannedStep> {
    let mut planner = Planner {
        trace,
        selection,
        steps: Vec::new(),
        summary: Summary::default(),
        summary_end: 0,
        seen: HashMap::new(),
        written: HashSet::new(),
    };
    let (early, mut model) = (early_commands(trace), Model::default());
    let (mut begun, mut last_new_frame) = (None, None);
    for (index, call) in trace.calls.iter().enumerate() {
        let frame = trace.frame_of(index);
        if trace.frames.contains(&index) {
            planner.end_summary();
        }
        let (freed, before) = (freed(&model, call), disturbed(&model, call));
        model.apply(call);
        let mut lost = disturbed(&model, call);
        lost.retain(|number| !before.contains(number));
        let has_room = planner.steps.len() < MAX_STEPS;
        if let (Action::Begin { .. }, Some(number), true) = (&call.action, frame, has_room)
            && frame > begun
        {
            begun = frame;
            let number = number.saturating_add(trace.first_frame);
            let caption = format!("Frame {number} begins. Its command buffer has nothing bound.");
            planner.push(index, caption, Shows::Call, Interest::None);
        } else if call.is_refused()
            || has_room && planner.is_new(&model, call, early[index], freed, &lost)
        {
            planner.add_call(&model, call, index, freed, lost);
            last_new_frame = frame;
        } else if planner.summary.add(call, freed) {
            planner.summary_end = index;
        }
    }
    planner.end_summary();
    // Frames at the end that only repeat earlier ones are left out.
    let mut steps = planner.steps;
    steps.retain(|planned| trace.frame_of(planned.step.call) <= last_new_frame);
    steps
}

impl Planner<'_> {
    /// Counts one more of `what`, and says whether there have been at most `max`.
    fn among_first(&mut self, max: usize, what: &'static str, id: Id) -> bool {
        let count = self.seen.entry((what, id)).or_default();
        *count += 1;
        *count <= max
    }

    /// Whether `what` happens for the first time to any of `sets` that is drawn in full.
    fn first_for(&mut self, what: &'static str, sets: &mut dyn Iterator<Item = Id>) -> bool {
        let (selection, mut first) = (self.selection, false);
        for set in sets.filter(|set| selection.rank(*set).is_some()) {
            first |= self.among_first(1, what, selection.original(set));
        }
        first
    }

    /// Whether any of `writes` is the first to its binding, in a set that is drawn in full.
    fn fills_a_binding(&mut self, writes: &[Write]) -> bool {
        let (selection, before) = (self.selection, self.written.len());
        let drawn = writes.iter().filter(|it| selection.rank(it.set).is_some());
        (self.written).extend(drawn.map(|it| (selection.original(it.set), it.binding)));
        self.written.len() > before
    }

    /// Whether a write makes use of `UPDATE_AFTER_BIND`, in a set that is drawn in full.
    fn is_late(&self, model: &Model, writes: &[Write]) -> bool {
        writes.iter().any(|write| {
            (model.binding_of(write)).is_some_and(|binding| binding.has_flag("UPDATE_AFTER_BIND"))
                && self.seen.contains_key(&("bind", write.set))
        })
    }

    /// Whether `call` shows something new. It has freed `freed` sets, and disturbed those in `lost`.
    fn is_new(
        &mut self,
        model: &Model,
        call: &Call,
        early: bool,
        freed: usize,
        lost: &[u32],
    ) -> bool {
        let selection = self.selection;
        if call.error.is_some() {
            return self.among_first(2, "failure", Id::NONE);
        }
        let early = !lost.is_empty() && self.among_first(1, "disturbance", Id::NONE) || early;
        match &call.action {
            Action::CreateSetLayout { layout, .. } => selection.set_number(*layout).is_some(),
            Action::CreatePipelineLayout { layout, .. } => selection.has_layout(*layout),
            Action::CreatePipelines { pipelines } => {
                let is_drawn = |id| {
                    selection
                        .heap_pipelines
                        .iter()
                        .any(|it| it.info.pipeline == id)
                };
                pipelines
                    .iter()
                    .any(|new| selection.has_layout(new.layout) || is_drawn(new.pipeline))
            }
            Action::WriteDescriptors { .. } => {
                self.among_first(MAX_HEAP_WRITES, "heap write", Id::NONE)
            }
            Action::CreatePool { pool, .. } => selection.pools.contains(pool),
            Action::AllocateSets { sets, .. } => {
                self.first_for("allocation", &mut sets.iter().map(|new| new.set))
            }
            Action::UpdateSets { writes, copies, .. } => {
                let late = self.is_late(model, writes);
                self.fills_a_binding(writes)
                    | self.first_for("copy", &mut copies.iter().map(|copy| copy.destination.set))
                    | (late && self.among_first(MAX_LATE_WRITES, "late write", Id::NONE))
            }
            Action::Free { objects, .. } => {
                freed > 0 && self.first_for("free", &mut objects.iter().copied())
            }
            Action::ResetPool { .. } if freed > 0 => self.among_first(1, "reset", Id::NONE),
            Action::ResetPool { .. } => self.among_first(1, "empty reset", Id::NONE),
            Action::GetDescriptor {
                descriptor_type, ..
            } => self.among_first(1, descriptor_type.name(), Id::NONE),
            Action::BindSets { sets, .. } => {
                self.first_for("bind", &mut sets.iter().copied()) || early
            }
            Action::BindVertexBuffers { .. } | Action::BindIndexBuffer { .. } => {
                early && selection.shows_vertices()
            }
            Action::Run { .. } => early && model.inputs_of(&call.action).is_some(),
            Action::Begin { .. } | Action::SetVertexInput { .. } | Action::Barriers { .. } => false,
            action => early && action.command_buffer().is_some(),
        }
    }

    fn add_call(&mut self, model: &Model, call: &Call, index: usize, freed: usize, lost: Vec<u32>) {
        let selection = self.selection;
        let captions = Captions { selection, model };
        if matches!(call.action, Action::UpdateSets { .. }) && call.error.is_none() {
            return self.add_update(&captions, &call.action, index);
        }
        let mut caption = captions.call(call, freed);
        if !lost.is_empty() {
            caption += &format!(" That disturbs {}.", numbered("set", lost));
        }
        let interest = match call.action {
            _ if call.is_refused() => Interest::ValidationError,
            Action::Run { .. } => {
                let variables = model.inputs_of(&call.action).map(|it| it.variables.len());
                Interest::Draw(!disturbed(model, call).is_empty(), variables.unwrap_or(0))
            }
            _ => Interest::None,
        };
        self.push(index, caption, Shows::Call, interest);
    }

    /// The writes of an update get one step, and its copies one or more.
    fn add_update(&mut self, captions: &Captions, update: &Action, index: usize) {
        let Action::UpdateSets {
            writes,
            copies,
            template,
        } = update
        else {
            return;
        };
        let part = |writes: &[Write], copies: &[DescriptorCopy]| {
            Shows::Part(Action::UpdateSets {
                template: *template,
                writes: writes.to_vec(),
                copies: copies.to_vec(),
            })
        };
        if !writes.is_empty() {
            let late = self.is_late(captions.model, writes);
            let caption = captions.writes(writes, template.is_some());
            let caption = caption + text_if(late, " The set is bound already.");
            let interest = late.then_some(Interest::LateWrite(index));
            self.push(
                index,
                caption,
                part(writes, &[]),
                interest.unwrap_or(Interest::None),
            );
        }
        let within = |copy: &DescriptorCopy| copy.source.set == copy.destination.set;
        let together = copies.iter().all(within) || copies.len() > MAX_COPIES;
        for group in copies.chunks(if together { usize::MAX } else { 1 }) {
            self.push(
                index,
                captions.copies(group),
                part(&[], group),
                Interest::None,
            );
        }
    }

    fn push(&mut self, call: usize, caption: String, shows: Shows, interest: Interest) {
        self.end_summary();
        let frame = self.trace.frame_of(call);
        let step = Step {
            call,
            caption,
            frame: frame.map(|number| number.saturating_add(self.trace.first_frame)),
            refused: interest == Interest::ValidationError,
        };
        self.steps.push(PlannedStep {
            step,
            shows,
            interest,
        });
    }

    fn end_summary(&mut self) {
        if let Some(caption) = std::mem::take(&mut self.summary).caption(self.selection) {
            self.push(self.summary_end, caption, Shows::Summary, Interest::None);
        }
    }
}

/// For each call, whether it leads up to one of a pipeline's first two runs in its first frame.
fn early_commands(trace: &Trace) -> Vec<bool> {
    let (mut early, mut from) = (vec![false; trace.calls.len()], 0);
    let (mut bound, mut runs) = (HashMap::new(), HashMap::new());
    for (index, call) in trace.calls.iter().enumerate() {
        let point = call.action.bind_point();
        if let Action::BindPipeline { pipeline, .. } = call.action {
            bound.insert(point, pipeline);
        } else if let Action::Run { .. } = call.action {
            let (frame, pipeline) = (trace.frame_of(index), bound.get(&point).copied());
            let (first_frame, count) = runs.entry(pipeline).or_insert((frame, 0));
            *count += 1;
            // A second run with no command before it shows nothing new.
            if *count == 1 || *count == 2 && frame == *first_frame && from < index {
                early[from..=index].fill(true);
            }
            from = index + 1;
        }
    }
    if runs.is_empty() {
        early.fill(true);
    }
    early
}

/// How many sets a call is about to free.
fn freed(model: &Model, call: &Call) -> usize {
    match &call.action {
        Action::ResetPool { pool } => model.pool(*pool).map_or(0, |pool| pool.sets.len()),
        Action::Free { pool, objects } if model.pool(*pool).is_some() => objects.len(),
        _ => 0,
    }
}

/// The set numbers that are disturbed at the bind point of `call`.
fn disturbed(model: &Model, call: &Call) -> Vec<u32> {
    let sources = |(commands, point)| Some(model.commands(commands)?.sources(point));
    let sources = call
        .action
        .bind_point()
        .and_then(sources)
        .unwrap_or_default();
    let disturbed = sources.iter().filter(|(_, source)| source.is_disturbed());
    disturbed.map(|(number, _)| *number).collect()
}
