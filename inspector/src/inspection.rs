//! Follows one run, in bounded memory.

use std::ops::Range;

use crate::call::{Action, Call};
use crate::check::Checks;
use crate::explain::{self, Totals};
use crate::model::Model;
use crate::recording::Recording;
use crate::trace::Trace;

/// All that is known about a run. The model, the checks and the totals see every call. The trace,
/// and so the draws in the report, cover only some frames, and a call that ended the run.
#[derive(Default)]
pub struct Inspection {
    /// The objects that are alive.
    pub model: Model,
    /// The mistakes so far.
    pub checks: Checks,
    pub(crate) totals: Totals,
    pub(crate) recording: Option<Recording>,
    frame: Option<usize>,
    /// The part of the report about the call that ended the run.
    refused: Option<String>,
}

impl Inspection {
    /// An inspection that also keeps a trace of `frames`, and so can give a report.
    pub fn recording(frames: Range<usize>) -> Self {
        Self {
            recording: Some(Recording::new(frames)),
            ..Self::default()
        }
    }

    /// The record, if one is kept.
    pub fn trace(&self) -> Option<&Trace> {
        self.recording.as_ref().map(|recording| &recording.trace)
    }

    /// The number of the current frame, from 0. `None` during set-up.
    pub fn frame(&self) -> Option<usize> {
        self.frame
    }

    /// Marks the start of a frame.
    pub fn begin_frame(&mut self) {
        let number = *self.frame.insert(self.frame.map_or(0, |last| last + 1));
        if let Some(recording) = &mut self.recording {
            recording.begin_frame(&self.model, number);
        }
    }

    /// Checks a call before it is made. Returns `false` if it must not reach the driver.
    pub fn before(&mut self, action: &Action) -> bool {
        self.checks.before(&self.model, action)
    }

    /// Handles a call that has returned, or that has ended the run.
    pub fn after(&mut self, call: Call) {
        if call.is_refused() {
            self.refused = Some(explain::refused(&self.model, &call));
        }
        self.totals.observe(&self.model, &call);
        self.model.apply(&call);
        self.checks.after(&self.model, &call, self.frame);
        if let Some(recording) = &mut self.recording {
            recording.add(&self.model, call);
        }
    }

    /// Does both for the next call.
    pub fn observe(&mut self, call: Call) {
        self.before(&call.action);
        self.after(call);
    }

    /// The report, if a trace is kept and has any call. It starts with the notes, and with the
    /// errors too if `with_errors`.
    pub fn report(&self, with_errors: bool) -> Option<String> {
        let trace = self.trace().filter(|trace| !trace.calls.is_empty())?;
        let findings = &self.checks.findings;
        let errors = if with_errors {
            findings.errors()
        } else {
            Vec::new()
        };
        let totals = self.totals.text(&self.model);
        let report = explain::report(&errors, &findings.notes(), trace, &totals);
        // This comes at the end, where the reader looks first.
        Some(match &self.refused {
            Some(refused) => format!("{report}\n{refused}"),
            None => report,
        })
    }
}
