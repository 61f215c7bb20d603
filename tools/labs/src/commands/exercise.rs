//! `cargo tutor exercise` and `hint`: the reader's folder for an exercise or a mystery.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use course::files::{write_then_rename, write_tree};
use course::manifest::{EXERCISE_TO_CHECKOUT, update_exercise};
use course::progress::Progress;
use course::task::TaskName;
use course::{Course, scratch};
use machine::Machine;

use super::terminal::{diff, heading, markdown, short, verbatim};
use crate::task::Task;

const CARGO_CONFIG: &str = r#"# Shares the chapters' build cache, and lets `cargo tutor` work in this folder.
[build]
target-dir = "../../target"

[alias]
tutor = "run --quiet --manifest-path ../../Cargo.toml --package tutor --"
"#;

/// Creates the task's folder if it is not there yet, and states the task.
pub fn start(course: &Course, task: &Task) -> Result<()> {
    let (name, exercise, folder) = (task.name, &task.exercise, task.name.folder(course));
    let is_new = folder.symlink_metadata().is_err();
    if is_new {
        let mut files = task.handed_out()?;
        for (file, bytes) in scratch::workspace(
            course,
            task.chapter,
            Path::new(EXERCISE_TO_CHECKOUT),
            &["."],
        )? {
            files.entry(file).or_default().extend(bytes);
        }
        files.insert(".cargo/config.toml".into(), CARGO_CONFIG.into());
        write_then_rename(&folder, |draft| write_tree(draft, &files))?;
    }
    update_manifest(course, &folder)?;
    let title = exercise.title.as_ref().unwrap_or(&task.chapter.title);
    heading(&format!("{}: {title}", task.label()));
    markdown(&exercise.task);
    markdown(if !is_new {
        "You have started this one, and your work was left as it is. To start again, rename \
         this folder and repeat the command:"
    } else if task.is_mystery() {
        "The program is in this folder. It has one mistake, which is not marked. `cargo run` in \
         that folder runs it, and takes a chapter's flags:"
    } else {
        "Your copy of the chapter is in this folder, with a `TODO` at each place to fill in. \
         `cargo run` in that folder runs it:"
    });
    verbatim(&short(&folder));
    say!("\n    cargo tutor check {name}    says what is still wrong");
    say!("    cargo tutor hint {name}     gives one more hint each time");
    // A shader that is not the chapter's has no committed SPIR-V, so `cargo run` must compile it.
    let compilers = exercise.setup.compilers();
    if !compilers.is_empty() {
        Machine::current().provide(&[], &compilers)?;
    }
    Ok(())
}

/// Repeats the hints so far and gives one more. After the last hint, it gives the solution.
pub fn hint(course: &Course, task: &Task) -> Result<()> {
    let (hints, folder) = (&task.exercise.hints, started(course, task)?);
    let count = hints.len();
    let one_more = |progress: &mut Progress| progress.hints += usize::from(progress.hints <= count);
    let given = Progress::update(&folder, one_more)?.hints;
    for (number, hint) in (1..).zip(hints).take(given) {
        heading(&format!("Hint {number} of {count}"));
        markdown(hint);
    }
    if given == count {
        prose!("That was the last hint. Ask once more to see the solution.");
    } else if given > count {
        heading("The solution");
        prose!("These changes turn a new copy into a right answer.");
        diff(&task.solution_diff()?);
    }
    Ok(())
}

pub(super) fn update_manifest(course: &Course, folder: &Path) -> Result<()> {
    for change in update_exercise(course, folder)? {
        eprintln!("note: updated the exercise's Cargo.toml to match your clone: {change}");
    }
    Ok(())
}

/// The reader's folder. An error if they have none yet.
pub(super) fn started(course: &Course, task: &Task) -> Result<PathBuf> {
    let folder = task.name.folder(course);
    let command = match task.name {
        TaskName::Mystery(number) => format!("mystery {number}"),
        name => format!("exercise {name}"),
    };
    ensure!(
        folder.is_dir(),
        "there is no folder {}; start with `cargo tutor {command}`",
        short(&folder)
    );
    Ok(folder)
}
