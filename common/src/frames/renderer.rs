//! Records and submits frames, two at a time.

use std::cell::Cell;

use anyhow::{Context, Result};
use ash::vk;
use glam::Mat4;

use super::swapchain::{Acquired, Swapchain};
use super::{ChapterType, DynChapter, FRAMES_IN_FLIGHT, Frame, Target, per_frame};
use crate::device::{Gpu, Owned};
use crate::resources::barrier::{self, Use};

/// The time and the camera of one frame.
pub struct FrameInputs {
    pub time: f32,
    pub delta: f32,
    pub view: Mat4,
    pub projection: Mat4,
}

/// What each frame in flight has of its own.
struct Slot {
    pool: Owned<vk::CommandPool>,
    commands: vk::CommandBuffer,
    /// Signalled when the GPU has finished the last frame that had this slot.
    finished: Owned<vk::Fence>,
}

impl Slot {
    fn new(gpu: &Gpu, slot: usize) -> Result<Self> {
        let (pool, commands) = gpu.create_command_buffer(&format!("frame {slot}"))?;
        // It starts signalled, because the first frame has no earlier one to wait for.
        let info = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        // SAFETY: the fence is new, and the renderer waits for the device before it drops a slot.
        let finished = unsafe {
            gpu.own(
                &format!("frame {slot} fence"),
                gpu.device().create_fence(&info, None)?,
            )
        };
        Ok(Self {
            pool,
            commands,
            finished,
        })
    }
}

/// A chapter, with all that it takes to run its frames.
pub struct Renderer<'c> {
    chapter_type: ChapterType<'c>,
    chapter: Box<dyn DynChapter + 'c>,
    target: Target,
    slots: [Slot; FRAMES_IN_FLIGHT],
    frames_drawn: u64,
    gpu: Gpu,
}

impl<'c> Renderer<'c> {
    pub fn new(gpu: &Gpu, chapter_type: ChapterType<'c>, extent: vk::Extent2D) -> Result<Self> {
        let target = Target::new(gpu, extent)?;
        let slots = per_frame(|slot| Slot::new(gpu, slot))?;
        let chapter = make_chapter(gpu, chapter_type, &target)?;
        Ok(Self {
            chapter_type,
            chapter,
            target,
            slots,
            frames_drawn: 0,
            gpu: gpu.clone(),
        })
    }

    /// Sets up the chapter once more, beside the one that is running.
    pub fn make_chapter(&self) -> Result<Box<dyn DynChapter + 'c>> {
        make_chapter(&self.gpu, self.chapter_type, &self.target)
    }

    /// Goes on with `chapter`. Returns the one that was running, which the GPU has finished with.
    pub fn swap_chapter(&mut self, chapter: Box<dyn DynChapter + 'c>) -> Box<dyn DynChapter + 'c> {
        self.gpu.wait_before_destroying();
        std::mem::replace(&mut self.chapter, chapter)
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    pub fn frames_drawn(&self) -> u64 {
        self.frames_drawn
    }

    /// Replaces the target, if it is not of this size already.
    pub fn resize(&mut self, extent: vk::Extent2D) -> Result<()> {
        if extent != self.target.extent() {
            self.gpu.wait_idle()?;
            self.target = Target::new(&self.gpu, extent)?;
            self.chapter.resize(&self.gpu, &self.target)?;
        }
        Ok(())
    }

    /// Waits until the GPU has finished the last frame that had the next frame's slot.
    pub fn wait_for_slot(&self) -> Result<()> {
        let fence = *self.slots[self.next_slot()].finished;
        // SAFETY: the fence is signalled, or a submission is still to signal it.
        unsafe { self.gpu.device().wait_for_fences(&[fence], true, u64::MAX) }
            .context("cannot finish a frame")
    }

    fn next_slot(&self) -> usize {
        (self.frames_drawn % FRAMES_IN_FLIGHT as u64) as usize
    }

    /// Draws one frame. If it went into an image of the swapchain, returns that, to be presented.
    pub fn draw(
        &mut self,
        inputs: FrameInputs,
        swapchain: Option<&mut Swapchain>,
    ) -> Result<Option<Acquired>> {
        let ((), acquired) = self.draw_with(inputs, swapchain, |chapter, gpu, frame| {
            chapter.draw(gpu, frame)
        })?;
        Ok(acquired)
    }

    /// Like [`Self::draw`], but `draw` records the frame, and its result comes first.
    pub fn draw_with<R>(
        &mut self,
        inputs: FrameInputs,
        swapchain: Option<&mut Swapchain>,
        draw: impl FnOnce(&mut dyn DynChapter, &Gpu, &Frame) -> Result<R>,
    ) -> Result<(R, Option<Acquired>)> {
        let slot = self.next_slot();
        inspector::record::inspect(inspector::Inspection::begin_frame);
        let recorded = self.record(slot, inputs, draw)?;
        // The image is acquired last, as only the final copy needs it. If none is free,
        // the frame is submitted all the same, so its fence is always signalled in the end.
        let acquired = match swapchain {
            // SAFETY: the slot's previous frame has finished, and `record` left this one recording
            // with the target ready for a copy.
            Some(swapchain) => unsafe {
                swapchain.acquire_and_copy(slot, self.slots[slot].commands, &self.target)?
            },
            None => None,
        };
        self.submit(slot, acquired.as_ref())
            .context("cannot submit a frame")?;
        self.frames_drawn += 1;
        Ok((recorded, acquired))
    }

    fn record<R>(
        &mut self,
        slot: usize,
        inputs: FrameInputs,
        draw: impl FnOnce(&mut dyn DynChapter, &Gpu, &Frame) -> Result<R>,
    ) -> Result<R> {
        let (gpu, device) = (&self.gpu, self.gpu.device());
        let Slot { pool, commands, .. } = &self.slots[slot];
        let (commands, picture) = (*commands, self.target.image().handle());
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        self.wait_for_slot()?;
        // SAFETY: the pool is reset only after the fence says that its command buffer has finished.
        // The barrier keeps this frame from drawing over a picture that is still being copied.
        unsafe {
            device.reset_command_pool(**pool, vk::CommandPoolResetFlags::empty())?;
            device.begin_command_buffer(commands, &begin)?;
            barrier::image(
                gpu,
                commands,
                picture,
                0,
                Use::TRANSFER_READ.discarded(),
                Use::COLOR_ATTACHMENT,
            );
        }
        let FrameInputs {
            time,
            delta,
            view,
            projection,
        } = inputs;
        let (number, target) = (self.frames_drawn, &self.target);
        let frame = Frame {
            commands,
            slot,
            number,
            time,
            delta,
            view,
            projection,
            target,
            gpu,
            rendered: &Cell::new(false),
        };
        let recorded = draw(&mut *self.chapter, gpu, &frame).context("cannot draw a frame")?;
        // SAFETY: a chapter leaves the target as a colour attachment.
        unsafe {
            barrier::image(
                gpu,
                commands,
                picture,
                0,
                Use::COLOR_ATTACHMENT,
                Use::TRANSFER_READ,
            )
        };
        Ok(recorded)
    }

    fn submit(&self, slot: usize, acquired: Option<&Acquired>) -> Result<()> {
        let device = self.gpu.device();
        let Slot {
            commands, finished, ..
        } = &self.slots[slot];
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(*commands)];
        let (wait, signal) = (
            acquired.map(|image| image.wait),
            acquired.map(|image| image.signal),
        );
        let submit = vk::SubmitInfo2::default()
            .wait_semaphore_infos(wait.as_slice())
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(signal.as_slice());
        // SAFETY: `record` waited for the fence, so no submission is still to signal it. It is
        // reset only here, right before the submission that signals it again.
        unsafe {
            device.end_command_buffer(*commands)?;
            device.reset_fences(&[**finished])?;
            Ok(device.queue_submit2(self.gpu.queue(), &[submit], **finished)?)
        }
    }
}

fn make_chapter<'c>(
    gpu: &Gpu,
    chapter_type: ChapterType<'c>,
    target: &Target,
) -> Result<Box<dyn DynChapter + 'c>> {
    gpu.wait_idle()?;
    let mut chapter = (chapter_type.new)(gpu).context("cannot set up the chapter")?;
    chapter.resize(gpu, target)?;
    Ok(chapter)
}

impl Drop for Renderer<'_> {
    /// Runs before any field is dropped, also after an error or a panic in the chapter.
    fn drop(&mut self) {
        self.gpu.wait_before_destroying();
    }
}
