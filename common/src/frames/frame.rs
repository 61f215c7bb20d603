//! What a chapter is told about the frame that it records.

use std::cell::Cell;

use anyhow::Result;
use ash::vk;
use glam::Mat4;

use super::Target;
use crate::device::Gpu;

/// How many frames can be under way at once: the CPU records one while the GPU draws another.
pub const FRAMES_IN_FLIGHT: usize = 2;

/// Makes one value for each frame in flight. Index the result with [`Frame::slot`].
pub fn per_frame<T>(mut make: impl FnMut(usize) -> Result<T>) -> Result<[T; FRAMES_IN_FLIGHT]> {
    Ok([make(0)?, make(1)?])
}

/// One frame, while it is being recorded.
pub struct Frame<'a> {
    /// The frame's command buffer, already recording.
    pub commands: vk::CommandBuffer,
    /// Which of the [`FRAMES_IN_FLIGHT`] this is. The GPU has finished the previous frame that had
    /// this slot, so whatever only that slot uses can be changed.
    pub slot: usize,
    /// How many frames came before this one.
    pub number: u64,
    /// The scene's time, in seconds. It stands still while the scene is paused.
    pub time: f32,
    /// How far to advance a simulation in this frame, in seconds.
    pub delta: f32,
    /// From world space to the orbiting camera's.
    pub view: Mat4,
    /// From the camera's space to Vulkan's clip space, for the target's shape.
    pub projection: Mat4,
    /// The image that this frame ends up in.
    pub target: &'a Target,
    pub(super) gpu: &'a Gpu,
    pub(super) rendered: &'a Cell<bool>,
}

impl Frame<'_> {
    /// Clears the picture, and runs `draw` inside a render pass that suits a
    /// [`GraphicsPipeline`](crate::GraphicsPipeline), with the viewport and scissor set.
    ///
    /// Dispatches and barriers go before this call, not inside it.
    ///
    /// # Panics
    ///
    /// If it is called a second time in one frame, or inside its own `draw`.
    pub fn render<R>(&self, draw: impl FnOnce() -> R) -> R {
        let _rendering = Rendering::begin(self);
        draw()
    }
}

/// Ends the render pass when it is dropped, so also if `draw` panics.
struct Rendering<'a>(&'a Frame<'a>);

impl<'a> Rendering<'a> {
    fn begin(frame: &'a Frame) -> Self {
        assert!(
            !frame.rendered.replace(true),
            "`Frame::render` was called twice in one frame; put all the draws into one call"
        );
        // SAFETY: a `Frame` exists only while its command buffer is recording. It starts outside a
        // render pass, with the target ready to be a colour attachment, and this is its first use.
        unsafe { frame.target.begin_rendering(frame.gpu, frame.commands) };
        Self(frame)
    }
}

impl Drop for Rendering<'_> {
    fn drop(&mut self) {
        // SAFETY: this ends the render pass that `begin` began.
        unsafe { self.0.gpu.device().cmd_end_rendering(self.0.commands) };
    }
}
