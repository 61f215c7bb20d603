//! The end of the report, which covers the whole run: the pools, and the limits that it needs.

use super::MAX_LISTED;
use super::limits::Limits;
use crate::call::{Action, Call, DescriptorType, Id};
use crate::model::{Model, Pool, Supply};
use crate::util::{sorted, text_if};

/// Collects during the run what is gone at its end.
#[derive(Default)]
pub struct Totals {
    pools: Pools,
    limits: Limits,
}

#[derive(Clone, Default)]
struct Pools {
    /// The first pool with each text, its label, the text, and how many others have it.
    groups: Vec<(Id, String, String, usize)>,
    left_out: usize,
}

impl Totals {
    /// Looks at a call that `model` is about to apply.
    pub fn observe(&mut self, model: &Model, call: &Call) {
        if call.error.is_none()
            && let Action::Destroy { object } = call.action
            && let Some(pool) = model.pool(object)
        {
            self.pools.add(model, object, pool);
        }
        self.limits.observe(model, &call.action);
    }

    /// The text, with the pools that are still alive in `model`.
    pub fn text(&self, model: &Model) -> String {
        let (mut pools, mut parts) = (self.pools.clone(), Vec::new());
        for (id, _) in model.objects() {
            if let Some(pool) = model.pool(id) {
                pools.add(model, id, pool);
            }
        }
        for (_, label, text, others) in sorted(pools.groups, |group| group.0) {
            let more = format!(" and {others} more like it");
            let (label, more) = (
                label.trim_start_matches("pool "),
                text_if(others > 0, &more),
            );
            parts.push(format!("Pool {label}{more}, at its fullest\n{text}"));
        }
        if parts.is_empty() {
            parts.push("No descriptor pool was created.\n".to_owned());
        } else if pools.left_out > 0 {
            parts.push(format!("{} more pools are not listed.\n", pools.left_out));
        }
        parts.extend(self.limits.text(model));
        parts.join("\n")
    }
}

impl Pools {
    fn add(&mut self, model: &Model, id: Id, pool: &Pool) {
        let mut text = String::new();
        for (supply, usage) in &pool.usage {
            let what = match supply {
                Supply::Sets => "sets",
                Supply::Descriptors(DescriptorType::InlineUniformBlock) => {
                    "INLINE_UNIFORM_BLOCK bytes"
                }
                Supply::Descriptors(kind) => kind.name(),
                Supply::InlineBindings => "INLINE_UNIFORM_BLOCK bindings",
            };
            let (peak, capacity) = (usage.peak, usage.capacity);
            let warning = text_if(peak > capacity, "  MORE THAN DECLARED");
            text += &format!("  {peak:>4} of {capacity:<4} {what}{warning}\n");
        }
        let has_room = self.groups.len() < MAX_LISTED;
        match self.groups.iter_mut().find(|group| group.2 == text) {
            Some(group) if id < group.0 => *group = (id, model.label(id), text, group.3 + 1),
            Some(group) => group.3 += 1,
            None if has_room => self.groups.push((id, model.label(id), text, 0)),
            None => self.left_out += 1,
        }
    }
}
