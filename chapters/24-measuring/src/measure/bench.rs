//! Times one strategy at one count, over a run of frames.

use std::time::{Duration, Instant};

use anyhow::Result;
use common::{FRAMES_IN_FLIGHT, Gpu, Offscreen, per_frame};

use super::statistics::{Sample, Summary};
use super::timestamps::Timestamps;
use crate::flower::{self, Mesh, Object};
use crate::pipeline::Pipeline;
use crate::strategies::{Kind, Strategy};

/// How long a case draws in each round. A machine's speed changes all the time, so many short
/// turns compare the strategies better than a few long ones.
const TURN: Duration = Duration::from_millis(10);
const FEWEST_FRAMES: usize = 3;
const MOST_FRAMES: usize = 500;

/// One strategy at one count.
pub struct Case<'a> {
    pub kind: &'static Kind,
    pub pipeline: &'a Pipeline,
    pub draws: usize,
    /// How many frames share the draws: 1, unless the driver cannot hold them all at once.
    pub frames: usize,
    /// One for each round so far.
    pub samples: Vec<Sample>,
    /// The time from one frame to the next, in the last round.
    pub pace: Option<Duration>,
}

/// What all cases share.
pub struct Bench<'a> {
    gpu: Gpu,
    offscreen: &'a mut Offscreen,
    mesh: Mesh,
    pub timestamps: Timestamps,
}

/// What a case draws with during its turn.
struct Scene<'a> {
    pipeline: &'a Pipeline,
    strategies: [Box<dyn Strategy>; FRAMES_IN_FLIGHT],
    objects: Vec<Object>,
}

impl<'a> Bench<'a> {
    pub fn new(offscreen: &'a mut Offscreen) -> Result<Self> {
        let gpu = offscreen.gpu().clone();
        Ok(Self {
            mesh: Mesh::new(&gpu)?,
            timestamps: Timestamps::new(&gpu, MOST_FRAMES)?,
            gpu,
            offscreen,
        })
    }

    /// Adds a sample to the case: the median of a run of frames.
    pub fn take_turn(&mut self, case: &mut Case) -> Result<()> {
        let mut scene = self.create_scene(case)?;
        // The first frame of each slot touches fresh memory, has no sets to free, grows its
        // command pool, and may compile shaders. So it is not counted.
        let start = Instant::now();
        self.time_frames(&mut scene, FRAMES_IN_FLIGHT)?;
        let pace = (case.pace).unwrap_or(start.elapsed() / FRAMES_IN_FLIGHT as u32);

        let fit = TURN.div_duration_f64(pace) as usize;
        let count = fit.clamp(FEWEST_FRAMES, MOST_FRAMES);
        let start = Instant::now();
        let frames = self.time_frames(&mut scene, count)?;
        case.pace = Some(start.elapsed() / count as u32);

        let medians = Summary::of_each_phase(&frames).map(|all| all.map_or(0.0, |it| it.median));
        let sample = medians.map(|median| median * case.frames as f64);
        case.samples.push(sample);
        Ok(())
    }

    /// Every turn creates its strategy again, so that only one holds memory at a time.
    fn create_scene<'c>(&mut self, case: &Case<'c>) -> Result<Scene<'c>> {
        // The empty frame has one object, which it does not draw.
        let count = case.draws.div_ceil(case.frames).max(1);
        let mut objects = vec![Object::default(); count];
        // Only a frame knows the camera.
        self.offscreen.draw(|frame| {
            flower::arrange(&mut objects, frame);
            Ok(())
        })?;
        // SAFETY: the pipeline is this kind's, and outlives the scene.
        let create = |slot| unsafe { case.kind.create(&self.gpu, case.pipeline, slot, count) };
        Ok(Scene {
            pipeline: case.pipeline,
            strategies: per_frame(create)?,
            objects,
        })
    }

    fn time_frames(&mut self, scene: &mut Scene, count: usize) -> Result<Vec<Sample>> {
        let (gpu, timestamps, objects) = (&self.gpu, &self.timestamps, &scene.objects);
        let (mut index, run_start) = (0, Instant::now());
        let frames = self.offscreen.draw_timed(count, |frame| {
            let strategy = &mut scene.strategies[frame.slot];
            let start = Instant::now();
            // SAFETY: the last frame that had this slot has finished.
            unsafe { strategy.update(gpu, objects)? };
            let update = start.elapsed();

            // SAFETY: rendering has not begun, and no other frame in flight has this index.
            unsafe { timestamps.begin(gpu, frame, index) };
            let record = frame.render(|| {
                let pass = scene.pipeline.bind(gpu, frame, &self.mesh);
                let start = Instant::now();
                // SAFETY: the strategy was made for this pipeline, and is updated for these objects.
                unsafe { strategy.record(&pass, objects) };
                start.elapsed()
            });
            // SAFETY: this follows the one `begin` above.
            unsafe { timestamps.end(gpu, frame, index) };
            index += 1;
            Ok((update, record))
        })?;

        // SAFETY: each frame has recorded its two timestamps, and `draw_timed` has waited for all.
        let on_gpu = unsafe { self.timestamps.read(gpu, count, run_start.elapsed())? };
        let samples = frames.into_iter().zip(on_gpu);
        let samples = samples.map(|(((update, record), total), on_gpu)| {
            let submit = total.saturating_sub(update + record);
            [update, record, submit, total, on_gpu].map(|time| time.as_secs_f64())
        });
        Ok(samples.collect())
    }
}
