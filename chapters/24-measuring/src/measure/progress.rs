//! A progress bar on standard error, if that is a terminal.

use std::io::{self, IsTerminal, Write};

const BAR: usize = 30;
const LINE: usize = 72;

pub struct Progress {
    done: usize,
    total: usize,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        Self { done: 0, total }
    }

    /// Shows that the next of the turns is about to be taken.
    pub fn start(&mut self, name: &str, draws: usize) {
        let percent = self.done * 100 / self.total;
        let bar = "#".repeat(percent * BAR / 100);
        show(&format!(
            "[{bar:.<BAR$}] {percent:>2}% {name}, {draws} draws"
        ));
        self.done += 1;
    }
}

impl Drop for Progress {
    /// Leaves an empty line for the table, or for an error.
    fn drop(&mut self) {
        show("");
    }
}

fn show(line: &str) {
    if io::stderr().is_terminal() {
        // A bar that cannot be drawn is no reason to stop.
        let _ = write!(io::stderr(), "\r{line:LINE$}\r");
    }
}
