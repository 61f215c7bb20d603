//! What the user reads: progress, names from the file, and what was left out.

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// The next step, for a file that breaks glTF's rules.
pub const EXPORT_AGAIN: &str = "export the model again";
pub const CUT_OFF: &str = "it is cut off; copy or export it again";

/// Prints a line once a second, so a quick load prints nothing.
pub struct Progress {
    last: Cell<Option<Instant>>,
}

impl Progress {
    pub fn start() -> Self {
        let last = Cell::new(Some(Instant::now()));
        Self { last }
    }

    pub fn silent() -> Self {
        let last = Cell::new(None);
        Self { last }
    }

    pub fn at(&self, what: &str, index: usize, count: usize) {
        let is_due = |last: Instant| last.elapsed() >= Duration::from_secs(1);
        if self.last.get().is_some_and(is_due) {
            self.last.set(Some(Instant::now()));
            let number = index + 1;
            let _ = writeln!(
                io::stderr(),
                "Loading the model: {what} {number} of {count}"
            );
        }
    }
}

/// Text from a file, made safe for a terminal and for a Vulkan object's name.
pub fn printable(text: &str, longest: usize) -> String {
    let mut letters = text
        .chars()
        .map(|it| if it.is_control() { ' ' } else { it });
    let start: String = letters.by_ref().take(longest).collect();
    let rest = if letters.next().is_some() { "..." } else { "" };
    format!("{}{rest}", start.trim())
}

/// Hands out names, each of them once.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    /// The name that the file gives, or else `kind` and the index that it has in the file.
    pub fn unique(&mut self, given: Option<&str>, kind: &str, index: usize) -> String {
        let mut name = printable(given.unwrap_or(""), 32);
        if name.is_empty() {
            name = format!("{kind} {index}");
        }
        while !self.0.insert(name.clone()) {
            name = format!("{name} {index}");
        }
        name
    }
}

/// The kinds of thing that the file has and the model doesn't.
#[derive(Default)]
pub struct LeftOut(BTreeSet<String>);

impl LeftOut {
    pub fn add_if(&mut self, is_there: bool, what: &str) {
        if is_there {
            self.0.insert(printable(what, 48));
        }
    }

    pub fn line(self) -> Option<String> {
        const MOST: usize = 12;
        let mut kinds = Vec::from_iter(self.0);
        // Extensions start with a capital, and come last.
        kinds.sort_by_key(|kind| kind.starts_with(char::is_uppercase));
        if kinds.len() > MOST {
            let more = kinds.split_off(MOST).len();
            kinds.push(format!("and {more} more"));
        }
        (!kinds.is_empty()).then(|| format!("Left out of this model: {}.", kinds.join(", ")))
    }
}
