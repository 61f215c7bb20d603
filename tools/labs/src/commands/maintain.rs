//! The commands for those who write labs.

use anyhow::Result;
use course::{Chapter, Course, files};

use super::terminal::verbatim;
use crate::messages;
use crate::run::proof;

/// Prints the results of [`proof::prove`], and returns whether all passed.
pub fn prove(course: &Course, chapter: &Chapter, names: &[&str], record: bool) -> Result<bool> {
    let results = proof::prove(course, chapter, names, record)?;
    for (name, result) in &results {
        let verdict = if result.is_ok() { "ok" } else { "WRONG" };
        say!("{verdict:5}  {:02} {name}", chapter.number);
        if let Err(error) = result {
            verbatim(&format!("{error:#}\n"));
        }
    }
    Ok(results.iter().all(|(_, result)| result.is_ok()))
}

/// Updates `common`'s list of validation ids.
pub fn write_ids(course: &Course) -> Result<()> {
    if files::save(&course.root().join(messages::LIST), messages::list(course)?)? {
        say!("{} was written", messages::LIST);
    }
    Ok(())
}
