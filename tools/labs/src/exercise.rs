//! The file of an exercise or a mystery: edits that make a solution from a chapter, and then the
//! reader's copy from that.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::edit::Edits;
use crate::topic::Topic;

/// An exercise or a mystery. Its prose is Markdown.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exercise {
    /// For a mystery: the number of the chapter that it is made from.
    #[serde(default)]
    pub chapter: String,
    /// A few words on a second exercise, or a mystery's symptom.
    pub title: Option<String>,
    /// What the reader has to write, or what they see.
    pub task: String,
    /// Each tells more than the one before.
    pub hints: Vec<String>,
    /// Something to try afterwards, which nothing checks.
    pub challenge: Option<String>,
    /// What a mystery's mistake was, and how to find its kind. It is shown after a pass.
    pub explanation: Option<String>,
    /// The heading on the chapter's page that a refusal points to, for each topic.
    #[serde(default)]
    pub sections: BTreeMap<Topic, String>,
    /// Whether the CPU rewrites the buffers that belong to a slot and that a shader writes.
    #[serde(default)]
    pub cpu_rewrites: bool,
    /// How many frames to draw.
    #[serde(default = "crate::default_frames")]
    pub frames: u32,
    /// Whether the old layer does not know what the chapter uses.
    #[serde(default)]
    pub new_layer_only: bool,
    /// What turns the chapter into the solution. With none, the chapter is the solution.
    #[serde(default)]
    pub setup: Edits,
    /// What takes the lesson out of the solution, or puts the mistake in.
    pub edit: Edits,
    /// What an answer must do, which its picture cannot show.
    #[serde(default)]
    pub require: Vec<Requirement>,
    /// Why the check of the reader's new copy fails.
    pub fails: Fails,
    #[serde(default)]
    right: Vec<Answer>,
    #[serde(default)]
    wrong: Vec<Answer>,
    /// The mutants of the solution that are not what their kind usually is, each with the reason.
    #[serde(default)]
    pub mutants: Exceptions,
}

/// Mutants by their names.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exceptions {
    /// Those that must pass, though such a change is usually wrong.
    #[serde(default)]
    pub harmless: BTreeMap<String, String>,
    /// Those that must be refused, though such a change is usually harmless.
    #[serde(default)]
    pub wrong: BTreeMap<String, String>,
}

/// An answer that the proof tries, as edits to the solution.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    /// How it differs from the solution.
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
    /// Its barriers cover what its shaders read and write.
    Barriers,
    /// It uses what the chapter teaches, and each frame in flight has its own data.
    Lesson,
    /// It draws what the solution draws.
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
    /// Or the most bytes of push constants that a pipeline layout may have.
    pub max_push_bytes: Option<u32>,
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
    /// Reads the file at `path`.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let (exercise, path): (Self, _) = (crate::read_toml(path)?, path.display());
        ensure!(
            (exercise.require.iter())
                .all(|it| it.reads.is_some() ^ it.call.is_some() ^ it.max_push_bytes.is_some()),
            "{path}: give each [[require]] one of `reads`, `call` and `max_push_bytes`"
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
        Ok(exercise)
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
