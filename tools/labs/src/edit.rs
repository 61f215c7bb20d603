//! The `[[edit]]` tables of a lab or an exercise.

use anyhow::Result;
use course::diff::{self, FileDiff, Language};
use course::files::Files;
use course::scratch::{self, Edit};
use course::{Chapter, decode};
#[cfg(feature = "run")]
use machine::Need;
use serde::Deserialize;

/// Replacements in a chapter's files, made in order.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Edits(pub Vec<Edit>);

impl Edits {
    /// The edited chapter, as the package `name`. An error if an edit no longer applies.
    pub fn apply(&self, chapter: &Chapter, name: &str) -> Result<Files> {
        scratch::package(chapter, name, &self.0)
    }

    /// These edits, and then `more`.
    pub fn then(&self, more: &Self) -> Self {
        Self([&self.0[..], &more.0].concat())
    }

    /// The shader compilers that building the result takes.
    #[cfg(feature = "run")]
    pub fn compilers(&self) -> Vec<Need> {
        let shaders = self.0.iter().filter(|it| it.file.starts_with("shaders/"));
        shaders.map(|it| Need::compiler_for(&it.file)).collect()
    }

    /// What the edits change in the chapter.
    pub fn diff(&self, chapter: &Chapter, name: &str) -> Result<Vec<FileDiff>> {
        let edited = self.apply(chapter, name)?;
        Ok(between(&scratch::package(chapter, name, &[])?, &edited))
    }
}

/// The changes to each file of `old`. Edits remove no file, so `new` has them all.
pub(crate) fn between(old: &Files, new: &Files) -> Vec<FileDiff> {
    let files = old.iter().map(|(name, bytes)| FileDiff {
        name: name.clone(),
        language: if name.starts_with("shaders/") {
            Language::Shader
        } else {
            Language::Rust
        },
        old_path: Some(name.clone()),
        new_path: Some(name.clone()),
        hunks: diff::hunks(&decode(bytes), &decode(&new[name])),
    });
    files.filter(|file| !file.hunks.is_empty()).collect()
}
