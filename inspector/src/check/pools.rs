//! Finds pools that are asked for more than they declared.

use std::collections::HashMap;

use crate::call::{Action, Call, DescriptorType, Id};
use crate::model::{Model, Supply};
use crate::util::count;

#[derive(Default)]
pub struct PoolCheck {
    /// For each pool, the first frame that took sets from it since any were given back.
    since: HashMap<Id, usize>,
}

pub struct Excess {
    pub key: String,
    pub amount: u64,
    pub text: String,
    /// The driver said no, and the pool is within what it declared. That is no mistake if the
    /// program then goes on to another pool.
    pub is_only_refused: bool,
}

impl PoolCheck {
    pub fn check(&mut self, model: &Model, call: &Call, frame: Option<usize>) -> Option<Excess> {
        let id = match call.action {
            Action::AllocateSets { pool, .. } => pool,
            Action::ResetPool { pool: id }
            | Action::Free { pool: id, .. }
            | Action::Destroy { object: id } => {
                self.since.remove(&id);
                return None;
            }
            _ => return None,
        };
        let pool = model.pool(id)?;
        let first = frame.map(|frame| *self.since.entry(id).or_insert(frame));
        let mut over = (pool.usage.iter())
            .filter(|(supply, _)| **supply != Supply::Descriptors(DescriptorType::Other))
            .filter(|(_, usage)| usage.used > usage.capacity)
            .peekable();
        let is_refused = call.error.as_deref() == Some("ERROR_OUT_OF_POOL_MEMORY");
        let is_only_refused = over.peek().is_none();
        if is_only_refused && !is_refused {
            return None;
        }
        let label = model.the("pool", id);
        if first < frame {
            let room = pool.usage[&Supply::Sets].capacity;
            let taken = count(pool.sets.len(), "set");
            return Some(Excess {
                key: "a pool is never reset".to_owned(),
                amount: 0,
                text: format!(
                    "{label} is never reset. It gets new sets frame after frame, and has run out: \
                     it holds {taken}, and has room for {room}. Reset it, or free its old sets, \
                     once the GPU has finished the frame that used them."
                ),
                is_only_refused,
            });
        }
        let (mut parts, mut fixes, mut amount) = (Vec::new(), Vec::new(), 0);
        for (supply, usage) in over {
            let (what, fix) = describe(*supply);
            let (used, capacity) = (usage.used, usage.capacity);
            parts.push(format!("{what}: {used} instead of {capacity}"));
            fixes.extend((!fixes.contains(&fix)).then_some(fix));
            amount += used;
        }
        // Pools that were declared alike, such as one for each frame in flight, share a cause.
        let declared = pool.usage.iter().filter(|(_, usage)| usage.capacity > 0);
        let declared: Vec<_> = declared.map(|(it, usage)| (it, usage.capacity)).collect();
        (!parts.is_empty()).then(|| Excess {
            key: format!("{declared:?}"),
            amount,
            text: format!(
                "{label} was asked for more than it declared. {}. This driver allowed it, but \
                 others will not. {}.",
                parts.join("; "),
                fixes.join(". ")
            ),
            is_only_refused,
        })
    }
}

/// What a supply is called, and how to get more of it.
fn describe(supply: Supply) -> (String, &'static str) {
    const SIZE: &str = "Make each pool size the total over all its sets";
    match supply {
        Supply::Sets => ("Sets".to_owned(), "Raise its max_sets"),
        Supply::InlineBindings => (
            "Inline uniform block bindings".to_owned(),
            "Raise its max_inline_uniform_block_bindings",
        ),
        Supply::Descriptors(DescriptorType::InlineUniformBlock) => {
            ("Bytes of inline uniform blocks".to_owned(), SIZE)
        }
        Supply::Descriptors(kind) => (format!("{kind} descriptors"), SIZE),
    }
}
