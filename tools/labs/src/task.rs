//! What a reader works on: an exercise or a mystery, with the chapter that it is made from.

use std::path::PathBuf;

use anyhow::{Context, Result};
use course::diff::FileDiff;
use course::files::Files;
use course::task::TaskName;
use course::{Chapter, Course, Usage};

use crate::edit::Edits;
use crate::exercise::Exercise;
use crate::topic::{Section, Topic};

/// An exercise or a mystery.
pub struct Task<'a> {
    /// What the reader calls it.
    pub name: TaskName<'a>,
    /// What it is made from.
    pub chapter: &'a Chapter,
    /// Its file.
    pub exercise: Exercise,
}

fn path(course: &Course, name: TaskName) -> PathBuf {
    match name {
        TaskName::Exercise(chapter) => crate::folder(course, chapter).join("exercise.toml"),
        TaskName::SecondExercise(chapter) => crate::folder(course, chapter).join("exercise-b.toml"),
        TaskName::Mystery(number) => course
            .root()
            .join(format!("labs/mysteries/{number:02}.toml")),
    }
}

impl<'a> Task<'a> {
    /// The task of that name, if there is one.
    pub fn find(course: &'a Course, name: TaskName<'a>) -> Result<Option<Self>> {
        let path = path(course, name);
        if !path.exists() {
            return Ok(None);
        }
        let mut exercise = Exercise::read(&path)?;
        let chapter = match name {
            TaskName::Exercise(chapter) | TaskName::SecondExercise(chapter) => chapter,
            TaskName::Mystery(_) => course
                .chapter(&exercise.chapter)
                .with_context(|| format!("{} has a wrong `chapter`", path.display()))?,
        };
        // The chapter's first exercise lists the sections of its page.
        if !matches!(name, TaskName::Exercise(_))
            && let Some(first) = Self::find(course, TaskName::Exercise(chapter))?
        {
            exercise.sections = first.exercise.sections;
        }
        Ok(Some(Self {
            name,
            chapter,
            exercise,
        }))
    }

    /// The task that a reader has asked for. A wrong name is wrong usage.
    pub fn named(course: &'a Course, name: &str) -> Result<Self> {
        let name = TaskName::parse(course, name).map_err(|error| Usage(error.to_string()))?;
        let none = || match name {
            TaskName::Exercise(_) => format!("chapter {name} has no exercise"),
            TaskName::SecondExercise(_) => {
                format!("there is no exercise {name}; a chapter's page lists its exercises")
            }
            TaskName::Mystery(number) => {
                format!("there is no mystery {number}; `cargo tutor mystery` lists them")
            }
        };
        Ok(Self::find(course, name)?.ok_or_else(|| Usage(none()))?)
    }

    /// The mysteries, from easy to hard.
    pub fn mysteries(course: &'a Course) -> Result<Vec<Self>> {
        let find = |number| Self::find(course, TaskName::Mystery(number)).transpose();
        (1..).map_while(find).collect()
    }

    /// The exercises of `chapter`, and the mysteries that are made from it.
    pub fn all(course: &'a Course, chapter: &'a Chapter) -> Result<Vec<Self>> {
        let mut tasks = Vec::new();
        for name in [TaskName::Exercise, TaskName::SecondExercise] {
            tasks.extend(Self::find(course, name(chapter))?);
        }
        let mysteries = Self::mysteries(course)?.into_iter();
        tasks.extend(mysteries.filter(|it| it.chapter.number == chapter.number));
        Ok(tasks)
    }

    /// Whether the reader has to find a mistake, and not write something.
    pub fn is_mystery(&self) -> bool {
        matches!(self.name, TaskName::Mystery(_))
    }

    /// `Exercise 06b` or `Mystery 3`.
    pub fn label(&self) -> String {
        match self.name {
            TaskName::Mystery(number) => format!("Mystery {number}"),
            name => format!("Exercise {name}"),
        }
    }

    /// The edits that turn the chapter into the solution, followed by `edits`.
    pub fn solution_with(&self, edits: &Edits) -> Edits {
        self.exercise.setup.then(edits)
    }

    /// The package that the reader gets.
    pub fn handed_out(&self) -> Result<Files> {
        (self.solution_with(&self.exercise.edit)).apply(self.chapter, &self.name.package())
    }

    /// The same package, solved.
    pub fn solved(&self) -> Result<Files> {
        (self.exercise.setup).apply(self.chapter, &self.name.package())
    }

    /// What turns the one into the other.
    pub fn solution_diff(&self) -> Result<Vec<FileDiff>> {
        Ok(crate::edit::between(&self.handed_out()?, &self.solved()?))
    }

    /// Where to read about `topic`: on the chapter's own page, or else where it is introduced.
    pub fn section(&self, topic: Topic) -> Section {
        let own = self.exercise.sections.get(&topic);
        let (page, heading) = own.map_or(topic.introduced_in(), |it| (None, it.as_str()));
        Section {
            page: page.unwrap_or(&self.chapter.folder).to_owned(),
            heading: heading.to_owned(),
        }
    }
}
