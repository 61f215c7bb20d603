//! Text for a terminal.

use std::env;
use std::io::{self, Write};
use std::path::Path;

use course::diff::{Change, FileDiff};

const WIDTH: usize = 88;

/// Prints `text` and a line end. A reader who pipes into `head` has made no mistake.
pub fn line(text: &str) {
    let _ = writeln!(io::stdout(), "{text}");
}

/// Prints a heading, with a blank line before it.
pub fn heading(text: &str) {
    line(&format!("\n{}", styled("1", text)));
}

/// Prints Markdown, with its paragraphs filled to the width and a blank line before each.
pub fn prose(markdown: &str) {
    for block in markdown.trim().split("\n\n") {
        line("");
        if block.starts_with("```") || block.starts_with("    ") {
            let code = block.lines().filter(|line| !line.starts_with("```"));
            code.for_each(|code| line(&format!("    {code}")));
        } else if let Some(items) = block.strip_prefix("- ") {
            (items.split("\n- ")).for_each(|item| fill(item, "- ", "  "));
        } else {
            fill(block, "", "");
        }
    }
}

/// Prints another program's words, indented, and with its long lines broken.
pub fn quote(text: &str) {
    for each in text.lines() {
        if each.is_empty() {
            line("");
        } else if each.chars().count() + 4 <= WIDTH {
            line(&format!("    {each}"));
        } else {
            fill(each, "    ", "    ");
        }
    }
}

/// Prints the compiler's words, indented. Its lines are drawings, and are not broken.
pub fn verbatim(text: &str) {
    (text.lines()).for_each(|each| line(format!("    {each}").trim_end()));
}

/// Prints the words of `text` in lines that start with `first`, and then with `later`.
pub fn fill(text: &str, first: &str, later: &str) {
    let mut current = first.to_owned();
    for (index, word) in text.split_whitespace().enumerate() {
        if index > 0 && current.chars().count() + 1 + word.chars().count() > WIDTH {
            line(&current);
            current = later.to_owned();
        } else if index > 0 {
            current.push(' ');
        }
        current += word;
    }
    line(&current);
}

/// Prints changes to files.
pub fn diff(files: &[FileDiff]) {
    for file in files {
        for hunk in &file.hunks {
            line(&format!(
                "\n{}",
                styled("36", &format!("In {}:", file.name))
            ));
            for each in &hunk.lines {
                line(&match each.change {
                    Change::Kept => each.to_string(),
                    Change::Added => styled("32", &each.to_string()),
                    Change::Removed => styled("31", &each.to_string()),
                });
            }
        }
    }
}

/// `path` from the current folder, if it lies below that.
pub fn shown(path: &Path) -> String {
    let current = env::current_dir().unwrap_or_default();
    let below = path.strip_prefix(current).ok();
    let below = below.filter(|rest| !rest.as_os_str().is_empty());
    below.unwrap_or(path).display().to_string()
}

fn styled(code: &str, text: &str) -> String {
    if course::diff::wants_colour() {
        format!("\x1b[{code}m{text}\x1b[0m")
    } else {
        text.to_owned()
    }
}
