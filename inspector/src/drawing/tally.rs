//! Sums up the calls that get no step of their own.

use std::collections::{BTreeMap, BTreeSet};

use super::captions::{count, list};
use super::cast::Cast;
use crate::call::{Action, BindPoint, Call, Id};
use crate::model::Model;

/// A run of calls that share a step.
#[derive(Default)]
pub struct Tally {
    /// By set layout.
    allocated: BTreeMap<Id, usize>,
    updated: BTreeSet<Id>,
    freed: usize,
    /// Calls by what they are called, in the order of a sentence.
    others: BTreeMap<(u8, &'static str), usize>,
}

impl Tally {
    /// Counts `call`, if it changes the picture or uses what is in it.
    pub fn add(&mut self, model: &Model, call: &Call, freed: usize) -> bool {
        let noun = match &call.action {
            _ if call.error.is_some() => (9, "failed call"),
            Action::AllocateSets { sets, .. } => {
                for new in sets {
                    *self.allocated.entry(new.layout).or_default() += 1;
                }
                return true;
            }
            Action::UpdateSets { writes, copies, .. } => {
                self.updated.extend(writes.iter().map(|write| write.set));
                self.updated
                    .extend(copies.iter().map(|copy| copy.destination.set));
                return true;
            }
            Action::Free { pool, .. } | Action::ResetPool { pool }
                if model.pool(*pool).is_some() =>
            {
                self.freed += freed;
                return freed > 0;
            }
            Action::GetDescriptor { .. } => (0, "fetched descriptor"),
            Action::BindSets { .. } | Action::SetDescriptorOffsets { .. } => (1, "bind"),
            Action::PushDescriptors { .. } => (2, "descriptor push"),
            Action::PushConstants { .. } => (3, "push"),
            Action::Run {
                bind_point: BindPoint::Graphics,
                ..
            } => (5, "draw"),
            Action::Run {
                bind_point: BindPoint::Compute,
                ..
            } => (4, "dispatch"),
            Action::Run { .. } => (6, "ray trace"),
            _ => return false,
        };
        *self.others.entry(noun).or_default() += 1;
        true
    }

    pub fn caption(self, cast: &Cast) -> Option<String> {
        let more = |number, noun: &str| count(number, &format!("more {noun}"));
        let mut sentences = Vec::new();
        if self.freed > 0 {
            sentences.push(format!("Frees {}.", count(self.freed, "set")));
        }
        let allocated: usize = self.allocated.values().sum();
        let filled = allocated == self.updated.len();
        if allocated > 0 {
            let families = self
                .allocated
                .iter()
                .map(|(&layout, &number)| more(number, &cast.family(layout)));
            let verb = if filled {
                "Allocates and fills"
            } else {
                "Allocates"
            };
            sentences.push(format!("{verb} {}.", list(&families.collect::<Vec<_>>())));
        }
        if !filled && !self.updated.is_empty() {
            sentences.push(format!("Updates {}.", count(self.updated.len(), "set")));
        }
        if !self.others.is_empty() {
            let others = self
                .others
                .iter()
                .map(|(&(_, noun), &number)| more(number, noun));
            sentences.push(format!("Then {}.", list(&others.collect::<Vec<_>>())));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
