//! The program behind `cargo tutor break`, `exercise`, `mystery`, `check` and `hint`, and the proofs.

use std::process::ExitCode;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command};
use course::{Course, Usage};
use labs::commands::{break_it, check, exercise, maintain, mystery};
use labs::task::Task;

fn command() -> Command {
    let chapter = Arg::new("CHAPTER").required(true);
    let (name, gpu) = (Arg::new("NAME"), Arg::new("gpu").long("gpu"));
    let selection = [
        Arg::new("CHAPTER").help("All, if none is given"),
        (name.clone().num_args(0..))
            .help("Labs, `exercise`, `exercise-b` or `mystery-N`; all, if none is given"),
    ];
    Command::new("labs")
        .about("Runs labs and checks exercises. Readers reach it through `cargo tutor`")
        .subcommand_required(true)
        .subcommands([
            Command::new("break").args([chapter.clone(), name, gpu.clone()]),
            Command::new("exercise").arg(chapter.clone()),
            Command::new("mystery").arg(Arg::new("N")),
            Command::new("check").args([chapter.clone(), gpu]),
            Command::new("hint").arg(chapter),
            Command::new("prove")
                .about("Prove that labs and exercises do what their files state")
                .args(selection.clone()),
            Command::new("record")
                .about("Prove labs, and record their outcomes for the book")
                .args(selection),
            Command::new("ids").about("Refresh the list of validation ids in `common`"),
        ])
}

fn main() -> ExitCode {
    match dispatch(&command().get_matches()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

/// Returns whether everything that the command checked was right.
fn dispatch(matches: &ArgMatches) -> Result<bool> {
    let course = &Course::find()?;
    let (command, arguments) = matches.subcommand().expect("clap requires a command");
    let values = |name| -> Vec<&str> {
        let values = arguments.try_get_many::<String>(name).ok().flatten();
        values.into_iter().flatten().map(String::as_str).collect()
    };
    let (names, gpu) = (values("NAME"), values("gpu").pop());
    let task = || Task::named(course, values("CHAPTER")[0]);
    match (command, values("N").pop()) {
        ("exercise", _) => return exercise::start(course, &task()?).map(|()| true),
        ("mystery", None) => return mystery::list(course).map(|()| true),
        ("mystery", Some(number)) => return mystery::start(course, number).map(|()| true),
        ("hint", _) => return exercise::hint(course, &task()?).map(|()| true),
        ("check", _) => return check::check(course, &task()?, gpu),
        _ => {}
    }
    let chapters = match values("CHAPTER").pop() {
        Some(name) => vec![(course.chapter(name)).map_err(|error| Usage(error.to_string()))?],
        None => course.chapters().iter().collect(),
    };
    match (command, names.as_slice()) {
        ("break", []) => break_it::list(course, chapters[0])?,
        ("break", [name, ..]) => break_it::run(course, chapters[0], name, gpu)?,
        ("ids", _) => maintain::write_ids(course)?,
        ("prove" | "record", _) => {
            let mut passed = true;
            for chapter in chapters {
                passed &= maintain::prove(course, chapter, &names, command == "record")?;
            }
            return Ok(passed);
        }
        _ => unreachable!("clap knows no other command"),
    }
    Ok(true)
}
