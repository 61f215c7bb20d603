//! `--explain`, `--trace`, and the inspector's checks.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result};
use inspector::Inspection;

use super::options::Options;
use crate::device::{Needs, Validation};
use crate::output::{check_writable, save, say};

/// What [`finish`] is to do. The validation layer's callback has no other way to learn it.
struct Plan {
    trace: Option<PathBuf>,
    checked: bool,
}

static PLAN: OnceLock<Plan> = OnceLock::new();

/// Turns the inspector on, if any flag needs it. This comes before Vulkan is loaded.
pub fn start(options: &Options, needs: &Needs) -> Result<()> {
    let trace = options.trace.clone();
    if let Some(path) = &trace {
        check_writable(path).with_context(|| unwritable(path))?;
    }
    let checked = options.explain || options.validation == Validation::On;
    if checked || trace.is_some() || options.watch {
        let mut inspection = Inspection::default();
        inspection.checks.outgrows_pools = needs.outgrows_pools;
        inspection.trace = trace.is_some().then(Default::default);
        inspection.explanation = options.explain.then(Default::default);
        inspector::record::start(inspection);
        PLAN.get_or_init(|| Plan { trace, checked });
    }
    Ok(())
}

/// Prints the report and saves the trace. Returns the mistakes that the checks have found.
pub fn finish() -> Result<Vec<String>> {
    let (Some(plan), Some(inspection)) = (PLAN.get(), inspector::record::finish()) else {
        return Ok(Vec::new());
    };
    if inspection.is_empty() {
        return Ok(Vec::new());
    }
    if let Some(report) = inspection.report() {
        say(format_args!("\n{report}"));
    }
    if let (Some(path), Some(trace)) = (&plan.trace, &inspection.trace) {
        save(path, trace.to_json().as_bytes()).with_context(|| unwritable(path))?;
        let place = trace.stopped.as_ref();
        let end = place.map_or_else(String::new, |place| format!(", which stops {place}"));
        say(format_args!("Saved {}{end}", path.display()));
    }
    Ok(match plan.checked {
        true => Vec::from_iter(inspection.checks.findings().into_iter().map(String::from)),
        false => Vec::new(),
    })
}

fn unwritable(path: &Path) -> String {
    let path = path.display();
    format!("cannot save {path}; give --trace a file in a folder that you can write to")
}
