//! Builds a chapter, a reader's exercise, and edited copies, all in one target folder.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use anyhow::{Context, Result, anyhow, ensure};
use course::cargo::{self, Build};
use course::files::{inside, write_tree};
use course::{Chapter, Course, scratch};
use machine::Environment;
use tempfile::TempDir;

use crate::edit::Edits;

/// A program, or the compiler's errors.
pub type Built = Result<PathBuf, String>;

/// Builds in the checkout's target folder.
pub struct Builder<'a> {
    course: &'a Course,
    target: PathBuf,
    /// More variables for cargo.
    pub environment: Environment,
}

impl<'a> Builder<'a> {
    /// Asks cargo where that folder is.
    pub fn new(course: &'a Course) -> Result<Self> {
        let target = cargo::target_folder(course.root())?;
        Ok(Self {
            course,
            target,
            environment: Vec::new(),
        })
    }

    /// The folder for the labs' copies and pictures.
    pub fn labs_folder(&self) -> PathBuf {
        self.target.join("labs")
    }

    /// Builds the chapter as it is.
    pub fn chapter(&self, chapter: &Chapter) -> Result<PathBuf> {
        let name = &chapter.package;
        let built = self.program(self.course.root(), "--package", name)?;
        built.map_err(|log| {
            anyhow!("{name} itself does not build; fix it, or undo your changes to it\n\n{log}")
        })
    }

    /// Builds the reader's exercise in `folder`, whose program is called `name`.
    pub fn exercise(&self, folder: &Path, name: &str) -> Result<Built> {
        let program = format!("debug/{name}{}", env::consts::EXE_SUFFIX);
        ensure!(
            !is_in_use(&self.target.join(program)),
            "{name} is still running, so it cannot be built again; close its window first"
        );
        // Cargo compares file times, so it would miss a folder that was renamed or restored.
        self.clean(folder, &[name]);
        self.program(folder, "--bin", name)
    }

    /// Builds an edited copy of `chapter` for each name, and lets `run` use them. Then it deletes
    /// them. They are one workspace, so that cargo compiles them in parallel.
    pub fn with_copies<T>(
        &self,
        chapter: &Chapter,
        copies: &[(String, &Edits)],
        run: impl FnOnce(Vec<Built>) -> Result<T>,
    ) -> Result<T> {
        let parent = self.labs_folder();
        let folder = fs::create_dir_all(&parent)
            .and_then(|()| TempDir::with_prefix_in("copies-", &parent))
            .with_context(|| format!("cannot write into {}", parent.display()))?;
        let folder = folder.path();
        // Two runs at once must not take each other's programs.
        let unique = |(name, _): &(String, _)| format!("{name}-{}", process::id());
        let packages: Vec<_> = copies.iter().map(unique).collect();
        let packages: Vec<_> = packages.iter().map(String::as_str).collect();
        let mut files = scratch::workspace(self.course, chapter, self.course.root(), &packages)?;
        for ((_, edits), package) in copies.iter().zip(&packages) {
            files.extend(inside(package, edits.apply(chapter, package)?));
            let profile = format!(
                "\n[profile.dev.package.{package}]\n\
                 debug = false\nincremental = false\nstrip = \"debuginfo\"\n"
            );
            (files.entry("Cargo.toml".into()).or_default()).extend(profile.bytes());
        }
        write_tree(folder, &files)?;

        let all = self.build(folder, &["--workspace", "--keep-going"])?;
        let built = packages.iter().map(|package| match all.program(package) {
            Some(program) => Ok(Ok(program.to_owned())),
            // Build it alone, to get only its own errors.
            None => Ok((self.program(folder, "--package", package)?)
                .map_err(|log| without_names(&log, folder, package))),
        });
        let result = built.collect::<Result<_>>().and_then(run);
        self.clean(folder, &packages);
        result
    }

    fn build(&self, folder: &Path, arguments: &[&str]) -> Result<Build> {
        let mut cargo = cargo::command(folder, &["build", "--quiet", "--color", "never"]);
        cargo.envs(self.environment.clone());
        Build::run(cargo.args(arguments).env("CARGO_TARGET_DIR", &self.target))
    }

    fn program(&self, folder: &Path, flag: &str, name: &str) -> Result<Built> {
        let build = self.build(folder, &[flag, name])?;
        let program = build.program(name).map(Path::to_owned);
        Ok(program.ok_or(build.errors))
    }

    /// A failure is no reason to stop: the next build reports a broken manifest or a locked file.
    fn clean(&self, folder: &Path, packages: &[&str]) {
        // With no package, cargo would empty the whole target folder.
        if packages.is_empty() {
            return;
        }
        let mut cargo = cargo::command(folder, &["clean"]);
        cargo.args(packages.iter().flat_map(|name| ["--package", name]));
        let _ = cargo::run(cargo.env("CARGO_TARGET_DIR", &self.target));
    }
}

/// Whether Windows would refuse to replace `program`, as it does while that runs.
fn is_in_use(program: &Path) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    let open = || fs::File::options().write(true).open(program);
    cfg!(windows) && open().is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

/// `log` without a copy's temporary names, as if the reader had edited the chapter.
fn without_names(log: &str, folder: &Path, package: &str) -> String {
    let log = log.replace(&folder.join("").display().to_string(), "");
    let log = log.replace(&format!("{package}/"), "");
    let log = log.replace(&format!("{package}\\"), "");
    // The shader compiler's errors come from a build script, and so start with the package.
    let log = log.replace(&format!("{package}@{}: ", env!("CARGO_PKG_VERSION")), "");
    let lines: Vec<_> = log.lines().filter(|line| !line.contains(package)).collect();
    lines.join("\n").trim().to_owned()
}

#[test]
fn a_running_program_is_in_use_only_on_windows() {
    assert_eq!(is_in_use(&env::current_exe().unwrap()), cfg!(windows));
    assert!(!is_in_use(Path::new("Cargo.toml")) && !is_in_use(Path::new("absent")));
}
