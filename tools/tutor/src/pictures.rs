//! `cargo tutor pictures`.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use course::{Chapter, Course};
use machine::{Driver, Environment, Layer, Machine, Need};

use crate::{cargo, spirv};

/// Every committed picture comes from this one driver, so a refresh changes only what has changed.
const DRIVER: Driver = Driver::Mesa25;

/// Enough to use each frame in flight, and to come back to the first.
const TRACED_FRAMES: &str = "3";

/// Refreshes the pictures and traces of `chapters`, or of all if there are none.
pub fn refresh(course: &Course, chapters: &[&Chapter]) -> Result<()> {
    let chapters = match chapters {
        [] => course.chapters().iter().collect(),
        _ => chapters.to_vec(),
    };
    let (machine, layer) = (Machine::current(), Layer::from_env()?);
    let mut needs = [&DRIVER.needs(&machine)?[..], &layer.needs(&machine)?].concat();
    if chapters
        .iter()
        .any(|chapter| spirv::needs_compiler(course, chapter))
    {
        needs.push(Need::Glslc);
    }
    machine.provide(&needs, &[])?;
    let environment = [DRIVER.set_up()?, layer.set_up()?].concat();

    let mut failed = Vec::new();
    for chapter in chapters {
        match refresh_one(course, chapter, &environment) {
            Ok(verdicts) => crate::print(&verdicts)?,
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

/// Replaces a chapter's picture and its trace, if both runs are clean. Returns a line about each.
fn refresh_one(course: &Course, chapter: &Chapter, environment: &Environment) -> Result<String> {
    // Building first shows cargo's progress, which the runs below would swallow.
    let mut build = cargo::command(course, "build");
    let built = cargo::status(build.args(["--package", &chapter.package]))?;
    ensure!(built.success(), "it does not build");

    for folder in [&chapter.picture, &chapter.trace]
        .map(|file| file.parent())
        .into_iter()
        .flatten()
    {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let picture = chapter.picture.with_extension("draft.png");
    let trace = chapter.trace.with_extension("draft.json");
    let tracing = [
        "--frames".as_ref(),
        TRACED_FRAMES.as_ref(),
        "--trace".as_ref(),
        trace.as_os_str(),
    ];
    let outcome = draw(course, chapter, environment, &tracing, &picture)
        .and_then(|()| draw(course, chapter, environment, &[], &picture))
        .and_then(|()| {
            let (picture, trace) = (
                keep(&picture, &chapter.picture)?,
                keep(&trace, &chapter.trace)?,
            );
            let number = chapter.number;
            Ok(format!(
                "{number:02}.png {picture}\n{number:02}.json {trace}\n"
            ))
        });
    // There is no draft if the chapter saved none, or if it was kept.
    for draft in [picture, trace] {
        let _ = fs::remove_file(draft);
    }
    outcome
}

/// Has `chapter` save its picture as `draft`. An error unless the run was clean.
fn draw(
    course: &Course,
    chapter: &Chapter,
    environment: &Environment,
    flags: &[&OsStr],
    draft: &Path,
) -> Result<()> {
    let mut run = cargo::command(course, "run");
    run.args(["--quiet", "--package", &chapter.package]);
    run.args(["--", "--validation", "on"]).args(flags);
    run.arg("--screenshot").arg(draft);
    let output = run.envs(environment.clone()).output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    let log = log.trim_end();
    ensure!(
        output.status.success(),
        "it failed ({}):\n{log}",
        output.status
    );
    // A warning from the layer leaves the exit status at 0.
    if log.lines().any(|it| it.starts_with("validation warning")) {
        bail!("the validation layer warned:\n{log}");
    }
    Ok(())
}

/// Puts `draft` in the place of `file`, and says how that went.
fn keep(draft: &Path, file: &Path) -> Result<&'static str> {
    let new = fs::read(draft).with_context(|| format!("it did not save {}", draft.display()))?;
    if fs::read(file).is_ok_and(|old| old == new) {
        return Ok("is unchanged");
    }
    fs::rename(draft, file).with_context(|| format!("cannot write {}", file.display()))?;
    Ok("was written")
}
