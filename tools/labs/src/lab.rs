//! A lab: one mistake, made on purpose, and its outcome.

use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use course::{Chapter, Course};
use serde::Deserialize;

use crate::edit::Edits;

/// One file of `labs/FOLDER/`. Its prose is Markdown.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lab {
    /// The file's name, without `.toml`.
    #[serde(skip)]
    pub name: String,
    /// Its place among the chapter's labs.
    pub order: u32,
    /// The mistake, in a few words that don't reveal the outcome.
    pub title: String,
    /// What the reader has to predict.
    pub question: String,
    /// Help with the prediction.
    #[serde(default)]
    pub hints: Vec<String>,
    /// The answer.
    pub explanation: String,
    /// How many frames to draw.
    #[serde(default = "crate::default_frames")]
    pub frames: u32,
    /// Whether the old layer does not know what the chapter uses.
    #[serde(default)]
    pub new_layer_only: bool,
    /// Whether its trace is recorded too, for a page to step through.
    #[serde(default)]
    pub trace: bool,
    /// Whether the inspector ends the run, before a call that the layer would let through.
    #[serde(default)]
    pub stopped_by_inspector: bool,
    /// The mistake itself.
    pub edit: Edits,
    /// The copy does not compile.
    pub compiler: Option<TextOutcome>,
    /// The layer reports it.
    pub validation: Option<Validation>,
    /// The program ends with an error of its own.
    pub error: Option<TextOutcome>,
    /// The inspector reports it.
    pub inspector: Option<TextOutcome>,
    /// The picture is wrong.
    pub picture: Option<WrongPicture>,
}

/// An error from the compiler, the program or the inspector.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TextOutcome {
    /// Names and numbers that the message has, however it is worded.
    pub mentions: Vec<String>,
    /// The only driver that shows it.
    pub on: Option<OtherDriver>,
}

impl TextOutcome {
    /// Whether `message` is this outcome. With nothing in `mentions`, no message is.
    pub fn matches(&self, message: &str) -> bool {
        !self.mentions.is_empty() && mentions_all(message, &self.mentions)
    }
}

/// Whether `text` has each of `names` as a whole word: `2` is not in `32`.
pub fn mentions_all(text: &str, names: &[String]) -> bool {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    names.iter().all(|name| {
        text.match_indices(name).any(|(start, _)| {
            !text[..start].ends_with(in_word) && !text[start + name.len()..].starts_with(in_word)
        })
    })
}

/// A message from the validation layer.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Validation {
    /// The new layer's id.
    pub id: String,
    /// The old layer's, if that differs.
    pub old_id: Option<String>,
    /// The only driver that shows it.
    pub on: Option<OtherDriver>,
    /// What the id means in any program.
    pub meaning: String,
    /// What usually raises it.
    pub cause: String,
    /// The new layer's message, part by part.
    pub parts: Vec<Part>,
}

/// Some words of a message, and what they say.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// As the recorded message has them.
    pub quote: String,
    /// In plain words.
    pub means: String,
}

/// A picture that is not the chapter's.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrongPicture {
    /// What it shows.
    pub shows: String,
    /// The only driver that shows it.
    pub on: Option<OtherDriver>,
}

/// A driver besides `mesa25`, on which every lab runs.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum OtherDriver {
    /// Debian 12's lavapipe.
    Mesa22,
    /// The driver in Chromium.
    SwiftShader,
}

impl fmt::Display for OtherDriver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mesa22 => "lavapipe from Mesa 22",
            Self::SwiftShader => "SwiftShader",
        })
    }
}

impl Validation {
    /// Each layer's id, the new one's first.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        [Some(self.id.as_str()), self.old_id.as_deref()]
            .into_iter()
            .flatten()
    }
}

impl Lab {
    /// The labs of `chapter`, in order.
    pub fn all(course: &Course, chapter: &Chapter) -> Result<Vec<Self>> {
        let folder = crate::folder(course, chapter);
        let mut labs = Vec::new();
        if !folder.is_dir() {
            return Ok(labs);
        }
        let unreadable = || format!("cannot read {}", folder.display());
        for entry in fs::read_dir(&folder).with_context(unreadable)? {
            let path = entry.with_context(unreadable)?.path();
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let name = file.strip_suffix(".toml");
            if let Some(name) =
                name.filter(|name| !name.starts_with("exercise") && !name.starts_with('.'))
            {
                let mut lab: Self = crate::read_toml(&path)?;
                lab.name = name.to_owned();
                (lab.validate()).with_context(|| format!("{} is not valid", path.display()))?;
                labs.push(lab);
            }
        }
        labs.sort_by(|a, b| (a.order, &a.name).cmp(&(b.order, &b.name)));
        Ok(labs)
    }

    fn validate(&self) -> Result<()> {
        let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
        ensure!(
            self.name.chars().all(plain),
            "name it with lowercase letters, digits and `-`"
        );
        ensure!(
            self.outcomes().count() > 0,
            "give it an outcome: [compiler], [validation], [error], [inspector] or [picture]"
        );
        ensure!(
            self.compiler.is_none() || self.outcomes().eq([None]),
            "a copy that does not compile has no other outcome, and no driver"
        );
        let mut drivers = self.outcomes().flatten();
        ensure!(
            drivers.all(|driver| Some(driver) == self.other_driver()),
            "its outcomes name more than one driver"
        );
        Ok(())
    }

    /// For each outcome, the only driver that shows it, if there is one.
    fn outcomes(&self) -> impl Iterator<Item = Option<OtherDriver>> {
        let said = [&self.compiler, &self.error, &self.inspector];
        let said = said.into_iter().flatten().map(|outcome| outcome.on);
        said.chain(self.validation.as_ref().map(|outcome| outcome.on))
            .chain(self.picture.as_ref().map(|outcome| outcome.on))
    }

    /// The driver besides `mesa25` that an outcome needs.
    pub fn other_driver(&self) -> Option<OtherDriver> {
        self.outcomes().flatten().next()
    }

    /// `NN-NAME`, which no other lab has.
    pub fn key(&self, chapter: &Chapter) -> String {
        format!("{:02}-{}", chapter.number, self.name)
    }

    /// The kind of mistake, and a sentence about that kind.
    pub fn kind(&self) -> (&'static str, &'static str) {
        let everywhere = |on: Option<Option<OtherDriver>>| on == Some(None);
        if self.compiler.is_some() {
            ("Caught", "The build stops before anything runs.")
        } else if everywhere(self.validation.as_ref().map(|outcome| outcome.on)) {
            ("Caught", "The validation layer names the mistake.")
        } else if self.stopped_by_inspector {
            (
                "Caught",
                "The layer says nothing, but the inspector stops it.",
            )
        } else if everywhere(self.error.as_ref().map(|outcome| outcome.on)) {
            ("Caught", "The program stops with an error.")
        } else if everywhere(self.picture.as_ref().map(|outcome| outcome.on)) {
            (
                "Silent",
                "The layer says nothing, and the picture is wrong.",
            )
        } else {
            (
                "Works here, fails elsewhere",
                "A right picture on one device proves nothing about the next.",
            )
        }
    }
}
