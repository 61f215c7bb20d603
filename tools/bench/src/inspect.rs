//! The rows that run chapter 24 under the inspector's layer.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use course::cargo::{self, Build};
use course::inspect::{LAYER, MANIFEST, PACKAGES, manifest};
use inspector::journal::{FOLDER_VARIABLE, recordings};
use machine::Machine;

use crate::frames::peak_memory;
use crate::screen::KillOnDrop;
use crate::timing::{cold_medians, run, seconds};
use crate::{Bench, Row};

const CHAPTER: &str = "chapter-24";
const DRAWS: u32 = 10_000;
/// The first makes the most descriptor calls for each draw. The second makes few, and cheap ones.
const STRATEGIES: [&str; 2] = ["pool-reset", "dynamic-offsets"];

struct Runs {
    program: PathBuf,
    /// For the picture, the log and the layer's journals.
    scratch: PathBuf,
}

pub fn inspect(bench: &mut Bench) -> Result<Vec<Row>> {
    let runs = Runs::build(bench)?;
    // This fills the driver's shader cache.
    for strategy in STRATEGIES {
        run(&mut runs.plain(strategy, DRAWS, 1))?;
    }
    let mut rows = Vec::new();
    for strategy in STRATEGIES {
        let [plain, ours, validated] = cold_medians(3, || {
            let command = || runs.plain(strategy, DRAWS, 50);
            let mut validated = command();
            validated.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
            Ok([
                run(&mut command())?.seconds,
                runs.inspected(command(), |it| Ok(run(it)?.seconds))?,
                run(&mut validated)?.seconds,
            ])
        })?;
        let plain = seconds(plain);
        let what =
            format!("`{strategy}` under our layer, and under validation ({plain} with neither)");
        rows.push(Row::ratio(&what, ours, validated, 1.0));
    }

    let command = |draws, frames| runs.plain(STRATEGIES[0], draws, frames);
    let time = |draws| runs.inspected(command(draws, 10), |it| Ok(run(it)?.seconds));
    let [many, few] = cold_medians(3, || Ok([time(10 * DRAWS)?, time(DRAWS)?]))?;
    let what = "Under our layer, 100,000 draws, and 10,000";
    rows.push(Row::ratio(what, many, few, 12.0));

    let peak = |frames| runs.inspected(command(DRAWS, frames), |it| runs.peak(it));
    let what = "Under our layer, peak memory in 100 frames, and in 10";
    let peaks = peak(100)?.zip(peak(10)?);
    rows.extend(peaks.map(|(long, short)| Row::memory(what, long, short)));
    Ok(rows)
}

impl Runs {
    /// The builds are not timed, so they go into the checkout's own target folder.
    fn build(bench: &Bench) -> Result<Self> {
        let build = |packages: &[&str]| {
            let mut cargo = cargo::command(bench.course.root(), &["build", "--release"]);
            let build = Build::run(cargo.args(packages))?;
            ensure!(
                build.succeeded,
                "the release build failed:\n{}",
                build.errors
            );
            Ok(build)
        };
        build(&PACKAGES)?;
        let chapter = build(&["--package", CHAPTER])?;
        let program = chapter.program(CHAPTER).context("cargo made no program")?;
        course::files::save(&program.with_file_name(MANIFEST), manifest())?;
        let scratch = bench.copy.target("inspect");
        fs::create_dir_all(&scratch)?;
        Ok(Self {
            program: program.to_owned(),
            scratch,
        })
    }

    /// The picture is small, so that the time goes into the calls.
    fn plain(&self, strategy: &str, draws: u32, frames: u32) -> Command {
        let mut command = Command::new(&self.program);
        command.args([
            "--validation",
            "off",
            "--size",
            "64x40",
            "--screenshot",
            "picture.png",
        ]);
        command.args(["--strategy", strategy, "--objects", &draws.to_string()]);
        command.args(["--frames", &frames.to_string()]);
        command.envs(Machine::current().layer_environment());
        command.current_dir(&self.scratch);
        command
    }

    /// Gives `command` to `measure` with the layer in it, as `cargo tutor inspect` would start it.
    fn inspected<T>(
        &self,
        mut command: Command,
        measure: impl FnOnce(&mut Command) -> Result<T>,
    ) -> Result<T> {
        let journals = tempfile::tempdir_in(&self.scratch)?;
        command.env("VK_LAYER_PATH", self.program.with_file_name(""));
        command.env("VK_INSTANCE_LAYERS", LAYER);
        let measured = measure(command.env(FOLDER_VARIABLE, journals.path()))?;
        let is_loaded = !recordings(journals.path()).is_empty();
        ensure!(
            is_loaded,
            "the Vulkan loader did not load the inspector's layer"
        );
        Ok(measured)
    }

    fn peak(&self, command: &mut Command) -> Result<Option<f64>> {
        let log = self.scratch.join("log");
        command.stdout(Stdio::null()).stderr(File::create(&log)?);
        let (mut chapter, mut peak) = (KillOnDrop(command.spawn()?), None);
        loop {
            if let Some(status) = chapter.0.try_wait()? {
                let log = fs::read_to_string(log)?;
                ensure!(status.success(), "the chapter failed:\n{log}");
                return Ok(peak);
            }
            peak = peak_memory(chapter.0.id()).or(peak);
            thread::sleep(Duration::from_millis(2));
        }
    }
}
