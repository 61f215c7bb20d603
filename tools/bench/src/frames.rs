//! The rows that run a chapter in a window.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, bail, ensure};
use course::cargo::{self, Build};
use course::report::{Report, ReportFile};

use crate::builds::GLSL;
use crate::screen::KillOnDrop;
use crate::timing::{medians, run, seconds};
use crate::{Bench, CHAPTER, Row};

/// Makes the chapter print a line for each of these calls.
const COUNTED: &str =
    "vkDeviceWaitIdle:1+:SUCCESS,vkQueueWaitIdle:1+:SUCCESS,vkAllocateMemory:1+:SUCCESS";

impl Bench {
    fn on_screen(&self, program: impl AsRef<OsStr>) -> Result<Command> {
        let screen = self.screen.as_ref().context("there is no screen")?;
        let mut command = screen.command(program);
        command.current_dir(self.copy.path(""));
        Ok(command)
    }

    /// The release build is not timed, so it goes into the checkout's own target folder.
    fn release_program(&self) -> Result<PathBuf> {
        let arguments = ["build", "--release", "--package", CHAPTER];
        let build = Build::run(&mut cargo::command(self.course.root(), &arguments))?;
        let program = build.program(CHAPTER).map(Path::to_owned);
        program.with_context(|| format!("the release build failed:\n{}", build.errors))
    }
}

pub fn watch(bench: &mut Bench) -> Result<Vec<Row>> {
    bench.build(CHAPTER)?;
    let mut command = bench.on_screen(bench.debug_program())?;
    let report = ReportFile::request(&mut command)?;
    let _chapter = KillOnDrop(command.arg("--watch").stdout(Stdio::null()).spawn()?);
    wait_for(&report, "start", |it| it.watching)?;
    let [delay] = medians(9, || {
        let (before, start) = (report.read()?.reloads, Instant::now());
        bench.copy.edit(GLSL.0, GLSL.1)?;
        wait_for(&report, "reload the shader", |it| it.reloads > before)?;
        let delay = start.elapsed().as_secs_f64();
        // The driver may still be compiling the last edit.
        thread::sleep(Duration::from_secs(1));
        Ok([delay])
    })?;
    Ok(vec![Row {
        what: "`--watch`, from the save to a frame with it".to_owned(),
        ours: seconds(delay),
        baseline: "none".to_owned(),
        result: seconds(delay),
        target: "at most 0.5 s".to_owned(),
        met: delay <= 0.5,
    }])
}

/// Reads the report of a `--watch` run until `is_done` accepts it.
fn wait_for(file: &ReportFile, what: &str, is_done: impl Fn(&Report) -> bool) -> Result<()> {
    let start = Instant::now();
    loop {
        let report = file.read()?;
        if is_done(&report) {
            return Ok(());
        }
        let can_wait = report.status.is_none() && start.elapsed().as_secs() < 60;
        ensure!(can_wait, "--watch did not {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

fn ensure_window(report: &ReportFile) -> Result<()> {
    match report.read()?.no_window {
        Some(reason) => bail!("the chapter opened no window: {reason}"),
        None => Ok(()),
    }
}

pub fn launch(bench: &mut Bench) -> Result<Vec<Row>> {
    let mut chapter = bench.on_screen(bench.release_program()?)?;
    chapter.args(["--frames", "1", "--size", "960x600"]);
    let report = ReportFile::request(&mut chapter)?;
    let mut vkcube = bench.on_screen("vkcube")?;
    vkcube.args(["--c", "1", "--width", "960", "--height", "600"]);
    let [ours, baseline] = medians(15, || {
        let ours = run(&mut chapter)?;
        ensure_window(&report)?;
        Ok([ours.seconds, run(&mut vkcube)?.seconds])
    })?;
    let what = "Launch, one frame and exit";
    Ok(vec![Row::ratio(what, ours, baseline, 3.0)])
}

pub fn steady(bench: &mut Bench) -> Result<Vec<Row>> {
    let program = bench.release_program()?;
    // The first run fills the driver's shader cache, so the others use no memory for compiling.
    Steady::measure(bench, &program, 1)?;
    let short = Steady::measure(bench, &program, 1_000)?;
    let long = Steady::measure(bench, &program, 10_000)?;
    let count = |what: &str, function: &str| {
        let [short, long] = [&short, &long].map(|run| run.log.matches(function).count() as i64);
        ensure!(
            short > 0,
            "no call of {function} was seen, not even in set-up"
        );
        Ok(Row {
            what: format!("{what} in 10,000 frames, and in 1,000"),
            ours: long.to_string(),
            baseline: short.to_string(),
            result: format!("{:+}", long - short),
            target: "+0".to_owned(),
            met: long == short,
        })
    };
    let mut rows = vec![
        count("Waits for idle", "WaitIdle")?,
        count("Device allocations", "vkAllocateMemory")?,
    ];
    let what = "Peak memory in 10,000 frames, and in 1,000";
    rows.extend((long.peak.zip(short.peak)).map(|(long, short)| Row::memory(what, long, short)));
    Ok(rows)
}

/// What a run of many frames showed.
struct Steady {
    log: String,
    /// The peak resident memory, in MiB. It is known only on Linux.
    peak: Option<f64>,
}

impl Steady {
    fn measure(bench: &Bench, program: &Path, frames: u32) -> Result<Self> {
        let path = bench.copy.path("steady.log");
        let (mut command, log) = (bench.on_screen(program)?, fs::File::create(&path)?);
        command.args(["--size", "64x40", "--frames", &frames.to_string()]);
        command.env("SET_AND_BINDING_INJECT", COUNTED);
        let report = ReportFile::request(&mut command)?;
        let mut chapter = KillOnDrop(command.stdout(log.try_clone()?).stderr(log).spawn()?);
        let mut peak = None;
        let status = loop {
            if let Some(status) = chapter.0.try_wait()? {
                break status;
            }
            peak = peak_memory(chapter.0.id()).or(peak);
            thread::sleep(Duration::from_millis(20));
        };
        let log = fs::read_to_string(path)?;
        ensure!(status.success(), "the chapter failed:\n{log}");
        ensure_window(&report)?;
        Ok(Self { log, peak })
    }
}

/// In MiB. It is known only on Linux.
pub fn peak_memory(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}
