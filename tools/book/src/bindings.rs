//! `{{#bindings}}`: the drawing in a chapter's trace, as an SVG that `js/stepper.js` steps through.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use course::Chapter;
use inspector::call::Action;
use inspector::drawing::{Drawing, Shape, object_key};
use inspector::trace::Trace;
use labs::record::Record;

use crate::diagram;
use crate::directive::Argument::{self, Text, Word};
use crate::html::{escape, escape_line};
use crate::page::Page;

/// The figure for the page's chapter, or for the lab that is named, at the drawing's still step.
pub fn render(page: &Page, arguments: &[Argument]) -> Result<String> {
    let chapter = page.chapter()?;
    let mut name = format!("bindings-{:02}", chapter.number);
    let (path, base, buttons) = match arguments {
        [Word(lab), rest @ ..] => {
            name += &format!("-{lab}");
            (Record::trace(page.course, chapter, lab), None, rest)
        }
        all => (chapter.trace.clone(), page.course.base_of(chapter)?, all),
    };
    let buttons = buttons.chunks(2).map(|pair| match pair {
        [Text(label), Text(words)] => Ok((label.as_str(), words.as_str())),
        _ => bail!(
            "`bindings` takes the name of a lab that has `trace = true`, if any, and then \
             `\"BUTTON\" \"WORDS OF A CAPTION\"` for each key step."
        ),
    });
    let buttons = buttons.collect::<Result<Vec<_>>>()?;
    let old_keys = (base.map(|base| read(base, &base.trace, keys))).transpose()?;
    let is_new = |shape: &Shape| {
        let both = old_keys.as_ref().zip(shape.key.as_ref());
        both.is_some_and(|(old, key)| !old.contains(key))
    };
    let drawing = read(chapter, &path, Drawing::from_trace_json)?;
    let key_steps = buttons
        .into_iter()
        .map(|(label, words)| Ok((label, find_step(&drawing, words)?)));
    let svg = svg(&drawing, &key_steps.collect::<Result<Vec<_>>>()?, &is_new)
        .with_context(|| advice(chapter, &path, "has a damaged drawing"))?;
    let caption = escape_line(&drawing.steps[drawing.still].caption);
    let mut note = format!("<span class=\"still\">{caption}</span>");
    if let Some(base) = base.filter(|_| drawing.shapes.iter().any(is_new)) {
        let number = base.number;
        note += &format!(" <span class=\"new\">New since chapter {number:02}</span>");
    }
    diagram::figure(&name, "diagram bindings", &svg, Some(&note))
}

/// The first step whose caption has `words`.
fn find_step(drawing: &Drawing, words: &str) -> Result<usize> {
    let mut steps = drawing.steps.iter();
    let step = steps.position(|step| step.caption.contains(words));
    step.with_context(|| format!("no step says \"{words}\". Copy the words from a step's caption"))
}

fn advice(chapter: &Chapter, path: &Path, problem: &str) -> String {
    let (file, number) = (path.file_name().unwrap_or_default(), chapter.number);
    format!(
        "the trace {} {problem}. Make it with `cargo tutor pictures {number:02}`",
        file.display()
    )
}

fn read<T>(chapter: &Chapter, path: &Path, parse: fn(&str) -> Result<T, String>) -> Result<T> {
    let text = fs::read_to_string(path).with_context(|| advice(chapter, path, "cannot be read"))?;
    parse(&text).map_err(|why| anyhow!(why).context(advice(chapter, path, "is damaged")))
}

/// The keys of everything in a trace, including the objects that its drawing leaves out.
fn keys(json: &str) -> Result<HashSet<String>, String> {
    let shapes = Drawing::from_trace_json(json)?.shapes;
    let mut keys: HashSet<_> = shapes.into_iter().filter_map(|shape| shape.key).collect();
    for call in Trace::from_json(json)?.calls {
        if let Action::Name { object_name, .. } = call.action {
            keys.insert(object_key(&object_name));
        }
    }
    Ok(keys)
}

/// `None` if the drawing is damaged.
fn svg(
    drawing: &Drawing,
    key_steps: &[(&str, usize)],
    is_new: &dyn Fn(&Shape) -> bool,
) -> Option<String> {
    let [width, height] = drawing.size[..].try_into().ok()?;
    let still = Some(drawing.still).filter(|still| *still < drawing.steps.len())?;
    let captions: Vec<_> = drawing.steps.iter().map(|step| &step.caption).collect();
    let frames: Vec<_> = drawing.steps.iter().map(|step| step.frame).collect();
    let mut svg = format!(
        "<svg viewBox=\"0 0 {width} {height}\" data-still=\"{still}\" data-captions=\"{}\" \
         data-frames=\"{}\" data-key-steps=\"{}\">\n\
         <title>What is bound to what: shader variables lead through the layouts and the sets to \
         the resources.</title>\n",
        escape(&serde_json::to_string(&captions).ok()?),
        serde_json::to_string(&frames).ok()?,
        escape(&serde_json::to_string(key_steps).ok()?),
    );
    for shape in &drawing.shapes {
        svg += &element(shape, still, is_new(shape))?;
    }
    // The marks are in front of all boxes.
    for shape in marked(&drawing.shapes, is_new) {
        svg += &new_mark(shape, still)?;
    }
    Some(svg + "</svg>")
}

/// The new boxes that get a mark. If all that a box holds is new too, its one mark is enough.
fn marked<'a>(shapes: &'a [Shape], is_new: &dyn Fn(&Shape) -> bool) -> Vec<&'a Shape> {
    let holds = |outer: &Shape, inner: &Shape| match (&outer.at[..], &inner.at[..]) {
        (&[x, y, width, height], &[left, top, ..]) => {
            (x + 1..x + width).contains(&left) && (y + 1..y + height).contains(&top)
        }
        _ => false,
    };
    let boxes = shapes.iter().filter(|shape| shape.key.is_some());
    let (new, old): (Vec<_>, Vec<_>) = boxes.partition(|shape| is_new(shape));
    let is_all_new = |outer| !old.iter().any(|inner| holds(outer, inner));
    let is_covered = |inner| {
        new.iter()
            .any(|outer| holds(outer, inner) && is_all_new(outer))
    };
    new.iter()
        .copied()
        .filter(|shape| !is_covered(shape))
        .collect()
}

/// A plus sign on the corner of a box that the base chapter lacks.
fn new_mark(shape: &Shape, step: usize) -> Option<String> {
    let (x, y, shown) = (shape.at.first()? + 1, shape.at.get(1)? + 1, &shape.shown);
    let off = if shape.is_shown(step) { "" } else { " off" };
    Some(format!(
        "<g class=\"new-mark{off}\" data-shown=\"{shown:?}\" transform=\"translate({x} {y})\">\
         <circle r=\"5\"/><path d=\"M-3 0H3M0-3V3\"/></g>\n"
    ))
}

/// One shape. `js/viewer.js` makes the same element.
fn element(shape: &Shape, step: usize, is_new: bool) -> Option<String> {
    let mut classes: Vec<_> = shape.class.split_whitespace().collect();
    classes.extend((shape.kind == "arrow").then_some("arrow"));
    classes.extend(is_new.then_some("new"));
    classes.extend((!shape.is_shown(step)).then_some("off"));
    classes.extend(shape.is_lit(step).then_some("lit"));
    let (class, shown, lit) = (escape(&classes.join(" ")), &shape.shown, &shape.lit);
    let common = format!("class=\"{class}\" data-shown=\"{shown:?}\" data-lit=\"{lit:?}\"");
    Some(match (&*shape.kind, &shape.at[..]) {
        ("box", [x, y, width, height]) => {
            format!("<rect {common} x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/>\n")
        }
        ("text", [x, y]) => {
            let text = escape(shape.text.as_ref()?).replace('\n', " ");
            let room = shape.room.map(|room| format!(" data-room=\"{room}\""));
            let room = room.unwrap_or_default();
            format!("<text {common}{room} x=\"{x}\" y=\"{y}\">{text}</text>\n")
        }
        ("arrow", &[x, y, to_x, to_y]) => {
            // The line is horizontal where it enters the arrowhead.
            let end = to_x.saturating_sub(8);
            let bend = x.midpoint(end);
            let line = format!("M{x} {y}C{bend} {y} {bend} {to_y} {end} {to_y}H{to_x}");
            format!("<path {common} d=\"{line}\"/>\n")
        }
        _ => return None,
    })
}
