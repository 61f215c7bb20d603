//! The frame loop: what a chapter draws into, and how that reaches the screen. This layer uses
//! `resources` and `device`.

mod chapter;
mod frame;
mod renderer;
mod swapchain;
mod target;

pub use chapter::Chapter;
pub(crate) use chapter::{ChapterType, DynChapter};
pub use frame::{FRAMES_IN_FLIGHT, Frame, per_frame};
pub(crate) use renderer::{FrameInputs, Renderer};
pub(crate) use swapchain::Swapchain;
pub use target::Target;
