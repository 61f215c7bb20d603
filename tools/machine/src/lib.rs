//! What this machine has for Vulkan, and how to get what is missing.
//!
//! [`Machine::provide`] installs the system packages for a list of [`Need`]s. [`Driver`] and
//! [`Layer`] are the drivers and validation layers that the tests run on:
//!
//! ```no_run
//! use machine::{Driver, Layer};
//!
//! let mut chapter = Driver::from_env()?.command("target/debug/chapter-05".as_ref())?;
//! chapter.envs(Layer::from_env()?.set_up()?);
//! # anyhow::Ok(())
//! ```
//!
//! This crate is internal to the workspace's tools: its API may change.

mod advice;
#[cfg(target_os = "linux")]
pub mod cross;
#[cfg(all(test, unix))]
mod fake;
mod install;
mod loader;
mod mesa;
mod need;
mod offer;
mod probe;
mod slang;
mod system;
mod unpack;
mod vulkan;

pub use need::Need;
pub use probe::Machine;
pub use system::{Environment, System};
pub use unpack::Suite;
pub use vulkan::{Driver, Layer};
