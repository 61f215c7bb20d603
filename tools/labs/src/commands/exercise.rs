//! `cargo tutor exercise`, `check` and `hint`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use course::files::{write_then_rename, write_tree};
use course::manifest::{EXERCISE_TO_CHECKOUT, update_exercise};
use course::progress::Progress;
use course::{Chapter, Course, Usage, scratch};

use super::terminal::{diff, heading, markdown, quote, short, verbatim};
use crate::exercise::{Exercise, Stage};
use crate::run::build::Builder;
use crate::run::check::check_answer;
use crate::run::runner::Runner;

const CARGO_CONFIG: &str = r#"# Shares the chapters' build cache, and lets `cargo tutor` work in this folder.
[build]
target-dir = "../../target"

[alias]
tutor = "run --quiet --manifest-path ../../Cargo.toml --package tutor --"
"#;

/// Each stage of a check, and what is true of an answer that passes it.
const STAGES: [(Stage, &str); 6] = [
    (Stage::Compiler, "It builds."),
    (Stage::Layer, "The validation layer says nothing."),
    (Stage::Run, "It runs to its end."),
    (Stage::Inspector, "The inspector finds no mistake."),
    (Stage::Lesson, "It uses what the chapter teaches."),
    (Stage::Picture, "It draws what the chapter draws."),
];

/// Creates the exercise's folder if it is not there yet, and states the task.
pub fn start(course: &Course, chapter: &Chapter) -> Result<()> {
    let (exercise, number) = (exercise_of(course, chapter)?, chapter.number);
    let folder = course.exercise_folder(chapter);
    let is_new = folder.symlink_metadata().is_err();
    if is_new {
        let mut files = exercise.edit.apply(chapter, &package(chapter))?;
        for (file, bytes) in
            scratch::workspace(course, chapter, Path::new(EXERCISE_TO_CHECKOUT), &["."])?
        {
            files.entry(file).or_default().extend(bytes);
        }
        files.insert(".cargo/config.toml".into(), CARGO_CONFIG.into());
        write_then_rename(&folder, |draft| write_tree(draft, &files))?;
    }
    update_manifest(course, &folder)?;
    heading(&format!("Exercise {number:02}: {}", chapter.title));
    markdown(&exercise.task);
    markdown(if is_new {
        "Your copy of the chapter is in this folder, with a `TODO` at each place to fill in. \
         `cargo run` in that folder runs it:"
    } else {
        "You have started this one, and your work was left as it is. To start again, rename \
         this folder and repeat the command:"
    });
    verbatim(&short(&folder));
    say!("\n    cargo tutor check {number:02}    says what is still wrong");
    say!("    cargo tutor hint {number:02}     gives one more hint each time");
    Ok(())
}

/// Checks the reader's answer, and returns whether it passes.
pub fn check(course: &Course, chapter: &Chapter, gpu: Option<&str>) -> Result<bool> {
    let (exercise, folder) = (exercise_of(course, chapter)?, started(course, chapter)?);
    let (name, number) = (package(chapter), chapter.number);
    let runner = Runner::for_reader(gpu, &exercise.edit.compilers())?;
    update_manifest(course, &folder)?;
    say!("Building and running {}\n", short(&folder));
    let builder = Builder::new(course)?;
    let answer = builder.exercise(&folder, &name)?;
    let right = match answer {
        Ok(_) => runner.run_chapter(&builder.chapter(chapter)?, exercise.frames)?,
        Err(_) => Default::default(),
    };
    let failure = check_answer(&exercise, &answer, &runner, &right)?;
    let failed = failure.as_ref().map(|failure| failure.stage);
    for (stage, sentence) in STAGES.iter().take_while(|it| Some(it.0) != failed) {
        say!("ok     {stage:9}  {sentence}");
    }
    let Some(failure) = failure else {
        heading(&format!("Exercise {number:02} passes."));
        prose!("A challenge, if you want more: {}", exercise.challenge);
        if let Err(error) = Progress::update(&folder, |progress| progress.passed = true) {
            eprintln!("\nwarning: this pass was not saved: {error:#}");
        }
        return Ok(true);
    };
    say!("WRONG  {}", failure.stage);
    match failure.stage {
        Stage::Compiler => verbatim(&failure.text),
        _ => quote(&failure.text),
    }
    if let Some(comparison) = failure.comparison {
        let path = builder.labs_folder().join(format!("{name}.png"));
        comparison.save(&path)?;
        prose!("This file has the chapter's on the left, then yours, then their difference:");
        verbatim(&short(&path));
    }
    prose!("Fix that, and check again. `cargo tutor hint {number:02}` gives a hint.");
    Ok(false)
}

/// Repeats the hints so far and gives one more. After the last hint, it gives the solution.
pub fn hint(course: &Course, chapter: &Chapter) -> Result<()> {
    let (exercise, folder) = (exercise_of(course, chapter)?, started(course, chapter)?);
    let count = exercise.hints.len();
    let one_more = |progress: &mut Progress| progress.hints += usize::from(progress.hints <= count);
    let given = Progress::update(&folder, one_more)?.hints;
    for (number, hint) in (1..).zip(&exercise.hints).take(given) {
        heading(&format!("Hint {number} of {count}"));
        markdown(hint);
    }
    if given == count {
        prose!("That was the last hint. Ask once more to see the solution.");
    } else if given > count {
        heading("The solution");
        prose!("These changes turn a new copy of the exercise into the chapter.");
        diff(&exercise.edit.reverse_diff(chapter, &package(chapter))?);
    }
    Ok(())
}

/// The name of the reader's package and program.
fn package(chapter: &Chapter) -> String {
    format!("exercise-{:02}", chapter.number)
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
        short(&folder)
    );
    Ok(folder)
}
