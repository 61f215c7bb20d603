//! What a lab really did, kept for the book.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use course::{Chapter, Course};
use serde::{Deserialize, Serialize};

use crate::lab::Lab;

/// `labs/FOLDER/recorded/NAME.toml`, from a run under the new layer.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
#[serde(deny_unknown_fields)]
pub struct Record {
    /// The compiler's errors.
    pub compiler: Option<String>,
    /// The id of the layer's message.
    pub id: Option<String>,
    /// The layer's message, with no handles or addresses.
    pub message: Option<String>,
    /// The program's own error.
    pub error: Option<String>,
    /// The inspector's findings, one a line.
    pub inspector: Option<String>,
}

impl Record {
    /// Where `lab`'s record is kept.
    pub fn path(course: &Course, chapter: &Chapter, lab: &Lab) -> PathBuf {
        Self::trace(course, chapter, &lab.name).with_extension("toml")
    }

    /// Where the trace of the lab called `name` is kept, if it has one.
    pub fn trace(course: &Course, chapter: &Chapter, name: &str) -> PathBuf {
        let folder = crate::folder(course, chapter).join("recorded");
        folder.join(format!("{name}.json"))
    }

    /// The right picture and the wrong one, from the book's source folder.
    pub fn pictures(chapter: &Chapter, lab: &Lab) -> [String; 2] {
        let (number, frames) = (chapter.number, lab.frames);
        [
            format!("pictures/labs/{number:02}.frame-{frames}.png"),
            format!("pictures/labs/{}.png", lab.key(chapter)),
        ]
    }

    /// `lab`'s record. An error if it is missing, or does not match the lab.
    pub fn of(course: &Course, chapter: &Chapter, lab: &Lab) -> Result<Self> {
        let read = || {
            let record: Self = crate::read_toml(&Self::path(course, chapter, lab))?;
            record.check(lab)?;
            for picture in Self::pictures(chapter, lab) {
                let there = course.root().join("book/src").join(&picture).is_file();
                ensure!(there || lab.picture.is_none(), "{picture} is missing");
            }
            Ok(record)
        };
        read().with_context(|| {
            let (name, number) = (&lab.name, chapter.number);
            format!(
                "the record of `{name}` is missing or stale; run `cargo tutor pictures {number:02}`"
            )
        })
    }

    /// An error unless this records the outcomes that `lab` states, with the words that it quotes.
    pub fn check(&self, lab: &Lab) -> Result<()> {
        let id = lab.validation.as_ref().map(|outcome| &outcome.id);
        ensure!(
            self.id.as_ref() == id,
            "its id is {:?}, and the lab's is {id:?}",
            self.id
        );
        let message = self.message.as_deref().unwrap_or_default();
        for part in lab.validation.iter().flat_map(|outcome| &outcome.parts) {
            let quote = &part.quote;
            ensure!(
                message.contains(quote),
                "the lab quotes `{quote}`, which is not in this message:\n{message}"
            );
        }
        for (name, stated, recorded) in [
            ("compiler", &lab.compiler, &self.compiler),
            ("error", &lab.error, &self.error),
            ("inspector", &lab.inspector, &self.inspector),
        ] {
            let matches = match (stated, recorded) {
                (Some(stated), Some(recorded)) => stated.matches(recorded),
                (stated, recorded) => stated.is_none() && recorded.is_none(),
            };
            ensure!(matches, "its `{name}` is not what the lab states");
        }
        Ok(())
    }
}
