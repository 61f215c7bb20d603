//! `cargo tutor break`, `exercise`, `mystery`, `check` and `hint`. The work is done by the package
//! `labs`, so that only a reader who asks for them waits for it to compile.

use std::env;
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use clap::ArgMatches;
use course::{Chapter, Course};

use crate::{cargo, cli};

pub fn exec(
    course: &Course,
    name: &str,
    subject: Option<&str>,
    arguments: &ArgMatches,
) -> Result<ExitCode> {
    let value = |id| arguments.try_get_one::<String>(id).ok().flatten();
    let mut command = labs(course, name);
    command.args(value(cli::GPU).map(|gpu| format!("--gpu={gpu}")));
    command.arg("--").args(subject).args(value(cli::LAB));
    cargo::exec(&mut command)
}

/// Records the results of the labs of `chapters`.
pub fn record(course: &Course, chapters: &[&Chapter]) -> Result<()> {
    if !course.root().join("labs").is_dir() {
        return Ok(());
    }
    let mut passed = cargo::status(&mut labs(course, "ids"))?.success();
    for chapter in chapters {
        passed &= cargo::status(labs(course, "record").arg(&chapter.package))?.success();
    }
    ensure!(passed, "some labs were not recorded; see above");
    Ok(())
}

fn labs(course: &Course, name: &str) -> Command {
    // Cargo's progress is worth seeing only while the reader waits for the first build.
    let program = format!("labs{}", env::consts::EXE_SUFFIX);
    let is_built = env::current_exe().is_ok_and(|tutor| tutor.with_file_name(program).exists());
    let mut command = cargo::run(course, "labs", is_built);
    command.arg(name);
    command
}
