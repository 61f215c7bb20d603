//! The code blocks of a page. Code that was typed into it must be marked as a sketch.

use anyhow::{Error, anyhow};
use mdbook_markdown::pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::links::MARKDOWN;

const CAPTION: &str = "A sketch: no file has this code, and nothing compiles it";

/// Finishes the code blocks of a page whose directives are expanded. For each block that is not
/// allowed, it calls `reject` with the block's first lines and the reason.
pub fn finish(markdown: &str, mut reject: impl FnMut(&str, Error)) -> String {
    let (mut output, mut copied) = (String::new(), 0);
    for (event, span) in Parser::new_ext(markdown, MARKDOWN).into_offset_iter() {
        let info = match &event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => info,
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => "",
            _ => continue,
        };
        let (before, written) = (&markdown[..span.start], markdown[span.clone()].trim_end());
        let mut marks = info.split([',', ' ']);
        let language = marks.next().unwrap_or_default();
        // GLSL is marked as C too, because mdBook's highlighter runs before `glsl.js` teaches it GLSL.
        // So is Slang.
        let is_shader = ["glsl", "slang"].contains(&language);
        let mut block = written.replacen(language, &format!("c,{language}"), is_shader.into());
        let is_listing =
            (before.trim_end_matches([' ', '\n', '>'])).ends_with("</span></figcaption");
        if marks.any(|mark| mark == "sketch") {
            let line = before.rsplit('\n').next().unwrap_or_default();
            let indent = line.replace(|each| each != '>', " ");
            block = format!(
                "<figure class=\"listing sketch\"><figcaption>{CAPTION}</figcaption>\n\
                 {indent}\n{indent}{block}\n{indent}\n{indent}</figure>\n{indent}"
            );
        } else if !is_listing && (is_shader || ["", "rust", "rs", "c"].contains(&language)) {
            let opening = written.lines().take(2).collect::<Vec<_>>().join("\n");
            let error = anyhow!(
                "this code was typed by hand. Take it from a file with `listing`, or fence it as \
                 `rust,sketch` or `glsl,sketch`, or as `text` if it is not code:\n{opening}"
            );
            reject(&opening, error);
        }
        output.extend([&markdown[copied..span.start], &block]);
        copied = span.start + written.len();
    }
    output + &markdown[copied..]
}
