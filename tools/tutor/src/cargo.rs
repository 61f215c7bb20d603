//! Runs cargo on the checkout.

use std::path::PathBuf;
use std::process::{Command, ExitCode, ExitStatus, Stdio};

use anyhow::{Context, Result};
use course::cargo::{Build, CANNOT_START};
use course::{Chapter, Course};

/// `cargo SUBCOMMAND` for the checkout. It runs in the current folder, so that a relative path in a
/// chapter's flags starts from the reader's folder.
pub fn command(course: &Course, subcommand: &str) -> Command {
    let mut command = course::cargo::command(".".as_ref(), &[subcommand, "--manifest-path"]);
    command.arg(course.root().join("Cargo.toml"));
    command
}

/// `cargo build` for `chapters`. One command for all of them keeps every core busy.
pub fn build<'a>(course: &Course, chapters: impl IntoIterator<Item = &'a Chapter>) -> Command {
    let mut build = command(course, "build");
    for chapter in chapters {
        build.args(["--package", &chapter.package]);
    }
    build
}

/// Builds `chapter`, with cargo's progress shown, and returns its program.
pub fn program(course: &Course, chapter: &Chapter) -> Result<PathBuf> {
    let built = Build::run(build(course, [chapter]).stderr(Stdio::inherit()))?;
    let program = built.program(&chapter.package).map(PathBuf::from);
    program.with_context(|| format!("it does not build:\n{}", built.errors))
}

/// `cargo run` for `package`. Arguments that are added go to the program.
pub fn run(course: &Course, package: &str, quiet: bool) -> Command {
    let mut run = command(course, "run");
    run.args(quiet.then_some("--quiet"));
    run.args(["--package", package, "--"]);
    run
}

/// Runs `command` to its end.
pub fn status(command: &mut Command) -> Result<ExitStatus> {
    command.status().context(CANNOT_START)
}

/// Like [`status`], but on Linux `command` also ends when we do. So a signal that is sent to us
/// leaves no window open. If there is nothing to do afterwards, use [`exec`].
pub fn run_as_child(command: &mut Command) -> Result<ExitStatus> {
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call, which neither allocates nor takes a lock.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
            Ok(())
        });
    }
    status(command)
}

/// Exits with a program's status, which may not fit in an `ExitCode`. For a signal, this is the
/// status that a shell would give.
pub fn exit_with(status: ExitStatus) -> Result<ExitCode> {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        eprintln!("error: the program ended with {status}");
        std::process::exit(128 + signal)
    }
    std::process::exit(status.code().unwrap_or(1))
}

/// Replaces this process with `command`, as `cargo run` does with a program. Its exit status
/// is then ours, and a signal that is sent to us leaves no window or server running.
#[cfg(unix)]
pub fn exec(command: &mut Command) -> Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command)).context(CANNOT_START)
}

/// Runs `command`, and ends with its exit status.
#[cfg(not(unix))]
pub fn exec(command: &mut Command) -> Result<ExitCode> {
    exit_with(status(command)?)
}

/// Runs another tool of the workspace. Only those who use that tool wait for it to compile.
pub fn exec_tool(course: &Course, package: &str, arguments: &[&str]) -> Result<ExitCode> {
    let mut command = run(course, package, false);
    exec(command.args(arguments).current_dir(course.root()))
}
