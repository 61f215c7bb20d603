//! Draws the nodes as shapes. A shape that many steps have in common is stored once.

use std::collections::HashMap;

use super::positions::{COLUMNS, Position, Positions, ROW, TOP, WIDTH};
use super::scene::{Column, Node, Scene};
use crate::call::Stages;
use crate::util::{sorted, text_if};

const PADDING: u32 = 6;
/// The least space between two texts on one line.
const GAP: u32 = 8;
/// The layer above all boxes, however deep.
const FRONT: u32 = 9;

structs! {
    /// A part of the picture.
    #[derive(Default)]
    pub struct Shape {
        /// `box`, `text` or `arrow`.
        pub kind: String,
        /// What a box shows, in words that are the same from one trace to another.
        pub key: Option<String>,
        /// The book's diagram classes, with spaces between them.
        pub class: String,
        /// `x, y, width, height` of a box; `x, y` of a text; `x, y` of each end of an arrow.
        pub at: Vec<u32>,
        /// The words of a text.
        pub text: Option<String>,
        /// The width that a text must not exceed, if it could in a wide font.
        pub room: Option<u32>,
        /// The steps that show it, as pairs of a first step and the one after the last.
        pub shown: Vec<usize>,
        /// The steps that highlight it, in the same form.
        pub lit: Vec<usize>,
    }
}

impl Shape {
    /// Whether `step` shows it.
    pub fn is_shown(&self, step: usize) -> bool {
        self.shown.partition_point(|&edge| edge <= step) % 2 == 1
    }

    /// Whether `step` highlights it.
    pub fn is_lit(&self, step: usize) -> bool {
        self.lit.partition_point(|&edge| edge <= step) % 2 == 1
    }
}

#[derive(Default)]
struct Canvas {
    /// With the layer of each.
    shapes: Vec<(u32, Shape)>,
    /// The index of each shape, by a text that describes it.
    known: HashMap<String, usize>,
    step: usize,
}

/// The shapes, and the height of the picture.
pub fn draw(scenes: &[Scene], positions: &Positions) -> (Vec<Shape>, u32) {
    let bottom = positions.values().map(|at| at.y + at.height).max();
    let legend_top = bottom.unwrap_or(TOP) + 14;
    let stages = Stages(scenes.iter().fold(0, |all, scene| all | scene.stages.0));
    let mut canvas = Canvas::default();
    for (step, scene) in scenes.iter().enumerate() {
        canvas.step = step;
        canvas.headings_and_legend(legend_top, stages);
        let is_lit = |id| scene.highlighted.contains(id);
        for node in &scene.nodes {
            if let Some(position) = positions.get(&*node.id) {
                canvas.node(node, position, is_lit(&node.id));
            }
        }
        let find = |id| scene.node(id).zip(positions.get(id));
        for link in &scene.links {
            if let (Some((source, from)), Some((_, to))) = (find(&link.from), find(&link.to)) {
                let class = match link.dashed {
                    true => "dashed",
                    false => text_if(source.class.contains("faded"), "faded"),
                };
                let lit = !link.dashed && is_lit(&link.from) && is_lit(&link.to);
                let at = [from.x + from.width, from.middle, to.x - 2, to.middle];
                canvas.add(FRONT, "arrow", class, &at, "", lit);
            }
        }
    }
    let shapes = sorted(canvas.shapes, |(layer, _)| *layer).into_iter();
    (shapes.map(|(_, shape)| shape).collect(), legend_top + ROW)
}

impl Canvas {
    /// Shows a shape in this step. `words` are a text's words or a box's key.
    fn add(
        &mut self,
        layer: u32,
        kind: &str,
        class: &str,
        at: &[u32],
        words: &str,
        lit: bool,
    ) -> &mut Shape {
        let entry = self.known.entry(format!("{kind} {class} {at:?} {words}"));
        let index = *entry.or_insert_with(|| {
            let words = (!words.is_empty()).then(|| words.to_owned());
            let shape = Shape {
                kind: kind.to_owned(),
                key: words.clone().filter(|_| kind != "text"),
                class: class.to_owned(),
                at: at.to_vec(),
                text: words.filter(|_| kind == "text"),
                ..Shape::default()
            };
            self.shapes.push((layer, shape));
            self.shapes.len() - 1
        });
        let shape = &mut self.shapes[index].1;
        extend(&mut shape.shown, self.step);
        if lit {
            extend(&mut shape.lit, self.step);
        }
        shape
    }

    fn text(&mut self, class: &str, x: u32, middle: u32, words: &str, room: u32) {
        if !words.is_empty() {
            let at = [x, middle + 4];
            let shape = self.add(FRONT + 1, "text", class.trim(), &at, words, false);
            if width(words, class.contains("code")) * 3 / 2 > room {
                // Its neighbour may change from step to step.
                shape.room = Some(room.min(shape.room.unwrap_or(room)));
            }
        }
    }

    fn headings_and_legend(&mut self, top: u32, stages: Stages) {
        for (_, heading, x, room) in COLUMNS {
            self.text("name heading", x, 10, heading, room);
        }
        let (mut x, middle) = (1, top + 8);
        for (class, lit, meaning) in [
            ("set slot", true, "used in this step"),
            ("set slot dashed", false, "empty"),
        ] {
            self.add(0, "box", class, &[x, top + 1, 22, 14], "", lit);
            let room = width(meaning, false) + 10;
            self.text("label", x + 28, middle, meaning, room);
            x += 28 + room + GAP;
        }
        self.add(FRONT, "arrow", "", &[x, middle, x + 24, middle], "", false);
        self.text("label", x + 32, middle, "leads to", 60);
        let labels = stages.labels().into_iter();
        let labels: Vec<_> = labels
            .map(|(name, short)| format!("{short} {name}"))
            .collect();
        let labels = shorten(&labels.join("  ·  "), 470, false);
        self.text("label end", WIDTH - 1, middle, &labels, 470);
    }

    fn node(&mut self, node: &Node, position: &Position, lit: bool) {
        let at = [position.x, position.y, position.width, position.height];
        self.add(position.depth, "box", node.class, &at, &node.key, lit);
        let (left, right) = (position.x + PADDING, position.x + position.width - PADDING);
        let is_code = node.column == Column::Shaders && !node.is_group;
        // A title is bold, and so wider.
        let percent = if node.is_group { 108 } else { 100 };
        let (room, wanted) = (right - left, width(&node.text, is_code) * percent / 100 + 4);
        // A resource's kind is dropped if its name needs the room. Any other note keeps a third.
        let is_crowded =
            node.column == Column::Resources && wanted + GAP + width(&node.note, false) > room;
        let note_room = room.saturating_sub(wanted).max(room / 3);
        let note = shorten(text_if(!is_crowded, &node.note), note_room, false);
        let room = room.saturating_sub(width(&note, false)) * 100 / percent;
        let style = match node.is_group {
            true => "name",
            false if is_code => "code",
            false => text_if(node.is_fold(), "label"),
        };
        let class = format!("{style}{}", text_if(node.class.contains("faded"), " faded"));
        let text = shorten(&node.text, room, is_code);
        // The two texts share the line in proportion to their widths.
        let start = left + 52;
        let end = if node.cells.is_empty() { right } else { start };
        let is_alone = note.is_empty() && node.cells.is_empty();
        let line = end - left - if is_alone { 0 } else { GAP };
        let (first, second) = (width(&text, is_code) * percent / 100, width(&note, false));
        let share = line * first / (first + second).max(1);
        self.text(&class, left, position.middle, &text, share);
        let class = match node.class.contains("lost") {
            true => "accent name end",
            false => "label end",
        };
        self.text(class, right, position.middle, &note, line - share);

        let size = ((right - start) / (node.cells.len() as u32).max(1)).clamp(1, 6);
        for (index, filled) in (0..).zip(&node.cells) {
            let class = match filled {
                true => "resource cell filled",
                false => "slot cell",
            };
            let at = [start + index * size, position.y + 4, size, ROW - 8];
            self.add(FRONT - 1, "box", class, &at, "", false);
        }
    }
}

/// Adds `step` to a list of ranges that has no later step.
fn extend(ranges: &mut Vec<usize>, step: usize) {
    match ranges.last_mut() {
        Some(end) if *end >= step => *end = step + 1,
        _ => ranges.extend([step, step + 1]),
    }
}

/// The approximate width of `text` in the book's fonts, at a size of 12.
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
fn shorten(text: &str, room: u32, code: bool) -> String {
    let mut text: String = text.chars().take(200).collect();
    if width(&text, code) > room {
        while width(&text, code) + 10 > room && text.pop().is_some() {}
        text.push('…');
    }
    text
}
