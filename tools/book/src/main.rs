//! Builds and serves the book, and is the preprocessor that `mdbook build` runs.
//!
//! This crate is internal to the workspace. `book/src/maintainers.md` describes the directives.

mod bindings;
mod chapter;
mod code_blocks;
mod diagram;
mod directive;
mod html;
mod lab;
mod links;
mod listing;
mod overview;
mod page;
mod preprocessor;
mod serve;
mod vulkan;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, io};

use anyhow::{Context, Result};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use course::Course;
use mdbook_driver::MDBook;
use mdbook_preprocessor::Preprocessor;
use tracing_subscriber::filter::LevelFilter;

use crate::preprocessor::Directives;

fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_max_level(LevelFilter::WARN)
        .with_writer(io::stderr)
        .with_target(false)
        .without_time()
        .init();
    match run(&command().get_matches()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn command() -> Command {
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let port = Arg::new("port")
        .long("port")
        .value_name("PORT")
        .value_parser(value_parser!(u16))
        .requires("serve")
        .help("Serves on this port [default: 3000 if it is free, or else any]");
    let preprocess = Command::new("preprocess")
        .about("Acts as mdBook's preprocessor, on standard input and output")
        .subcommand(Command::new("supports").arg(Arg::new("renderer")));
    Command::new("book")
        .about("Builds the book into book/book/")
        .arg(flag("open").help("Opens the book in a browser"))
        .arg(flag("serve").help("Serves the book to this machine, and rebuilds it on change"))
        .arg(port)
        .subcommand(Command::new("names").about("Lists the Vulkan names that ash doesn't have"))
        .subcommand(preprocess)
        .args_conflicts_with_subcommands(true)
}

fn run(arguments: &ArgMatches) -> Result<()> {
    if let Some(preprocess) = arguments.subcommand_matches("preprocess") {
        // mdBook reads success as the answer to `supports`, and any renderer will do.
        if preprocess.subcommand().is_none() {
            let (context, book) = mdbook_preprocessor::parse_input(io::stdin())?;
            serde_json::to_writer(io::stdout().lock(), &Directives.run(&context, book)?)?;
        }
        return Ok(());
    }

    let course = Course::find()?;
    if arguments.subcommand_matches("names").is_some() {
        return vulkan::check::run(course.root());
    }
    if arguments.get_flag("serve") {
        let server = serve::listen(arguments.get_one("port").copied())?;
        let address = format!("http://{}/", server.server_addr());
        println!("The book is at {address} until you press Ctrl+C.");
        if arguments.get_flag("open") {
            open(address.as_ref());
        }
        return serve::run(&server, course.root());
    }
    let index = build(course.root())?.join("index.html");
    println!("The book is at {}", index.display());
    if arguments.get_flag("open") {
        open(index.as_ref());
    }
    Ok(())
}

/// Builds the book of the checkout in `workspace`, and returns the folder that it is in.
fn build(workspace: &Path) -> Result<PathBuf> {
    let mut book = MDBook::load(workspace.join("book"))
        .context("cannot load the book; check book/book.toml and book/src/SUMMARY.md")?;
    // Replaces the command of the same name in book.toml, which would start cargo again.
    book.with_preprocessor(Directives);
    book.build()?;
    Ok(book.build_dir_for("html"))
}

/// Shows `address` in a browser if there is one. The book is there either way, so this can't fail.
fn open(address: &OsStr) {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_display = cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]
            .into_iter()
            .any(is_set);
    if !has_display {
        println!("There is no display here, so open that in a browser yourself.");
    } else if let Err(error) = opener::open_browser(address) {
        println!("No browser started ({error}), so open that in one yourself.");
    }
}
