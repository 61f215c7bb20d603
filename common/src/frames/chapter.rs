//! What a chapter is, as far as this crate knows.

use anyhow::Result;

use super::{Frame, Target};
use crate::device::{Gpu, Needs};

/// A program that draws one picture a frame. [`run`](crate::run) drives it.
///
/// The device is idle when a chapter is dropped, so its fields may be in any order.
pub trait Chapter: Sized {
    /// What the device must have beyond Vulkan 1.3. Nothing else is enabled.
    fn needs() -> Needs {
        Needs::default()
    }

    /// Makes everything that lasts longer than a frame.
    fn new(gpu: &Gpu) -> Result<Self>;

    /// Called with each new target: before the first frame, and whenever the size changes. The device is
    /// idle, so whatever refers to the previous target may be rewritten or dropped.
    fn resize(&mut self, _gpu: &Gpu, _target: &Target) -> Result<()> {
        Ok(())
    }

    /// Records one frame into [`Frame::commands`]. Every frame that is recorded is submitted.
    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()>;
}

/// A chapter of any type. With this the frame loop and the window are compiled once, in this
/// crate, and not again after each edit of a chapter.
pub trait DynChapter {
    fn resize(&mut self, gpu: &Gpu, target: &Target) -> Result<()>;
    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()>;
}

impl<C: Chapter> DynChapter for C {
    fn resize(&mut self, gpu: &Gpu, target: &Target) -> Result<()> {
        Chapter::resize(self, gpu, target)
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        Chapter::draw(self, gpu, frame)
    }
}

/// The functions of a [`Chapter`] that take no `self`.
#[derive(Clone, Copy)]
pub struct ChapterType<'c> {
    pub needs: fn() -> Needs,
    pub new: fn(&Gpu) -> Result<Box<dyn DynChapter + 'c>>,
}

impl<'c> ChapterType<'c> {
    pub fn of<C: Chapter + 'c>() -> Self {
        Self {
            needs: C::needs,
            new: |gpu| Ok(Box::new(C::new(gpu)?)),
        }
    }
}
