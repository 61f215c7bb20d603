//! One inspection: from a program's first instance until it has none left, or exits.

use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::{env, panic, process};

use inspector::journal::{FOLDER_VARIABLE, FRAMES_VARIABLE, Journal, parse_frames};
use inspector::{Inspection, MAX_FRAMES, record};

unsafe extern "C" {
    /// In a library, the function also runs if the library is unloaded before the program exits.
    safe fn atexit(function: extern "C" fn()) -> c_int;
}

/// The process that is inspected. A child that it forks inherits the call of [`finish`] at exit.
static PROCESS: AtomicU32 = AtomicU32::new(0);
/// Whether the report is printed here, because there is no journal.
static PRINTS: AtomicBool = AtomicBool::new(false);

/// Unlike `eprintln`, this does not panic if the program has closed its standard error.
fn print(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn start() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = atexit(finish));
    PROCESS.store(process::id(), Relaxed);
    let _ = panic::catch_unwind(|| {
        let frames = env::var(FRAMES_VARIABLE).ok().and_then(|text| {
            let complain = |why| print(&format!("warning: inspector: {FRAMES_VARIABLE}: {why}."));
            parse_frames(&text).map_err(complain).ok()
        });
        let mut inspection = Inspection::recording(frames.unwrap_or(0..MAX_FRAMES));
        // Many programs allocate until a pool refuses, and nothing tells them from the others.
        inspection.checks.outgrows_pools = true;
        let folder = env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty());
        let journal = folder.and_then(|folder| {
            let complain = |why| {
                let folder = folder.display();
                print(&format!("warning: inspector: cannot write to {folder}: {why}. The report will be printed here."));
            };
            Journal::create(folder.as_ref(), &inspection).map_err(complain).ok()
        });
        PRINTS.store(journal.is_none(), Relaxed);
        record::start_in_layer(inspection, journal);
    });
}

pub extern "C" fn finish() {
    if PROCESS.load(Relaxed) != process::id() {
        return;
    }
    let _ = panic::catch_unwind(|| {
        let inspection = record::finish().filter(|_| PRINTS.load(Relaxed));
        if let Some(report) = inspection.and_then(|it| it.report(true)) {
            print(&format!("\n{report}"));
        }
    });
}
