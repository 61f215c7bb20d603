//! Replays a trace, and sorts its draws into one table for each kind of pipeline.
//!
//! What a draw uses is looked up when it is recorded. It is counted each time that it is submitted.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::pipeline::{EXAMPLES, Table};
use super::rows::{Finder, Run};
use super::{MAX_LISTED, words};
use crate::call::{Action, Call, DescriptorType, Id};
use crate::json::ToJson;
use crate::model::{Model, Pipeline};
use crate::trace::Trace;
use crate::util::{count, sorted, text_if};

/// A few submits can run many draws. After this many, the rest are not counted.
const MAX_RUNS: usize = 1_000_000;

/// For a program that does not name its objects. The chapters all do, and have the book.
const LEGEND: &str = "\
Under each shader variable is `SET -> RESOURCE`: the descriptor set that was bound,
and what its descriptor points to. Push descriptors have `pushed` in place of a set.
An object with no name has a number. vkSetDebugUtilsObjectNameEXT gives it a name.
";
const NO_FRAMES: &str = "No present was recorded, so the draws are not counted by frame.\n";

#[derive(Default)]
struct Replay {
    model: Model,
    finder: Finder,
    tables: Vec<Table>,
    /// The index of each pipeline's table, and of the table for each kind of pipeline.
    table_of: HashMap<Id, usize>,
    kinds: HashMap<String, usize>,
    recorded: BTreeMap<Id, Recorded>,
    runs: usize,
    /// How many runs could not be followed, for each reason.
    unknown: BTreeMap<String, usize>,
    /// The first few different descriptors of each type from `vkGetDescriptorEXT`.
    fetched: Vec<(DescriptorType, String)>,
}

/// The runs in one command buffer, each with the index of its table.
#[derive(Default)]
struct Recorded {
    runs: Vec<(usize, Rc<Run>)>,
    is_submitted: bool,
}

/// The parts of the report that come from the trace.
pub fn tables(trace: &Trace) -> Vec<String> {
    let (mut replay, mut frames) = (Replay::default(), trace.frames.iter().peekable());
    for (index, call) in trace.calls.iter().enumerate() {
        while frames.next_if(|first| **first <= index).is_some() {
            replay.begin_frame();
        }
        let is_early = trace.first_frame > 0 && trace.frame_of(index).is_none();
        if call.error.is_none() {
            replay.observe(call, is_early);
        }
        replay.model.apply(call);
    }
    // If the run ended in the middle of a frame, what it had recorded is of interest too.
    if trace.stopped.is_none() && (trace.first_frame == 0 || trace.frames.is_empty()) {
        replay.begin_frame();
        let waiting = replay.recorded.iter().filter(|(_, it)| !it.is_submitted);
        replay.submit(&waiting.map(|(id, _)| *id).collect::<Vec<_>>());
    }
    replay.texts(!trace.frames.is_empty())
}

impl Replay {
    fn begin_frame(&mut self) {
        for table in &mut self.tables {
            table.in_frame = 0;
        }
    }

    fn observe(&mut self, call: &Call, is_early: bool) {
        match &call.action {
            Action::Begin { commands } => _ = self.recorded.remove(commands),
            Action::Run { commands, .. } => self.record(call, *commands),
            Action::Execute {
                commands,
                command_buffers,
            } => {
                for secondary in command_buffers {
                    let secondary = self.recorded.entry(*secondary).or_default();
                    secondary.is_submitted = true;
                    if self.runs < MAX_RUNS {
                        let runs = secondary.runs.clone();
                        self.runs += runs.len();
                        self.recorded
                            .entry(*commands)
                            .or_default()
                            .runs
                            .extend(runs);
                    }
                }
            }
            Action::Submit { command_buffers } if !is_early => self.submit(command_buffers),
            Action::GetDescriptor {
                descriptor_type,
                descriptor,
            } if count_of(&self.fetched, *descriptor_type) <= MAX_LISTED => {
                let line = (*descriptor_type, words::descriptor(&self.model, descriptor));
                if !self.fetched.contains(&line) {
                    self.fetched.push(line);
                }
            }
            _ => {}
        }
    }

    fn record(&mut self, call: &Call, commands: Id) {
        let Some(bound) = self.model.pipeline_of(&call.action) else {
            let why = match self
                .model
                .commands(commands)
                .and_then(|it| it.not_followed.as_ref())
            {
                Some(command) => format!("it can't follow {command}"),
                None => "no pipeline that it knows is bound".to_owned(),
            };
            *self.unknown.entry(why).or_default() += 1;
            return;
        };
        let (pipeline, tables) = (bound.pipeline, &mut self.tables);
        let index = *(self.table_of.entry(pipeline.info.pipeline)).or_insert_with(|| {
            let kind = self.kinds.entry(kind_of(&self.model, pipeline));
            let index = *kind.or_insert(tables.len());
            match tables.get_mut(index) {
                Some(table) => table.pipelines += 1,
                None => tables.push(Table::new(&self.model, pipeline)),
            }
            index
        });
        let run = Rc::new(self.finder.run(&self.model, call, bound));
        self.recorded
            .entry(commands)
            .or_default()
            .runs
            .push((index, run));
    }

    fn submit(&mut self, command_buffers: &[Id]) {
        for id in command_buffers {
            if let Some(recorded) = self.recorded.get_mut(id) {
                recorded.is_submitted = true;
                let room = MAX_RUNS.saturating_sub(self.runs);
                for (index, run) in recorded.runs.iter().take(room) {
                    self.runs += 1;
                    self.tables[*index].add(run);
                }
            }
        }
    }

    fn texts(&self, has_frames: bool) -> Vec<String> {
        let mut used: Vec<_> = self.tables.iter().filter(|it| it.most > 0).collect();
        let mut last = Vec::new();
        if used.len() > MAX_LISTED {
            let others = used.len() - MAX_LISTED;
            used = sorted(used, |table| std::cmp::Reverse(table.most));
            used.truncate(MAX_LISTED);
            last.push(format!(
                "Those are the {MAX_LISTED} busiest pipelines. {others} more are not listed.\n"
            ));
        }
        let mut parts = Vec::new();
        if used.iter().any(|table| !table.is_named()) {
            parts.push(format!("{LEGEND}{}", text_if(!has_frames, NO_FRAMES)));
        }
        parts.extend(used.iter().map(|it| it.text(has_frames)));
        parts.extend(last);
        for (why, number) in &self.unknown {
            let runs = count(*number, "recorded command");
            parts.push(format!(
                "The inspector has left out {runs} to draw or dispatch, because {why}.\n"
            ));
        }
        if parts.is_empty() {
            parts.push("Nothing was drawn or dispatched.\n".to_owned());
        }
        if self.runs >= MAX_RUNS {
            parts.push(format!("The tables stop after {MAX_RUNS} draws.\n"));
        }
        if !self.fetched.is_empty() {
            parts.push(fetched_text(&self.fetched));
        }
        parts
    }
}

fn count_of(fetched: &[(DescriptorType, String)], kind: DescriptorType) -> usize {
    fetched.iter().filter(|it| it.0 == kind).count()
}

/// A type that has too many descriptors to list gets a few examples.
fn fetched_text(fetched: &[(DescriptorType, String)]) -> String {
    let mut text = "Descriptors from vkGetDescriptorEXT\n".to_owned();
    for (index, (kind, target)) in fetched.iter().enumerate() {
        let earlier = count_of(&fetched[..index], *kind);
        if earlier < EXAMPLES || count_of(fetched, *kind) <= MAX_LISTED {
            text += &format!("  {kind} -> {target}\n");
        } else if earlier == EXAMPLES {
            text += &format!("  {kind} -> many more\n");
        }
    }
    text
}

/// The same for pipelines that the report would say the same about.
fn kind_of(model: &Model, pipeline: &Pipeline) -> String {
    let (info, layout) = (&pipeline.info, &pipeline.layout);
    let mut kind = format!("{:?}{:?}", model.name(info.pipeline), model.name(layout.id));
    for set in &layout.sets {
        kind += &set.bindings.to_json();
    }
    kind + &layout.push_ranges.to_json() + &info.shaders.to_json() + &info.vertex_bindings.to_json()
}
