//! The program behind `cargo tutor inspect`. It runs another program under the inspector's layer,
//! and then reports what the layer recorded.
//!
//! This crate is internal to the workspace: only its command line is kept stable.

mod html;
mod layer;
mod output;
mod program;
mod recordings;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ArgMatches;
use course::Usage;
use course::files::save;
use tempfile::TempDir;

use crate::output::say;
use crate::recordings::Recordings;

fn main() {
    let status = inspect(&course::inspect::command().get_matches()).unwrap_or_else(|error| {
        say(&format!("error: {error:#}"));
        if error.is::<Usage>() { 2 } else { 1 }
    });
    // On Windows a program's status may not fit in an `ExitCode`.
    std::process::exit(status)
}

/// Returns the exit status.
fn inspect(arguments: &ArgMatches) -> Result<i32> {
    let file = |name| arguments.get_one::<PathBuf>(name).map(PathBuf::as_path);
    let (trace, page) = (file("trace"), file("html"));
    output::check_files(trace, page)?;

    let journals = TempDir::with_prefix("inspect-").context("cannot make a temporary folder")?;
    let words = arguments.get_many::<OsString>("program");
    let mut command = program::command(words.expect("clap requires a program"));
    let frames = arguments.get_one::<String>("frames").map(String::as_str);
    layer::enable(&mut command, journals.path(), frames)?;
    let status = program::run(&mut command)?;

    let recordings = Recordings::read(journals.path());
    recordings.print();
    let saved = save_files(&recordings, trace, page);
    if let Err(error) = &saved {
        say(&format!("error: {error:#}"));
    }
    if !status.success() {
        say(&format!("The program ended with {status}."));
    }
    Ok(match program::exit_code(status) {
        _ if arguments.get_flag("strict") && recordings.errors > 0 => 1,
        0 if saved.is_err() || !recordings.unreadable.is_empty() => 1,
        code => code,
    })
}

/// Fails if nothing was recorded, even when no file is wanted.
fn save_files(recordings: &Recordings, trace: Option<&Path>, page: Option<&Path>) -> Result<()> {
    let Some(recording) = &recordings.longest else {
        bail!(recordings.why_empty());
    };
    if trace.is_none() && page.is_none() {
        return Ok(());
    }
    let json = recording.trace.to_json();
    let of = match recordings.with_calls {
        1 => String::new(),
        _ => format!(", from the longest recording ({:?})", recording.program),
    };
    let write = |path: Option<&Path>, text: &str| {
        let Some(path) = path else { return Ok(()) };
        save(path, text).map(|_| say(&format!("Saved {}{of}.", path.display())))
    };
    // If one file cannot be written, the other is still saved.
    let first = write(trace, &json);
    if page.is_some() {
        write(page, &html::page(recording, &json)?)?;
    }
    first
}
