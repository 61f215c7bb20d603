//! What one run recorded. A test suite can make thousands of recordings, so only a few are kept.

use std::cmp::Reverse;
use std::path::Path;

use inspector::journal::{self, Recording};

use crate::output::say;

const MAX_REPORTS: usize = 8;

const NEVER_LOADED: &str = "\
the inspector's layer was never loaded, so there is no report. The usual causes:
  - The program does not use Vulkan, or ended before it made an instance. Some programs need a flag
    to choose Vulkan.
  - It is a 32-bit program, or is built for another processor than the layer.
  - It runs as administrator on Windows, or is setuid. The loader then ignores added layers.
  - It runs in a sandbox, such as Flatpak or Snap, or a launcher hands the work to another process.
Set VK_LOADER_DEBUG=layer to see where the loader looks.";

const NO_DEVICE: &str = "\
the program made a Vulkan instance but no device, so there is no report. See its own messages, and \
check that it chose Vulkan and found a GPU";

#[derive(Default)]
pub struct Recordings {
    /// The one with the most calls, if any has a call.
    pub longest: Option<Recording>,
    /// How many have calls.
    pub with_calls: usize,
    /// How many errors were found in all of them.
    pub errors: usize,
    /// The reason for each that could not be read.
    pub unreadable: Vec<String>,
    is_loaded: bool,
    /// Oldest first.
    reports: Vec<Report>,
}

struct Report {
    number: usize,
    program: String,
    text: String,
    errors: usize,
    calls: usize,
}

impl Recordings {
    pub fn read(folder: &Path) -> Self {
        let mut all = Self::default();
        for path in journal::recordings(folder) {
            all.is_loaded = true;
            match Recording::read(&path) {
                Ok(recording) if recording.trace.calls.is_empty() => {}
                Ok(recording) => all.add(recording),
                Err(why) => all.unreadable.push(why),
            }
        }
        all
    }

    fn add(&mut self, recording: Recording) {
        let (errors, calls) = (recording.errors.len(), recording.trace.calls.len());
        self.with_calls += 1;
        self.errors += errors;
        self.reports.push(Report {
            number: self.with_calls,
            program: recording.program.clone(),
            text: recording.report.clone(),
            errors,
            calls,
        });
        if self.reports.len() > MAX_REPORTS {
            let worth = |it: &Report| (it.errors > 0, it.calls, Reverse(it.number));
            let least = self.reports.iter().map(worth).min();
            self.reports.retain(|report| Some(worth(report)) != least);
        }
        if (self.longest.as_ref()).is_none_or(|longest| longest.trace.calls.len() < calls) {
            self.longest = Some(recording);
        }
    }

    pub fn print(&self) {
        let count = self.with_calls;
        for report in &self.reports {
            if count > 1 {
                // `:?` escapes the characters that would control a terminal.
                let (number, name) = (report.number, &report.program);
                say(&format!("\n==== Recording {number} of {count}: {name:?}"));
            }
            say(&report.text);
        }
        if count > MAX_REPORTS {
            let shown: usize = self.reports.iter().map(|report| report.errors).sum();
            say(&format!(
                "\nOnly {MAX_REPORTS} of {count} recordings are shown: those with errors, and then \
                 the longest. Errors in the others: {}.",
                self.errors - shown
            ));
        }
        for why in self.unreadable.iter().take(MAX_REPORTS) {
            say(&format!("error: a recording cannot be read: {why}"));
        }
    }

    /// Why there is no [`longest`](Self::longest).
    pub fn why_empty(&self) -> &'static str {
        match self.is_loaded {
            false => NEVER_LOADED,
            true if self.unreadable.is_empty() => NO_DEVICE,
            true => "there is no report. Check that the disk with the temporary folder is not full",
        }
    }
}
