//! Shows what is bound to what, from the Vulkan calls that really ran.
//!
//! This crate is internal to the tutorial: its API may change at any time.
//!
//! - [`record`] sits between a program and its driver, and copies each call into a [`call::Call`]:
//!   plain data, with ids in place of handles. A [`trace::Trace`] is a list of them.
//! - [`model`] applies Vulkan's descriptor rules to calls, one at a time. Nothing else does.
//! - [`check`], [`explain`] and [`drawing`] read the model. They find mistakes, write the report, and
//!   lay out the picture that the book shows.
//! - An [`Inspection`] passes one run's calls to all of these.
//! - A [`journal`] saves an inspection as it goes, for the layer in `layer/`.
//!
//! Every reader compiles this crate before their first picture, so it depends on ash alone.

#[macro_use]
mod json;

pub mod call;
pub mod check;
pub mod drawing;
pub mod explain;
mod format;
mod inspection;
pub mod journal;
mod layout;
pub mod model;
pub mod record;
mod recording;
pub mod reflect;
pub mod trace;
mod trace_file;
mod util;

pub use inspection::Inspection;
pub use layout::{Field, Layout};
pub use recording::{MAX_CALLS, MAX_FRAMES};
