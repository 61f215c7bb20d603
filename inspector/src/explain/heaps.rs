//! Puts into words what a variable reads from the heaps.

use super::words;
use crate::call::{Heap, Mapping, Variable};
use crate::model::{HeapRead, MAX_HEAP_ELEMENTS, Model, Slot};
use crate::util::printable;

pub const NOTE: &str = "A heap is plain memory. The inspector shows what the driver had last \
    written to each place\n  when the draw was recorded. It can't see bytes that the program copies.";

/// A line for each of the formulas of `mapping`, to go under the variable's declaration.
pub fn mapping(mapping: &Mapping) -> String {
    let mut text = String::new();
    for (samplers, formula) in mapping.formulas() {
        text += &format!("\n      {}, byte {}", Heap::noun(samplers), formula.offset);
        if let Some(at) = formula.push_offset {
            text += &format!(
                " + {} * the index at byte {at} of the push data",
                formula.index_stride
            );
        }
    }
    text
}

/// A line for each of `reads`.
pub fn lines(model: &Model, variable: &Variable, reads: &[HeapRead]) -> Vec<String> {
    let (mut lines, is_array) = (Vec::new(), variable.count != Some(1));
    for read in reads {
        let heap = Heap::noun(read.samplers);
        let line = match &read.slot {
            Slot::At {
                offset, written, ..
            } => {
                let what = match written {
                    Some(it) if it.descriptor.resource.is_none() => "a sampler".to_owned(),
                    Some(it) => words::descriptor(model, &it.descriptor),
                    None => "not known: no write to this place was seen".to_owned(),
                };
                format!("{heap}, byte {offset} -> {what}")
            }
            Slot::Unknown(why) => format!("not known: {why}"),
            Slot::Invalid(why) => format!("NOTHING: {why}"),
        };
        lines.push(match is_array {
            true => format!("[{}] {line}", read.element),
            false => line,
        });
    }
    if !reads.is_empty() && variable.count.is_none_or(|count| count > MAX_HEAP_ELEMENTS) {
        lines.push("later elements are not listed".to_owned());
    }
    match &variable.mapping {
        Some(it) if it.embedded_sampler => {
            lines.push("a sampler that is embedded in the pipeline".to_owned())
        }
        Some(it) if reads.is_empty() => lines.push(format!(
            "not known: the inspector can't follow this {} mapping",
            printable(&it.source)
        )),
        _ => {}
    }
    lines
}
