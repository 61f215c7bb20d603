//! `cargo tutor inspect`. The work is done by the package `inspect`, so that the tutor does not
//! link the inspector.

use std::env;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use course::Course;
use course::cargo::Build;

use crate::cargo;

/// Builds the program and the layer, and gives the program our own arguments.
pub fn exec(course: &Course) -> Result<ExitCode> {
    let mut build = cargo::command(course, "build");
    // The layer runs inside every call that the program makes, so it is optimised.
    build.arg("--release").args(course::inspect::PACKAGES);
    // Cargo's progress is worth seeing only while the reader waits for the first build.
    let release = format!("../release/inspect{}", env::consts::EXE_SUFFIX);
    if env::current_exe().is_ok_and(|tutor| tutor.with_file_name(release).exists()) {
        build.arg("--quiet");
    } else {
        eprintln!("Building the inspector's layer. Only the first run waits for this.");
    }
    let build = Build::run(build.stderr(Stdio::inherit()))?;
    let errors = &build.errors;
    ensure!(build.succeeded, "the inspector does not build\n{errors}");

    let program = build.program("inspect").context("cargo built no program")?;
    // Otherwise the prompt would come back before the report.
    #[cfg(windows)]
    course::inspect::survive_ctrl_c();
    cargo::exec(Command::new(program).args(env::args_os().skip(2)))
}
