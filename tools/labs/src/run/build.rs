//! Builds a chapter, a reader's exercise, and scratch copies, all in one target folder.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs, slice};

use anyhow::{Context, Result, anyhow, ensure};
use course::{Chapter, Course, scratch};
use tempfile::TempDir;

use crate::Edits;
use crate::exercise::Exercise;

/// A program, or what the compiler said instead.
pub type Built = Result<PathBuf, String>;

/// The target folder that this program was built in, or else the checkout's.
pub fn target_folder(course: &Course) -> PathBuf {
    let program = env::current_exe().unwrap_or_default();
    let profile = (program.ancestors()).find(|folder| folder.join(".fingerprint").is_dir());
    (profile.and_then(Path::parent)).map_or_else(|| course.root().join("target"), Path::to_owned)
}

/// Builds the chapter as it is.
pub fn build_chapter(course: &Course, chapter: &Chapter) -> Result<PathBuf> {
    let (target, name) = (target_folder(course), &chapter.package);
    match cargo_build(course.root(), &target, &["--package", name])? {
        None => Ok(binary(&target, name)),
        Some(log) => Err(anyhow!(
            "{name} itself does not build; mend it, or undo your changes to it\n\n{log}"
        )),
    }
}

/// Builds the reader's exercise in `folder`.
pub fn build_exercise(course: &Course, chapter: &Chapter, folder: &Path) -> Result<Built> {
    let (target, name) = (target_folder(course), Exercise::package(chapter));
    ensure!(
        !is_in_use(&binary(&target, &name)),
        "{name} is still running, so it cannot be built again; close its window first"
    );
    // Cargo goes by times, and takes a folder that was renamed or restored for the last one built.
    remove_outputs(&target.join("debug/.fingerprint"), slice::from_ref(&name));
    let log = cargo_build(folder, &target, &["--bin", &name])?;
    Ok(log.map_or_else(|| Ok(binary(&target, &name)), Err))
}

/// Edited copies of one chapter. They are one workspace, so that cargo compiles them side by side.
/// All that was built for them is deleted with this.
pub struct Copies {
    folder: TempDir,
    target: PathBuf,
    packages: Vec<String>,
}

impl Copies {
    /// Writes a copy for each name and its edits.
    pub fn new(course: &Course, chapter: &Chapter, copies: &[(String, &Edits)]) -> Result<Self> {
        let target = target_folder(course);
        let parent = target.join("labs");
        let folder = fs::create_dir_all(&parent)
            .and_then(|()| TempDir::with_prefix_in("copies-", &parent))
            .with_context(|| format!("cannot write into {}", parent.display()))?;
        // Two runs at once must not take each other's programs.
        let unique = |(name, _): &(String, _)| format!("{name}-{}", process::id());
        let packages: Vec<_> = copies.iter().map(unique).collect();
        let members: Vec<_> = packages.iter().map(String::as_str).collect();
        let mut files = scratch::workspace(course, course.root(), &members)?;
        for ((name, edits), package) in copies.iter().zip(&packages) {
            // The first error has the name that the reader knows.
            edits.apply(chapter, name)?;
            let copy = edits.apply(chapter, package)?.into_iter();
            files.extend(copy.map(|(file, bytes)| (format!("{package}/{file}"), bytes)));
            let profile = format!(
                "\n[profile.dev.package.{package}]\n\
                 debug = false\nincremental = false\nstrip = \"debuginfo\"\n"
            );
            (files.entry("Cargo.toml".into()).or_default()).extend(profile.bytes());
        }
        course::files::write_tree(folder.path(), &files)?;
        Ok(Self {
            folder,
            target,
            packages,
        })
    }

    /// Builds every copy.
    pub fn build(&self) -> Result<Vec<Built>> {
        let build = |arguments: &[&str]| cargo_build(self.folder.path(), &self.target, arguments);
        let log = match self.packages.len() {
            0 => None,
            _ => build(&["--workspace", "--keep-going"])?,
        };
        let built = |package: &String| {
            let program = binary(&self.target, package);
            let own_log = match &log {
                Some(_) if program.exists() => None,
                // The log of all does not say whose error is whose.
                Some(_) if self.packages.len() > 1 => build(&["--package", package])?,
                log => log.clone(),
            };
            Ok(own_log.map_or(Ok(program), |log| Err(self.tidy(&log, package))))
        };
        self.packages.iter().map(built).collect()
    }

    /// `log` as it would read had the reader made the edit.
    fn tidy(&self, log: &str, package: &str) -> String {
        let log = log.replace(&self.folder.path().join("").display().to_string(), "");
        let log = log.replace(&format!("{package}/"), "");
        let log = log.replace(&format!("{package}\\"), "");
        // A build script's errors, which are the shader compiler's, start with the package.
        let log = log.replace(&format!("{package}@{}: ", env!("CARGO_PKG_VERSION")), "");
        let lines: Vec<_> = log.lines().filter(|line| !line.contains(package)).collect();
        lines.join("\n").trim().to_owned()
    }
}

impl Drop for Copies {
    fn drop(&mut self) {
        let profile = self.target.join("debug");
        for folder in ["", "deps", "build", ".fingerprint"] {
            remove_outputs(&profile.join(folder), &self.packages);
        }
    }
}

/// Deletes what cargo has made for `packages` in one folder of the target folder.
fn remove_outputs(folder: &Path, packages: &[String]) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().replace('_', "-");
        let is_ours = |package: &String| {
            let rest = name.strip_prefix(package);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '.']))
        };
        if packages.iter().any(is_ours) {
            // Another program may hold a file open, which is no reason to stop.
            let path = entry.path();
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
    }
}

fn binary(target: &Path, name: &str) -> PathBuf {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    target.join("debug").join(file)
}

/// Whether Windows would refuse to replace `program`, as it does while that runs.
fn is_in_use(program: &Path) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    let open = || fs::File::options().write(true).open(program);
    cfg!(windows) && open().is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

/// Returns what cargo printed, if it failed.
fn cargo_build(folder: &Path, target: &Path, arguments: &[&str]) -> Result<Option<String>> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--quiet", "--color", "never"]);
    cargo.arg("--manifest-path").arg(folder.join("Cargo.toml"));
    cargo.arg("--target-dir").arg(target).args(arguments);
    let output = cargo.current_dir(folder).output();
    let output = output.context("cannot start cargo; check that it is on the PATH")?;
    let log = String::from_utf8_lossy(&output.stderr);
    Ok((!output.status.success()).then(|| without_warnings(&log)))
}

/// An unfinished exercise has many unused variables, which would bury its errors.
fn without_warnings(log: &str) -> String {
    let mut shown = true;
    let lines = log.lines().filter(|line| {
        shown = line.starts_with("error") || shown && !line.starts_with("warning");
        shown
    });
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}

#[test]
fn a_running_program_is_in_use_on_windows_alone() {
    assert_eq!(is_in_use(&env::current_exe().unwrap()), cfg!(windows));
    assert!(!is_in_use(Path::new("Cargo.toml")) && !is_in_use(Path::new("absent")));
}
