//! Turns the outcome of a run into messages and an exit status.

use std::process::ExitCode;

use anyhow::Result;
use ash::vk;
use gpu_allocator::AllocationError;

use super::inspection;
use crate::device::{Message, other_layers, stop};
use crate::error::Failure;
use crate::output::warn;
use crate::report::{self, Value};

/// Calls `run`, prints what went wrong, and gives the status to exit with.
pub fn run_and_report(run: impl FnOnce() -> Result<()>) -> ExitCode {
    let outcome = report::start().and_then(|()| run());
    // The inspector waits until now, so that a wrong picture has been saved and can be looked at.
    let has_mistakes = finish_inspection();
    let status = outcome.map_or_else(|error| print_error(&error), |()| has_mistakes.into());
    report::event("end", &[("status", Value::Number(status.into()))]);
    ExitCode::from(status)
}

/// Says what there is to say before a validation error ends the process.
pub fn after_validation_error(message: &Message) {
    finish_inspection();
    message.print();
    warn("error: stopped at the first validation error. Fix what it names, and run again.");
    report::event("end", &[("status", Value::Number(1))]);
}

/// Ends the process in place of a call that the inspector has found invalid.
pub fn after_invalid_call() -> ! {
    finish_inspection();
    report::event("end", &[("status", Value::Number(1))]);
    stop()
}

/// Prints the report, and then the inspector's errors. They come before any other error, which is
/// often only their symptom. Returns whether there were any, or the inspector has failed.
fn finish_inspection() -> bool {
    let errors = inspection::errors();
    let topic = inspector::record::inspect(|it| it.checks.findings.first_topic());
    if let Some(name) = topic.flatten() {
        report::event("topic", &[("name", Value::Text(&name))]);
    }
    let failure = inspection::finish().err();
    for error in &errors {
        warn(format_args!("error: inspector: {error}\n"));
        report::event("finding", &[("text", Value::Text(error))]);
    }
    failure.as_ref().map(print_error).is_some() || !errors.is_empty()
}

/// Prints `error` with the next step, and gives the status to exit with.
fn print_error(error: &anyhow::Error) -> u8 {
    let mut text = format!("{error:#}");
    let layers = other_layers::possible_cause().filter(|_| error.is::<vk::Result>());
    for line in [advice(error), layers.as_deref()].into_iter().flatten() {
        text = format!("{text}\n{line}");
    }
    warn(format_args!("error: {text}"));
    report::event("error", &[("text", Value::Text(&text))]);
    match error.downcast_ref() {
        Some(Failure::Usage(_)) => 2,
        Some(Failure::Unsupported(_)) => 77,
        None => 1,
    }
}

/// The next step after a failure that any Vulkan call may report.
fn advice(error: &anyhow::Error) -> Option<&'static str> {
    const MEMORY: &str = "Memory ran out. Close other programs, or try a smaller --size.";
    if let Some(AllocationError::OutOfMemory) = error.downcast_ref() {
        return Some(MEMORY);
    }
    Some(match *error.downcast_ref()? {
        vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => MEMORY,
        vk::Result::ERROR_DEVICE_LOST => {
            "The device was lost: the GPU hung, or its driver was reset. If you have edited this \
             chapter, run it with --validation on; if not, try another device with --gpu."
        }
        vk::Result::ERROR_SURFACE_LOST_KHR => {
            "The window system took the window away. Run again, or use --screenshot FILE."
        }
        vk::Result::ERROR_OUT_OF_POOL_MEMORY => {
            "A descriptor pool ran out. Its sizes are totals over all the sets that come from it."
        }
        _ => "Run with --validation on to look for the cause, or try another device with --gpu.",
    })
}
