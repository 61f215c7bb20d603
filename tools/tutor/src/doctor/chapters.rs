//! Asks the chapters themselves whether they can run: only they know what they need.

use std::collections::BTreeSet;
use std::fs;
use std::process::{self, Command, Output, Stdio};

use anyhow::{Context, Result};
use course::{Chapter, Course};
use machine::{Machine, Need};

use super::Report;
use crate::{cargo, spirv};

const TOPIC: &str = "Chapters";

#[derive(PartialEq)]
enum Verdict {
    Runs,
    /// What each device lacks.
    Unsupported(String),
    /// The chapter's own error.
    Fails(String),
    NeedsCompiler,
    DoesNotBuild,
}

pub fn try_out(
    course: &Course,
    machine: &Machine,
    chapters: &[&Chapter],
    has_display: bool,
    report: &mut Report,
) -> Result<()> {
    eprintln!("Building the chapters, to ask each what it needs. The first time takes a while.");
    let built = build(course, chapters)?;
    let mut groups: Vec<(Verdict, Vec<u32>)> = Vec::new();
    let (mut devices, mut runner) = (None, None);
    for &chapter in chapters {
        let verdict = if built.contains(&chapter) {
            let listed = run(
                course,
                machine,
                chapter,
                &["--list-gpus", "--validation", "off"],
            )?;
            let lines = devices_in(&listed);
            if listed.status.success() {
                devices.get_or_insert_with(|| lines.clone());
            }
            match listed.status.success() {
                true if lines.contains("] can run this chapter") => Verdict::Runs,
                true => Verdict::Unsupported(lines),
                false => Verdict::Fails(complaint(&listed)),
            }
        } else if spirv::needs_compiler(course, chapter) && !machine.has(Need::Glslc) {
            Verdict::NeedsCompiler
        } else {
            Verdict::DoesNotBuild
        };
        if verdict == Verdict::Runs {
            runner.get_or_insert(chapter);
        }
        match groups.iter_mut().find(|(known, _)| *known == verdict) {
            Some((_, numbers)) => numbers.push(chapter.number),
            None => groups.push((verdict, vec![chapter.number])),
        }
    }

    for line in devices.iter().flat_map(|lines| lines.lines()) {
        let end = line.rfind("] ").map_or(line.len(), |bracket| bracket + 1);
        report.fine("Device", &line[..end])?;
    }
    if let Some(chapter) = runner {
        name_overlays(course, machine, chapter, report)?;
        try_layer_and_window(course, machine, chapter, has_display, report)?;
    }
    for (verdict, numbers) in &groups {
        let (list, first) = (ranges(numbers), numbers[0]);
        match verdict {
            Verdict::Runs => report.fine(TOPIC, &format!("{list}: can run here")),
            Verdict::Unsupported(lacks) => {
                let advice = "A newer driver may have it. `cargo tutor run` offers one if it can.";
                let text = format!("{list}: no device has what it takes.\n{lacks}\n{advice}");
                match runner {
                    Some(_) => report.note(TOPIC, &text),
                    None => report.fault(TOPIC, &text),
                }
            }
            Verdict::Fails(error) => {
                report.fault(TOPIC, &format!("{list}: cannot start.\n{error}"))
            }
            Verdict::NeedsCompiler => {
                let remedy = machine.remedy(Need::Glslc);
                report.fault(
                    TOPIC,
                    &format!("{list}: edited GLSL needs a compiler.\n{remedy}"),
                )
            }
            Verdict::DoesNotBuild => {
                let advice = format!(
                    "`cargo build -p chapter-{first:02}` shows why, and `git status` what was edited."
                );
                report.fault(TOPIC, &format!("{list}: the build fails.\n{advice}"))
            }
        }?;
    }
    Ok(())
}

/// Names the layers that get into a chapter which asks for none. The loader's log has them.
fn name_overlays(
    course: &Course,
    machine: &Machine,
    chapter: &Chapter,
    report: &Report,
) -> Result<()> {
    let mut list = command(course, machine, chapter);
    list.args(["--list-gpus", "--validation", "off"]);
    let listed = list.env("VK_LOADER_DEBUG", "layer").output();
    let log = text(&listed.context(cargo::CANNOT_START)?.stderr);
    let names: BTreeSet<_> = (log.split("Insert instance layer ").skip(1))
        .filter_map(|rest| rest.trim_start_matches('"').split(['"', ' ']).next())
        .collect();
    let names = Vec::from_iter(names).join(", ");
    let advice = "Overlays, capture tools and drivers add such layers to every Vulkan program.\n\
        If a chapter misbehaves, turn them off: book/src/reference/troubleshooting.md says how.";
    match names.is_empty() {
        true => report.fine("Overlays", "none"),
        false => report.fine("Overlays", &format!("{names}\n{advice}")),
    }
}

/// A layer's files, or a display's name, may be there and yet not work.
fn try_layer_and_window(
    course: &Course,
    machine: &Machine,
    chapter: &Chapter,
    has_display: bool,
    report: &Report,
) -> Result<()> {
    if machine.has(Need::ValidationLayer) {
        let ran = run(
            course,
            machine,
            chapter,
            &["--list-gpus", "--validation", "on"],
        )?;
        let advice = "is installed, but does not load. Install it again, and check VK_LAYER_PATH.\n\
            With VK_LOADER_DEBUG=error,warn set, a chapter shows the loader's reason.";
        match ran.status.success() {
            true => report.fine("Layer", "loads"),
            false => report.note("Layer", advice),
        }?;
    }
    if has_display {
        let ran = open_window(course, machine, chapter)?;
        // A chapter that cannot reach the display says so, and saves a file instead.
        let said = text(&ran.stdout);
        let advice = "Check DISPLAY and WAYLAND_DISPLAY; over SSH, use `ssh -X`.";
        match (
            ran.status.success(),
            said.split_once("; `cargo tutor doctor`"),
        ) {
            (true, None) => report.fine("Window", "opens"),
            (true, Some((reason, _))) => report.note("Window", &format!("{reason}.\n{advice}")),
            (false, _) => report.note("Window", &complaint(&ran)),
        }?;
    }
    Ok(())
}

/// Builds all of `chapters` in one go, and returns those that did build.
fn build<'a>(course: &Course, chapters: &[&'a Chapter]) -> Result<Vec<&'a Chapter>> {
    let mut build = cargo::command(course, "build");
    // The compiler's errors go into the JSON, so a screenful of them does not bury the report.
    build.args(["--keep-going", "--message-format", "json"]);
    for chapter in chapters {
        build.args(["--package", &chapter.package]);
    }
    let output = build.stderr(Stdio::inherit()).output();
    let messages = text(&output.context(cargo::CANNOT_START)?.stdout);
    let programs: Vec<_> = (messages.lines())
        .filter(|line| line.contains(r#""executable":""#))
        .collect();
    let is_built = |chapter: &&Chapter| {
        let name = format!(r#""name":"{}""#, chapter.package);
        programs.iter().any(|line| line.contains(&name))
    };
    Ok(chapters.iter().copied().filter(is_built).collect())
}

/// Runs `chapter` in the current folder, where cargo finds the reader's configuration.
fn command(course: &Course, machine: &Machine, chapter: &Chapter) -> Command {
    let mut run = cargo::command(course, "run");
    run.args(["--quiet", "--package", &chapter.package, "--"]);
    run.envs(machine.layer_environment());
    run
}

fn run(course: &Course, machine: &Machine, chapter: &Chapter, flags: &[&str]) -> Result<Output> {
    let output = command(course, machine, chapter).args(flags).output();
    output.context(cargo::CANNOT_START)
}

/// Draws a frame in a window. With no window a chapter saves a file, which could replace one of the
/// reader's, so this runs in a folder of its own, under the checkout's configuration.
fn open_window(course: &Course, machine: &Machine, chapter: &Chapter) -> Result<Output> {
    let folder = course.root().join(format!(".doctor-{}", process::id()));
    fs::create_dir(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let mut run = command(course, machine, chapter);
    run.args(["--frames", "1", "--size", "160x100", "--validation", "off"]);
    let output = run.current_dir(&folder).output();
    let _ = fs::remove_dir_all(&folder);
    output.context(cargo::CANNOT_START)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end().to_owned()
}

/// The lines of `--list-gpus`, without what a driver or an overlay printed among them.
fn devices_in(listed: &Output) -> String {
    let is_device = |line: &&str| {
        line.split_once(": ")
            .is_some_and(|(index, _)| index.parse::<u32>().is_ok())
    };
    Vec::from_iter(text(&listed.stdout).lines().filter(is_device)).join("\n")
}

/// A failed chapter's error, without any compiler warnings before it.
fn complaint(output: &Output) -> String {
    let log = text(&output.stderr);
    match log.rsplit_once("error: ") {
        // The reader has just run that command.
        Some((_, error)) => error.replace(", and so does `cargo tutor doctor`", ""),
        None => format!("It ended with {}.", output.status),
    }
}

/// Such as `00-04, 06`.
fn ranges(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first:02}-{last:02}"),
        _ => format!("{:02}", run[0]),
    });
    runs.collect::<Vec<_>>().join(", ")
}

#[test]
fn neighbours_share_a_range() {
    assert_eq!(ranges(&[0, 1, 2, 4, 23, 24]), "00-02, 04, 23-24");
}
