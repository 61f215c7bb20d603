//! Draws without a window: a chapter's frames for a screenshot, or a program's own.

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ash::vk;
use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use super::camera::{Orbit, projection};
use super::options::{DEFAULT_SIZE, Options};
use super::vulkan;
use crate::device::{Gpu, Needs};
use crate::frames::{Chapter, ChapterType, Frame, FrameInputs, Renderer};
use crate::output::{check_writable, save, say};

const DEFAULT_FRAMES: u64 = 30;
/// The size of an [`Offscreen`] frame when the command line gives none.
const OFFSCREEN_SIZE: vk::Extent2D = vk::Extent2D {
    width: 160,
    height: 100,
};
/// Time does not come from the clock here, so that every run gives the same pixels.
const SECONDS_PER_FRAME: f32 = 1.0 / 60.0;

pub fn run(chapter: ChapterType, options: &Options, path: &Path) -> Result<()> {
    let unwritable = || {
        let path = path.display();
        format!("cannot save {path}; give --screenshot a file in a folder that you can write to")
    };
    check_writable(path).with_context(unwritable)?;
    let extent = options.size.unwrap_or(DEFAULT_SIZE);
    let rgba = render(chapter, options, extent)?;
    // Vulkan has shut down by now, so a run that validation ends leaves no picture behind.
    save(path, &encode(&rgba, extent)?).with_context(unwritable)?;
    say(format_args!("Saved {}", path.display()));
    Ok(())
}

fn render(chapter: ChapterType, options: &Options, extent: vk::Extent2D) -> Result<Vec<u8>> {
    let needs = (chapter.needs)();
    let gpu = vulkan::create_offscreen_gpu(options, &needs)?;
    gpu.check_size(extent)?;
    let mut renderer = vulkan::create_renderer(&gpu, chapter, extent)?;
    let frames = options.frames.unwrap_or(DEFAULT_FRAMES);
    // Only the last frame is saved. The others' pixels matter only if shading them stores
    // or prints something.
    let shades_all = needs.has_fragment_stores() || options.printf;
    for number in 0..frames {
        renderer
            .target()
            .set_discarded(!shades_all && number + 1 < frames);
        renderer.draw(inputs_of_frame(number, extent), None)?;
    }
    if let Some(folder) = &options.dump {
        super::dump::save_buffers(&gpu, folder)?;
    }
    // SAFETY: `--frames` is at least 1, so the loop above has submitted a frame.
    unsafe { renderer.target().read_back(&gpu) }
}

fn inputs_of_frame(number: u64, extent: vk::Extent2D) -> FrameInputs {
    let time = number as f32 * SECONDS_PER_FRAME;
    FrameInputs {
        time,
        delta: SECONDS_PER_FRAME,
        view: Orbit::default().view(time),
        projection: projection(extent),
    }
}

/// Frames that a program draws itself and that nobody sees, from
/// [`CommandLine::run_offscreen`](crate::CommandLine::run_offscreen).
pub struct Offscreen {
    renderer: Renderer<'static>,
    gpu: Gpu,
}

struct NoChapter;

impl Chapter for NoChapter {
    fn new(_: &Gpu) -> Result<Self> {
        Ok(Self)
    }

    fn draw(&mut self, _: &Gpu, _: &Frame) -> Result<()> {
        Ok(())
    }
}

impl Offscreen {
    pub(super) fn new(options: &Options, needs: &Needs) -> Result<Self> {
        let gpu = vulkan::create_offscreen_gpu(options, needs)?;
        let renderer = Renderer::new(
            &gpu,
            ChapterType::of::<NoChapter>(),
            options.size.unwrap_or(OFFSCREEN_SIZE),
        )?;
        Ok(Self { renderer, gpu })
    }

    /// The device that draws the frames.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Submits the frame that `record` records, and waits until the device is idle. Every frame
    /// has the time 0, and so the same camera.
    pub fn draw<R>(&mut self, record: impl FnOnce(&Frame) -> Result<R>) -> Result<R> {
        self.then_wait(|renderer| draw_still(renderer, record))
    }

    /// Like [`Self::draw`] for `count` frames in a row, but with frames in flight, as in a window.
    /// It waits for the device only after the last.
    ///
    /// With each result of `record` comes the time that its frame took on the CPU, from resetting
    /// the command pool until the submit returned. The wait for [`Frame::slot`] is not included.
    pub fn draw_timed<R>(
        &mut self,
        count: usize,
        mut record: impl FnMut(&Frame) -> Result<R>,
    ) -> Result<Vec<(R, Duration)>> {
        self.then_wait(|renderer| {
            let draw = |_| {
                renderer.wait_for_slot()?;
                let start = Instant::now();
                Ok((draw_still(renderer, &mut record)?, start.elapsed()))
            };
            (0..count).map(draw).collect()
        })
    }

    /// The caller may drop what the frames used as soon as this ends, even by an error or a panic.
    fn then_wait<R>(&mut self, draw: impl FnOnce(&mut Renderer) -> Result<R>) -> Result<R> {
        let _guard = WaitOnPanic(&self.gpu);
        let outcome = draw(&mut self.renderer);
        let idle = self
            .gpu
            .wait_idle()
            .inspect_err(|_| self.gpu.wait_before_destroying());
        let drawn = outcome?;
        idle.context("cannot finish a frame")?;
        Ok(drawn)
    }
}

fn draw_still<R>(renderer: &mut Renderer, record: impl FnOnce(&Frame) -> Result<R>) -> Result<R> {
    let inputs = inputs_of_frame(0, renderer.target().extent());
    let (recorded, _) = renderer.draw_with(inputs, None, |_, _, frame| record(frame))?;
    Ok(recorded)
}

struct WaitOnPanic<'a>(&'a Gpu);

impl Drop for WaitOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.wait_before_destroying();
        }
    }
}

/// A window ignores alpha, so the PNG has none.
fn encode(rgba: &[u8], extent: vk::Extent2D) -> Result<Vec<u8>> {
    let mut rgb = Vec::with_capacity(rgba.len() / 4 * 3);
    for pixel in rgba.as_chunks::<4>().0 {
        rgb.extend_from_slice(&[pixel[0], pixel[1], pixel[2]]);
    }
    let mut png = Vec::new();
    let color = image::ExtendedColorType::Rgb8;
    PngEncoder::new(&mut png).write_image(&rgb, extent.width, extent.height, color)?;
    Ok(png)
}
