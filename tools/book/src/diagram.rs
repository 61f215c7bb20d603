//! `{{#diagram}}`: an SVG placed in the page itself, where the theme's colours apply to it.

use anyhow::{Context, Result, bail, ensure};

use crate::directive::Argument::{self, Text, Word};
use crate::html::{attribute, escape_line, start_tags};
use crate::page::{self, Page};

/// A diagram shrinks this far to fit a narrow screen, and then scrolls, so its text stays readable.
const SMALLEST_SCALE: f32 = 0.75;

/// The figure for `diagrams/NAME.svg`.
pub fn render(page: &Page, arguments: &[Argument]) -> Result<String> {
    let (name, caption) = match arguments {
        [Word(name)] => (name, None),
        [Word(name), Text(caption)] => (name, Some(caption.as_str())),
        _ => bail!("write `{{{{#diagram NAME [\"CAPTION\"]}}}}`."),
    };
    let path = format!("diagrams/{name}.svg");
    let svg = page::read(page.book_source, &path)?;
    let caption = caption.map(escape_line);
    figure(name, "diagram", &svg, caption.as_deref()).context(path)
}

/// Wraps `svg` as a figure, and gives it the arrowheads that the style sheet refers to. The
/// caption is HTML.
pub fn figure(name: &str, class: &str, svg: &str, caption: Option<&str>) -> Result<String> {
    let width = check(svg)?;
    let svg = &svg[svg.find("<svg").context("write `<svg` in lower case.")?..];
    let (opening, body) = svg.split_once('>').context("close the `<svg` tag.")?;

    let id = name.replace(|each: char| !each.is_ascii_alphanumeric(), "-");
    let heads = ["head", "accent-head"].map(|head| {
        format!(
            "<marker id=\"{id}-{head}\" class=\"{head}\" markerUnits=\"userSpaceOnUse\" \
             markerWidth=\"10\" markerHeight=\"10\" refX=\"8\" refY=\"5\" orient=\"auto\">\
             <path d=\"M0 0.5 10 5 0 9.5z\"/></marker>"
        )
    });
    let caption = caption.map(|html| format!("<figcaption>{html}</figcaption>"));
    let figure = format!(
        "<figure class=\"{class}\">\n<div>{opening} role=\"img\" style=\"max-width: {width}px; \
         --min-width: {}px; --head: url(#{id}-head); --accent-head: url(#{id}-accent-head)\">\
         {}<defs>{}</defs></svg></div>{}</figure>",
        width * SMALLEST_SCALE,
        body.trim_end()
            .strip_suffix("</svg>")
            .context("end the file with `</svg>`.")?,
        heads.concat(),
        caption.unwrap_or_default(),
    );
    // A blank line would end the HTML block, and Markdown would take over the rest.
    let lines = figure.lines().filter(|line| !line.trim().is_empty());
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

/// Checks that `svg` follows the rules that keep it readable in every theme, and returns its width.
fn check(svg: &str) -> Result<f32> {
    let tags = start_tags(svg);
    ensure!(
        tags.iter().any(|tag| &*tag.name == "title"),
        "it has no `<title>`. Add one that says what it shows, for those who can't see it."
    );
    for tag in &tags {
        let coloured = |name| attribute(tag, name).is_some_and(|value| value != "none");
        ensure!(
            &*tag.name != "style" && !["fill", "stroke", "style"].into_iter().any(coloured),
            "a `<{}>` has a style or colour of its own, which won't suit every theme. Use the \
             classes in maintainers.md.",
            tag.name
        );
    }
    let root = tags.first().filter(|tag| &*tag.name == "svg");
    root.and_then(|root| attribute(root, "viewbox"))
        .and_then(|view| view.split_whitespace().nth(2)?.parse().ok())
        .context("begin it with `<svg viewBox=\"0 0 WIDTH HEIGHT\">`.")
}
