//! Finds mistakes that validation does not.

mod fit;
mod offsets;

pub use self::fit::layout_mismatch;
use crate::call::{Action, BindPoint, Call, DescriptorType, Id};
use crate::model::{Model, State, Supply, Target};

/// A run that is wrong in more ways than this has enough to go on with.
const MOST_FINDINGS: usize = 12;

/// The two checks that run on every call: pools against their sizes, and structs against blocks.
#[derive(Default)]
pub struct Checks {
    /// Whether the program asks its pools for too much on purpose.
    pub outgrows_pools: bool,
    findings: Vec<Finding>,
}

struct Finding {
    /// The same mistake shows at many calls, and in many buffers. Those share a key.
    key: String,
    /// Of the sentences for one key, the first with the largest figure stands.
    figure: u64,
    sentence: String,
}

impl Checks {
    /// A sentence for each mistake, in the order in which they came to light.
    pub fn findings(&self) -> Vec<&str> {
        self.findings
            .iter()
            .map(|finding| finding.sentence.as_str())
            .collect()
    }

    /// Looks at a call that `model` has just applied.
    pub fn observe(&mut self, model: &Model, call: &Call) {
        match call.action {
            Action::AllocateSets { pool, .. } if !self.outgrows_pools => {
                self.check_pool(model, pool)
            }
            Action::Run {
                commands,
                bind_point,
                ..
            } => self.check_blocks(model, commands, bind_point),
            _ => {}
        }
    }

    fn check_pool(&mut self, model: &Model, id: Id) {
        for (supply, usage) in model.pool(id).into_iter().flat_map(|pool| &pool.usage) {
            let (capacity, used) = (usage.capacity, usage.used);
            if used <= capacity {
                continue;
            }
            let (what, remedy) = match supply {
                Supply::Sets => ("sets".to_owned(), "Raise its max_sets"),
                Supply::InlineBindings => (
                    "inline uniform block bindings".to_owned(),
                    "Raise its max_inline_uniform_block_bindings",
                ),
                Supply::Descriptors(DescriptorType::InlineUniformBlock) => (
                    "bytes of inline uniform blocks".to_owned(),
                    "Make that pool size the total over all its sets",
                ),
                Supply::Descriptors(kind) => (
                    format!("{kind} descriptors"),
                    "Make that pool size the total over all its sets",
                ),
            };
            let pool = model.label(id);
            let sentence = format!(
                "the pool {pool} was asked for more {what} than it declared: {used} instead of {capacity}. \
                 This driver allowed it, but others will not. {remedy}."
            );
            self.add(format!("{pool} {what}"), used, sentence);
        }
    }

    fn check_blocks(&mut self, model: &Model, commands: Id, point: BindPoint) {
        let Some(reach) = model.pipeline_inputs(commands, point) else {
            return;
        };
        for reached in &reach.variables {
            let variable = reached.variable;
            let (Some(block), Target::Descriptors { elements, .. }) =
                (&variable.block, &reached.target)
            else {
                continue;
            };
            for (_, descriptor) in elements {
                let buffer = descriptor.resource.unwrap_or(Id::NONE);
                let Some(State::Buffer {
                    contents: Some(contents),
                    ..
                }) = model.state(buffer)
                else {
                    continue;
                };
                let Some(mismatch) =
                    offsets::compare(contents, descriptor.offset.unwrap_or(0), block)
                else {
                    continue;
                };
                let sentence = format!(
                    "the buffer {} does not match `{}` (set {}, binding {}) in the pipeline {}: {}.",
                    model.label(buffer),
                    variable.glsl,
                    variable.set,
                    variable.binding,
                    model.label(reach.pipeline.info.pipeline),
                    mismatch.text,
                );
                self.add(mismatch.key, 0, sentence);
            }
        }
    }

    fn add(&mut self, key: String, figure: u64, sentence: String) {
        let new = Finding {
            key,
            figure,
            sentence,
        };
        let room = self.findings.len() < MOST_FINDINGS;
        match self.findings.iter_mut().find(|known| known.key == new.key) {
            Some(known) if known.figure < figure => *known = new,
            None if room => self.findings.push(new),
            _ => {}
        }
    }
}
