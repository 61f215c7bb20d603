//! Puts the model's answers into words.

use std::collections::BTreeSet;

use crate::call::{Action, BufferPlace, Descriptor, DescriptorType, Id};
use crate::layout::Layout;
use crate::model::{BoundVariable, Model, PushedWord, Target};
use crate::util::text_if;

/// Further elements of an array are counted, not listed.
const MAX_ELEMENTS: usize = 8;
/// Further ranges of draw numbers are left out.
const MAX_RANGES: usize = 6;
/// Further members of a block are left out after this many characters.
const MAX_MEMBERS_WIDTH: usize = 30;

/// Where a variable's descriptors are, and a line for each thing that they lead to.
pub fn target(model: &Model, bound: &BoundVariable) -> (String, Vec<String>) {
    match bound.target {
        Target::Descriptors {
            set,
            count,
            ref elements,
        } => {
            let source = set.map_or("pushed".to_owned(), |set| model.label(set));
            (source, descriptors(model, bound, count, elements))
        }
        Target::DescriptorBuffer(start) => {
            ("descriptor buffer".to_owned(), vec![place(model, start)])
        }
        _ => {
            let why = bound.target.problem(model, bound.variable.set);
            let line = format!("NOTHING: {}", why.unwrap_or_default());
            (String::new(), vec![line])
        }
    }
}

fn descriptors(
    model: &Model,
    bound: &BoundVariable,
    count: u32,
    elements: &[(u32, Descriptor)],
) -> Vec<String> {
    let kind = bound.binding.map(|binding| binding.descriptor_type);
    if kind == Some(DescriptorType::InlineUniformBlock) {
        let written = elements.len();
        return vec![format!(
            "{count} bytes in the set itself, {written} of them written"
        )];
    }
    if kind == Some(DescriptorType::Other) {
        return vec!["a type of descriptor that the inspector can't follow".to_owned()];
    }
    // The shader's array may be shorter than the binding.
    let count = count.min(bound.variable.count.unwrap_or(count));
    let written = elements.partition_point(|(element, _)| *element < count);
    let mut lines = Vec::new();
    for (element, each) in &elements[..written.min(MAX_ELEMENTS)] {
        lines.push(match bound.variable.count {
            Some(1) => descriptor(model, each),
            _ => format!("[{element}] {}", descriptor(model, each)),
        });
    }
    if written > MAX_ELEMENTS {
        lines.push(format!("and {} more elements", written - MAX_ELEMENTS));
    }
    let missing = count as usize - written;
    let has = |flag| (bound.binding).is_some_and(|binding| binding.has_flag(flag));
    lines.push(match (missing, count) {
        (0, 1..) => return lines,
        _ if has("PARTIALLY_BOUND") => {
            format!("{missing} of {count} not written, as PARTIALLY_BOUND allows")
        }
        _ if has("UPDATE_AFTER_BIND") => {
            format!("{missing} of {count} not written yet, as UPDATE_AFTER_BIND allows")
        }
        (_, 0) => "NOTHING: the binding has no descriptors".to_owned(),
        (_, 1) => "NOTHING: the descriptor was never written".to_owned(),
        _ => format!("NOTHING in {missing} of {count} elements: they were never written"),
    });
    lines
}

/// What one descriptor leads to.
pub fn descriptor(model: &Model, descriptor: &Descriptor) -> String {
    let Some(id) = descriptor.resource else {
        return model.label(descriptor.sampler.unwrap_or(Id::NONE));
    };
    let mut text = model.label(id);
    if let Some(bytes) = model.bytes_of(descriptor) {
        text += &format!(", bytes {bytes:?}");
    } else if let Some(Action::CreateBufferView {
        buffer,
        format,
        offset,
        range,
        ..
    }) = model.resource(id)
    {
        text = model.label(*buffer);
        if let Some(bytes) = model.bytes(*buffer, *offset, *range) {
            text += &format!(", bytes {bytes:?}, as {format}");
        }
    } else if let Some(Action::CreateImageView { image, .. }) = model.resource(id)
        && let Some(Action::CreateImage { width, height, .. }) = model.resource(*image)
    {
        text = format!("{}, {width}x{height}", model.label(*image));
    } else if let Some(Action::CreateImage { width, height, .. }) = model.resource(id) {
        text += &format!(", {width}x{height}");
    }
    if let Some(sampler) = descriptor.sampler {
        text += &format!(", with {}", model.label(sampler));
    }
    text
}

/// A block's members by their types alone, for one with no name. A matrix shows as its columns.
pub fn members(layout: &Layout) -> String {
    match layout {
        Layout::Plain { size, scalar } => {
            let scalar = scalar.as_deref().unwrap_or("bytes");
            let (one, prefix) = match scalar {
                "f32" => ("float", ""),
                "i32" => ("int", "i"),
                "u32" => ("uint", "u"),
                _ => return format!("{size} bytes of {scalar}"),
            };
            match size / 4 {
                1 => one.to_owned(),
                count => format!("{prefix}vec{count}"),
            }
        }
        Layout::Array {
            length, element, ..
        } => {
            let length = length.map(|it| it.to_string()).unwrap_or_default();
            format!("{}[{length}]", members(element))
        }
        Layout::Struct { fields, .. } => {
            // Some compilers wrap each block in another.
            if let [only] = &fields[..]
                && !only.layout.fields().is_empty()
            {
                return members(&only.layout);
            }
            let mut text = String::from("{");
            for field in fields {
                if text.len() > MAX_MEMBERS_WIDTH {
                    text += " ...";
                    break;
                }
                text += &format!(" {};", members(&field.layout));
            }
            text + " }"
        }
    }
}

/// A buffer, and the offset in it unless that is 0.
pub fn place(model: &Model, place: BufferPlace) -> String {
    match place.offset {
        0 => model.label(place.buffer),
        offset => format!("{}, from byte {offset}", model.label(place.buffer)),
    }
}

/// Pushed bytes, four words to a line. A word that is an unlikely `float` is shown as an integer.
pub fn pushed(model: &Model, words: &[Option<&PushedWord>]) -> Vec<String> {
    if words.iter().all(Option::is_none) {
        return vec!["NOTHING: not pushed with this layout's ranges".to_owned()];
    }
    let (mut lines, mut room, mut words) = (Vec::new(), 0, words.iter());
    while let Some(word) = words.next() {
        if let Some(pointer) = word.and_then(|word| word.pointer) {
            lines.push(format!("the address of {}", place(model, pointer)));
            words.next();
            room = 0;
            continue;
        }
        let text = match word.map(|word| (word.value, f32::from_bits(word.value))) {
            None => "unset".to_owned(),
            Some((_, float)) if float.is_normal() && float.abs() < 1e9 => format!("{float:.3}"),
            Some((0x8000_0000, _)) => "0".to_owned(),
            Some((value, _)) => (value as i32).to_string(),
        };
        if room == 0 {
            lines.push(String::new());
            room = 4;
        }
        *lines.last_mut().expect("a line has room") += &format!("{text:>7} ");
        room -= 1;
    }
    lines
}

/// Numbers as ranges: `1-3, 5`.
pub fn ranges(numbers: &BTreeSet<usize>) -> String {
    let numbers: Vec<_> = numbers.iter().collect();
    let mut ranges = numbers.chunk_by(|a, b| **a + 1 == **b);
    let texts = ranges.by_ref().take(MAX_RANGES).map(|range| match range {
        [first, .., last] => format!("{first}-{last}"),
        _ => range[0].to_string(),
    });
    texts.collect::<Vec<_>>().join(", ") + text_if(ranges.next().is_some(), ", ...")
}
