//! Sums up the calls that get no step of their own.

use std::collections::HashSet;

use super::selection::Selection;
use crate::call::{Action, BindPoint, Call, Id};
use crate::util::{count, list, sorted};

/// What the other calls are called, in the order of the sentence.
const NOUNS: [&str; 9] = [
    "fetched descriptor",
    "heap write",
    "bind",
    "descriptor push",
    "push",
    "dispatch",
    "draw",
    "ray trace",
    "failed call",
];

/// Consecutive calls that share a step.
#[derive(Default)]
pub struct Summary {
    /// How many sets were allocated with each set layout.
    allocated: Vec<(Id, usize)>,
    updated: HashSet<Id>,
    freed: usize,
    /// How many there were of each of [`NOUNS`].
    others: [usize; NOUNS.len()],
}

impl Summary {
    /// Counts `call` if it changes the picture or uses what is in it, and says whether it does.
    pub fn add(&mut self, call: &Call, freed: usize) -> bool {
        let noun = match &call.action {
            _ if call.error.is_some() => "failed call",
            Action::AllocateSets { sets, .. } => {
                for new in sets {
                    match self.allocated.iter_mut().find(|it| it.0 == new.layout) {
                        Some((_, number)) => *number += 1,
                        None => self.allocated.push((new.layout, 1)),
                    }
                }
                return true;
            }
            Action::UpdateSets { writes, copies, .. } => {
                let copied = copies.iter().map(|copy| copy.destination.set);
                (self.updated).extend(writes.iter().map(|write| write.set).chain(copied));
                return true;
            }
            Action::GetDescriptor { .. } => "fetched descriptor",
            Action::WriteDescriptors { .. } => "heap write",
            Action::BindSets { .. }
            | Action::SetDescriptorOffsets { .. }
            | Action::BindHeap { .. } => "bind",
            Action::PushDescriptors { .. } => "descriptor push",
            Action::PushConstants { .. } | Action::PushData { .. } => "push",
            Action::Run { bind_point, .. } => match bind_point {
                BindPoint::Graphics => "draw",
                BindPoint::Compute => "dispatch",
                BindPoint::RayTracing => "ray trace",
            },
            _ => {
                self.freed += freed;
                return freed > 0;
            }
        };
        let index = NOUNS.iter().position(|known| *known == noun);
        self.others[index.expect("every noun is listed")] += 1;
        true
    }

    pub fn caption(self, selection: &Selection) -> Option<String> {
        let more = |number, noun: &str| count(number, &format!("more {noun}"));
        let (mut sentences, mut sets, mut allocated) = (Vec::new(), Vec::new(), 0);
        for (layout, number) in sorted(self.allocated, |(layout, _)| *layout) {
            sets.push(more(number, &selection.set_noun(layout)));
            allocated += number;
        }
        if self.freed > 0 {
            sentences.push(format!("Frees {}.", count(self.freed, "set")));
        }
        let filled = allocated == self.updated.len();
        if allocated > 0 {
            let also = if filled { " and fills" } else { "" };
            sentences.push(format!("Allocates{also} {}.", list(&sets)));
        }
        if !filled && !self.updated.is_empty() {
            sentences.push(format!("Updates {}.", count(self.updated.len(), "set")));
        }
        let others = self.others.iter().zip(NOUNS).filter(|it| *it.0 > 0);
        let others: Vec<_> = others.map(|(number, noun)| more(*number, noun)).collect();
        if !others.is_empty() {
            sentences.push(format!("Then {}.", list(&others)));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
