//! `cargo tutor exercise`, `check` and `hint`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use course::files::{write_then_rename, write_tree};
use course::manifest::{EXERCISE_TO_CHECKOUT, update_exercise};
use course::progress::Progress;
use course::{Chapter, Course, scratch};

use super::Usage;
use super::terminal::{diff, heading, line, prose, quote, shown, verbatim};
use crate::exercise::{Exercise, Stage};
use crate::run::check::judge;
use crate::run::{Device, build_chapter, build_exercise, target_folder};

const CARGO_CONFIG: &str = r#"# Shares the chapters' build cache, and lets `cargo tutor` work in this folder.
[build]
target-dir = "../../target"

[alias]
tutor = "run --quiet --manifest-path ../../Cargo.toml --package tutor --"
"#;

/// Each stage of a check, and what is true of an answer that gets past it.
const STAGES: [(Stage, &str); 6] = [
    (Stage::Compiler, "It builds."),
    (Stage::Layer, "The validation layer says nothing."),
    (Stage::Run, "It runs to its end."),
    (
        Stage::Inspector,
        "The inspector finds no fault in its descriptors.",
    ),
    (Stage::Lesson, "It uses what the chapter teaches."),
    (Stage::Picture, "It draws what the chapter draws."),
];

/// Lays out the exercise if it is not there yet, and states the task.
pub fn hand_out(course: &Course, chapter: &Chapter) -> Result<()> {
    let (exercise, folder) = (
        exercise_of(course, chapter)?,
        course.exercise_folder(chapter),
    );
    let is_new = lay_out(course, chapter, &exercise, &folder)?;
    update_manifest(course, &folder)?;
    let number = chapter.number;
    heading(&format!("Exercise {number:02}: {}", chapter.title));
    prose(&exercise.task);
    prose(if is_new {
        "Your copy of the chapter is in this folder, with a `TODO` at each place to fill in. \
         `cargo run` in that folder runs it:"
    } else {
        "You have started this one, and your work was left as it is. To start afresh, rename \
         this folder and run the command again:"
    });
    line(&format!(
        "\n    {}\n\n    cargo tutor check {number:02}    says what is still wrong\n    \
         cargo tutor hint {number:02}     gives one more hint each time",
        shown(&folder)
    ));
    Ok(())
}

/// Writes the exercise into `folder`, which is two below the checkout's root, whole or not at all.
/// Returns false, and writes nothing, if anything is there already.
pub fn lay_out(
    course: &Course,
    chapter: &Chapter,
    exercise: &Exercise,
    folder: &Path,
) -> Result<bool> {
    if folder.symlink_metadata().is_ok() {
        return Ok(false);
    }
    let mut files = exercise.edit.apply(chapter, &Exercise::package(chapter))?;
    for (file, bytes) in scratch::workspace(course, Path::new(EXERCISE_TO_CHECKOUT), &["."])? {
        files.entry(file).or_default().extend(bytes);
    }
    files.insert(".cargo/config.toml".into(), CARGO_CONFIG.into());
    write_then_rename(folder, |draft| write_tree(draft, &files))?;
    Ok(true)
}

/// Checks the reader's answer, and returns whether it passes.
pub fn check(course: &Course, chapter: &Chapter, gpu: Option<&str>) -> Result<bool> {
    let (exercise, folder) = (exercise_of(course, chapter)?, started(course, chapter)?);
    let device = Device::own(gpu, exercise.edit.touch_shaders())?;
    update_manifest(course, &folder)?;
    line(&format!("Building and running {}\n", shown(&folder)));
    let answer = build_exercise(course, chapter, &folder)?;
    let right = match answer {
        Ok(_) => device.run_chapter(&build_chapter(course, chapter)?, exercise.frames)?,
        Err(_) => Default::default(),
    };
    let fault = judge(&exercise, &answer, &device, &right)?;
    let failed = fault.as_ref().map(|fault| fault.stage);
    for (stage, sentence) in STAGES.iter().take_while(|it| Some(it.0) != failed) {
        line(&format!("ok     {stage:9}  {sentence}"));
    }
    let number = chapter.number;
    let Some(fault) = fault else {
        heading(&format!("Exercise {number:02} passes."));
        prose(&format!(
            "A challenge, if you want more: {}",
            exercise.challenge
        ));
        if let Err(error) = Progress::update(&folder, |progress| progress.passed = true) {
            eprintln!("\nwarning: this pass was not noted: {error:#}");
        }
        return Ok(true);
    };
    line(&format!("WRONG  {}\n", fault.stage));
    match fault.stage {
        Stage::Compiler => verbatim(&fault.text),
        _ => quote(&fault.text),
    }
    if let Some(comparison) = fault.comparison {
        let file = format!("{}.png", Exercise::package(chapter));
        let path = target_folder(course).join("labs").join(file);
        comparison.save(&path)?;
        prose("This file has the chapter's on the left, then yours, then their difference:");
        line(&format!("\n    {}", shown(&path)));
    }
    prose(&format!(
        "Mend that, and check again. `cargo tutor hint {number:02}` gives a hint."
    ));
    Ok(false)
}

/// Repeats the hints so far and gives one more, or at last the solution.
pub fn hint(course: &Course, chapter: &Chapter) -> Result<()> {
    let (exercise, folder) = (exercise_of(course, chapter)?, started(course, chapter)?);
    let count = exercise.hints.len();
    let one_more = |progress: &mut Progress| progress.hints += usize::from(progress.hints <= count);
    let given = Progress::update(&folder, one_more)?.hints;
    for (number, hint) in (1..).zip(&exercise.hints).take(given) {
        heading(&format!("Hint {number} of {count}"));
        prose(hint);
    }
    if given == count {
        prose("That was the last hint. Ask once more to see the solution.");
    } else if given > count {
        heading("The solution");
        prose("These changes turn the exercise, as it was handed out, into the chapter.");
        diff(
            &exercise
                .edit
                .undoing(chapter, &Exercise::package(chapter))?,
        );
    }
    Ok(())
}

fn update_manifest(course: &Course, folder: &Path) -> Result<()> {
    for change in update_exercise(course, folder)? {
        eprintln!("note: updated the exercise's Cargo.toml to match your clone: {change}");
    }
    Ok(())
}

fn exercise_of(course: &Course, chapter: &Chapter) -> Result<Exercise> {
    let none = || Usage(format!("chapter {:02} has no exercise", chapter.number));
    Ok(Exercise::of(course, chapter)?.ok_or_else(none)?)
}

fn started(course: &Course, chapter: &Chapter) -> Result<PathBuf> {
    let (folder, number) = (course.exercise_folder(chapter), chapter.number);
    ensure!(
        folder.is_dir(),
        "there is no folder {}; start with `cargo tutor exercise {number:02}`",
        shown(&folder)
    );
    Ok(folder)
}
