//! What the checks in `tests/checks` share: building a chapter or an edited copy of one, running it
//! on a real driver under the real validation layer, and comparing pictures.
//!
//! Whatever goes wrong here panics, and so fails the test. A missing driver or layer is a
//! failure. A chapter is left out only if the device confirms that it lacks something for it.
//!
//! This crate is internal to the workspace: its API may change.

mod build;
mod device;
#[cfg(target_os = "linux")]
pub mod display;
mod memo;
mod process;
mod shot;

pub use build::{binary, chapter, course, edited, inspect, target_folder};
pub use course::picture::TOLERATED_SHARE;
pub use course::screenshot::Screenshot;
pub use device::{Device, instance};
pub use process::{Ended, Running, messages, run, wait_for, wait_until};
pub use shot::{SMALL, Setup, Shot};
