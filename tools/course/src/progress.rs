//! How far the reader has come with one exercise.
//!
//! The file is the reader's. Every later release must open version 1, and a file that cannot be
//! understood is never overwritten.

use std::path::Path;
use std::{fs, io};

use anyhow::{Context, Result, anyhow, bail, ensure};
use toml::de::{DeTable, DeValue};

use crate::files;

const FILE: &str = "progress.toml";
const VERSION: usize = 1;

/// The contents of an exercise's `progress.toml`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// How many hints have been given. The solution counts as the last.
    pub hints: usize,
    /// Whether `cargo tutor check` has ever passed.
    pub passed: bool,
}

impl Progress {
    /// A few words on the task in `folder`, such as `passed, 2 hints`. `None` if it is not started.
    pub fn summary(folder: &Path) -> Option<String> {
        if !folder.is_dir() {
            return None;
        }
        let Self { hints, passed } = Self::read(folder).unwrap_or_else(|error| {
            eprintln!("warning: {error:#}");
            Self::default()
        });
        let state = if passed { "passed" } else { "started" };
        Some(match hints {
            0 => state.to_owned(),
            1 => format!("{state}, 1 hint"),
            _ => format!("{state}, {hints} hints"),
        })
    }

    /// Reads the progress in an exercise's folder. If there is no file, there is no progress yet.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            bytes => bytes.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let damaged = |why: anyhow::Error| {
            anyhow!(
                "{} is damaged ({why}), and was left as it is. Fix it, or delete it: it holds \
                 only the number of hints given and whether the check has passed",
                path.display()
            )
        };
        let text = str::from_utf8(&bytes).map_err(|_| damaged(anyhow!("it is not UTF-8")))?;
        let table =
            DeTable::parse(text).map_err(|error| damaged(anyhow!("{}", error.message())))?;
        let table = table.into_inner();
        let version = table.get("version").and_then(|v| number(v.get_ref()));
        let version = version
            .context("it has no version number")
            .map_err(damaged)?;
        ensure!(
            version <= VERSION,
            "{} was written by a newer release of the tutorial, and was left as it is. Update \
             your clone with `git pull`",
            path.display()
        );
        Self::from_table(&table).map_err(damaged)
    }

    fn from_table(table: &DeTable<'_>) -> Result<Self> {
        let mut progress = Self::default();
        for (key, value) in table {
            let value = value.get_ref();
            match key.get_ref().as_ref() {
                "version" => {}
                "hints" => progress.hints = number(value).context("`hints` is not a count")?,
                "passed" => {
                    progress.passed = value.as_bool().context("`passed` is not true or false")?;
                }
                other => bail!("`{other}` is not known"),
            }
        }
        Ok(progress)
    }

    /// Changes the progress in an exercise's folder, in one step, and returns the result.
    pub fn update(folder: &Path, change: impl FnOnce(&mut Self)) -> Result<Self> {
        let mut progress = Self::read(folder)?;
        change(&mut progress);
        let Self { hints, passed } = progress;
        let text = format!("version = {VERSION}\nhints = {hints}\npassed = {passed}\n");
        files::save(&folder.join(FILE), text)?;
        Ok(progress)
    }
}

fn number(value: &DeValue<'_>) -> Option<usize> {
    let integer = value.as_integer()?;
    usize::from_str_radix(integer.as_str(), integer.radix()).ok()
}
