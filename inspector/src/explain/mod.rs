//! The report of `--explain`: what each pipeline's draws reach, and how full each pool got.

mod pipeline;
mod words;

use std::collections::BTreeMap;
use std::fmt::Write;

use self::pipeline::Section;
use crate::call::{Action, Call, DescriptorType, Id};
use crate::model::{Model, Pool, Supply};

/// More pools, pipelines or loose descriptors than this are left out.
const MOST_LISTED: usize = 32;

/// Gathers the report as the calls go by, since the objects that it names are gone at the end.
#[derive(Default)]
pub struct Explanation {
    frames: usize,
    sections: Vec<(Id, Section)>,
    destroyed_pools: BTreeMap<Id, String>,
    loose_descriptors: Vec<String>,
    refused: String,
    left_out: bool,
}

impl Explanation {
    /// Marks the start of a frame.
    pub fn begin_frame(&mut self) {
        self.frames += 1;
        for (_, section) in &mut self.sections {
            section.in_frame = 0;
        }
    }

    /// Looks at a call that `model` is about to apply. Unless `in_full`, only pools are followed.
    pub fn observe(&mut self, model: &Model, call: &Call, in_full: bool) {
        if call.error.as_deref() == Some(Call::REFUSED) {
            return self.refuse(model, call);
        }
        match &call.action {
            Action::Destroy { object } => match model.pool(*object) {
                Some(pool) if self.destroyed_pools.len() < MOST_LISTED => {
                    self.destroyed_pools
                        .insert(*object, pool_text(model, *object, pool));
                }
                pool => self.left_out |= pool.is_some(),
            },
            &Action::Run {
                commands,
                bind_point,
                ..
            } if in_full => {
                let (Some(bound), Some(reach)) = (
                    model.commands(commands),
                    model.pipeline_inputs(commands, bind_point),
                ) else {
                    return;
                };
                let id = reach.pipeline.info.pipeline;
                let known = self.sections.iter().position(|(known, _)| *known == id);
                let index = known.unwrap_or(self.sections.len());
                if index == MOST_LISTED {
                    self.left_out = true;
                    return;
                }
                if known.is_none() {
                    self.sections.push((id, Section::new(model, &reach)));
                }
                self.sections[index].1.add(model, call, bound, &reach);
            }
            Action::GetDescriptor {
                descriptor_type,
                descriptor,
            } if in_full => {
                let line = format!(
                    "  {descriptor_type} -> {}\n",
                    words::descriptor(model, descriptor)
                );
                if self.loose_descriptors.len() == MOST_LISTED {
                    self.left_out |= !self.loose_descriptors.contains(&line);
                } else if !self.loose_descriptors.contains(&line) {
                    self.loose_descriptors.push(line);
                }
            }
            _ => {}
        }
    }

    /// A refused draw gets a table of its own, at the end, where the reader looks first.
    fn refuse(&mut self, model: &Model, call: &Call) {
        self.refused = format!("The validation error happened in {}.\n", call.name);
        if let Action::Run {
            commands,
            bind_point,
            ..
        } = call.action
            && let (Some(bound), Some(reach)) = (
                model.commands(commands),
                model.pipeline_inputs(commands, bind_point),
            )
        {
            self.refused += "This is what that call would have used.\n\n";
            let mut section = Section::new(model, &reach);
            section.add(model, call, bound, &reach);
            section.write(&mut self.refused, false);
        }
    }

    /// The report. `stopped` says where the record of draws ends, if before the run did.
    pub fn report(&self, model: &Model, stopped: Option<&str>) -> String {
        let mut parts = Vec::new();
        for (_, section) in &self.sections {
            let mut text = String::new();
            section.write(&mut text, self.frames > 0);
            parts.push(text);
        }
        if parts.is_empty() {
            parts.push("Nothing was drawn or dispatched.\n".to_owned());
        }
        if !self.loose_descriptors.is_empty() {
            parts.push(format!(
                "Descriptors from vkGetDescriptorEXT\n{}",
                self.loose_descriptors.concat()
            ));
        }
        let mut pools = self.destroyed_pools.clone();
        for (id, _) in model.objects() {
            pools.extend(model.pool(id).map(|pool| (id, pool_text(model, id, pool))));
        }
        if pools.is_empty() {
            parts.push("No descriptor pool was created.\n".to_owned());
        }
        let left_out = self.left_out || pools.len() > MOST_LISTED;
        parts.extend(pools.into_values().take(MOST_LISTED));
        if left_out {
            parts.push(format!(
                "Only the first {MOST_LISTED} of each kind of object are listed.\n"
            ));
        }
        if let Some(place) = stopped {
            parts.push(format!(
                "The record of draws stops {place}. Pools and checks cover the whole run.\n"
            ));
        }
        parts.extend((!self.refused.is_empty()).then(|| self.refused.clone()));
        parts.join("\n")
    }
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
        let verdict = if peak > capacity {
            "  MORE THAN DECLARED"
        } else {
            ""
        };
        let _ = writeln!(text, "  {peak:>4} of {capacity:<4} {what}{verdict}");
    }
    text
}
