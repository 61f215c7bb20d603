//! `{{#gallery}}` and `{{#map}}`: all the chapters at a glance.

use std::collections::HashMap;

use anyhow::{Result, bail};
use course::Chapter;

use crate::chapter::{label, picture};
use crate::directive::Argument::{self, Text, Word};
use crate::html::{escape, escape_line};
use crate::page::{self, Page, page_of};

/// Every chapter's picture as a link to its page, under the parts of `SUMMARY.md`. A chapter that
/// is given a text shows it over a detail of its picture.
pub fn gallery(page: &Page, arguments: &[Argument]) -> Result<String> {
    let mut texts = HashMap::new();
    for pair in arguments.chunks(2) {
        let [Word(name), Text(text)] = pair else {
            bail!("write `{{{{#gallery [NN \"TEXT\"]…}}}}`.");
        };
        texts.insert(page.course.chapter(name)?.number, text);
    }
    let summary = page::read(page.book_source, "SUMMARY.md")?;
    let part_of = |chapter: &Chapter| {
        let (before, _) = summary.split_once(&page_of(chapter))?;
        before.rsplit_once("\n# ")?.1.lines().next()
    };
    let mut blocks = Vec::new();
    for part in (page.course.chapters()).chunk_by(|a, b| part_of(a) == part_of(b)) {
        blocks.extend(part_of(&part[0]).map(|title| format!("### {title}")));
        let cards = part.iter().map(|chapter| {
            let text = texts.get(&chapter.number).map(|text| {
                let text = escape_line(text).replace('_', "_<wbr>");
                format!("<b>{text}</b>")
            });
            format!(
                "<li><a href=\"{}\"><span><img src=\"{}\" alt=\"What chapter {:02} draws\" \
                 loading=\"lazy\">{}</span>{}</a></li>\n",
                escape(&page.link_to(&page_of(chapter))),
                picture(page, chapter),
                chapter.number,
                text.unwrap_or_default(),
                label(chapter),
            )
        });
        let cards: String = cards.collect();
        blocks.push(format!("<ul class=\"gallery\">\n{cards}</ul>"));
    }
    Ok(blocks.join("\n\n"))
}

/// Which chapter builds on which. A trunk runs down from each chapter with no base, through
/// consecutive numbers, and every other chapter is to the right of its base.
pub fn map(page: &Page) -> Result<String> {
    let mut html = String::from("<div class=\"map\">\n");
    let chapters = page.course.chapters().iter();
    for root in chapters.filter(|chapter| chapter.base.is_none()) {
        html += "<ol>\n";
        let mut next = Some(root);
        while let Some(chapter) = next {
            let (trunk, others): (Vec<_>, Vec<_>) =
                built_on(page, chapter).partition(|each| each.number == chapter.number + 1);
            html += &format!("{}\n", node(page, chapter, &others));
            next = trunk.first().copied();
        }
        html += "</ol>\n";
    }
    Ok(html + "</div>")
}

fn built_on<'a>(page: &Page<'a>, base: &'a Chapter) -> impl Iterator<Item = &'a Chapter> {
    let chapters = page.course.chapters().iter();
    chapters.filter(|chapter| chapter.base.as_ref() == Some(&base.package))
}

fn node(page: &Page, chapter: &Chapter, branches: &[&Chapter]) -> String {
    let branch = |each: &&Chapter| node(page, each, &built_on(page, each).collect::<Vec<_>>());
    let mut list: String = branches.iter().map(branch).collect();
    if !list.is_empty() {
        let number = chapter.number;
        list = format!("<ul aria-label=\"Built on chapter {number:02}\">{list}</ul>");
    }
    let link = escape(&page.link_to(&page_of(chapter)));
    format!("<li><a href=\"{link}\">{}</a>{list}</li>", label(chapter))
}
