//! The changes to Rust and shaders from one chapter to another, as data and as a unified diff.
//!
//! Line endings and encodings don't count as changes.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, IsTerminal};
use std::{env, fmt};

use anyhow::Result;
use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, ChangeTag, TextDiff};

use crate::files::read_tree;
use crate::{Chapter, decode};

/// Unchanged lines shown on each side of a change.
const CONTEXT: usize = 3;

/// The extensions of a shader folder's sources: the stages, and files that they include.
const SHADERS: [&str; 15] = [
    "glsl", "h", "vert", "tesc", "tese", "geom", "frag", "comp", "rgen", "rmiss", "rchit", "rahit",
    "rint", "rcall", "slang",
];

/// Everything that differs between two chapters. Displays as a unified diff.
#[derive(Clone, Debug)]
pub struct Diff {
    /// The files that differ: shaders and then Rust, each by name.
    pub files: Vec<FileDiff>,
}

/// The changes to one file. Displays as a unified diff.
#[derive(Clone, Debug)]
pub struct FileDiff {
    /// The path inside the chapter's Rust or shader folder, such as `src/main.rs`.
    pub name: String,
    /// What the file is written in.
    pub language: Language,
    /// The old file's path from the checkout's root; none if the file was added.
    pub old_path: Option<String>,
    /// The new file's path from the checkout's root; none if the file was removed.
    pub new_path: Option<String>,
    /// The changes, from the top of the file down.
    pub hunks: Vec<Hunk>,
}

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// A file in the chapter's shader folder.
    Shader,
    /// A file in the chapter's package.
    Rust,
}

/// Changes that are close together, with the lines around them.
#[derive(Clone, Debug)]
pub struct Hunk {
    /// Such as `@@ -1,4 +1,5 @@`.
    pub header: String,
    /// The lines, in order.
    pub lines: Vec<Line>,
}

/// One line of a hunk. Displays with its sign in front.
#[derive(Clone, Debug)]
pub struct Line {
    /// What happened to it.
    pub change: Change,
    /// The line, with no sign and no line ending.
    pub text: String,
}

/// What happened to a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// It is in both chapters.
    Kept,
    /// It is only in the new one.
    Added,
    /// It is only in the old one.
    Removed,
}

/// Counts of changed lines, without blank lines and comments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Lines added.
    pub added: usize,
    /// Lines removed.
    pub removed: usize,
}

/// Whether standard output is a terminal that shows colours, and the reader allows them.
pub fn wants_colour() -> bool {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let understood = match variable("TERM") {
        Some(terminal) => terminal != "dumb",
        // Windows Terminal sets no TERM. Nor does the old console, which shows the codes as text.
        None => variable("WT_SESSION").is_some(),
    };
    understood && variable("NO_COLOR").is_none() && io::stdout().is_terminal()
}

/// What changes from `old` to `new`.
pub fn between(old: &Chapter, new: &Chapter) -> Result<Diff> {
    let mut files = Vec::new();
    for language in [Language::Shader, Language::Rust] {
        let (old_files, new_files) = (sources(old, language)?, sources(new, language)?);
        let parent = match language {
            Language::Shader => "shaders",
            Language::Rust => "chapters",
        };
        let names: BTreeSet<_> = old_files.keys().chain(new_files.keys()).collect();
        for name in names {
            let (before, after) = (old_files.get(name), new_files.get(name));
            if before != after {
                let path = |chapter: &Chapter| format!("{parent}/{}/{name}", chapter.folder);
                files.push(FileDiff {
                    name: name.clone(),
                    language,
                    old_path: before.map(|_| path(old)),
                    new_path: after.map(|_| path(new)),
                    hunks: hunks(before.map_or("", |s| s), after.map_or("", |s| s)),
                });
            }
        }
    }
    Ok(Diff { files })
}

impl Diff {
    /// The changed lines of one language, without blank lines and comments.
    pub fn counts(&self, language: Language) -> Counts {
        let files = self.files.iter().filter(|file| file.language == language);
        let hunks = files.flat_map(|file| &file.hunks);
        let mut counts = Counts::default();
        for line in hunks.flat_map(|hunk| &hunk.lines) {
            let text = line.text.trim_start();
            if !text.is_empty() && !text.starts_with("//") {
                counts.added += usize::from(line.change == Change::Added);
                counts.removed += usize::from(line.change == Change::Removed);
            }
        }
        counts
    }
}

impl FileDiff {
    /// The two lines that name the old and the new file.
    pub fn header(&self) -> [String; 2] {
        [("---", &self.old_path), ("+++", &self.new_path)]
            .map(|(sign, path)| format!("{sign} {}", path.as_deref().unwrap_or("/dev/null")))
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.iter().try_for_each(|file| file.fmt(f))
    }
}

impl fmt::Display for FileDiff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.header().join("\n"))?;
        for hunk in &self.hunks {
            writeln!(f, "{}", hunk.header)?;
            (hunk.lines.iter()).try_for_each(|line| writeln!(f, "{line}"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = match self.change {
            Change::Kept => ' ',
            Change::Added => '+',
            Change::Removed => '-',
        };
        write!(f, "{sign}{}", self.text)
    }
}

/// The changes from one text to another.
pub fn hunks(old: &str, new: &str) -> Vec<Hunk> {
    // Patience keeps a new function in one piece, where Myers would pair up its braces with those
    // of its neighbours.
    let diff = TextDiff::configure()
        .algorithm(Algorithm::Patience)
        .indent_heuristic(true)
        .diff_lines(old, new);
    let hunk = |ops: &Vec<_>| Hunk {
        header: UnifiedHunkHeader::new(ops).to_string(),
        lines: (ops.iter().flat_map(|op| diff.iter_changes(op)))
            .map(|change| Line {
                change: match change.tag() {
                    ChangeTag::Equal => Change::Kept,
                    ChangeTag::Insert => Change::Added,
                    ChangeTag::Delete => Change::Removed,
                },
                text: change.value().trim_end_matches('\n').to_owned(),
            })
            .collect(),
    };
    diff.grouped_ops(CONTEXT).iter().map(hunk).collect()
}

/// A chapter's files in one language: the text of each, by name.
fn sources(chapter: &Chapter, language: Language) -> Result<BTreeMap<String, String>> {
    let (folder, extensions) = match language {
        Language::Shader => (&chapter.shader_folder, &SHADERS[..]),
        Language::Rust => (&chapter.rust_folder, &["rs"][..]),
    };
    if !folder.is_dir() {
        return Ok(BTreeMap::new());
    }
    let mut files = read_tree(folder)?;
    files.retain(|name, _| (name.rsplit_once('.')).is_some_and(|it| extensions.contains(&it.1)));
    let text = |bytes: &[u8]| decode(bytes).lines().flat_map(|it| [it, "\n"]).collect();
    let texts = files.into_iter().map(|(name, bytes)| (name, text(&bytes)));
    Ok(texts.collect())
}
