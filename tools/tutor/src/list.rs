//! `cargo tutor list`.

use std::fmt::Write;

use anyhow::Result;
use course::progress::Progress;
use course::task::TaskName;
use course::{Chapter, Course};

pub fn list(course: &Course) -> Result<()> {
    let titles = course.chapters().iter().map(|chapter| &chapter.title);
    let width = titles.map(|title| title.chars().count()).max().unwrap_or(0);
    let mut text = String::new();
    for chapter in course.chapters() {
        let (number, title) = (chapter.number, &chapter.title);
        let base = course.base_of(chapter)?;
        let base = base.map_or_else(String::new, |base| format!("builds on {:02}", base.number));
        let progress = progress(course, chapter);
        let line = format!("{number:02}  {title:width$}  {base:12}  {progress}");
        writeln!(text, "{}", line.trim_end())?;
    }
    crate::print(&text)
}

fn progress(course: &Course, chapter: &Chapter) -> String {
    let summary = |name: TaskName| Progress::summary(&name.folder(course));
    let second = TaskName::SecondExercise(chapter);
    let parts = [
        summary(TaskName::Exercise(chapter)).map(|it| format!("exercise {it}")),
        summary(second).map(|it| format!("exercise {second} {it}")),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("; ")
}
