//! Follows one run, in bounded memory.

use crate::call::Call;
use crate::check::Checks;
use crate::explain::Explanation;
use crate::model::Model;
use crate::trace::Trace;

/// The record ends with this frame.
pub const MAX_FRAMES: usize = 5;
/// The record ends with this call, if that comes first.
pub const MAX_CALLS: usize = 100_000;

/// All that is known about a run. The model and the checks see every call. The trace, and the draws
/// in the report, cover only the first calls, and the call that caused a validation error.
#[derive(Default)]
pub struct Inspection {
    /// The objects that are alive.
    pub model: Model,
    /// The mistakes so far.
    pub checks: Checks,
    /// The record, if one is wanted.
    pub trace: Option<Trace>,
    /// The report, if one is wanted.
    pub explanation: Option<Explanation>,
    frames: usize,
    calls: usize,
    stopped: Option<String>,
}

impl Inspection {
    /// Marks the start of a frame.
    pub fn begin_frame(&mut self) {
        if self.frames == MAX_FRAMES {
            self.stop(format!("after {MAX_FRAMES} frames"));
        }
        if self.stopped.is_some() {
            return;
        }
        self.frames += 1;
        if let Some(trace) = &mut self.trace {
            trace.frames.push(trace.calls.len());
        }
        if let Some(explanation) = &mut self.explanation {
            explanation.begin_frame();
        }
    }

    /// Handles the next call.
    pub fn observe(&mut self, call: Call) {
        if self.calls == MAX_CALLS {
            self.stop(format!("after {MAX_CALLS} calls"));
        }
        let keep = self.stopped.is_none() || call.is_refused();
        if let Some(explanation) = &mut self.explanation {
            explanation.observe(&self.model, &call, keep);
        }
        self.model.apply(&call);
        self.checks.observe(&self.model, &call);
        if keep {
            self.calls += 1;
            if let Some(trace) = &mut self.trace {
                trace.calls.push(call);
            }
        }
    }

    /// Whether no call has been seen, as when no device could be created.
    pub fn is_empty(&self) -> bool {
        self.calls == 0
    }

    /// The text of `--explain`, if it was wanted.
    pub fn report(&self) -> Option<String> {
        let explanation = self.explanation.as_ref()?;
        Some(explanation.report(&self.model, self.stopped.as_deref()))
    }

    fn stop(&mut self, place: String) {
        if self.stopped.is_none() {
            if let Some(trace) = &mut self.trace {
                trace.stopped = Some(place.clone());
            }
            self.stopped = Some(place);
        }
    }
}
