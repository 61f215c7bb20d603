//! Expands every page's directives, checks its code and links, and links Vulkan's names.
//! Any error fails the build.

use std::collections::BTreeMap;

use anyhow::{Context, Error, Result, bail, ensure};
use course::Course;
use mdbook_preprocessor::book::Book;
use mdbook_preprocessor::{Preprocessor, PreprocessorContext};

use crate::directive::{self, Argument};
use crate::page::{self, Page};
use crate::vulkan::link::Linker;
use crate::{bindings, chapter, code_blocks, diagram, lab, links, listing, overview};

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

        let mut errors = Vec::new();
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
            let markdown = expand(&page, &entry.content, &mut errors);
            let markdown = code_blocks::finish(&markdown, |opening, error| {
                let at = entry.content.find(opening);
                errors.push(located(path, &entry.content, at, &error));
            });
            expanded.insert(path.to_owned(), markdown.clone());
            let original = std::mem::replace(&mut entry.content, markdown);
            written.insert(path.to_owned(), original);
        });

        links::check(book_source, &expanded, |page, target, error| {
            let (text, error) = (&written[page], error.context(format!("`{target}`")));
            errors.push(located(page, text, text.find(target), &error));
        });
        let errors = errors.join("\n\n");
        ensure!(errors.is_empty(), "the book was not built.\n\n{errors}\n");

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

fn expand(page: &Page, text: &str, errors: &mut Vec<String>) -> String {
    directive::replace(text, |span, directive| {
        let before = text[..span.start()].rsplit('\n').next().unwrap_or_default();
        let after = text[span.end()..].lines().next().unwrap_or_default();
        let replacement = directive.and_then(|(name, arguments)| match name {
            "include" => include(page, &arguments),
            _ => place(&block(page, name, &arguments)?, before, after),
        });
        replacement.unwrap_or_else(|error| {
            errors.push(located(page.path, text, Some(span.start()), &error));
            String::new()
        })
    })
}

fn block(page: &Page, name: &str, arguments: &[Argument]) -> Result<String> {
    let no_arguments = |render: fn(&Page) -> Result<String>| {
        ensure!(arguments.is_empty(), "`{name}` takes no arguments.");
        render(page)
    };
    match name {
        "bindings" => bindings::render(page, arguments),
        "chapter" => chapter::header(page, arguments),
        "diagram" => diagram::render(page, arguments),
        "diff" => no_arguments(chapter::diff),
        "exercise" => no_arguments(lab::exercise),
        "mysteries" => no_arguments(lab::mysteries),
        "gallery" => overview::gallery(page, arguments),
        "labs" => no_arguments(lab::labs),
        "listing" => listing::render(page, arguments),
        "map" => no_arguments(overview::map),
        "messages" => no_arguments(lab::messages),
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

/// Replaces mdBook's own `include`, which continues when a file is missing.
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

/// An error with its page, and with the line of the byte `at`. Generated text has no such byte.
fn located(page: &str, text: &str, at: Option<usize>, error: &Error) -> String {
    let line = at.map(|at| format!(":{}", text[..at].matches('\n').count() + 1));
    format!("book/src/{page}{}: {error:#}", line.unwrap_or_default())
}
