//! Starts cargo, and reads its JSON. All tools and tests do both through this module.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// The error for a [`command`] that does not start.
pub const CANNOT_START: &str = "cannot start cargo; check that it is on the PATH";

/// `cargo ARGUMENTS`, to be run in `folder`. It is the same cargo that started this program.
pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(folder).args(arguments);
    // Some build scripts watch them, and would run again.
    remove_package_variables(&mut command);
    command
}

/// Keeps from `command` the variables that `cargo run` has set to describe this program.
pub fn remove_package_variables(command: &mut Command) {
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(name);
        }
    }
}

/// Runs a [`command`], and returns what it printed. If it fails, the error has cargo's message.
pub fn run(command: &mut Command) -> Result<String> {
    let output = output(command)?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "cargo failed:\n{}", log.trim());
    Ok(String::from_utf8(output.stdout)?)
}

fn output(command: &mut Command) -> Result<Output> {
    command.output().context(CANNOT_START)
}

/// What one `cargo build` made.
#[derive(Debug, Default)]
pub struct Build {
    /// Whether everything was built.
    pub succeeded: bool,
    /// Each crate that is now up to date, dependencies included.
    pub artifacts: Vec<Artifact>,
    /// The compiler's errors without its warnings, and then cargo's own output.
    pub errors: String,
}

/// One compiled crate.
#[derive(Debug, Deserialize)]
pub struct Artifact {
    /// The [`Package::id`] of its package.
    pub package_id: String,
    /// The program, if it is one.
    pub executable: Option<PathBuf>,
    /// Whether it was up to date before this build.
    pub fresh: bool,
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Line {
    CompilerArtifact(Artifact),
    CompilerMessage {
        message: Diagnostic,
    },
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
struct Diagnostic {
    level: String,
    rendered: Option<String>,
}

impl Build {
    /// Runs a `build` [`command`]. Code that does not compile is a result here, and not an error.
    /// To show cargo's progress, let the command inherit its standard error.
    pub fn run(command: &mut Command) -> Result<Self> {
        Ok(Self::read(&output(
            command.args(["--message-format", "json"]),
        )?))
    }

    /// Like [`Self::run`], for a command without `--quiet`. Each of cargo's lines of progress goes
    /// to `show` as it comes, and is not among the errors.
    pub fn run_with_progress(command: &mut Command, show: impl Fn(&str) + Sync) -> Result<Self> {
        const PROGRESS: [&str; 7] = [
            "Compiling",
            "Downloading",
            "Downloaded",
            "Blocking",
            "Updating",
            "Locking",
            "Adding",
        ];
        command.args(["--message-format", "json"]);
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut child = child.context(CANNOT_START)?;
        let lines = BufReader::new(child.stderr.take().context(CANNOT_START)?).split(b'\n');
        thread::scope(|scope| {
            let log = scope.spawn(|| {
                let mut log = Vec::new();
                for line in lines.map_while(Result::ok) {
                    let text = String::from_utf8_lossy(&line);
                    match text.split_whitespace().next() {
                        Some(word) if PROGRESS.contains(&word) => show(text.trim_end()),
                        _ => log.extend(line.iter().chain(b"\n")),
                    }
                }
                log
            });
            let mut output = child.wait_with_output()?;
            output.stderr = log.join().unwrap_or_default();
            Ok(Self::read(&output))
        })
    }

    fn read(output: &Output) -> Self {
        let mut build = Self {
            succeeded: output.status.success(),
            ..Self::default()
        };
        // A procedural macro may print lines that are not JSON.
        let lines = output.stdout.split(|&byte| byte == b'\n');
        for line in lines.flat_map(serde_json::from_slice) {
            match line {
                Line::CompilerArtifact(artifact) => build.artifacts.push(artifact),
                Line::CompilerMessage { message } if message.level.starts_with("error") => {
                    build.errors.extend(message.rendered);
                }
                _ => {}
            }
        }
        build.errors += &String::from_utf8_lossy(&output.stderr);
        build
    }

    /// Whether the build failed because a compiler crashed or was ended, or the disk is full.
    pub fn has_crashed(&self) -> bool {
        let has = |words| self.errors.contains(words);
        // Cargo shows rustc's command only if it has not ended with an ordinary status.
        let was_ended = has("could not compile") && has("process didn't exit successfully");
        let signs = [
            "internal compiler error",
            "the compiler unexpectedly panicked",
            "No space left on device",
            "terminated with signal",
            "glslc crashed",
            "slangc crashed",
        ];
        !self.succeeded && (was_ended || signs.into_iter().any(has))
    }

    /// The program called `name`, if it was built.
    pub fn program(&self, name: &str) -> Option<&Path> {
        let mut programs = (self.artifacts.iter()).filter_map(|it| it.executable.as_deref());
        programs.find(|path| path.file_stem().is_some_and(|stem| stem == name))
    }
}

/// A workspace, as `cargo metadata` describes it.
#[derive(Debug, Deserialize)]
pub struct Metadata {
    /// Its packages, and all that they depend on.
    pub packages: Vec<Package>,
    /// Where it is built.
    pub target_directory: PathBuf,
}

/// One package of [`Metadata`].
#[derive(Debug, Deserialize)]
pub struct Package {
    /// Cargo's unique name for it.
    pub id: String,
    /// Such as `ash`.
    pub name: String,
    /// Such as `0.38.0`.
    pub version: String,
    /// Its licence, as an SPDX expression.
    pub license: Option<String>,
    /// Where it was downloaded from. A local package has none.
    pub source: Option<String>,
    /// Its `Cargo.toml`.
    pub manifest_path: PathBuf,
}

/// Where cargo builds the workspace in `folder`. This is much quicker than [`Metadata::of`].
pub fn target_folder(folder: &Path) -> Result<PathBuf> {
    let arguments = ["metadata", "--format-version=1", "--no-deps"];
    let json = run(&mut command(folder, &arguments))?;
    Ok(serde_json::from_str::<Metadata>(&json)?.target_directory)
}

impl Metadata {
    /// The workspace in `folder`. It leaves out other platforms' crates, which cargo would download.
    pub fn of(folder: &Path) -> Result<Self> {
        let version = run(&mut command(folder, &["-vV"]))?;
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let host = host.context("cargo does not name its platform")?;
        let arguments = ["metadata", "--format-version=1", "--filter-platform", host];
        let json = run(&mut command(folder, &arguments))?;
        Ok(serde_json::from_str(&json)?)
    }
}
