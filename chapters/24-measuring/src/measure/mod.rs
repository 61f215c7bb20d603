//! `--measure`: times every strategy at every count, and reports the figures.

mod bench;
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
use ash::vk;
use common::internal::{check_writable, save, say, warn};
use common::{Gpu, Needs, Offscreen};

use self::bench::{Bench, Case};
pub use self::plot::MOST_COUNTS;
use self::progress::Progress;
use self::report::{Figures, Report, Row};
use self::statistics::{GPU, Summary};
use crate::strategies::{EMPTY_FRAME, Kind, REFERENCE, mappings};

const FILES: [&str; 3] = ["measurements.md", "measurements.csv", "measurements.svg"];

/// Unless the number of rounds is given, no round starts that is likely to end later than this.
const TIME_LIMIT: Duration = Duration::from_secs(100);
/// A median needs this many rounds, even if they pass the time limit.
const FEWEST_ROUNDS: usize = 3;
pub const USUAL_ROUNDS: usize = 25;

/// What to measure, and where the files go.
pub struct Plan {
    pub kinds: Vec<&'static Kind>,
    pub counts: Vec<usize>,
    pub rounds: Option<usize>,
    pub folder: PathBuf,
    /// Whether the validation layer or the inspector looks at every call.
    pub checked: bool,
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
        let caveats = self.caveats(offscreen.gpu());
        for caveat in &caveats {
            warn(format_args!("warning: {caveat}"));
        }
        let report = self.measure(offscreen, caveats)?;
        let texts = [table::render, csv::render, plot::render].map(|render| render(&report));
        say(&texts[0]);
        for (path, text) in paths.iter().zip(texts) {
            save(path, text.as_bytes()).with_context(|| unwritable(path))?;
            say(format_args!("Saved {}", path.display()));
        }
        Ok(())
    }

    /// Reasons not to trust the figures.
    fn caveats(&self, gpu: &Gpu) -> Vec<&'static str> {
        // SAFETY: the device comes from this instance.
        let device =
            unsafe { (gpu.instance()).get_physical_device_properties(gpu.physical_device()) };
        let software = "This is a software driver. Its figures do not predict those of a GPU.";
        let debug = "This is a debug build, which times unoptimised Rust. Run with --release.";
        let checked = "The times include checks. Leave out --validation on, --explain and --trace.";
        let caveats = [
            cfg!(debug_assertions).then_some(debug),
            self.checked.then_some(checked),
            (device.device_type == vk::PhysicalDeviceType::CPU).then_some(software),
        ];
        caveats.into_iter().flatten().collect()
    }

    fn measure(&self, offscreen: &mut Offscreen, caveats: Vec<&'static str>) -> Result<Report> {
        let gpu = &offscreen.gpu().clone();
        let mut pipelines = Vec::new();
        for &kind in &self.kinds {
            if gpu.lacks(kind.name).is_none() {
                // SAFETY: the device lacks nothing that this strategy needs.
                pipelines.push((kind, unsafe { kind.create_pipeline(gpu)? }));
            }
        }
        // SAFETY: the empty frame needs nothing.
        let empty = unsafe { EMPTY_FRAME.create_pipeline(gpu)? };
        let case = |kind, pipeline, draws, frames| Case {
            kind,
            pipeline,
            draws,
            frames,
            samples: Vec::new(),
            pace: None,
        };
        let mut cases = Vec::new();
        for &draws in &self.counts {
            for (kind, pipeline) in &pipelines {
                let frames = draws.div_ceil(mappings::draws_that_fit(gpu, kind, draws)?);
                cases.push(case(*kind, pipeline, draws, frames));
            }
        }
        cases.push(case(EMPTY_FRAME, &empty, 0, 1));

        let mut bench = Bench::new(offscreen)?;
        let rounds = self.run_rounds(&mut bench, &mut cases)?;
        let no_gpu_time = bench.timestamps.problem();
        let figures = |case: &Case| {
            let is_reference =
                |it: &&Case| it.kind.name == REFERENCE.name && it.draws == case.draws;
            let reference = cases.iter().find(is_reference);
            let mut figures = Figures::of(case.draws, case.frames, &case.samples);
            figures.phases[GPU].take_if(|_| no_gpu_time.is_some());
            figures.ratio = reference.and_then(|it| Summary::of_ratios(&case.samples, &it.samples));
            figures
        };
        let row = |name, lacks: Option<&str>| {
            let own = cases.iter().filter(|case| case.kind.name == name);
            Row {
                strategy: name,
                lacks: lacks.map(str::to_owned),
                figures: own.map(figures).collect(),
            }
        };
        let rows = (self.kinds.iter()).map(|kind| row(kind.name, gpu.lacks(kind.name)));
        let [device, driver] = report::names(gpu);
        Ok(Report {
            device,
            driver,
            counts: self.counts.clone(),
            rounds,
            caveats,
            no_gpu_time,
            rows: rows.chain([row(EMPTY_FRAME.name, None)]).collect(),
        })
    }

    /// Gives every case a sample in each round, and returns the number of rounds.
    fn run_rounds(&self, bench: &mut Bench, cases: &mut [Case]) -> Result<usize> {
        let rounds = self.rounds.unwrap_or(USUAL_ROUNDS);
        let mut progress = Progress::new(cases.len().saturating_mul(rounds));
        let start = Instant::now();
        for round in 0..rounds {
            let round_start = Instant::now();
            // A round visits every case, and starts at another one each time. So a busy machine or
            // a chip that gets hot affects all the strategies, not only one.
            for turn in 0..cases.len() {
                let case = &mut cases[(round + turn) % cases.len()];
                progress.start(case.kind.name, case.draws);
                let timed = bench.take_turn(case);
                let failed = || format!("cannot time {} at {} draws", case.kind.name, case.draws);
                timed.with_context(failed)?;
            }
            let late = start.elapsed() + round_start.elapsed() > TIME_LIMIT;
            if late && self.rounds.is_none() && round + 1 >= FEWEST_ROUNDS {
                return Ok(round + 1);
            }
        }
        Ok(rounds)
    }
}

fn unwritable(path: &Path) -> String {
    let path = path.display();
    format!("cannot write {path}; give --output a folder that you can write to")
}
