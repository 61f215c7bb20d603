//! The command line.

use std::ffi::OsString;

use anyhow::Result;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use course::{Chapter, Course, Usage};

const CHAPTERS: &str = "chapters";
pub const FLAGS: &str = "flags";
pub const FULL: &str = "full";
pub const GPU: &str = "gpu";
pub const LAB: &str = "lab";
pub const TASK: &str = "task";
pub const NO_LABS: &str = "no-labs";
pub const ROWS: &str = "rows";
pub const SERVE: &str = "serve";

pub fn command() -> Command {
    let chapter = Arg::new(CHAPTERS).value_name("CHAPTER");
    let flags = Arg::new(FLAGS)
        .value_name("FLAGS")
        .help("Flags for the chapter; `-- --help` lists them")
        .value_parser(value_parser!(OsString))
        .num_args(0..)
        .last(true);
    let switch = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let serve = switch(SERVE).help("Serve it to this machine's browser, until Ctrl+C");
    let full = switch(FULL)
        .help("Add the slow tests: every driver and layer, windows, shaderc (needs Debian 12)");
    let rows = Arg::new(ROWS)
        .value_name("ROW")
        .help("What to measure; all, if none is given")
        .value_parser([
            "cold", "edit", "watch", "launch", "steady", "tutor", "inspect",
        ])
        .num_args(0..);
    let one_chapter = (chapter.clone().required(true)).help("Such as 5, 05 or chapter-05");
    let gpu = Arg::new(GPU)
        .long(GPU)
        .value_name("NAME_OR_INDEX")
        .help("The device to run on: its number in a chapter's --list-gpus, or a part of its name");
    let lab = Arg::new(LAB)
        .value_name("LAB")
        .help("The lab to run; with none, they are listed");
    let task = Arg::new(TASK).value_name("NAME").required(true);
    let exercise = (task.clone()).help("Such as 05, or 05b for that chapter's second exercise");
    let started = (task.clone()).help("An exercise or a mystery, such as 05, 05b or mystery-3");
    let mystery = (task.value_name("N").required(false))
        .help("The mystery to start; with none, they are listed");
    let no_labs = switch(NO_LABS).help("Do not record the labs' results again");
    Command::new("tutor")
        .bin_name("cargo tutor")
        .about("Runs, compares and tests the chapters of Set & Binding")
        .after_help("Start with `cargo tutor run 05`, or `cargo tutor book`.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            Command::new("run")
                .about("Install what is missing, then run a chapter")
                .arg(one_chapter.clone())
                .arg(flags),
            Command::new("test")
                .about("Install what the tests need, then run them")
                .args([full, gpu.clone()]),
            Command::new("list").about("List the chapters, and your progress in their exercises"),
            Command::new("diff")
                .about("Show what a chapter changes in its base's Rust and shaders")
                .override_usage("cargo tutor diff <CHAPTER> [CHAPTER]")
                .arg(
                    (chapter.clone().required(true).num_args(1..=2))
                        .help("One chapter; or two, for the changes from the first to the second"),
                ),
            Command::new("break")
                .about("Break a copy of a chapter on purpose, and see what happens")
                .args([one_chapter, lab, gpu.clone()]),
            Command::new("exercise")
                .about("Create a copy of a chapter with its lesson left for you to write")
                .arg(exercise),
            Command::new("mystery")
                .about("Create a small program with one mistake, for you to find")
                .arg(mystery),
            Command::new("check")
                .about("Say what is still wrong with your exercise or mystery")
                .args([started.clone(), gpu]),
            Command::new("hint")
                .about("Give one more hint for an exercise or a mystery, and finally the solution")
                .arg(started),
            course::inspect::command(),
            Command::new("book")
                .about("Build the book into book/book/ and open it")
                .arg(serve),
            Command::new("doctor")
                .about("Say what this machine has, which chapters run, and how to fix the rest")
                .arg(
                    (chapter.clone().num_args(0..))
                        .help("The chapters to try; all, if none is given"),
                ),
            Command::new("bench")
                .about("Time builds, edits and launches, and compare each with a baseline")
                .arg(rows),
            Command::new("dist").about("Pack the release binaries and the book into a zip file"),
            Command::new("shaders").about("Update the committed SPIR-V"),
            Command::new("pictures")
                .about("Update the book's pictures, traces and lab results (needs Debian 12)")
                .arg(no_labs)
                .arg((chapter.num_args(0..)).help("The chapters to draw; all, if none is given")),
        ])
}

/// The chapters that a command's arguments name, or all chapters if they name none.
pub fn chapters<'a>(course: &'a Course, arguments: &ArgMatches) -> Result<Vec<&'a Chapter>> {
    let Ok(Some(names)) = arguments.try_get_many::<String>(CHAPTERS) else {
        return Ok(course.chapters().iter().collect());
    };
    let chapters: Result<_> = names.map(|name| course.chapter(name)).collect();
    chapters.map_err(|error| Usage(error.to_string()).into())
}

#[test]
fn the_reference_page_has_a_section_for_every_command() {
    let page = include_str!("../../../book/src/reference/tutor.md");
    for command in command().get_subcommands() {
        let heading = format!("## `{}`", command.get_name());
        assert!(page.contains(&heading), "{heading}");
    }
}

#[test]
fn every_released_command_line_is_accepted() {
    let released = "run 05 -- --help; test; test --full; list; diff 05; diff 05 07; break 01; \
        break 01 no-write --gpu 0; exercise 01; check 01 --gpu 0; hint 01; \
        exercise 01b; mystery; mystery 3; check mystery-3; hint mystery-3; book; book --serve; \
        doctor; doctor 01 05; bench; bench cold edit watch launch steady tutor; dist; shaders; \
        pictures; pictures --no-labs 05 06; \
        inspect --trace a --html b --frames 1..2 --strict -- vkcube --c 5";
    for line in released.split("; ") {
        let words = ["tutor"].into_iter().chain(line.split(' '));
        assert!(command().try_get_matches_from(words).is_ok(), "{line}");
    }
}
