//! Finds mistakes, above all those that validation does not report.

mod blocks;
mod descriptors;
mod findings;
mod heaps;
mod pipeline_layout;
mod pools;
mod push_constants;
mod vertex_input;

use std::collections::HashSet;

use self::descriptors::DescriptorCheck;
pub use self::findings::Findings;
use self::findings::Topic;
use self::heaps::HeapCheck;
pub use self::heaps::missing_mapping;
pub use self::pipeline_layout::layout_mismatch;
use self::pools::PoolCheck;
use crate::call::{Action, Call, DescriptorCopy, Id, NewPipeline};
use crate::model::Model;

/// The checks that run on every call.
#[derive(Default)]
pub struct Checks {
    /// Whether the program may ask its pools for too much on purpose. That is then only a note.
    pub outgrows_pools: bool,
    /// What has been found.
    pub findings: Findings,
    descriptors: DescriptorCheck,
    heaps: HeapCheck,
    pools: PoolCheck,
    /// The pipelines that do not fit their layouts. All else about them is a symptom of that.
    misfits: HashSet<Id>,
    /// The key of an error about a refused allocation, until the program recovers from it.
    refusal: Option<String>,
}

impl Checks {
    /// Looks at a call before the driver gets it. Returns `false` if it is invalid in a way that the
    /// validation layer lets through.
    pub fn before(&mut self, model: &Model, action: &Action) -> bool {
        match action {
            Action::CreatePipelines { pipelines } => {
                for new in pipelines.iter().filter(|new| !new.library) {
                    self.check_pipeline(model, new);
                }
            }
            Action::Destroy { object } => _ = self.misfits.remove(object),
            Action::UpdateSets { copies, .. } => {
                return copies.iter().all(|copy| self.check_copy(model, copy));
            }
            _ => {}
        }
        (self.heaps).observe(model, action, &mut self.descriptors, &mut self.findings);
        if let Some((bound, commands)) = model.pipeline_of(action).zip(action.command_buffer())
            && (bound.pipeline.layout.id != Id::NONE || bound.pipeline.info.uses_heaps)
            && !self.misfits.contains(&bound.pipeline.info.pipeline)
        {
            match bound.pipeline.info.uses_heaps {
                true => self.heaps.check(model, commands, bound, &mut self.findings),
                false => self.descriptors.check(model, bound, &mut self.findings),
            }
            push_constants::check(model, bound, &mut self.findings);
            vertex_input::check(model, bound, &mut self.findings);
        }
        true
    }

    /// Looks at a call that `model` has just applied. `frame` is `None` during set-up.
    pub fn after(&mut self, model: &Model, call: &Call, frame: Option<usize>) {
        let is_allocated =
            matches!(call.action, Action::AllocateSets { .. }) && call.error.is_none();
        if let Some(key) = self.refusal.take_if(|_| is_allocated) {
            self.findings.remove_error(&key);
        }
        if let Some(excess) = self.pools.check(model, call, frame) {
            if excess.is_only_refused && !self.findings.has_error(&excess.key) {
                self.refusal = Some(excess.key.clone());
            }
            // A program that plans for it has done nothing suspect if the driver refuses.
            match (self.outgrows_pools, &call.error) {
                (false, _) => {
                    self.findings
                        .error_up_to(Topic::Pool, excess.key, excess.amount, excess.text)
                }
                (true, None) => self.findings.note(excess.key, excess.text),
                (true, Some(_)) => {}
            }
        }
    }

    fn check_pipeline(&mut self, model: &Model, new: &NewPipeline) {
        let mut shaders = new.shaders.iter();
        if new.uses_heaps {
            if let Some(problem) = shaders.find_map(missing_mapping) {
                self.misfits.insert(new.pipeline);
                let text =
                    format!("{problem}. Add one for that set, binding and type of resource.");
                self.findings.error(Topic::Layout, problem, text);
            }
        } else if let Some(problem) = shaders.find_map(|it| layout_mismatch(model, it, new.layout))
        {
            self.misfits.insert(new.pipeline);
            let text = format!("{problem}. Change the shader or the layout until the two agree.");
            self.findings.error(Topic::Layout, problem, text);
        }
    }

    fn check_copy(&mut self, model: &Model, copy: &DescriptorCopy) -> bool {
        let (from, to, count) = (copy.source, copy.destination, copy.count as usize);
        let Some(set) = model.set(from.set).filter(|_| from.set == to.set) else {
            return true;
        };
        // Both lists are in order.
        let [read, written] = [from, to].map(|at| set.contents.span(at.binding, at.element, count));
        let Some((binding, element)) = read.iter().find(|at| written.binary_search(at).is_ok())
        else {
            return true;
        };
        let text = format!(
            "a copy within {} both reads and writes element {element} of binding {binding}: it \
             copies {count} descriptors from element {} to element {}. The two ranges must not \
             overlap. Split it into copies that don't.",
            model.the("set", from.set),
            from.element,
            to.element
        );
        self.findings
            .error(Topic::Write, "overlap".to_owned(), text);
        false
    }
}
