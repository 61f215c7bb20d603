//! Finds mistakes that validation does not.

mod blocks;
mod pipeline_layout;

pub use self::pipeline_layout::layout_mismatch;
use crate::call::{Action, Call, DescriptorType, Id};
use crate::model::{Model, PipelineInputs, Supply, Target};

/// Further mistakes are left out. These are enough to start with.
const MAX_FINDINGS: usize = 12;

/// The two checks that run on every call: of pool sizes, and of Rust structs against shader blocks.
#[derive(Default)]
pub struct Checks {
    /// Whether the program asks its pools for too much on purpose.
    pub outgrows_pools: bool,
    findings: Vec<Finding>,
}

struct Finding {
    /// One mistake can show in many calls and many buffers. They all get the same key.
    key: String,
    /// Of the findings with one key, the first with the largest amount is kept.
    amount: u64,
    sentence: String,
}

impl Checks {
    /// A sentence for each mistake, in the order in which they were found.
    pub fn findings(&self) -> Vec<&str> {
        self.findings.iter().map(|found| &*found.sentence).collect()
    }

    /// Looks at a call that `model` has just applied.
    pub fn observe(&mut self, model: &Model, call: &Call) {
        if let Some(inputs) = model.inputs_of(&call.action) {
            self.check_blocks(model, &inputs);
        } else if let Action::AllocateSets { pool, .. } = call.action
            && !self.outgrows_pools
        {
            self.check_pool(model, pool);
        }
    }

    fn check_pool(&mut self, model: &Model, id: Id) {
        for (supply, usage) in model.pool(id).into_iter().flat_map(|pool| &pool.usage) {
            let (capacity, used) = (usage.capacity, usage.used);
            if used <= capacity {
                continue;
            }
            let what = match supply {
                Supply::Sets => "sets",
                Supply::InlineBindings => "inline uniform block bindings",
                Supply::Descriptors(DescriptorType::InlineUniformBlock) => {
                    "bytes of inline uniform blocks"
                }
                Supply::Descriptors(kind) => &format!("{kind} descriptors"),
            };
            let fix = match supply {
                Supply::Sets => "Raise its max_sets",
                Supply::InlineBindings => "Raise its max_inline_uniform_block_bindings",
                Supply::Descriptors(_) => "Make that pool size the total over all its sets",
            };
            let pool = model.label(id);
            let sentence = format!(
                "the pool {pool} was asked for more {what} than it declared: {used} instead of {capacity}. \
                 This driver allowed it, but others will not. {fix}."
            );
            self.add(format!("{pool} {what}"), used, sentence);
        }
    }

    fn check_blocks(&mut self, model: &Model, inputs: &PipelineInputs) {
        for bound in &inputs.variables {
            let variable = bound.variable;
            let Target::Descriptors { elements, .. } = &bound.target else {
                continue;
            };
            for (_, descriptor) in elements {
                if let (Some(block), Some(buffer)) = (&variable.block, descriptor.resource)
                    && let Some(Action::CreateBuffer { contents, .. }) = model.resource(buffer)
                    && let (Some(rust), offset) = (contents, descriptor.offset.unwrap_or(0))
                    && let Some(mismatch) = blocks::compare(rust, offset, block)
                {
                    let sentence = format!(
                        "the buffer {} does not match `{}` (set {}, binding {}) in the pipeline {}: {}.",
                        model.label(buffer),
                        variable.glsl,
                        variable.set,
                        variable.binding,
                        model.label(inputs.pipeline.info.pipeline),
                        mismatch.text,
                    );
                    self.add(mismatch.key, 0, sentence);
                }
            }
        }
    }

    fn add(&mut self, key: String, amount: u64, sentence: String) {
        let new = Finding {
            key,
            amount,
            sentence,
        };
        let has_room = self.findings.len() < MAX_FINDINGS;
        match self.findings.iter_mut().find(|known| known.key == new.key) {
            Some(known) if known.amount < amount => *known = new,
            None if has_room => self.findings.push(new),
            _ => {}
        }
    }
}
