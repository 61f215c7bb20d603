//! What a directive knows about the page that it is on.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use course::{Chapter, Course};

/// A page of the book, and the checkout around it.
pub struct Page<'a> {
    /// The chapters.
    pub course: &'a Course,
    /// The folder that holds `SUMMARY.md`.
    pub book_source: &'a Path,
    /// From `book_source`, with forward slashes.
    pub path: &'a str,
}

impl Page<'_> {
    /// The chapter that this page teaches.
    pub fn chapter(&self) -> Result<&Chapter> {
        let mut chapters = self.course.chapters().iter();
        chapters
            .find(|chapter| page_of(chapter) == self.path)
            .context("this is not a chapter's page. Name such a page `chapters/FOLDER.md`, after its folder")
    }

    /// The address from this page of `path`, which starts at the book's source folder.
    pub fn link_to(&self, path: &str) -> String {
        "../".repeat(self.path.matches('/').count()) + path
    }

    /// Turns a listing's path into a path from the checkout's root.
    pub fn source_path(&self, written: &str) -> Result<String> {
        if let Some(path) = written.strip_prefix('/') {
            return Ok(path.to_owned());
        }
        let (chapter, path) = match written.split_once(':') {
            Some((name, path)) => (self.course.chapter(name)?, path),
            None => {
                let advice = || format!("write `NN:{written}`, or a path that starts with `/`");
                (self.chapter().with_context(advice)?, written)
            }
        };
        Ok(match path.strip_prefix("shaders/") {
            Some(shader) => format!("shaders/{}/{shader}", chapter.folder),
            None => format!("chapters/{}/{path}", chapter.folder),
        })
    }
}

/// The path of a chapter's page, from the book's source folder.
pub fn page_of(chapter: &Chapter) -> String {
    format!("chapters/{}.md", chapter.folder)
}

/// The text of `path` under `folder`.
pub fn read(folder: &Path, path: &str) -> Result<String> {
    fs::read(folder.join(path))
        .map(|bytes| course::decode(&bytes))
        .with_context(|| format!("cannot read {path}; correct the path, or add the file"))
}
