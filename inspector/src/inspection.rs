//! Follows one run, in bounded memory.

use crate::call::Call;
use crate::check::Checks;
use crate::explain::Explanation;
use crate::model::Model;
use crate::trace::Trace;

/// The record ends with this frame.
pub const MOST_FRAMES: usize = 5;
/// The record ends with this call, if that comes first.
pub const MOST_CALLS: usize = 100_000;

/// All that is known of a run. The model and the checks see every call; the trace, and the draws of
/// the explanation, only the first ones and one that a validation error refuses.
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
        if self.frames == MOST_FRAMES {
            self.stop(format!("after {MOST_FRAMES} frames"));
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

    /// Takes the next call into account.
    pub fn observe(&mut self, call: Call) {
        if self.calls == MOST_CALLS {
            self.stop(format!("after {MOST_CALLS} calls"));
        }
        let keep = self.stopped.is_none() || call.error.as_deref() == Some(Call::REFUSED);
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
