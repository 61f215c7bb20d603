//! Labs, which break a chapter on purpose, and exercises and mysteries, which check themselves.
//!
//! The book's page for maintainers describes the files under `labs/`. This crate is internal to the
//! workspace's tools: its API may change.

#[cfg(feature = "run")]
pub mod commands;
pub mod edit;
pub mod exercise;
pub mod lab;
pub mod layer_text;
pub mod messages;
pub mod record;
#[cfg(feature = "run")]
pub mod run;
pub mod task;
pub mod topic;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use course::{Chapter, Course};
use serde::de::DeserializeOwned;

/// The folder of a chapter's labs and its exercise.
fn folder(course: &Course, chapter: &Chapter) -> PathBuf {
    course.root().join("labs").join(&chapter.folder)
}

fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    toml::from_str(&course::files::read_text(path)?.replace("\r\n", "\n"))
        .with_context(|| format!("{} is not valid", path.display()))
}

/// Enough to use each frame in flight twice.
fn default_frames() -> u32 {
    4
}
