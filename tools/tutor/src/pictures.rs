//! `cargo tutor pictures`.

use std::fs;

use anyhow::{Context, Result, ensure};
use course::{Chapter, Course, files};
use machine::{Driver, Environment, Layer, Machine};

use crate::{cargo, chapter, spirv};

/// Every committed picture comes from this one driver, so a refresh changes only what has changed.
const DRIVER: Driver = Driver::Mesa25;

/// Enough to use each frame in flight, and to come back to the first.
const TRACED_FRAMES: &str = "3";

/// Updates the pictures and traces of `chapters`.
pub fn refresh(course: &Course, chapters: &[&Chapter]) -> Result<()> {
    let (machine, layer) = (Machine::current(), Layer::from_env()?);
    let mut needs = [&DRIVER.needs(&machine)?[..], &layer.needs(&machine)?].concat();
    needs.extend((chapters.iter()).flat_map(|it| spirv::compilers(course, it, false)));
    machine.provide(&needs, &[])?;
    let environment = [DRIVER.set_up()?, layer.set_up()?].concat();

    let mut failed = Vec::new();
    for chapter in chapters {
        match refresh_one(course, chapter, &environment) {
            Ok(lines) => crate::print(&lines)?,
            Err(error) => {
                eprintln!("{}: {error:#}", chapter.package);
                failed.push(format!("{:02}", chapter.number));
            }
        }
    }
    let failed = failed.join(" ");
    ensure!(
        failed.is_empty(),
        "some pictures were left as they were. Fix what the lines above report, \
         then run `cargo tutor pictures {failed}`"
    );
    Ok(())
}

/// Replaces a chapter's picture and its trace, if both runs succeed with no validation message.
/// Returns a line about each file.
fn refresh_one(course: &Course, chapter: &Chapter, environment: &Environment) -> Result<String> {
    // Building first shows cargo's progress, which the runs below would hide.
    let built = cargo::status(&mut cargo::build(course, [chapter]))?;
    ensure!(built.success(), "it does not build");

    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let [picture, trace] = ["png", "json"].map(|end| format!("{:02}.{end}", chapter.number));
    for with_trace in [true, false] {
        let mut command = cargo::run(course, &chapter.package, true);
        command.args(["--validation", "on"]);
        if with_trace {
            command.args(["--frames", TRACED_FRAMES, "--trace"]);
            command.arg(folder.path().join(&trace));
        }
        command
            .arg("--screenshot")
            .arg(folder.path().join(&picture));
        let run = chapter::run(command.envs(environment.clone()))?;
        let (status, log) = (run.status, run.stderr);
        ensure!(status.success(), "it failed ({status}):\n{log}");
        // A warning from the layer leaves the exit status at 0.
        let messages = run.report.messages;
        ensure!(messages.is_empty(), "the validation layer warned:\n{log}");
    }

    let mut lines = String::new();
    for (name, file) in [(picture, &chapter.picture), (trace, &chapter.trace)] {
        let bytes = fs::read(folder.path().join(&name));
        let bytes = bytes.with_context(|| format!("it did not save {name}"))?;
        lines += &match files::save(file, bytes)? {
            true => format!("{name} was written\n"),
            false => format!("{name} is unchanged\n"),
        };
    }
    Ok(lines)
}
