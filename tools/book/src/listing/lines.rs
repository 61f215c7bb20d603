//! Choosing lines by their text. Statements are found by their indentation, which works for any
//! formatted source, whatever its language.

use std::ops::Range;

use anyhow::{Result, bail};

/// The one line of `within` that contains `text`.
pub fn containing(lines: &[&str], within: Range<usize>, text: &str) -> Result<usize> {
    let (first, last) = (within.start + 1, within.end);
    let found: Vec<_> = within.filter(|&at| lines[at].contains(text)).collect();
    match found[..] {
        [only] => Ok(only),
        [] => bail!(
            "none of lines {first} to {last} contains {text:?}. Quote a piece of one line, as it \
             is now."
        ),
        _ => {
            let list = found
                .iter()
                .map(|&at| format!("\n    {}: {}", at + 1, lines[at].trim()));
            bail!(
                "{text:?} is on more than one line. Quote more of the line, or name the item that \
                 it is in:{}",
                list.collect::<String>()
            )
        }
    }
}

/// Moves `start` up over the comments and attributes that are directly above it.
pub fn with_comments(lines: &[&str], mut start: usize, limit: usize) -> usize {
    while start > limit && is_preamble(lines[start - 1]) {
        start -= 1;
    }
    start
}

/// Extends `chosen` until its last statement, and every block opened in it, is complete.
pub fn end_of_statement(lines: &[&str], chosen: Range<usize>, limit: usize) -> usize {
    let margin = margin(&lines[chosen.clone()]);
    let mut end = chosen.end;
    for next in chosen.end..limit {
        let line = lines[next].trim_start();
        if line.is_empty() {
            continue;
        }
        let depth = indentation(lines[next]);
        let continues = line.starts_with([')', ']', '}', '{', '.'])
            || line == "where"
            || line.split(' ').next() == Some("else")
            || is_preamble(lines[end - 1]);
        if depth < margin || (depth == margin && !continues) {
            break;
        }
        end = next + 1;
    }
    end
}

/// The lines without the indentation that they share, each ended by a newline.
pub fn dedent(lines: &[&str]) -> String {
    let margin = margin(lines);
    let mut text = String::new();
    for line in lines {
        text += line.get(margin..).unwrap_or_default();
        text.push('\n');
    }
    text
}

fn is_preamble(line: &str) -> bool {
    let line = line.trim_start();
    (line.starts_with("//") && !line.starts_with("//!")) || line.starts_with("#[")
}

fn margin(lines: &[&str]) -> usize {
    let written = lines.iter().filter(|line| !line.trim().is_empty());
    written.map(|line| indentation(line)).min().unwrap_or(0)
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}
