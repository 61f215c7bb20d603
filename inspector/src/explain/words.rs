//! Puts the model's answers into words.

use crate::call::{BufferPlace, Descriptor, DescriptorType, Id};
use crate::model::{BoundVariable, Model, PushedWord, State, Target};

/// More elements of an array than this are counted, not listed.
const MOST_ELEMENTS: usize = 8;

/// Where a variable's descriptors are, and a line for each thing that they lead to.
pub fn target(model: &Model, reached: &BoundVariable) -> (String, Vec<String>) {
    let number = reached.variable.set;
    let nothing = |why: String| (String::new(), vec![format!("NOTHING: {why}")]);
    match &reached.target {
        Target::Descriptors {
            set,
            count,
            elements,
        } => {
            let source = set.map_or("pushed".to_owned(), |set| model.label(set));
            (source, descriptors(model, reached, *count, elements))
        }
        Target::DescriptorBuffer(start) => {
            ("descriptor buffer".to_owned(), vec![place(model, *start)])
        }
        Target::NotInLayout => nothing("the pipeline layout has no such binding".to_owned()),
        Target::NotBound => nothing(format!("no set {number} is bound at this bind point")),
        Target::Disturbed { by, layout } => nothing(format!(
            "set {number} was disturbed when set {by} was bound with {}",
            model.label(*layout)
        )),
        Target::Incompatible { layout } => nothing(format!(
            "set {number} was bound with {}, which is not compatible with this pipeline",
            model.label(*layout)
        )),
        Target::WrongSet(set) => nothing(format!("{} has another set layout", model.label(*set))),
        Target::Freed => nothing("the set was freed, or its pool was reset".to_owned()),
    }
}

fn descriptors(
    model: &Model,
    reached: &BoundVariable,
    count: u32,
    elements: &[(u32, Descriptor)],
) -> Vec<String> {
    let kind = reached.binding.map(|binding| binding.descriptor_type);
    if kind == Some(DescriptorType::InlineUniformBlock) {
        return vec![format!(
            "{count} bytes in the set itself, {} of them written",
            elements.len()
        )];
    }
    // The shader's array may be shorter than the binding.
    let count = reached
        .variable
        .count
        .map_or(count, |declared| declared.min(count));
    let elements = &elements[..elements.partition_point(|(element, _)| *element < count)];
    let mut lines = Vec::new();
    for (element, written) in elements.iter().take(MOST_ELEMENTS) {
        let text = descriptor(model, written);
        let array = reached.variable.count != Some(1);
        lines.push(if array {
            format!("[{element}] {text}")
        } else {
            text
        });
    }
    if elements.len() > MOST_ELEMENTS {
        lines.push(format!(
            "and {} more elements",
            elements.len() - MOST_ELEMENTS
        ));
    }
    let missing = count as usize - elements.len();
    let partial = reached
        .binding
        .is_some_and(|binding| binding.has_flag("PARTIALLY_BOUND"));
    match (missing, count) {
        (0, 1..) => {}
        _ if partial => lines.push(format!(
            "{missing} of {count} not written, as PARTIALLY_BOUND allows"
        )),
        (_, 0) => lines.push("NOTHING: the binding has no descriptors".to_owned()),
        (_, 1) => lines.push("NOTHING: the descriptor was never written".to_owned()),
        _ => lines.push(format!(
            "NOTHING in {missing} of {count} elements: they were never written"
        )),
    }
    lines
}

/// What one descriptor leads to.
pub fn descriptor(model: &Model, descriptor: &Descriptor) -> String {
    let sampler = descriptor.sampler.map(|sampler| model.label(sampler));
    let Some(resource) = descriptor.resource else {
        return sampler.unwrap_or_else(|| model.label(Id::NONE));
    };
    let bytes = |buffer, offset: u64, range: u64| {
        format!(
            "{}, bytes {offset}..{}",
            model.label(buffer),
            offset.saturating_add(range)
        )
    };
    let text = match model.state(resource) {
        Some(State::Buffer { size, .. }) => {
            let offset = descriptor.offset.unwrap_or(0);
            bytes(
                resource,
                offset,
                descriptor.range.unwrap_or(size.saturating_sub(offset)),
            )
        }
        Some(State::BufferView {
            buffer,
            format,
            offset,
            range,
        }) => {
            format!("{}, as {format}", bytes(*buffer, *offset, *range))
        }
        Some(State::ImageView { image, .. }) => match model.state(*image) {
            Some(State::Image { width, height }) => {
                format!("{}, {width}x{height}", model.label(*image))
            }
            _ => model.label(resource),
        },
        _ => model.label(resource),
    };
    match sampler {
        Some(sampler) => format!("{text}, with {sampler}"),
        None => text,
    }
}

/// A buffer, and where in it, unless that is its start.
pub fn place(model: &Model, place: BufferPlace) -> String {
    match place.offset {
        0 => model.label(place.buffer),
        offset => format!("{}, from byte {offset}", model.label(place.buffer)),
    }
}

/// Pushed bytes, four words to a line. A word is shown as a `float` unless it would be an absurd one.
pub fn pushed(model: &Model, words: &[Option<&PushedWord>]) -> Vec<String> {
    if words.iter().all(Option::is_none) {
        return vec!["NOTHING: not pushed with this layout's ranges".to_owned()];
    }
    let (mut lines, mut numbers, mut words) = (Vec::new(), String::new(), words.iter());
    let mut in_line = 0;
    while let Some(word) = words.next() {
        let pointer = word.and_then(|word| word.pointer);
        if in_line == 4 || pointer.is_some() && in_line > 0 {
            lines.push(std::mem::take(&mut numbers));
            in_line = 0;
        }
        if let Some(pointer) = pointer {
            lines.push(format!("the address of {}", place(model, pointer)));
            words.next();
            continue;
        }
        let text = match word.map(|word| (word.value, f32::from_bits(word.value))) {
            None => "unset".to_owned(),
            Some((_, float)) if float.is_normal() && float.abs() < 1e9 => format!("{float:.3}"),
            Some((0x8000_0000, _)) => "0".to_owned(),
            Some((value, _)) => (value as i32).to_string(),
        };
        numbers += &format!("{text:>7} ");
        in_line += 1;
    }
    lines.extend((in_line > 0).then_some(numbers));
    lines
}

/// Rising numbers, with runs shortened: `1-3, 5`.
pub fn numbers(numbers: impl Iterator<Item = usize>) -> String {
    const MOST_RUNS: usize = 6;
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for number in numbers {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => runs.push((number, number)),
        }
    }
    let texts = runs
        .iter()
        .take(MOST_RUNS)
        .map(|&(first, last)| match last - first {
            0 => first.to_string(),
            _ => format!("{first}-{last}"),
        });
    let more = if runs.len() > MOST_RUNS { ", ..." } else { "" };
    texts.collect::<Vec<_>>().join(", ") + more
}

/// A name as it is, but for characters that would move the cursor.
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "?")
}
