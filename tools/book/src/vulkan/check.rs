//! `book names`: finds Vulkan names that ash doesn't have, in pages, diagrams and labs.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use regex::Regex;
use toml::{Table, Value};

use super::ash::Names;
use super::files;

/// Names that are right although ash lacks them, each group under a comment that says why.
const OTHERS: &str = include_str!("other-names.txt");

/// The keys of a lab that hold code or a program's output. The lab's proof checks those.
const NOT_PROSE: [&str; 8] = [
    "edit", "setup", "mutants", "quote", "says", "old_says", "id", "old_id",
];

const SHADERS: [&str; 8] = [
    "glsl", "slang", "vert", "frag", "comp", "rgen", "rmiss", "rchit",
];

/// Checks the checkout in `root`.
pub fn run(root: &Path) -> Result<()> {
    let names = Names::load()?;
    let shaders = files(&root.join("shaders"), &SHADERS)?;
    // GLSL's own names look like Vulkan's members. Those in a shader that compiles are real.
    let code = shaders.iter().flat_map(|(_, text)| text.lines());
    let code = code.filter_map(|line| line.split("//").next());
    let listed = OTHERS.lines().filter(|line| !line.starts_with('#'));
    let others = code.chain(listed).flat_map(words);
    let others: HashSet<_> = others.map(|(word, _)| word).collect();

    let mut sources = files(&root.join("book").join("src"), &["md", "svg"])?;
    sources.extend(files(&root.join("labs"), &["toml"])?);
    let mut errors = Vec::new();
    for (path, text) in &sources {
        let path = path.strip_prefix(root)?;
        if path.iter().any(|part| part == "recorded") {
            continue;
        }
        let shown = path.to_string_lossy().replace('\\', "/");
        let prose = prose(&shown, text).with_context(|| shown.clone())?;
        for (word, is_start) in words(&prose) {
            let known = others.contains(word) || has(&names, word);
            if looks_like_vulkan(word) && !known && !(is_start && names.has_start(word)) {
                let line = text.lines().position(|line| line.contains(word));
                errors.push(format!("{shown}:{}: `{word}`", line.unwrap_or(0) + 1));
            }
        }
    }
    errors.dedup();
    ensure!(
        errors.is_empty(),
        "ash has none of these names. Correct each, or if it is right, add it to \
         tools/book/src/vulkan/other-names.txt.\n{}",
        errors.join("\n")
    );
    Ok(())
}

fn has(names: &Names, word: &str) -> bool {
    // These come from traits and macros, which the source doesn't spell out for each type.
    let shared = ["::default", "::null", "::empty"];
    let owner = shared.iter().find_map(|method| word.strip_suffix(method));
    names.has(owner.unwrap_or(word))
}

fn looks_like_vulkan(word: &str) -> bool {
    let is_camel_case = word.starts_with(|c: char| c.is_ascii_lowercase())
        && word.contains(|c: char| c.is_ascii_uppercase())
        && !word.contains(['_', ':']);
    let is_open_gl =
        (word.strip_prefix("gl")).is_some_and(|rest| rest.starts_with(char::is_uppercase));
    let starts = ["vk::", "Vk", "VK_", "cmd_"];
    starts.iter().any(|start| word.starts_with(start)) || is_camel_case && !is_open_gl
}

/// The part of a file that someone wrote for the reader.
fn prose(path: &str, text: &str) -> Result<String> {
    if path.ends_with(".toml") {
        return Ok(strings(&Value::Table(text.parse::<Table>()?)));
    } else if path.ends_with(".svg") {
        let between_tags = text.split('<').filter_map(|tag| tag.split_once('>'));
        return Ok(between_tags.flat_map(|(_, text)| [text, "\n"]).collect());
    }
    // A listing's directive quotes pieces of a source file, and the build checks those.
    let mut parts = text.split("{{#listing");
    let first = parts.next();
    let rest = parts.map(|part| part.split_once("}}").map_or(part, |(_, after)| after));
    Ok(first.into_iter().chain(rest).collect())
}

fn strings(value: &Value) -> String {
    match value {
        Value::String(text) => format!("{text}\n"),
        Value::Array(values) => values.iter().map(strings).collect(),
        Value::Table(table) => (table.iter())
            .filter(|(key, _)| !NOT_PROSE.contains(&key.as_str()))
            .map(|(_, value)| strings(value))
            .collect(),
        _ => String::new(),
    }
}

/// The identifiers and `vk::` paths in `text`, each with whether it is only the start of a name,
/// as in `vkCmd*`. Validation ids are left out, as are the ends of names, as in `…Samplers`.
fn words(text: &str) -> Vec<(&str, bool)> {
    static WORD: LazyLock<Regex> = LazyLock::new(|| {
        let pattern =
            r"(?:VUID-|UNASSIGNED-)[\w-]*|…[[:word:]]+|(vk(?:::[[:word:]]*)+|[[:word:]]+)";
        Regex::new(pattern).expect("the pattern is valid")
    });
    let words = WORD.captures_iter(text).filter_map(|found| found.get(1));
    let words = words.map(|word| {
        let (word, after) = (word.as_str(), &text[word.end()..]);
        let is_wild = after.starts_with(['*', '…']) && !after.starts_with("**");
        (word, is_wild || word.ends_with(['_', ':']))
    });
    words.collect()
}
