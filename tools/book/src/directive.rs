//! Finds the `{{#name arguments}}` directives in a page.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use regex::{Captures, Match, Regex};

/// A directive's arguments are in its group 3. Group 4 is missing if it never ends.
static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?s)(\\)\{\{#|\{\{#(\w*)((?:"(?:\\.|[^"\\])*"|[^"{}])*)(\}\})?"#;
    Regex::new(pattern).expect("the pattern is valid")
});
static ARGUMENT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?s)"((?:\\.|[^"\\])*)"|\S+"#).expect("the pattern is valid"));

/// One argument of a directive.
pub enum Argument {
    /// Written without quotes: a path, a name or a keyword.
    Word(String),
    /// Written in double quotes.
    Text(String),
}

/// A directive's name and arguments, or why they can't be read.
pub type Directive<'a> = Result<(&'a str, Vec<Argument>)>;

/// Replaces each directive with what `expand` returns. After a backslash, it stays as text.
pub fn replace(page: &str, mut expand: impl FnMut(Match, Directive) -> String) -> String {
    let replaced = DIRECTIVE.replace_all(page, |found: &Captures| match found.get(1) {
        Some(_backslash) => "{{#".to_owned(),
        None => expand(found.get_match(), read(found)),
    });
    replaced.into_owned()
}

fn read<'a>(found: &'a Captures) -> Directive<'a> {
    ensure!(
        found.get(4).is_some(),
        "this directive, or a quotation in it, never ends. Close it with `}}}}`, and write a quote \
         inside quotes as `\\\"`."
    );
    let arguments = ARGUMENT.captures_iter(&found[3]).map(|it| match it.get(1) {
        Some(text) => {
            let parts = text
                .as_str()
                .split(r"\\")
                .map(|it| it.replace("\\\"", "\""));
            Argument::Text(parts.collect::<Vec<_>>().join("\\"))
        }
        None => Argument::Word(it[0].to_owned()),
    });
    Ok((&found[2], arguments.collect()))
}
