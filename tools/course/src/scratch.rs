//! Edited copies of a chapter, which build beside it and leave it as it is.
//!
//! A copy is a workspace of its own, with the checkout's lock file, profiles and target folder. So
//! it reuses every crate from the registry that `cargo build -p chapter-NN` has compiled. Cargo
//! knows the checkout's own libraries by another name from outside their workspace, and compiles
//! those once more, for all copies together.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::files::{Files, inside, read_text, read_tree, write_tree};
use crate::manifest::{renamed, workspace_tables};
use crate::{Chapter, Course, cargo, decode};

/// One replacement in one file of a copy.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    /// The path inside the copy, such as `src/main.rs` or `shaders/scene.frag`.
    pub file: String,
    /// Text that the file has exactly once. Its lines end in `\n`, whatever the file's do. With
    /// none, the edit replaces the whole file, or creates it.
    #[serde(default)]
    pub find: String,
    /// What takes its place.
    pub replace: String,
}

impl Edit {
    /// Replaces `find` with `replace` in `file`.
    pub fn new(file: &str, find: &str, replace: &str) -> Self {
        Self {
            file: file.to_owned(),
            find: find.to_owned(),
            replace: replace.to_owned(),
        }
    }

    fn apply(&self, files: &mut Files) -> Result<()> {
        let Self { file, find, .. } = self;
        if find.is_empty() {
            files.insert(file.clone(), self.replace.clone().into_bytes());
            return Ok(());
        }
        let bytes = (files.get_mut(file)).with_context(|| format!("there is no file {file}"))?;
        let text = decode(bytes);
        match text.matches(find).count() {
            1 => *bytes = text.replacen(find, &self.replace, 1).into_bytes(),
            0 => bail!("{file} does not have this text:\n{find}"),
            count => bail!("{file} has this text {count} times, and not once:\n{find}"),
        }
        Ok(())
    }
}

/// A copy of a chapter on disk: a package with its Rust in `src` and its GLSL in `shaders`.
#[derive(Clone, Debug)]
pub struct ChapterCopy {
    name: String,
    folder: PathBuf,
}

impl ChapterCopy {
    /// Writes `chapter`, with `edits`, as the package and binary `name` in the folder `parent/name`.
    ///
    /// That folder is the copy's alone: an earlier copy there is replaced. Files that are right
    /// already stay untouched, so cargo has nothing to do for them. If an edit does not apply,
    /// nothing is written.
    pub fn create(
        course: &Course,
        chapter: &Chapter,
        parent: &Path,
        name: &str,
        edits: &[Edit],
    ) -> Result<Self> {
        let plain = |c: char| c.is_ascii_alphanumeric() || c == '-';
        ensure!(
            name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(plain),
            "`{name}` cannot name a package; start with a letter, and use letters, digits and `-`"
        );
        ensure!(
            course.chapter(name).is_err(),
            "a copy named `{name}` would replace that chapter's binary; choose another name"
        );

        let mut files = package(chapter, name, edits)?;
        for (file, bytes) in workspace(course, chapter, course.root(), &["."])? {
            files.entry(file).or_default().extend(bytes);
        }

        let folder = std::path::absolute(parent)?.join(name);
        write_tree(&folder, &files)
            .with_context(|| format!("cannot write a copy into {}", folder.display()))?;
        let name = name.to_owned();
        Ok(Self { name, folder })
    }

    /// The folder that holds the copy's `Cargo.toml`.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The command that builds the copy in `target`, which should be the checkout's target folder.
    pub fn build_command(&self, target: &Path) -> Command {
        let mut command = cargo::command(&self.folder, &["build", "--manifest-path"]);
        command.arg(self.folder.join("Cargo.toml"));
        command.arg("--target-dir").arg(target);
        command
    }

    /// Where [`Self::build_command`] leaves the program.
    pub fn binary(&self, target: &Path) -> PathBuf {
        let file = format!("{}{}", self.name, env::consts::EXE_SUFFIX);
        target.join("debug").join(file)
    }
}

/// The files of `chapter`, with `edits`, as the package `name`. It needs a [`workspace`].
pub fn package(chapter: &Chapter, name: &str, edits: &[Edit]) -> Result<Files> {
    let mut files = read_tree(&chapter.rust_folder)?;
    files.extend(inside("shaders", read_tree(&chapter.shader_folder)?));
    for edit in edits {
        edit.apply(&mut files).with_context(|| {
            format!(
                "an edit of `{name}` no longer fits {}; undo your changes to that chapter, \
                 or update the edit",
                chapter.package
            )
        })?;
    }
    let package = String::from_utf8_lossy(files.entry("Cargo.toml".into()).or_default());
    let manifest = renamed(&package, name)? + "\n";
    files.insert("Cargo.toml".into(), manifest.into_bytes());
    Ok(files)
}

/// The manifest and lock file of a workspace of copies of `chapter`. `checkout` is the way from its
/// folder to the checkout's root.
pub fn workspace(
    course: &Course,
    chapter: &Chapter,
    checkout: &Path,
    members: &[&str],
) -> Result<Files> {
    let mut manifest = workspace_tables(course.root(), checkout, members)?;
    // Cargo warns, at every build, about a profile for a package that is not used.
    if !read_text(&chapter.rust_folder.join("Cargo.toml"))?.contains("model.workspace")
        && let Some(start) = manifest.find("# The rest is only for chapters that load a model")
    {
        manifest.truncate(start);
    }
    let lock = read_text(&course.root().join("Cargo.lock"))?;
    Ok(Files::from([
        ("Cargo.toml".into(), manifest.into_bytes()),
        ("Cargo.lock".into(), lock.into_bytes()),
    ]))
}
