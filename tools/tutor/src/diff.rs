//! `cargo tutor diff`.

use anyhow::Result;
use course::diff::{self, Change, Diff, Language};
use course::{Chapter, Course, Usage};

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[31m";
const GREEN: &str = "\x1b[32m";
const CYAN: &str = "\x1b[36m";
const RESET: &str = "\x1b[0m";

/// Shows the changes between two chapters, or from the base of one.
pub fn diff(course: &Course, chapters: &[&Chapter]) -> Result<()> {
    let (old, new) = match *chapters {
        [old, new] => (old, new),
        _ => (base(course, chapters[0])?, chapters[0]),
    };
    let diff = diff::between(old, new)?;
    let mut text = if diff::wants_colour() {
        coloured(&diff)
    } else {
        diff.to_string()
    };
    if !text.is_empty() {
        text.push('\n');
    }
    let [rust, shaders] = [Language::Rust, Language::Shader].map(|language| {
        let counts = diff.counts(language);
        format!("+{} -{}", counts.added, counts.removed)
    });
    let has_slang = diff.files.iter().any(|file| course::is_slang(&file.name));
    let label = if has_slang { "shaders" } else { "GLSL" };
    text += &format!(
        "From {:02} to {:02}: Rust {rust}, {label} {shaders} (without blank lines and comments)\n",
        old.number, new.number
    );
    crate::print(&text)
}

fn base<'a>(course: &'a Course, chapter: &Chapter) -> Result<&'a Chapter> {
    let number = chapter.number;
    let none = format!(
        "chapter {number:02} builds on no other; name two chapters, \
         as in `cargo tutor diff {number:02} 01`"
    );
    Ok(course.base_of(chapter)?.ok_or(Usage(none))?)
}

fn coloured(diff: &Diff) -> String {
    let paint = |colour: &str, line: &str| format!("{colour}{line}{RESET}\n");
    let mut text = String::new();
    for file in &diff.files {
        text.extend(file.header().map(|line| paint(BOLD, &line)));
        for hunk in &file.hunks {
            text += &paint(CYAN, &hunk.header);
            text.extend(hunk.lines.iter().map(|line| match line.change {
                Change::Kept => format!("{line}\n"),
                Change::Added => paint(GREEN, &line.to_string()),
                Change::Removed => paint(RED, &line.to_string()),
            }));
        }
    }
    text
}

#[test]
fn colour_marks_the_changes_and_alters_no_text() {
    use course::diff::{FileDiff, Hunk, Line};
    let lines = [Change::Kept, Change::Removed, Change::Added];
    let lines = lines
        .map(|change| Line {
            change,
            text: "x".into(),
        })
        .into();
    let header = "@@ -1,2 +1,2 @@".into();
    let files = vec![FileDiff {
        name: "a.rs".into(),
        language: Language::Rust,
        old_path: Some("old/a.rs".into()),
        new_path: Some("new/a.rs".into()),
        hunks: vec![Hunk { header, lines }],
    }];
    let diff = Diff { files };
    let text = coloured(&diff);
    assert!(text.ends_with("\n x\n\x1b[31m-x\x1b[0m\n\x1b[32m+x\x1b[0m\n"));
    let codes = [BOLD, RED, GREEN, CYAN, RESET];
    let plain = codes.iter().fold(text, |text, code| text.replace(code, ""));
    assert_eq!(plain, diff.to_string());
}
