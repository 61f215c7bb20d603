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
    explain: bool,
    checked: bool,
}

static PLAN: OnceLock<Plan> = OnceLock::new();

/// Turns the inspector on, if any flag needs it. This comes before Vulkan is loaded. `stop` runs in
/// place of a call that must not reach the driver.
pub fn start(options: &Options, needs: &Needs, stop: fn() -> !) -> Result<()> {
    let trace = options.trace.clone();
    if let Some(path) = &trace {
        check_writable(path).with_context(|| unwritable(path))?;
    }
    let checked = options.explain || options.validation == Validation::On;
    if checked || trace.is_some() || options.watch {
        let explain = options.explain;
        let mut inspection = match explain || trace.is_some() {
            true => Inspection::recording(0..inspector::MAX_FRAMES),
            false => Inspection::default(),
        };
        inspection.checks.outgrows_pools = needs.outgrows_pools;
        inspector::record::start(inspection);
        if checked {
            inspector::record::STOP.get_or_init(|| stop);
        }
        PLAN.get_or_init(|| Plan {
            trace,
            explain,
            checked,
        });
    }
    Ok(())
}

/// The mistakes that the checks have found so far, if they are wanted.
pub fn errors() -> Vec<String> {
    let errors = inspector::record::inspect(|inspection| inspection.checks.findings.errors());
    (errors.filter(|_| PLAN.get().is_some_and(|plan| plan.checked))).unwrap_or_default()
}

/// Turns the inspector off, prints the report and saves the trace.
pub fn finish() -> Result<()> {
    let (Some(plan), Some(inspection)) = (PLAN.get(), inspector::record::finish()) else {
        return Ok(());
    };
    if plan.explain
        && let Some(report) = inspection.report(false)
    {
        say(format_args!("\n{report}"));
    }
    let trace = inspection.trace().filter(|trace| !trace.calls.is_empty());
    if let (Some(path), Some(trace)) = (&plan.trace, trace) {
        save(path, trace.to_json().as_bytes()).with_context(|| unwritable(path))?;
        let place = trace.stopped.as_ref();
        let end = place.map_or_else(String::new, |place| format!(", which stops {place}"));
        say(format_args!("Saved {}{end}", path.display()));
    }
    Ok(())
}

fn unwritable(path: &Path) -> String {
    let path = path.display();
    format!("cannot save {path}; give --trace a file in a folder that you can write to")
}
