//! Links Vulkan's names in prose to their reference pages.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use mdbook_markdown::pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::ash::Names;
use super::{files, first_word};
use crate::links::MARKDOWN;

const REFERENCE: &str = "https://docs.vulkan.org/refpages/latest/refpages/source";

/// Adds the links to one page after another.
pub struct Linker {
    /// Loaded when a page first needs them.
    names: Option<Names>,
    /// Our own functions. Where ash has one of the same name, prose could mean either.
    ours: HashSet<String>,
}

impl Linker {
    /// A linker for the book of the checkout in `root`.
    pub fn new(root: &Path) -> Result<Self> {
        let mut ours = HashSet::new();
        for folder in ["chapters", "common"] {
            for (_, text) in files(&root.join(folder), &["rs"])? {
                ours.extend(text.split("fn ").skip(1).map(first_word).map(str::to_owned));
            }
        }
        Ok(Self { names: None, ours })
    }

    /// Links the first code span of each section that names a given reference page.
    pub fn link(&mut self, markdown: &str) -> Result<String> {
        let (mut output, mut copied) = (String::new(), 0);
        let mut linked = HashSet::new();
        // How many headings, links and images the parser is in. No link is added there.
        let mut depth = 0;
        for (event, span) in Parser::new_ext(markdown, MARKDOWN).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => {
                    linked.clear();
                    depth += 1;
                }
                Event::Start(Tag::Link { .. } | Tag::Image { .. }) => depth += 1,
                Event::End(TagEnd::Heading(_) | TagEnd::Link | TagEnd::Image) => depth -= 1,
                Event::Code(code) if depth == 0 => {
                    if let Some(page) = self.page(&code)?
                        && linked.insert(page.clone())
                    {
                        output += &format!(
                            "{}<a class=\"vulkan\" href=\"{REFERENCE}/{page}.html\">{}</a>",
                            &markdown[copied..span.start],
                            &markdown[span.clone()]
                        );
                        copied = span.end;
                    }
                }
                _ => {}
            }
        }
        Ok(output + &markdown[copied..])
    }

    fn page(&mut self, code: &str) -> Result<Option<String>> {
        let name = code.trim_end_matches("()");
        let could_be = name.contains('_') || name.starts_with("vk") || name.starts_with("Vk");
        if !could_be || name == "vk" || self.ours.contains(name) {
            return Ok(None);
        }
        let names = match &mut self.names {
            Some(names) => names,
            empty => empty.insert(Names::load()?),
        };
        Ok(names.page(name).map(str::to_owned))
    }
}
