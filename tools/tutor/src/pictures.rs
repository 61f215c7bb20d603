//! `cargo tutor pictures`.

use std::fs;

use anyhow::{Context, Result, ensure};
use course::{Chapter, Course, files};
use machine::{Driver, Layer, Machine};

use crate::{cargo, chapter, spirv};

/// Enough to use each frame in flight, and to come back to the first.
const TRACED_FRAMES: &str = "3";

/// Updates the pictures and traces of `chapters`.
pub fn refresh(course: &Course, chapters: &[&Chapter]) -> Result<()> {
    let (machine, layer) = (Machine::current(), Layer::from_env()?);
    let mut needs = [
        &Driver::Mesa25.needs(&machine)?[..],
        &layer.needs(&machine)?,
    ]
    .concat();
    needs.extend((chapters.iter()).flat_map(|it| spirv::compilers(course, it, false)));
    machine.provide(&needs, &[])?;

    let mut failed = Vec::new();
    for chapter in chapters {
        match refresh_one(course, chapter, layer) {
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
fn refresh_one(course: &Course, chapter: &Chapter, layer: Layer) -> Result<String> {
    let program = cargo::program(course, chapter)?;
    // A picture always comes from the same driver, so a refresh changes only what has changed.
    let driver = Driver::for_chapter(chapter);
    let layer = if driver.is_from_sid() {
        Layer::Latest
    } else {
        layer
    };

    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let [picture, trace] = ["png", "json"].map(|end| format!("{:02}.{end}", chapter.number));
    for with_trace in [true, false] {
        let mut command = driver.command(&program)?;
        command.args(["--validation", "on"]);
        if with_trace {
            command.args(["--frames", TRACED_FRAMES, "--trace"]);
            command.arg(folder.path().join(&trace));
        }
        command
            .arg("--screenshot")
            .arg(folder.path().join(&picture));
        let run = chapter::run(command.envs(layer.set_up()?))?;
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
