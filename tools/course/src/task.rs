//! The names of what a reader can work on: `06`, `06b` and `mystery-3`.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{Chapter, Course, parse_number};

/// An exercise or a mystery, which may or may not exist.
#[derive(Clone, Copy, Debug)]
pub enum TaskName<'a> {
    /// The exercise that takes the lesson out of a chapter.
    Exercise(&'a Chapter),
    /// The second exercise of a chapter, which binds something that its page doesn't show.
    SecondExercise(&'a Chapter),
    /// A program with one mistake.
    Mystery(u32),
}

impl<'a> TaskName<'a> {
    /// Reads a chapter's name, the same with `b` after it, or `mystery-N`.
    pub fn parse(course: &'a Course, name: &str) -> Result<Self> {
        if let Some(number) = name.strip_prefix("mystery") {
            let number = parse_number(number.strip_prefix('-').unwrap_or(number));
            return number
                .map(Self::Mystery)
                .with_context(|| format!("`{name}` names no mystery; write it as in `mystery-3`"));
        }
        let second = |chapter| Ok(Self::SecondExercise(chapter));
        let by_folder =
            (course.chapters().iter()).find(|it| Self::SecondExercise(it).folder_name() == name);
        let by_number = || course.chapter(name.strip_suffix(['b', 'B'])?).ok();
        (by_folder.or_else(by_number))
            .map_or_else(|| course.chapter(name).map(Self::Exercise), second)
    }

    fn folder_name(self) -> String {
        match self {
            Self::Exercise(chapter) => chapter.folder.clone(),
            Self::SecondExercise(chapter) => chapter.folder.replacen('-', "b-", 1),
            Self::Mystery(_) => self.package(),
        }
    }

    /// Where the reader works on it.
    pub fn folder(self, course: &Course) -> PathBuf {
        course.root().join("exercises").join(self.folder_name())
    }

    /// The name of the reader's package and program.
    pub fn package(self) -> String {
        match self {
            Self::Mystery(number) => format!("mystery-{number:02}"),
            _ => format!("exercise-{self}"),
        }
    }
}

impl fmt::Display for TaskName<'_> {
    /// As the reader types it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exercise(chapter) => write!(f, "{:02}", chapter.number),
            Self::SecondExercise(chapter) => write!(f, "{:02}b", chapter.number),
            Self::Mystery(number) => write!(f, "mystery-{number}"),
        }
    }
}
