//! The program behind `cargo tutor`. The book's reference page describes its commands.
//!
//! This crate is internal to the workspace: only its command line is kept stable.

mod cargo;
mod chapter;
mod cli;
mod diff;
mod doctor;
mod inspect;
mod labs;
mod list;
mod pictures;
mod run;
mod spirv;
mod test;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ArgMatches;
use course::task::TaskName;
use course::{Course, Usage};

fn main() -> ExitCode {
    dispatch(&cli::command().get_matches()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
    })
}

fn dispatch(matches: &ArgMatches) -> Result<ExitCode> {
    let course = Course::find()?;
    let (command, arguments) = matches.subcommand().expect("clap requires a command");
    let chapters = cli::chapters(&course, arguments)?;
    match command {
        "run" => {
            let flags = arguments.get_many::<OsString>(cli::FLAGS);
            return run::run(&course, chapters[0], flags.into_iter().flatten());
        }
        "test" => {
            let gpu = arguments.get_one::<String>(cli::GPU).map(String::as_str);
            test::test(&course, arguments.get_flag(cli::FULL), gpu)?;
        }
        "list" => list::list(&course)?,
        "diff" => diff::diff(&course, &chapters)?,
        "break" => return labs::exec(&course, command, Some(&chapters[0].package), arguments),
        "exercise" | "mystery" | "check" | "hint" => {
            let task = arguments.get_one::<String>(cli::TASK).map(String::as_str);
            if let Some(task) = task.filter(|_| command != "mystery") {
                // Before the reader waits for a build.
                TaskName::parse(&course, task).map_err(|error| Usage(error.to_string()))?;
            }
            return labs::exec(&course, command, task, arguments);
        }
        "inspect" => return inspect::exec(&course),
        "book" => {
            let mut flags = vec!["--open"];
            flags.extend(arguments.get_flag(cli::SERVE).then_some("--serve"));
            return cargo::exec_tool(&course, "book", &flags);
        }
        "doctor" => return doctor::doctor(&course, &chapters),
        "bench" => {
            let rows = arguments.get_many::<String>(cli::ROWS);
            let rows: Vec<_> = rows.into_iter().flatten().map(String::as_str).collect();
            return cargo::exec_tool(&course, "bench", &rows);
        }
        "dist" => return cargo::exec_tool(&course, "dist", &[]),
        "shaders" => spirv::refresh(&course)?,
        "pictures" => {
            pictures::refresh(&course, &chapters)?;
            if !arguments.get_flag(cli::NO_LABS) {
                labs::record(&course, &chapters)?;
            }
        }
        _ => unreachable!("clap knows no other command"),
    }
    Ok(ExitCode::SUCCESS)
}

/// Writes to stdout. A closed pipe, as with `| head`, is not an error.
fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match (stdout.write_all(text.as_bytes())).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write the output"),
    }
}
