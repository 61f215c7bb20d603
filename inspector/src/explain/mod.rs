//! The report: the findings, what each pipeline's draws use, the pools, and the limits.

mod draws;
mod heaps;
mod limits;
mod pipeline;
mod rows;
mod totals;
mod words;

pub use self::totals::Totals;
use crate::call::Call;
use crate::model::Model;
use crate::trace::Trace;

/// The report lists at most this many pools, pipelines, and descriptors from `vkGetDescriptorEXT`.
const MAX_LISTED: usize = 32;

/// `totals` is the text of the whole run's [`Totals`].
pub fn report(errors: &[String], notes: &[String], trace: &Trace, totals: &str) -> String {
    let mut parts = Vec::new();
    for (kind, texts) in [("error", errors), ("note", notes)] {
        parts.extend(
            texts
                .iter()
                .map(|text| format!("{kind}: inspector: {text}\n")),
        );
    }
    let first = trace.first_frame;
    if first > 0 {
        parts.push(match trace.frames.is_empty() {
            true => format!(
                "The record ends before frame {first}. These are the last draws that were recorded.\n"
            ),
            false => format!("The record of draws starts at frame {first}.\n"),
        });
    }
    parts.extend(draws::tables(trace));
    parts.push(totals.to_owned());
    if let Some(place) = &trace.stopped {
        parts.push(format!(
            "The record of draws stops {place}. Pools and checks cover the whole run.\n"
        ));
    }
    parts.join("\n")
}

/// The text about a call that an error stopped. A draw gets a table of its own.
pub fn refused(model: &Model, call: &Call) -> String {
    let mut text = format!("The validation error happened in {}.\n", call.name);
    if let Some(bound) = model.pipeline_of(&call.action) {
        let mut table = pipeline::Table::new(model, bound.pipeline);
        table.add(&rows::Finder::default().run(model, call, bound));
        text += "This is what that call would have used.\n\n";
        text += &table.text(false);
    }
    text
}
