//! The report of `--explain`: what each pipeline's draws use, and how full each pool got.

mod pipeline;
mod words;

use self::pipeline::Section;
use crate::call::{Action, Call, DescriptorType, Id};
use crate::model::{Model, Pool, Supply};
use crate::util::{sorted, text_if};

/// The report lists at most this many pools, pipelines, and descriptors from `vkGetDescriptorEXT`.
const MAX_LISTED: usize = 32;

/// Collects the report during the run, because the objects that it names are gone at the end.
#[derive(Default)]
pub struct Explanation {
    has_frames: bool,
    sections: Vec<(Id, Section)>,
    destroyed_pools: Vec<(Id, String)>,
    fetched_descriptors: Vec<String>,
    /// The text about the call that caused a validation error.
    refused: Option<String>,
    left_out: bool,
}

/// Adds `item` to `list` if there is room, and otherwise sets `left_out`.
fn push_limited<T>(list: &mut Vec<T>, item: T, left_out: &mut bool) {
    match list.len() < MAX_LISTED {
        true => list.push(item),
        false => *left_out = true,
    }
}

impl Explanation {
    /// Marks the start of a frame.
    pub fn begin_frame(&mut self) {
        self.has_frames = true;
        for (_, section) in &mut self.sections {
            section.in_frame = 0;
        }
    }

    /// Looks at a call that `model` is about to apply. Unless `in_full`, only pools are followed.
    pub fn observe(&mut self, model: &Model, call: &Call, in_full: bool) {
        if call.is_refused() {
            self.refused = Some(refused_text(model, call));
        } else if let Action::Destroy { object } = call.action
            && let Some(pool) = model.pool(object)
        {
            let entry = (object, pool_text(model, object, pool));
            push_limited(&mut self.destroyed_pools, entry, &mut self.left_out);
        } else if in_full && let Some(inputs) = model.inputs_of(&call.action) {
            let id = inputs.pipeline.info.pipeline;
            if self.sections.iter().all(|(known, _)| *known != id) {
                let entry = (id, Section::new(model, &inputs));
                push_limited(&mut self.sections, entry, &mut self.left_out);
            }
            if let Some((_, section)) = self.sections.iter_mut().find(|(known, _)| *known == id) {
                section.add(model, call, &inputs);
            }
        } else if in_full
            && let Action::GetDescriptor {
                descriptor_type,
                descriptor,
            } = &call.action
        {
            let target = words::descriptor(model, descriptor);
            let line = format!("  {descriptor_type} -> {target}\n");
            if !self.fetched_descriptors.contains(&line) {
                push_limited(&mut self.fetched_descriptors, line, &mut self.left_out);
            }
        }
    }

    /// The report. `stopped` says where the record of draws ends, if it ends before the run.
    pub fn report(&self, model: &Model, stopped: Option<&str>) -> String {
        let mut parts = Vec::new();
        for (_, section) in &self.sections {
            parts.push(section.text(self.has_frames));
        }
        if parts.is_empty() {
            parts.push("Nothing was drawn or dispatched.\n".to_owned());
        }
        if !self.fetched_descriptors.is_empty() {
            let lines = self.fetched_descriptors.concat();
            parts.push(format!("Descriptors from vkGetDescriptorEXT\n{lines}"));
        }
        let mut pools = self.destroyed_pools.clone();
        for (id, _) in model.objects() {
            pools.extend(model.pool(id).map(|pool| (id, pool_text(model, id, pool))));
        }
        if pools.is_empty() {
            parts.push("No descriptor pool was created.\n".to_owned());
        }
        let pools = sorted(pools, |(id, _)| *id);
        parts.extend(pools.iter().take(MAX_LISTED).map(|(_, text)| text.clone()));
        if self.left_out || pools.len() > MAX_LISTED {
            parts.push(format!(
                "Only the first {MAX_LISTED} of each kind of object are listed.\n"
            ));
        }
        if let Some(place) = stopped {
            parts.push(format!(
                "The record of draws stops {place}. Pools and checks cover the whole run.\n"
            ));
        }
        // This comes at the end, where the reader looks first.
        parts.extend(self.refused.clone());
        parts.join("\n")
    }
}

/// A draw that caused a validation error gets a table of its own.
fn refused_text(model: &Model, call: &Call) -> String {
    let mut text = format!("The validation error happened in {}.\n", call.name);
    if let Some(inputs) = model.inputs_of(&call.action) {
        let mut section = Section::new(model, &inputs);
        section.add(model, call, &inputs);
        text += "This is what that call would have used.\n\n";
        text += &section.text(false);
    }
    text
}

fn pool_text(model: &Model, id: Id, pool: &Pool) -> String {
    let mut text = format!("Pool {}, at its fullest\n", model.label(id));
    for (supply, usage) in &pool.usage {
        let what = match supply {
            Supply::Sets => "sets",
            Supply::Descriptors(DescriptorType::InlineUniformBlock) => "INLINE_UNIFORM_BLOCK bytes",
            Supply::Descriptors(kind) => kind.name(),
            Supply::InlineBindings => "INLINE_UNIFORM_BLOCK bindings",
        };
        let (peak, capacity) = (usage.peak, usage.capacity);
        let warning = text_if(peak > capacity, "  MORE THAN DECLARED");
        text += &format!("  {peak:>4} of {capacity:<4} {what}{warning}\n");
    }
    text
}
