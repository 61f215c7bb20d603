//! Checks that every link, fragment and picture leads somewhere, and that nothing is loaded from
//! another host. It reads the expanded Markdown, so it works under `mdbook build` as well.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use anyhow::{Context, Error, Result, bail, ensure};
use mdbook_markdown::pulldown_cmark::{BrokenLink, Event, LinkType, Options, Parser, Tag, TagEnd};
use percent_encoding::percent_decode_str;

use crate::html::{attribute, start_tags};

/// The extensions that mdBook turns on.
pub const MARKDOWN: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES)
    .union(Options::ENABLE_SMART_PUNCTUATION)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_GFM);

/// Pages that mdBook adds by itself.
const GENERATED: [&str; 2] = ["index.html", "print.html"];

enum Use {
    /// Followed when the reader clicks.
    Link,
    /// Loaded with the page.
    Resource,
    /// The label of a `[text][label]` that nothing defines.
    Undefined,
}

#[derive(Default)]
struct Outline {
    ids: HashSet<String>,
    targets: Vec<(Use, String)>,
}

/// Checks `pages`: their Markdown, by their paths under `book_source`. For each target that leads
/// nowhere, it calls `reject` with the page, the target as it is written, and the reason.
pub fn check(
    book_source: &Path,
    pages: &BTreeMap<String, String>,
    mut reject: impl FnMut(&str, &str, Error),
) {
    let outlines = pages.iter().map(|(path, text)| (&**path, outline(text)));
    let outlines: BTreeMap<_, _> = outlines.collect();
    for (page, outline) in &outlines {
        for (used_as, target) in &outline.targets {
            if let Err(error) = follow(book_source, &outlines, page, used_as, target) {
                reject(page, target, error);
            }
        }
    }
}

fn follow(
    book_source: &Path,
    outlines: &BTreeMap<&str, Outline>,
    page: &str,
    used_as: &Use,
    target: &str,
) -> Result<()> {
    let start = target.split(['/', '#', '?']).next().unwrap_or_default();
    let is_external = start.contains(':') || target.starts_with("//");
    match used_as {
        Use::Undefined => bail!("nothing defines this label. Add a line `[{target}]: ADDRESS`."),
        Use::Resource if is_external && !target.starts_with("data:") => {
            bail!("the book loads nothing from another host. Keep the file with the pages.")
        }
        _ if is_external => return Ok(()),
        _ => ensure!(!target.is_empty(), "the address is empty. Give it one."),
    }

    let (path, fragment) = target.split_once('#').unwrap_or((target, ""));
    let path = percent_decode_str(path.split('?').next().unwrap_or_default()).decode_utf8_lossy();
    let path = resolve(page, &path)
        .context("it leaves the book. Write a path from this page to a file that the book has.")?;
    let as_markdown = path.strip_suffix(".html").map(|stem| format!("{stem}.md"));
    if let Some(outline) = outlines.get(as_markdown.as_deref().unwrap_or(&path)) {
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        if !fragment.is_empty() && !outline.ids.contains(&*fragment) {
            let mut ids: Vec<_> = outline.ids.iter().map(|id| format!("#{id}")).collect();
            ids.sort();
            bail!("{path} has no such anchor. It has: {}", ids.join(" "));
        }
    } else if path.ends_with(".md") {
        bail!(
            "{path} is not a page of the book. Correct the link, or list the page in SUMMARY.md."
        );
    } else if !GENERATED.contains(&&*path) && !book_source.join(&path).is_file() {
        bail!("the book has no file {path}. Correct the path, or add the file.");
    }
    Ok(())
}

/// Where `path` leads from `page`, unless that is outside the book.
fn resolve(page: &str, path: &str) -> Option<String> {
    if path.starts_with('/') {
        return None;
    }
    let mut parts: Vec<_> = page.split('/').collect();
    if !path.is_empty() {
        parts.pop();
    }
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

fn outline(markdown: &str) -> Outline {
    let mut outline = Outline::default();
    let mut undefined = Vec::new();
    let note_undefined = |link: BrokenLink| {
        // Brackets with no second pair after them are ordinary prose.
        if matches!(link.link_type, LinkType::Reference | LinkType::Collapsed) {
            undefined.push((Use::Undefined, link.reference.to_string()));
        }
        None
    };
    let mut html = String::new();
    let mut heading = None;
    let mut heading_ids = HashSet::new();
    for event in Parser::new_with_broken_link_callback(markdown, MARKDOWN, Some(note_undefined)) {
        match event {
            Event::Start(Tag::Heading { id: Some(id), .. }) => {
                outline.ids.insert(id.to_string());
            }
            Event::Start(Tag::Heading { .. } | Tag::DefinitionListTitle) => {
                heading = Some(String::new());
            }
            Event::Text(text) | Event::Code(text) => {
                heading = heading.map(|start| start + &text);
            }
            Event::End(TagEnd::Heading(_) | TagEnd::DefinitionListTitle) => {
                if let Some(text) = heading.take() {
                    add_heading_id(&text, &mut heading_ids);
                }
            }
            Event::Start(Tag::Link {
                link_type,
                dest_url,
                ..
            }) if link_type != LinkType::Email => {
                outline.targets.push((Use::Link, dest_url.to_string()));
            }
            Event::Start(Tag::Image { dest_url, .. }) => {
                outline.targets.push((Use::Resource, dest_url.to_string()));
            }
            Event::Html(text) | Event::InlineHtml(text) => html.push_str(&text),
            _ => {}
        }
    }
    outline.ids.extend(heading_ids);
    outline.targets.extend(undefined);
    add_html(&html, &mut outline);
    outline
}

/// Names a heading as mdBook does, with a number after it if the name is taken.
fn add_heading_id(text: &str, ids: &mut HashSet<String>) {
    let id = text
        .trim()
        .to_lowercase()
        .replace(char::is_whitespace, "-")
        .replace(|c: char| !c.is_alphanumeric() && c != '_' && c != '-', "");
    let mut candidate = id.clone();
    let mut number = 0;
    while !ids.insert(candidate) {
        number += 1;
        candidate = format!("{id}-{number}");
    }
}

fn add_html(html: &str, outline: &mut Outline) {
    for tag in start_tags(html) {
        outline.ids.extend(attribute(&tag, "id").map(str::to_owned));
        let single = ["href", "xlink:href", "src", "poster", "data"]
            .into_iter()
            .filter_map(|name| attribute(&tag, name));
        let candidates = attribute(&tag, "srcset")
            .into_iter()
            .flat_map(|set| set.split(','))
            .filter_map(|candidate| candidate.split_whitespace().next());
        for target in single.chain(candidates) {
            let used_as = match &*tag.name {
                "a" => Use::Link,
                _ => Use::Resource,
            };
            outline.targets.push((used_as, target.to_owned()));
        }
    }
}
