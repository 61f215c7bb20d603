//! `{{#listing}}`: code from the files that compile, chosen by item and by text.

mod glsl;
mod lines;
mod rust;

use std::ops::Range;

use anyhow::{Context, Result, bail};

use crate::directive::Argument::{self, Text, Word};
use crate::html::escape;
use crate::page::{self, Page};

const USAGE: &str = "write `{{#listing PATH [KIND NAME] [from \"TEXT\" [to|through \"TEXT\"]]}}`.";

/// A named part of a source file.
#[derive(Clone)]
struct Item {
    kind: &'static str,
    /// With its owner, if it has one: `Scene::draw`.
    name: String,
    /// Counted from 0.
    lines: Range<usize>,
}

/// The listing that `arguments` ask for, as a captioned code block.
pub fn render(page: &Page, arguments: &[Argument]) -> Result<String> {
    let [Word(path), selector @ ..] = arguments else {
        bail!(USAGE);
    };
    // The part begins with the keyword in front of the first quotation.
    let quotation = selector.iter().position(|each| matches!(each, Text(_)));
    let (item, part) = selector.split_at(quotation.map_or(selector.len(), |at| at.max(1) - 1));

    let path = page.source_path(path)?;
    let source = page::read(page.course.root(), &path)?;
    let language = language(&path);
    let lines: Vec<_> = source.lines().collect();

    let mut caption = format!("<span>{}</span>", escape(&path));
    let mut shown = 0..lines.len();
    if !item.is_empty() {
        let item = choose_item(&source, language, item).with_context(|| path.clone())?;
        shown = lines::with_comments(&lines, item.lines.start, 0)..item.lines.end;
        if !part.is_empty() {
            caption += &format!(" <span>in {}</span>", escape(&item.name));
        }
    }
    let shown = choose_part(&lines, shown, part).with_context(|| path.clone())?;

    let code = lines::dedent(&lines[shown]);
    let backticks = code.split(|each| each != '`').map(str::len).max();
    let fence = "`".repeat(backticks.unwrap_or(0).max(2) + 1);
    Ok(format!(
        "<figure class=\"listing\">\n<figcaption>{caption}</figcaption>\n\n\
         {fence}{language}\n{code}{fence}\n\n</figure>"
    ))
}

fn language(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or_default() {
        "rs" => "rust",
        "toml" => "toml",
        "json" => "json",
        "svg" => "xml",
        "css" => "css",
        "glsl" | "vert" | "frag" | "comp" | "geom" | "tesc" | "tese" | "mesh" | "task" | "rgen"
        | "rmiss" | "rchit" | "rahit" | "rint" | "rcall" => "glsl",
        "slang" | "hlsl" => "slang",
        _ => "text",
    }
}

fn choose_item(source: &str, language: &str, selector: &[Argument]) -> Result<Item> {
    let words = selector.iter().map(|(Word(word) | Text(word))| &**word);
    let words: Vec<_> = words.collect();
    let (kind, name) = (words[0], words[1..].join(" "));
    let items = match language {
        "rust" => rust::items(source)?,
        "glsl" | "slang" => glsl::items(source),
        _ => bail!("only Rust, GLSL and Slang have items. Choose lines with `from \"TEXT\"`."),
    };
    let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<&Item> {
        let is_wanted = |item: &&Item| item.kind == kind && is_match(&item.name);
        items.iter().filter(is_wanted).collect()
    };
    let mut found = matching(&|full| full == name);
    if found.is_empty() {
        let (member, implementer) = (format!("::{name}"), format!(" for {name}"));
        found = matching(&|full| full.ends_with(&member) || full.ends_with(&implementer));
    }
    let describe = |it: &Item| format!("\n    {}: {} {}", it.lines.start + 1, it.kind, it.name);
    match found[..] {
        [only] => Ok(only.clone()),
        [] => bail!(
            "there is no `{kind} {name}`. Name one of these:{}",
            items.iter().map(describe).collect::<String>()
        ),
        _ => bail!(
            "`{kind} {name}` is more than one item. Give its full name, or choose lines with \
             `from \"TEXT\"`:{}",
            found.into_iter().map(describe).collect::<String>()
        ),
    }
}

fn choose_part(lines: &[&str], within: Range<usize>, part: &[Argument]) -> Result<Range<usize>> {
    let (from, until) = match part {
        [] => return Ok(within),
        [Word(keyword), Text(from), until @ ..] if keyword == "from" => (from, until),
        _ => bail!(USAGE),
    };
    let first = lines::containing(lines, within.clone(), from)?;
    let after = |text| lines::containing(lines, first..within.end, text).map(|last| last + 1);
    let complete = |end| lines::end_of_statement(lines, first..end, within.end);
    let end = match until {
        [] => complete(first + 1),
        [Word(keyword), Text(text)] if keyword == "to" => after(text)?,
        [Word(keyword), Text(text)] if keyword == "through" => complete(after(text)?),
        _ => bail!(USAGE),
    };
    Ok(lines::with_comments(lines, first, within.start)..end)
}
