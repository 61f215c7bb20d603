//! Makes shapes of the placed nodes. A shape that many steps have in common is kept once.

use std::collections::BTreeMap;

use super::Shape;
use super::pipelines::STAGE_LETTERS;
use super::place::{COLUMNS, Place, Places, ROW, TOP};
use super::scene::{Column, Node, Scene};
use crate::call::Stages;

const HEADINGS: [&str; 4] = [
    "Shader variables",
    "Layouts",
    "Sets and commands",
    "Resources",
];
const PADDING: u32 = 6;
/// Above all boxes, however deep.
const FRONT: u32 = 9;

#[derive(Default)]
struct Canvas {
    /// With the layer of each.
    shapes: Vec<(u32, Shape)>,
    known: BTreeMap<String, usize>,
    step: usize,
}

/// The shapes, and the height of the picture.
pub fn all(scenes: &[Scene], places: &Places) -> (Vec<Shape>, u32) {
    let bottom = places
        .values()
        .map(|place| place.y + place.height)
        .max()
        .unwrap_or(TOP);
    let nodes = || scenes.iter().flat_map(|scene| &scene.nodes);
    let rows = nodes().filter(|node| node.class == "layout slot");
    let mut stages = Stages::default();
    for letter in rows.flat_map(|node| node.note.split(' ')) {
        stages.0 |= STAGE_LETTERS
            .iter()
            .position(|known| *known == letter)
            .map_or(0, |bit| 1 << bit);
    }
    let mut canvas = Canvas::default();
    for (step, scene) in scenes.iter().enumerate() {
        canvas.step = step;
        canvas.frame(bottom + 14, stages);
        for node in &scene.nodes {
            if let Some(place) = places.get(node.id.as_str()) {
                canvas.node(node, place, scene.lit.contains(&node.id));
            }
        }
        for link in &scene.links {
            let find = |id: &String| {
                Some((
                    scene.nodes.iter().find(|node| node.id == *id)?,
                    places.get(id.as_str())?,
                ))
            };
            if let (Some((source, from)), Some((_, to))) = (find(&link.from), find(&link.to)) {
                let class = match (link.dashed, source.class.contains("faded")) {
                    (true, _) => "dashed",
                    (_, true) => "faded",
                    _ => "",
                };
                let lit =
                    !link.dashed && scene.lit.contains(&link.from) && scene.lit.contains(&link.to);
                let at = [from.x + from.width, from.middle, to.x - 2, to.middle];
                canvas.add(FRONT, "arrow", class, &at, "", lit);
            }
        }
    }
    canvas.shapes.sort_by_key(|(layer, _)| *layer);
    let shapes = canvas.shapes.into_iter().map(|(_, shape)| shape);
    (shapes.collect(), bottom + 14 + ROW)
}

impl Canvas {
    /// Shows a shape in this step. `words` are a text's words or a box's key.
    fn add(&mut self, layer: u32, kind: &str, class: &str, at: &[u32], words: &str, lit: bool) {
        let index = *self
            .known
            .entry(format!("{kind} {class} {at:?} {words}"))
            .or_insert(self.shapes.len());
        if index == self.shapes.len() {
            let words = (!words.is_empty()).then(|| words.to_owned());
            let (key, text) = if kind == "text" {
                (None, words)
            } else {
                (words, None)
            };
            let (kind, class, at) = (kind.to_owned(), class.to_owned(), at.to_vec());
            self.shapes.push((
                layer,
                Shape {
                    kind,
                    key,
                    class,
                    at,
                    text,
                    shown: Vec::new(),
                    lit: Vec::new(),
                },
            ));
        }
        let shape = &mut self.shapes[index].1;
        extend(&mut shape.shown, self.step);
        if lit {
            extend(&mut shape.lit, self.step);
        }
    }

    fn text(&mut self, class: &str, x: u32, middle: u32, words: &str) {
        if !words.is_empty() {
            self.add(
                FRONT + 1,
                "text",
                class.trim(),
                &[x, middle + 4],
                words,
                false,
            );
        }
    }

    /// The headings and the legend.
    fn frame(&mut self, top: u32, stages: Stages) {
        for ((_, x, _), heading) in COLUMNS.into_iter().zip(HEADINGS) {
            self.text("name heading", x, 10, heading);
        }
        let (mut x, middle) = (1, top + 8);
        for (class, lit, meaning) in [
            ("set slot", true, "used in this step"),
            ("set slot dashed", false, "empty"),
        ] {
            self.add(0, "box", class, &[x, top + 1, 22, 14], "", lit);
            self.text("label", x + 28, middle, meaning);
            x += 46 + width(meaning, false);
        }
        self.add(FRONT, "arrow", "", &[x, middle, x + 24, middle], "", false);
        self.text("label", x + 32, middle, "leads to");
        let bits = (0..STAGE_LETTERS.len()).filter(|bit| stages.0 >> bit & 1 == 1);
        let named = bits
            .zip(stages.names())
            .map(|(bit, name)| format!("{} {name}", STAGE_LETTERS[bit]));
        let named = named.collect::<Vec<_>>().join("  ·  ");
        self.text(
            "label end",
            super::place::WIDTH - 1,
            middle,
            &fit(&named, 470, false),
        );
    }

    fn node(&mut self, node: &Node, place: &Place, lit: bool) {
        let at = [place.x, place.y, place.width, place.height];
        self.add(place.depth, "box", node.class, &at, &node.key, lit);
        let code = node.column == Column::Shaders && !node.group;
        let style = match () {
            () if node.group => "name",
            () if code => "code",
            () if node.class.contains("fold") => "label",
            () => "",
        };
        let faded = if node.class.contains("faded") {
            " faded"
        } else {
            ""
        };
        let (left, right) = (place.x + PADDING, place.x + place.width - PADDING);
        // A resource's kind gives way to its name, and a short note takes its room first.
        let measure = |text: &str| width(text, code) * if node.group { 108 } else { 100 } / 100;
        let room = right - left;
        let crowded = node.column == Column::Resources
            && measure(&node.text) + width(&node.note, false) + 4 > room;
        let note = if crowded { "" } else { &node.note };
        let note = fit(
            note,
            room.saturating_sub(measure(&node.text) + 4).max(room / 3),
            false,
        );
        let room = room.saturating_sub(width(&note, false));
        let text = fit(
            &node.text,
            if node.group { room * 100 / 108 } else { room },
            code,
        );
        self.text(&format!("{style}{faded}"), left, place.middle, &text);
        let class = if node.class.contains("lost") {
            "accent name end"
        } else {
            "label end"
        };
        self.text(class, right, place.middle, &note);

        let start = left + 52;
        let size = ((right - start) / (node.cells.len() as u32).max(1)).clamp(1, 6);
        for (index, &filled) in (0..).zip(&node.cells) {
            let class = if filled {
                "resource cell filled"
            } else {
                "slot cell"
            };
            self.add(
                FRONT - 1,
                "box",
                class,
                &[start + index * size, place.y + 4, size, ROW - 8],
                "",
                false,
            );
        }
    }
}

/// Adds `step` to a list of ranges that has no later one.
fn extend(ranges: &mut Vec<usize>, step: usize) {
    match ranges.last_mut() {
        Some(end) if *end >= step => *end = step + 1,
        _ => ranges.extend([step, step + 1]),
    }
}

/// About how wide the book's fonts set `text`, at 12 units.
fn width(text: &str, code: bool) -> u32 {
    let tenths = text.chars().map(|each| match each {
        '\u{2e80}'.. => 125,
        _ if code => 72,
        'i' | 'j' | 'l' | '.' | ',' | ' ' | 'I' => 31,
        'f' | 'r' | 't' | '[' | ']' | '_' => 45,
        'm' | 'w' | 'M' | 'W' | '…' => 108,
        'A'..='Z' => 76,
        _ => 69,
    });
    tenths.sum::<u32>().div_ceil(10)
}

/// `text`, cut short if it is wider than `room`.
fn fit(text: &str, room: u32, code: bool) -> String {
    let mut text: String = text.chars().take(200).collect();
    if width(&text, code) > room {
        while width(&text, code) + 10 > room && text.pop().is_some() {}
        text.push('…');
    }
    text
}
