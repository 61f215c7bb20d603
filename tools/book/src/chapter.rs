//! `{{#chapter}}` and `{{#diff}}`: what the book generates from one chapter.

use anyhow::{Context, Result, bail, ensure};
use course::Chapter;
use course::diff::{self, Change, FileDiff};

use crate::directive::Argument::{self, Text};
use crate::html::{escape, escape_line};
use crate::page::{Page, page_of};

/// The top of a chapter's page: its picture, how to run it, and how to diff it.
pub fn header(page: &Page, arguments: &[Argument]) -> Result<String> {
    let alt = match arguments {
        [Text(alt)] if !alt.trim().is_empty() => escape_line(alt),
        _ => bail!("write `{{{{#chapter \"WHAT THE PICTURE SHOWS\"}}}}`."),
    };
    let chapter = page.chapter()?;
    let mut facts = format!(
        "<div><dt>Run it</dt> <dd><code>cargo run -p {}</code></dd></div>\n",
        escape(&chapter.package)
    );
    if let Some(base) = page.course.base_of(chapter)? {
        facts += &format!(
            "<div><dt>Builds on</dt> <dd><a href=\"{}\">{}</a></dd></div>\n\
             <div><dt>See what changed</dt> <dd><code>cargo tutor diff {:02}</code></dd></div>\n",
            escape(&page.link_to(&page_of(base))),
            label(base),
            chapter.number,
        );
    }
    Ok(format!(
        "<div class=\"chapter-header\">\n<img src=\"{}\" alt=\"{alt}\">\n<dl>\n{facts}</dl>\n</div>",
        picture(page, chapter)
    ))
}

/// The whole diff from the chapter's base, each file folded.
pub fn diff(page: &Page) -> Result<String> {
    let chapter = page.chapter()?;
    let base = page.course.base_of(chapter)?;
    let base = base.context("this chapter has no base to diff against. Remove the directive.")?;
    let files = diff::between(base, chapter)?.files;
    ensure!(
        !files.is_empty(),
        "this chapter is the same as its base. Correct `base` in its Cargo.toml."
    );
    let files: String = files.iter().map(file).collect();
    Ok(format!("<div class=\"diff\">\n{files}</div>"))
}

/// One file's changes, folded.
pub fn file(file: &FileDiff) -> String {
    let (path, note) = match (&file.old_path, &file.new_path) {
        (Some(_), Some(path)) => (path, ""),
        (None, Some(path)) => (path, " (new)"),
        (Some(path), None) => (path, " (removed)"),
        (None, None) => (&file.name, ""),
    };
    let (mut added, mut removed) = (0, 0);
    // Every line has tags around it, so none is blank and ends the HTML block.
    let mut lines = String::new();
    for hunk in &file.hunks {
        lines += &format!("<span class=\"hunk\">{}</span>\n", escape(&hunk.header));
        for line in &hunk.lines {
            added += usize::from(line.change == Change::Added);
            removed += usize::from(line.change == Change::Removed);
            let tag = match line.change {
                Change::Kept => "span",
                Change::Added => "ins",
                Change::Removed => "del",
            };
            lines += &format!("<{tag}>{}</{tag}>\n", escape(&line.to_string()));
        }
    }
    format!(
        "<details>\n<summary>{}{note} <span><ins>+{added}</ins> <del>−{removed}</del></span>\
         </summary>\n<pre tabindex=\"0\">{lines}</pre>\n</details>\n",
        escape(path)
    )
}

/// The chapter's number and title, as HTML.
pub fn label(chapter: &Chapter) -> String {
    format!("{:02} · {}", chapter.number, escape_line(&chapter.title))
}

/// The address of the chapter's picture.
pub fn picture(page: &Page, chapter: &Chapter) -> String {
    page.link_to(&format!("pictures/{:02}.png", chapter.number))
}
