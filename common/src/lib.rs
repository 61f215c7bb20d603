//! Everything that a chapter needs and that is not its lesson.
//!
//! A chapter implements [`Chapter`] and hands itself to [`run`], which reads the command line,
//! starts Vulkan, opens a window or an off-screen image, and calls the chapter once a frame.
//!
//! This crate makes no descriptor call. Layouts, pools, sets, writes and binds are the lesson, so
//! chapters make those calls themselves, on the plain [`ash::Device`] that [`Gpu::device`] gives.
//!
//! The source has four layers, and each uses only those to its right:
//! `app` → `frames` → `resources` → `device`. Below them all are `error`, `output` and `report`.

// Lets `#[derive(Block)]`, which writes `::common::…`, work in this crate's own tests.
#[cfg(test)]
extern crate self as common;

mod app;
mod device;
mod error;
mod frames;
mod output;
mod report;
mod resources;

pub use app::{CommandLine, Flag, Offscreen, run};
pub use common_derive::Block;
pub use device::{Gpu, Needs, Owned};
pub use frames::{Chapter, FRAMES_IN_FLIGHT, Frame, Target, per_frame};
pub use resources::{
    Block, Buffer, GraphicsPipeline, Image, create_compute_pipeline, load_picture,
};

/// What `#[derive(Block)]` expands to, and what this workspace's programs print and save with. Not
/// part of the public API: it may change.
#[doc(hidden)]
pub mod internal {
    pub use inspector::{Field, Layout};

    pub use crate::output::{check_writable, save, say, warn};
}
