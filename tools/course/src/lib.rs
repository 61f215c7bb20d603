//! Finds the chapters of a checkout, diffs them, makes edited copies, and compares their pictures.
//!
//! This crate is internal to the workspace's tools: its API may change.

pub mod cargo;
mod chapter;
pub mod diff;
pub mod files;
pub mod inspect;
pub mod manifest;
pub mod picture;
pub mod progress;
pub mod report;
pub mod scratch;
#[cfg(feature = "screenshot")]
pub mod screenshot;
pub mod task;

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use anyhow::{Context, Result, bail};

pub use chapter::Chapter;
pub use shaders::internal::{decode, is_slang};

/// A mistake in a tool's command line that clap cannot see. It gives exit status 2, as clap's do.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// A checkout, and the chapters in it.
#[derive(Clone, Debug)]
pub struct Course {
    root: PathBuf,
    chapters: Vec<Chapter>,
}

impl Course {
    /// The checkout that the current folder is in, or else the one that this was built from.
    pub fn find() -> Result<Self> {
        let current = env::current_dir().unwrap_or_default();
        let built_in = Path::new(env!("CARGO_MANIFEST_DIR"));
        let root = (current.ancestors().chain(built_in.ancestors().nth(2)))
            .find(|folder| is_checkout(folder))
            .context("cannot find the chapters; run this inside your clone of Set & Binding")?;
        Self::at(root)
    }

    /// The checkout in `root`.
    pub fn at(root: impl AsRef<Path>) -> Result<Self> {
        let root = std::path::absolute(root)?;
        let folder = root.join("chapters");
        let entries =
            fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let mut chapters = Vec::new();
        for entry in entries {
            let entry = entry?;
            if entry.path().join("Cargo.toml").is_file() {
                chapters.extend(Chapter::read(&root, &entry.file_name().to_string_lossy())?);
            }
        }
        chapters.sort_by(|a, b| a.folder.cmp(&b.folder));
        if let Some([a, b]) = (chapters.windows(2)).find(|pair| pair[0].number == pair[1].number) {
            bail!(
                "chapters/{} and chapters/{} have the same number; rename one",
                a.folder,
                b.folder
            );
        }
        Ok(Self { root, chapters })
    }

    /// The folder that holds the workspace's `Cargo.toml`, as an absolute path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Every chapter, by number.
    pub fn chapters(&self) -> &[Chapter] {
        &self.chapters
    }

    /// The chapter that `name` stands for: `5`, `05`, `chapter-05` or `05-texel-buffers`.
    pub fn chapter(&self, name: &str) -> Result<&Chapter> {
        let number = parse_number(name.strip_prefix("chapter-").unwrap_or(name));
        let found = (self.chapters.iter())
            .find(|chapter| Some(chapter.number) == number || chapter.folder == name);
        found.with_context(|| match (self.chapters.first(), self.chapters.last()) {
            (Some(first), Some(last)) => format!(
                "there is no chapter `{name}`; give a number from {:02} to {:02} \
                 (`cargo tutor list` shows them)",
                first.number, last.number
            ),
            _ => format!("there is no chapter `{name}`: the folder `chapters` is empty"),
        })
    }

    /// The chapter that `chapter` builds on, if any.
    pub fn base_of(&self, chapter: &Chapter) -> Result<Option<&Chapter>> {
        let base = chapter.base.as_deref().map(|base| self.chapter(base));
        base.transpose()
            .with_context(|| format!("chapters/{}/Cargo.toml has a wrong `base`", chapter.folder))
    }
}

fn is_checkout(folder: &Path) -> bool {
    folder.join("Cargo.toml").is_file() && folder.join("chapters").is_dir()
}

/// Reads digits, and nothing else: `parse` alone would take `+5`.
fn parse_number(text: &str) -> Option<u32> {
    let digits = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| digits)
}
