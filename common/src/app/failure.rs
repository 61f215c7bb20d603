//! Turns an error into a message and an exit status.

use std::fmt;
use std::process::ExitCode;

use ash::vk;
use gpu_allocator::AllocationError;

use super::output::warn;
use crate::device::other_layers;

/// The errors that have an exit status of their own. Any other ends with status 1.
#[derive(Debug)]
pub enum Failure {
    /// The command line asks for something impossible.
    Usage(String),
    /// No device has what the chapter needs.
    Unsupported(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Usage(message) | Self::Unsupported(message)) = self;
        formatter.write_str(message)
    }
}

impl std::error::Error for Failure {}

/// Prints `error` and gives the status to exit with.
pub fn report(error: &anyhow::Error) -> ExitCode {
    warn(format_args!("error: {error:#}"));
    if let Some(advice) = advice(error) {
        warn(advice);
    }
    if error.is::<vk::Result>()
        && let Some(cause) = other_layers::possible_cause()
    {
        warn(cause);
    }
    ExitCode::from(match error.downcast_ref() {
        Some(Failure::Usage(_)) => 2,
        Some(Failure::Unsupported(_)) => 77,
        None => 1,
    })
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
