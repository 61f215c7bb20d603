//! Shows what is bound to what, from the Vulkan calls that really ran.
//!
//! This crate is internal to the tutorial: its API may change at any time.
//!
//! - [`record`] stands between a program and its driver, and copies each call into a [`call::Call`]:
//!   plain data, with ids in place of handles.
//! - [`model`] applies Vulkan's descriptor rules to calls, one at a time. Nothing else does.
//! - [`explain`] and [`check`] read the model, and [`trace`] writes and reads calls as JSON.
//! - [`drawing`] steps the model through a trace, and lays out the picture that the book shows.
//! - An [`Inspection`] feeds one run's calls to all of these.

#[macro_use]
mod json;

pub mod call;
pub mod check;
pub mod drawing;
pub mod explain;
mod inspection;
mod layout;
pub mod model;
pub mod record;
pub mod reflect;
pub mod trace;

pub use inspection::{Inspection, MOST_CALLS, MOST_FRAMES};
pub use layout::{Field, Layout};
