//! The top-level declarations of a GLSL or Slang file.

use std::borrow::Cow;

use regex::{Captures, Regex};

use super::Item;

/// Every function, struct, interface block, constant and variable.
pub fn items(source: &str) -> Vec<Item> {
    let mut found = Vec::new();
    // What the current declaration says outside all brackets, with the opening brackets kept:
    // `layout( uniform Camera { camera`.
    let mut outline = String::new();
    let mut first_line = 0;
    let mut depth = 0_usize;
    for (number, line) in without_comments(source).lines().enumerate() {
        if line.trim_start().starts_with('#') {
            continue;
        }
        for character in line.chars().chain([' ']) {
            if outline.trim().is_empty() {
                first_line = number;
            }
            if depth == 0 {
                outline.push(character);
            }
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            let ends = character == ';' || (character == '}' && is_function(&outline));
            if depth == 0 && ends {
                found.extend(name(&outline).map(|(kind, name)| Item {
                    kind,
                    name: name.to_owned(),
                    lines: first_line..number + 1,
                }));
                outline.clear();
            }
        }
    }
    found
}

fn is_function(outline: &str) -> bool {
    let head = outline
        .split_once('{')
        .map(|(head, _)| before_semantic(head));
    head.is_some_and(|head| head.ends_with('(') && !head.contains('='))
}

/// Slang may have a semantic or a register after a name: `float4 main( : SV_Target`.
fn before_semantic(head: &str) -> &str {
    head.split(':').next().unwrap_or_default().trim_end()
}

fn name(outline: &str) -> Option<(&'static str, &str)> {
    let head = outline.split(['{', '=', ';']).next()?;
    let words: Vec<_> = before_semantic(head)
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let name = *words.last()?;
    let kind = if is_function(outline) {
        "fn"
    } else if before_semantic(head).ends_with('(') || matches!(name, "in" | "out") {
        // A prototype, or a qualifier alone such as a compute shader's size.
        return None;
    } else if words.contains(&"struct") {
        "struct"
    } else if outline[head.len()..].starts_with('{') {
        "block"
    } else if words.contains(&"const") {
        "const"
    } else {
        "var"
    };
    Some((kind, name))
}

/// Drops comments, and keeps every line where it was.
fn without_comments(source: &str) -> Cow<'_, str> {
    let comment = Regex::new(r"//.*|/\*(?s:.*?)\*/").expect("the pattern is valid");
    comment.replace_all(source, |it: &Captures| it[0].replace(|c| c != '\n', " "))
}
