//! A copy of the checkout to edit and to build from cold, with the baseline added as a package.
//!
//! As a member of the same workspace, the baseline has its lock file, features and profiles.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use course::Course;
use tempfile::TempDir;

use crate::timing::run;

pub const BASELINE: &str = "baseline";
/// Any package in `chapters` is a member of the workspace.
pub const BASELINE_SOURCE: &str = "chapters/baseline/src/main.rs";

const BASELINE_MANIFEST: &str = r#"[package]
name = "baseline"
edition.workspace = true

[dependencies]
ash.workspace = true
ash-window.workspace = true
glam.workspace = true
image.workspace = true
winit.workspace = true
"#;

const BASELINE_PROGRAM: &str = r#"use {ash as _, ash_window as _, glam as _, image as _, winit as _};

fn main() {
    std::hint::black_box(0.5);
}
"#;

pub struct CheckoutCopy {
    folder: TempDir,
    edits: u32,
}

impl CheckoutCopy {
    pub fn new(course: &Course) -> Result<Self> {
        // Beside this program, since the system's temporary folder may be small, or in memory.
        let beside = env::current_exe()?.with_file_name("");
        let folder = TempDir::with_prefix_in("bench-", beside)?;
        let copy = Self { folder, edits: 0 };
        copy_tree(course.root(), &copy.path(""), copy.folder.path())?;
        fs::create_dir_all(copy.path("chapters/baseline/src"))?;
        fs::write(copy.path("chapters/baseline/Cargo.toml"), BASELINE_MANIFEST)?;
        fs::write(copy.path(BASELINE_SOURCE), BASELINE_PROGRAM)?;
        // This downloads the crates, and adds the baseline to the lock file.
        run(copy.cargo("none").arg("fetch"))?;
        Ok(copy)
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.folder.path().join("checkout").join(path)
    }

    /// The target folder of this name. It is empty until something is built there.
    pub fn target(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Empties the target folder of this name.
    pub fn clean(&self, name: &str) -> Result<()> {
        let target = self.target(name);
        if target.exists() {
            fs::remove_dir_all(target)?;
        }
        Ok(())
    }

    /// Cargo, in the copy, with the target folder of this name and no cache of compiled crates.
    pub fn cargo(&self, target: &str) -> Command {
        let mut cargo = course::cargo::command(&self.path(""), &[]);
        for variable in ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"] {
            cargo.env(variable, self.target(target));
        }
        cargo.env("RUSTC_WRAPPER", "");
        cargo
    }

    /// Changes a line of `file`: the fraction that starts with `start` gets another digit. No two
    /// edits give the same text, so no cache, not even the driver's, has seen the result.
    pub fn edit(&mut self, file: &str, start: &str) -> Result<()> {
        let path = self.path(file);
        let text = fs::read_to_string(&path)?;
        let (before, rest) = (text.split_once(start))
            .with_context(|| format!("{file} no longer has `{start}`; undo your edit of it"))?;
        let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        self.edits += 1;
        ensure!(self.edits < 100, "too many edits");
        let digits = format!("{:02}{:04}", self.edits, std::process::id() % 10_000);
        Ok(fs::write(path, format!("{before}{start}{digits}{rest}"))?)
    }
}

/// Copies the sources. `own` is the copy's folder, which may be inside `from`.
fn copy_tree(from: &Path, to: &Path, own: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).with_context(|| format!("cannot read {}", from.display()))? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name());
        if name == ".git" || name == "target" || own.starts_with(&path) {
            continue;
        }
        if path.is_dir() {
            copy_tree(&path, &to.join(name), own)?;
        } else if path.is_file() {
            fs::copy(&path, to.join(name))?;
        }
    }
    Ok(())
}
