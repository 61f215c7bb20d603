//! The rows that time cargo: from cold, and after an edit.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::checkout::{BASELINE, BASELINE_SOURCE};
use crate::timing::{cold_medians, medians, run, seconds};
use crate::{Bench, CHAPTER, Row};

/// Each file that is edited, with the start of a number in it that shows in the picture.
const RUST: (&str, &str) = ("chapters/05-texel-buffers/src/lights.rs", "exposure: 1.");
pub const GLSL: (&str, &str) = ("shaders/05-texel-buffers/mosaic.glsl", "MOSAIC_RADIUS = 2.");

const SCREENSHOT: [&str; 2] = ["--screenshot", "bench.png"];

impl Bench {
    /// Builds `package` in a target folder of its own, and returns the time that took.
    pub fn build(&self, package: &str) -> Result<f64> {
        let mut cargo = self.copy.cargo(package);
        Ok(run(cargo.args(["build", "--package", package]))?.seconds)
    }

    /// Where [`Self::build`] leaves the chapter.
    pub fn debug_program(&self) -> PathBuf {
        let folder = self.copy.target(CHAPTER).join("debug");
        folder.join(format!("{CHAPTER}{EXE_SUFFIX}"))
    }

    /// The time of `cargo run` for the chapter, up to its screenshot.
    fn cargo_run(&self, target: &str) -> Result<f64> {
        let arguments = ["run", "--package", CHAPTER, "--"];
        Ok(run(self.copy.cargo(target).args(arguments).args(SCREENSHOT))?.seconds)
    }
}

pub fn cold(bench: &mut Bench) -> Result<Vec<Row>> {
    let from_cold = |package| {
        bench.copy.clean(package)?;
        bench.build(package)
    };
    let [baseline, ours] = cold_medians(3, || Ok([from_cold(BASELINE)?, from_cold(CHAPTER)?]))?;
    Ok(vec![Row::ratio("Cold build", ours, baseline, 1.15)])
}

pub fn tutor(bench: &mut Bench) -> Result<Vec<Row>> {
    let plain = bench.cargo_run("plain")?;
    let mut tutor = bench.copy.cargo("tutor");
    let ours = run(tutor.args(["tutor", "run", CHAPTER, "--"]).args(SCREENSHOT))?.seconds;
    for target in ["plain", "tutor"] {
        bench.copy.clean(target)?;
    }
    Ok(vec![Row {
        what: "`cargo tutor run`, cold".to_owned(),
        ours: seconds(ours),
        baseline: seconds(plain),
        result: format!("{:+.0} s", ours - plain),
        target: "at most +15 s".to_owned(),
        met: ours - plain <= 15.0,
    }])
}

pub fn edit(bench: &mut Bench) -> Result<Vec<Row>> {
    bench.build(BASELINE)?;
    bench.cargo_run(CHAPTER)?;
    let [rust, glsl, baseline] = medians(5, || {
        let rust = edit_to_screenshot(bench, RUST)?;
        let glsl = edit_to_screenshot(bench, GLSL)?;
        bench.copy.edit(BASELINE_SOURCE, "black_box(0.")?;
        let mut chapter = Command::new(bench.debug_program());
        chapter.args(SCREENSHOT).current_dir(bench.copy.path(""));
        let baseline = bench.build(BASELINE)? + run(&mut chapter)?.seconds;
        Ok([rust, glsl, baseline])
    })?;
    let row = |what, ours| Row::ratio(what, ours, baseline, 1.5);
    Ok(vec![
        row("Edit Rust, to the screenshot", rust),
        row("Edit GLSL, to the screenshot", glsl),
    ])
}

fn edit_to_screenshot(bench: &mut Bench, (file, start): (&str, &str)) -> Result<f64> {
    let picture = bench.copy.path(SCREENSHOT[1]);
    let before = fs::read(&picture)?;
    bench.copy.edit(file, start)?;
    let time = bench.cargo_run(CHAPTER)?;
    ensure!(
        fs::read(&picture)? != before,
        "an edit of {file} did not change the picture"
    );
    Ok(time)
}
