//! Asks the chapters themselves whether they can run: only they know what they need.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use course::cargo::Build;
use course::report::{Device, Report};
use course::{Chapter, Course};
use machine::{Machine, Need};

use super::output::Output;
use crate::chapter::{self, Run};
use crate::{cargo, spirv};

const TOPIC: &str = "Chapters";

#[derive(PartialEq)]
enum State {
    Runs,
    /// With what each device lacks.
    Unsupported(String),
    /// With the chapter's own error.
    Fails(String),
    NeedsCompiler(Need),
    DoesNotBuild,
}

pub fn check(
    course: &Course,
    machine: &Machine,
    chapters: &[&Chapter],
    has_display: bool,
    out: &mut Output,
) -> Result<()> {
    eprintln!("Building the chapters, to ask each what it needs. The first time takes a while.");
    let mut build = cargo::build(course, chapters.iter().copied());
    let build = Build::run(build.arg("--keep-going").stderr(Stdio::inherit()))?;
    let mut groups: Vec<(State, Vec<u32>)> = Vec::new();
    let (mut first_report, mut working) = (None, None);
    for &chapter in chapters {
        let state = if let Some(program) = build.program(&chapter.package) {
            let run = run(machine, program, &chapter::LIST_DEVICES)?;
            if run.status.success() {
                let devices = &run.report.devices;
                first_report.get_or_insert_with(|| run.report.clone());
                if devices.iter().any(Device::is_usable) {
                    working.get_or_insert(program);
                    State::Runs
                } else {
                    State::Unsupported(chapter::describe(devices))
                }
            } else {
                State::Fails(error_of(&run))
            }
        } else if let Some(need) =
            (spirv::compilers(course, chapter, false).into_iter()).find(|it| !machine.has(*it))
        {
            State::NeedsCompiler(need)
        } else {
            State::DoesNotBuild
        };
        match groups.iter_mut().find(|(known, _)| *known == state) {
            Some((_, numbers)) => numbers.push(chapter.number),
            None => groups.push((state, vec![chapter.number])),
        }
    }

    if let Some(report) = first_report {
        list_devices_and_overlays(&report, out)?;
    }
    if let Some(program) = working {
        check_layer_and_window(machine, program, has_display, out)?;
    }
    for (state, numbers) in &groups {
        let text = match state {
            State::Runs => "can run here".to_owned(),
            State::Unsupported(devices) => format!(
                "no device has the required features.\n{devices}\n\
                 A newer driver may have them. `cargo tutor run` offers one if it can."
            ),
            State::Fails(error) => format!("cannot start.\n{error}"),
            State::NeedsCompiler(need) => {
                let advice = machine.how_to_get(*need);
                format!("an edited shader needs {need}.\n{advice}")
            }
            State::DoesNotBuild => format!(
                "the build fails.\n\
                 `cargo build -p chapter-{:02}` shows why, and `git status` shows what was edited.",
                numbers[0]
            ),
        };
        let text = format!("{}: {text}", ranges(numbers));
        match state {
            State::Runs => out.ok(TOPIC, &text),
            State::Unsupported(_) if working.is_some() => out.note(TOPIC, &text),
            _ => out.error(TOPIC, &text),
        }?;
    }
    Ok(())
}

fn list_devices_and_overlays(report: &Report, out: &Output) -> Result<()> {
    for device in &report.devices {
        out.ok("Device", &device.to_string())?;
    }
    let advice = "Overlays, capture tools and drivers add such layers to every Vulkan program.\n\
        If a chapter has problems, turn them off: book/src/reference/troubleshooting.md says how.";
    match &*report.other_layers {
        [] => out.ok("Overlays", "none"),
        names => out.ok("Overlays", &format!("{}\n{advice}", names.join(", "))),
    }
}

/// A layer can be installed, or a display be set, and still not work.
fn check_layer_and_window(
    machine: &Machine,
    program: &Path,
    has_display: bool,
    out: &Output,
) -> Result<()> {
    if machine.has(Need::ValidationLayer) {
        let run = run(machine, program, &["--list-gpus", "--validation", "on"])?;
        let advice = "is installed, but does not load. Install it again, and check VK_LAYER_PATH.\n\
            With VK_LOADER_DEBUG=error,warn set, a chapter shows the loader's reason.";
        match run.status.success() {
            true => out.ok("Layer", "loads"),
            false => out.note("Layer", advice),
        }?;
    }
    if has_display {
        // With no window a chapter saves a picture, which must not replace a file of the reader's.
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let mut command = command(machine, program);
        command.args(["--frames", "1", "--size", "160x100", "--validation", "off"]);
        let run = chapter::run(command.current_dir(&folder))?;
        let advice = "Check DISPLAY and WAYLAND_DISPLAY. Over SSH, use `ssh -X`.";
        match (run.status.success(), &run.report.no_window) {
            (true, None) => out.ok("Window", "opens"),
            (true, Some(reason)) => out.note("Window", &format!("{reason}.\n{advice}")),
            (false, _) => out.note("Window", &error_of(&run)),
        }?;
    }
    Ok(())
}

fn command(machine: &Machine, program: &Path) -> Command {
    let mut command = Command::new(program);
    command.envs(machine.layer_environment());
    command
}

fn run(machine: &Machine, program: &Path, flags: &[&str]) -> Result<Run> {
    chapter::run(command(machine, program).args(flags))
}

/// Why a run failed.
fn error_of(run: &Run) -> String {
    let Some(error) = run.report.errors.first() else {
        return format!("It ended with {}.\n{}", run.status, run.stderr);
    };
    // The reader is running the doctor already, so leave out any advice to do that.
    let clauses = error.split_inclusive([',', ';', '\n']);
    let text: String = clauses.filter(|it| !it.contains("tutor doctor")).collect();
    text.trim_end_matches([',', ';']).to_owned()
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
