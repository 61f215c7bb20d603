//! Text for a terminal.

use std::env;
use std::io::{self, Write};
use std::path::Path;

use course::diff::{Change, FileDiff, wants_colour};

const WIDTH: usize = 88;

/// Prints a formatted line. A closed pipe, as with `| head`, is not an error.
macro_rules! say {
    ($($text:tt)*) => { $crate::commands::terminal::line(&format!($($text)*)) };
}

/// Prints formatted Markdown with [`markdown`].
macro_rules! prose {
    ($($text:tt)*) => { $crate::commands::terminal::markdown(&format!($($text)*)) };
}

pub fn line(text: &str) {
    let _ = writeln!(io::stdout(), "{text}");
}

/// Prints a bold heading, with a blank line before it.
pub fn heading(text: &str) {
    say!("\n{}", styled(1, text));
}

/// Prints Markdown, with its paragraphs wrapped and a blank line before each.
pub fn markdown(text: &str) {
    for block in text.trim().split("\n\n") {
        line("");
        if block.starts_with("```") || block.starts_with("    ") {
            let code = block.lines().filter(|line| !line.starts_with("```"));
            code.for_each(|code| say!("    {code}"));
        } else if let Some(items) = block.strip_prefix("- ") {
            (items.split("\n- ")).for_each(|item| wrap(item, "- ", "  "));
        } else {
            wrap(block, "", "");
        }
    }
}

/// Prints another program's message after a blank line, indented, with its long lines wrapped.
pub fn quote(text: &str) {
    let options = options().initial_indent("    ").subsequent_indent("    ");
    say!("\n{}", textwrap::fill(text, options));
}

/// Prints the compiler's errors after a blank line, indented. Wrapping would break their arrows.
pub fn verbatim(text: &str) {
    say!("\n{}", textwrap::indent(text.trim_end(), "    "));
}

/// Prints the words of `text` in lines that start with `first`, and then with `later`.
pub fn wrap(text: &str, first: &str, later: &str) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let options = options().initial_indent(first).subsequent_indent(later);
    line(&textwrap::fill(&words, options));
}

/// A validation id or an address must stay in one piece, so that it can be searched for.
fn options<'a>() -> textwrap::Options<'a> {
    let options = textwrap::Options::new(WIDTH).break_words(false);
    options.word_splitter(textwrap::WordSplitter::NoHyphenation)
}

/// Prints changes to files, in colour.
pub fn diff(files: &[FileDiff]) {
    for file in files {
        for hunk in &file.hunks {
            say!("\n{}", styled(36, format!("In {}:", file.name)));
            for each in &hunk.lines {
                match each.change {
                    Change::Kept => say!("{each}"),
                    Change::Added => line(&styled(32, each)),
                    Change::Removed => line(&styled(31, each)),
                }
            }
        }
    }
}

fn styled(code: u8, text: impl std::fmt::Display) -> String {
    match wants_colour() {
        true => format!("\x1b[{code}m{text}\x1b[0m"),
        false => text.to_string(),
    }
}

/// `path` from the current folder, if it is inside that.
pub fn short(path: &Path) -> String {
    let below = path.strip_prefix(env::current_dir().unwrap_or_default());
    let below = below.ok().filter(|rest| !rest.as_os_str().is_empty());
    below.unwrap_or(path).display().to_string()
}
