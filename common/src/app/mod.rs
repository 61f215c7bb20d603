//! The program around a chapter: its command line, its window or screenshot, its exit status.
//! This is the top layer: nothing else uses it.

mod camera;
mod command_line;
mod controls;
mod display;
mod dump;
mod exit;
mod inspection;
mod offscreen;
mod options;
mod shader_watcher;
mod start;
mod vulkan;
mod watch;
mod window;

pub use command_line::{CommandLine, Flag, run};
pub use offscreen::Offscreen;
