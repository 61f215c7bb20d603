//! `cargo tutor mystery`.

use anyhow::Result;
use course::progress::Progress;
use course::{Course, Usage};

use super::exercise;
use crate::task::Task;

/// Lists the mysteries by their symptoms.
pub fn list(course: &Course) -> Result<()> {
    let mysteries = Task::mysteries(course)?;
    let title = |task: &Task| task.exercise.title.clone().unwrap_or_default();
    let width = mysteries
        .iter()
        .map(|it| title(it).len())
        .max()
        .unwrap_or(0);
    for (number, task) in (1..).zip(&mysteries) {
        let (title, chapter) = (title(task), task.chapter.number);
        let progress = Progress::summary(&task.name.folder(course)).unwrap_or_default();
        let line = format!("{number:2}  {title:width$}  after chapter {chapter:02}  {progress}");
        say!("{}", line.trim_end());
    }
    prose!("Each is a small program with one mistake. Start with `cargo tutor mystery 1`.");
    Ok(())
}

/// Lays out the mystery that `name` stands for: `3` or `mystery-3`.
pub fn start(course: &Course, name: &str) -> Result<()> {
    let number = name.strip_prefix("mystery-").unwrap_or(name);
    let unknown = || format!("there is no mystery `{name}`; `cargo tutor mystery` lists them");
    let number: u32 = number.parse().map_err(|_| Usage(unknown()))?;
    exercise::start(course, &Task::named(course, &format!("mystery-{number}"))?)
}
