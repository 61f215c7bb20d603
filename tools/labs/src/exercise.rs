//! An exercise: a chapter with its lesson taken out. The chapter itself is the solution.

use std::fmt;

use anyhow::{Result, ensure};
use course::{Chapter, Course};
use serde::Deserialize;

use crate::edit::Edits;

/// `labs/FOLDER/exercise.toml`. Its prose is Markdown.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exercise {
    /// What the reader has to write.
    pub task: String,
    /// Each tells more than the one before.
    pub hints: Vec<String>,
    /// Something to try afterwards, which nothing checks.
    pub challenge: String,
    /// How many frames to draw.
    #[serde(default = "crate::default_frames")]
    pub frames: u32,
    /// Whether the old layer does not know what the chapter uses.
    #[serde(default)]
    pub new_layer_only: bool,
    /// What takes the lesson out.
    pub edit: Edits,
    /// What an answer must do, which its picture cannot show.
    #[serde(default)]
    pub require: Vec<Requirement>,
    fails: Fails,
    #[serde(default)]
    right: Vec<Answer>,
    #[serde(default)]
    wrong: Vec<Answer>,
}

/// An answer that the proof tries, as edits to the chapter.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    /// How it differs from the chapter.
    pub name: String,
    /// The difference.
    pub edit: Edits,
    /// Why its check must fail, if it is wrong.
    pub fails: Option<Fails>,
}

/// The reason why a check fails.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fails {
    /// The first stage that fails.
    pub at: Stage,
    /// A part of the validation id, or the name of the requirement.
    #[serde(default)]
    pub id: String,
    /// The old layer's id, if that differs.
    pub old_id: Option<String>,
    /// Names and numbers that the message has.
    #[serde(default)]
    pub mentions: Vec<String>,
}

/// The steps of a check, in order.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// It builds.
    Compiler,
    /// The validation layer says nothing.
    Layer,
    /// It runs to its end.
    Run,
    /// The inspector finds nothing.
    Inspector,
    /// It uses what the chapter teaches, and each frame in flight has its own data.
    Lesson,
    /// It draws what the chapter draws.
    Picture,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Something that the trace of an answer must show.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requirement {
    /// A descriptor type, such as `UNIFORM_BUFFER`, that some shader reads.
    pub reads: Option<String>,
    /// Or the start of the name of a Vulkan command that is called.
    pub call: Option<String>,
    /// What that call has among its arguments.
    #[serde(default)]
    pub has: Vec<String>,
    /// The first set that it binds.
    pub first_set: Option<u32>,
    /// Whether only calls in frames count, and not those in set-up.
    #[serde(default)]
    pub in_frames: bool,
    /// What to tell a reader whose answer does not meet it.
    pub otherwise: String,
}

impl Exercise {
    /// The exercise of `chapter`, if it has one.
    pub fn of(course: &Course, chapter: &Chapter) -> Result<Option<Self>> {
        let path = crate::folder(course, chapter).join("exercise.toml");
        if !path.exists() {
            return Ok(None);
        }
        let (exercise, path): (Self, _) = (crate::read_toml(&path)?, path.display());
        ensure!(
            (exercise.require.iter()).all(|it| it.reads.is_some() != it.call.is_some()),
            "{path}: give each [[require]] either `reads` or `call`"
        );
        ensure!(
            exercise.fails.at != Stage::Compiler,
            "{path}: an exercise must compile before it is solved"
        );
        let has_reason =
            |it: &Fails| it.at == Stage::Picture || !it.id.is_empty() || !it.mentions.is_empty();
        let mut wrong = exercise.wrong.iter().map(|it| it.fails.as_ref());
        ensure!(
            has_reason(&exercise.fails) && wrong.all(|it| it.is_some_and(has_reason)),
            "{path}: the exercise and each [[wrong]] need `fails`, with an `id` or `mentions`"
        );
        Ok(Some(exercise))
    }

    /// The unsolved exercise, and then the other right answers and the wrong ones.
    pub fn answers(&self) -> Vec<Answer> {
        let unsolved = Answer {
            name: "unsolved".to_owned(),
            edit: self.edit.clone(),
            fails: Some(self.fails.clone()),
        };
        [&[unsolved], &self.right[..], &self.wrong].concat()
    }
}
