//! `--measure`: times every strategy at every count, and reports the figures.

mod csv;
mod plot;
mod progress;
mod report;
mod statistics;
mod table;
mod timestamps;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use common::internal::{check_writable, save, say, warn};
use common::{Gpu, Needs, Offscreen};

pub use self::plot::MOST_COUNTS;
use self::progress::Progress;
use self::report::{Figures, Report, Row};
use self::timestamps::Timestamps;
use crate::flower::{self, Mesh, Object};
use crate::pipeline::Pipeline;
use crate::strategies::{Kind, Strategy, mappings};

const FILES: [&str; 3] = ["measurements.md", "measurements.csv", "measurements.svg"];

/// Unless the number of rounds is given, no round starts that is likely to end later than this.
const TIME_LIMIT: Duration = Duration::from_secs(100);
/// A median needs this many rounds, even if they pass the time limit.
const FEWEST_ROUNDS: usize = 3;
pub const USUAL_ROUNDS: usize = 5;
/// In a frame that takes this many seconds, the cost of a cold start is too small to matter.
const LONG_FRAME: f64 = 0.1;

/// What to measure, and where the files go.
pub struct Plan {
    pub kinds: Vec<&'static Kind>,
    pub counts: Vec<usize>,
    pub rounds: Option<usize>,
    pub folder: PathBuf,
    /// Whether the validation layer or the inspector looks at every call.
    pub checked: bool,
}

/// The seconds that some draws took: to update, to record, and on the GPU.
type Sample = [f64; 3];

/// One strategy at one count.
struct Case<'a> {
    kind: &'static Kind,
    pipeline: &'a Pipeline,
    draws: usize,
    /// How many frames share the draws: 1, unless the driver cannot hold them all at once.
    frames: usize,
    samples: Vec<Sample>,
}

impl Plan {
    /// Accepts any device. The report lists the strategies that it does not support.
    pub fn needs(&self) -> Needs {
        let add = |needs: Needs, kind: &&Kind| needs.optional(kind.name, (kind.needs)());
        self.kinds.iter().fold(Needs::default(), add)
    }

    pub fn run(&self, offscreen: &mut Offscreen) -> Result<()> {
        fs::create_dir_all(&self.folder).with_context(|| unwritable(&self.folder))?;
        let paths = FILES.map(|name| self.folder.join(name));
        for path in &paths {
            check_writable(path).with_context(|| unwritable(path))?;
        }
        let caveats = self.caveats();
        for caveat in &caveats {
            warn(format_args!("warning: {caveat}"));
        }
        let (rounds, rows) = self.measure(offscreen)?;
        let report = Report::new(offscreen.gpu(), self, rounds, caveats, rows);
        let texts = [table::render, csv::render, plot::render].map(|render| render(&report));
        say(&texts[0]);
        for (path, text) in paths.iter().zip(texts) {
            save(path, text.as_bytes()).with_context(|| unwritable(path))?;
            say(format_args!("Saved {}", path.display()));
        }
        Ok(())
    }

    /// Reasons not to trust the figures.
    fn caveats(&self) -> Vec<&'static str> {
        let debug = "This is a debug build, which times unoptimised Rust. Run with --release.";
        let checked = "The times include checks. Leave out --validation on, --explain and --trace.";
        let caveats = [
            cfg!(debug_assertions).then_some(debug),
            self.checked.then_some(checked),
        ];
        caveats.into_iter().flatten().collect()
    }

    /// Returns the number of rounds that were made, and their figures.
    fn measure(&self, offscreen: &mut Offscreen) -> Result<(usize, Vec<Row>)> {
        let gpu = &offscreen.gpu().clone();
        let mut pipelines = Vec::new();
        for &kind in &self.kinds {
            if gpu.lacks(kind.name).is_none() {
                // SAFETY: the device lacks nothing that this strategy needs.
                pipelines.push((kind, unsafe { kind.create_pipeline(gpu)? }));
            }
        }
        let mut cases = Vec::new();
        for (kind, pipeline) in &pipelines {
            for &draws in &self.counts {
                let frames = draws.div_ceil(mappings::draws_that_fit(gpu, kind, draws)?);
                cases.push(Case {
                    kind,
                    pipeline,
                    draws,
                    frames,
                    samples: Vec::new(),
                });
            }
        }
        let mut bench = Bench {
            gpu,
            offscreen,
            mesh: Mesh::new(gpu)?,
            timestamps: Timestamps::new(gpu)?,
        };
        let rounds = self.run_rounds(&mut bench, &mut cases)?;
        let row = |kind: &&Kind| {
            let own = cases.iter().filter(|case| case.kind.name == kind.name);
            let timed = bench.timestamps.is_some();
            let figures =
                own.map(|case| Figures::of(case.draws, case.frames, &case.samples, timed));
            Row {
                strategy: kind.name,
                lacks: gpu.lacks(kind.name).map(str::to_owned),
                figures: figures.collect(),
            }
        };
        Ok((rounds, self.kinds.iter().map(row).collect()))
    }

    /// Gives every case a sample in each round, and returns the number of rounds.
    fn run_rounds(&self, bench: &mut Bench, cases: &mut [Case]) -> Result<usize> {
        let rounds = self.rounds.unwrap_or(USUAL_ROUNDS);
        let draws: usize = cases.iter().map(|case| case.draws).sum();
        let mut progress = Progress::new(draws.saturating_mul(rounds));
        let start = Instant::now();
        for round in 0..rounds {
            let round_start = Instant::now();
            // A round visits every case, and starts at another one each time. So a busy machine or
            // a chip that gets hot affects all the strategies, not only one.
            for turn in 0..cases.len() {
                let case = &mut cases[(round * self.counts.len() + turn) % cases.len()];
                progress.start(case.kind.name, case.draws);
                let sample = bench.sample(case);
                let failed = || format!("cannot time {} at {} draws", case.kind.name, case.draws);
                case.samples.push(sample.with_context(failed)?);
            }
            let late = start.elapsed() + round_start.elapsed() > TIME_LIMIT;
            if late && self.rounds.is_none() && round + 1 >= FEWEST_ROUNDS {
                return Ok(round + 1);
            }
        }
        Ok(rounds)
    }
}

/// What all cases share.
struct Bench<'a> {
    gpu: &'a Gpu,
    offscreen: &'a mut Offscreen,
    mesh: Mesh,
    timestamps: Option<Timestamps>,
}

impl Bench<'_> {
    /// Creates the strategy again, so that only one holds memory at a time, and times it once.
    fn sample(&mut self, case: &Case) -> Result<Sample> {
        let mut objects = vec![Object::default(); case.draws.div_ceil(case.frames)];
        // SAFETY: the pipeline is this kind's, and the case outlives the strategy.
        let mut strategy = unsafe {
            case.kind
                .create(self.gpu, case.pipeline, 0, objects.len())?
        };
        // The first frame touches fresh memory, has no sets to free, and may compile shaders. Once
        // they are compiled, an update is all the warming up that a long frame needs.
        if matches!(case.samples.last(), Some(&[.., on_gpu]) if on_gpu > LONG_FRAME) {
            // SAFETY: the strategy is new, so no frame is using it.
            unsafe { strategy.update(self.gpu, &objects)? };
        } else {
            self.time_frame(case.pipeline, &mut *strategy, &mut objects)?;
        }
        let mut sum = Sample::default();
        for _ in 0..case.frames {
            let sample = self.time_frame(case.pipeline, &mut *strategy, &mut objects)?;
            sum = std::array::from_fn(|phase| sum[phase] + sample[phase]);
        }
        Ok(sum)
    }

    fn time_frame(
        &mut self,
        pipeline: &Pipeline,
        strategy: &mut dyn Strategy,
        objects: &mut [Object],
    ) -> Result<Sample> {
        let (gpu, timestamps) = (self.gpu, self.timestamps.as_ref());
        let [update, record] = self.offscreen.draw(|frame| {
            flower::arrange(objects, frame);

            let start = Instant::now();
            // SAFETY: `Offscreen::draw` has waited for the frame before this one.
            unsafe { strategy.update(gpu, objects)? };
            let update = start.elapsed();

            // SAFETY: rendering has not begun, and the previous frame has finished.
            timestamps.inspect(|timestamps| unsafe { timestamps.begin(gpu, frame) });
            let record = frame.render(|| {
                let pass = pipeline.bind(gpu, frame, &self.mesh);
                let start = Instant::now();
                // SAFETY: the strategy was made for this pipeline, and is updated for these objects.
                unsafe { strategy.record(&pass, objects) };
                start.elapsed()
            });
            // SAFETY: this follows the one `begin` above.
            timestamps.inspect(|timestamps| unsafe { timestamps.end(gpu, frame) });
            Ok([update, record])
        })?;
        // SAFETY: the frame above recorded both timestamps, and has been submitted.
        let on_gpu = timestamps.map_or(Ok(0.0), |timestamps| unsafe { timestamps.seconds(gpu) })?;
        Ok([update.as_secs_f64(), record.as_secs_f64(), on_gpu])
    }
}

fn unwritable(path: &Path) -> String {
    let path = path.display();
    format!("cannot write {path}; give --output a folder that you can write to")
}
