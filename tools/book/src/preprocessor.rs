//! Expands every page's directives, checks its code and links, and links Vulkan's names.
//! Any fault fails the build.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use course::Course;
use mdbook_markdown::pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use mdbook_preprocessor::book::Book;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};

use crate::directive::{self, Argument, Found};
use crate::page::{self, Page};
use crate::vulkan::link::Linker;
use crate::{bindings, chapter, diagram, lab, links, listing, overview, sketch};

/// The preprocessor that `book.toml` names.
pub struct Directives;

impl Preprocessor for Directives {
    fn name(&self) -> &str {
        "directives"
    }

    fn run(&self, context: &PreprocessorContext, mut book: Book) -> Result<Book> {
        // On Windows, `canonicalize` puts `\\?\` in front of a path, and fails on some drives.
        let root = match cfg!(windows) {
            true => std::path::absolute(&context.root)?,
            false => context.root.canonicalize()?,
        };
        let course = Course::at(root.parent().context("the book is not in a checkout")?)?;
        let book_source = &context.root.join(&context.config.book.src);

        let mut faults = Vec::new();
        let mut written = BTreeMap::new();
        let mut expanded = BTreeMap::new();
        book.for_each_chapter_mut(|entry| {
            let Some(path) = &entry.path else { return };
            entry.content = entry.content.replace("\r\n", "\n");
            let path = path.to_string_lossy().replace('\\', "/");
            let path = path.trim_start_matches("./");
            let page = Page {
                course: &course,
                book_source,
                path,
            };
            let (markdown, refused) = sketch::caption(&expand(&page, &entry.content, &mut faults));
            for (opening, error) in refused {
                // Code in a lab's prose is on no line of the page.
                let at = entry.content.find(&opening);
                faults.push(fault(
                    path,
                    at.map(|at| line_of(&entry.content, at)),
                    &error,
                ));
            }
            let markdown = alias_glsl(&markdown);
            expanded.insert(path.to_owned(), markdown.clone());
            let original = std::mem::replace(&mut entry.content, markdown);
            written.insert(path.to_owned(), original);
        });

        for broken in links::check(book_source, &expanded) {
            let text = &written[&broken.page];
            // A target that a directive generated is on no line of the page.
            let line = text.find(&broken.target).map(|at| line_of(text, at));
            let error = broken.error.context(format!("`{}`", broken.target));
            faults.push(fault(&broken.page, line, &error));
        }
        ensure!(
            faults.is_empty(),
            "the book was not built.\n\n{}\n",
            faults.join("\n\n")
        );

        let mut linker = Linker::new(course.root())?;
        let mut outcome = Ok(());
        book.for_each_chapter_mut(|entry| {
            if outcome.is_ok() {
                outcome = (linker.link(&entry.content)).map(|linked| entry.content = linked);
            }
        });
        outcome.map(|()| book)
    }
}

fn expand(page: &Page, text: &str, faults: &mut Vec<String>) -> String {
    let mut output = String::new();
    let mut copied = 0;
    for (span, found) in directive::find(text) {
        output += &text[copied..span.start];
        copied = span.end;
        let Found::Directive(directive) = found else {
            continue;
        };
        let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let after = text[span.end..].lines().next().unwrap_or_default();
        let replacement = directive.and_then(|(name, arguments)| match name.as_str() {
            "include" => include(page, &arguments),
            _ => place(&block(page, &name, &arguments)?, before, after),
        });
        match replacement {
            Ok(replacement) => output += &replacement,
            Err(error) => faults.push(fault(page.path, Some(line_of(text, span.start)), &error)),
        }
    }
    output + &text[copied..]
}

fn block(page: &Page, name: &str, arguments: &[Argument]) -> Result<String> {
    match name {
        "bindings" => bindings::render(page, arguments),
        "chapter" => chapter::header(page, arguments),
        "diagram" => diagram::render(page, arguments),
        "diff" => chapter::diff(page, arguments),
        "exercise" => lab::exercise(page, arguments),
        "gallery" => overview::gallery(page, arguments),
        "labs" => lab::labs(page, arguments),
        "listing" => listing::render(page, arguments),
        "map" => overview::map(page, arguments),
        "messages" => lab::messages(page, arguments),
        _ => bail!(
            "there is no directive `{name}`. maintainers.md lists them; to show one as text, put a \
             backslash before it."
        ),
    }
}

/// Fits a block into its line: at the line's indentation, and with a blank line after it.
fn place(block: &str, before: &str, after: &str) -> Result<String> {
    ensure!(
        before.trim_matches([' ', '\t', '>']).is_empty() && after.trim().is_empty(),
        "this directive makes a block. Put it on a line of its own."
    );
    Ok(format!("\n{block}\n").replace('\n', &format!("\n{before}")))
}

/// Stands in for mdBook's own `include`, which carries on when a file or an anchor is missing.
fn include(page: &Page, arguments: &[Argument]) -> Result<String> {
    let [Argument::Word(path)] = arguments else {
        bail!("write `{{{{#include PATH}}}}`.");
    };
    ensure!(
        !path.contains(':'),
        "`include` takes a whole file. For a part of one, use `listing`."
    );
    let folder = page.path.rsplit_once('/').map_or("", |(folder, _)| folder);
    let text = page::read(&page.book_source.join(folder), path)?;
    Ok(text.trim_end().to_owned())
}

/// Marks GLSL blocks as C too, since mdBook's highlighter runs before `glsl.js` teaches it GLSL.
fn alias_glsl(markdown: &str) -> String {
    let mut output = String::new();
    let mut copied = 0;
    for (event, span) in Parser::new(markdown).into_offset_iter() {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event
            && info.split([',', ' ']).next() == Some("glsl")
            && let Some(offset) = markdown[span.clone()].find("glsl")
        {
            output += &markdown[copied..span.start + offset];
            output += "c,";
            copied = span.start + offset;
        }
    }
    output + &markdown[copied..]
}

fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

fn fault(page: &str, line: Option<usize>, error: &anyhow::Error) -> String {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    format!("book/src/{page}{line}: {error:#}")
}
