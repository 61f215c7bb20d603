//! Holds the drawing of every chapter's committed trace to what makes it legible.

use std::fs;
use std::path::Path;

use inspector::call::{Action, Call};
use inspector::drawing::{Drawing, Shape};
use inspector::trace::Trace;

fn traces() -> Vec<(String, Trace)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../book/src/traces");
    let mut traces = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let entry = entry.unwrap();
        // `cargo tutor pictures` may be writing one.
        if entry.file_name().to_string_lossy().contains("draft") {
            continue;
        }
        let text = fs::read_to_string(entry.path()).unwrap().replace('\r', "");
        let (name, trace) = (
            entry.file_name().into_string().unwrap(),
            Trace::from_json(&text).unwrap(),
        );
        assert!(
            trace.to_json() == text,
            "{name} has a stale drawing; run `cargo tutor pictures`"
        );
        traces.push((name, trace));
    }
    traces.sort_by(|a, b| a.0.cmp(&b.0));
    assert!(traces.len() >= 10);
    traces
}

fn shown<'a>(drawing: &'a Drawing, step: usize, kind: &str) -> Vec<&'a Shape> {
    let mut shapes: Vec<_> = drawing.shapes.iter().collect();
    shapes.retain(|shape| {
        shape.kind == kind
            && shape
                .shown
                .chunks(2)
                .any(|range| (range[0]..range[1]).contains(&step))
    });
    shapes
}

#[test]
fn boxes_nest_or_stand_apart_and_arrows_join_them() {
    for (name, trace) in traces() {
        let drawing = Drawing::of(&trace);
        assert!((5..=80).contains(&drawing.steps.len()), "{name}");
        for step in 0..drawing.steps.len() {
            let edges = |shape: &&Shape| {
                [
                    shape.at[0],
                    shape.at[1],
                    shape.at[0] + shape.at[2],
                    shape.at[1] + shape.at[3],
                ]
            };
            let boxes: Vec<_> = shown(&drawing, step, "box").iter().map(edges).collect();
            for (index, a) in boxes.iter().enumerate() {
                assert!(a[2] <= drawing.size[0] && a[3] <= drawing.size[1], "{name}");
                for b in &boxes[index + 1..] {
                    let apart = a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1];
                    let inside = a[0] < b[0] && a[1] < b[1] && b[2] < a[2] && b[3] < a[3];
                    assert!(apart || inside, "{name}, step {step}: {a:?} and {b:?}");
                }
            }
            // The one that starts at no box is the legend's.
            let loose = shown(&drawing, step, "arrow").into_iter().filter(|arrow| {
                let meets = |edge: usize, x, y| {
                    boxes
                        .iter()
                        .any(|at| at[edge] == x && (at[1]..at[3]).contains(&y))
                };
                !meets(2, arrow.at[0], arrow.at[1]) || !meets(0, arrow.at[2] + 2, arrow.at[3])
            });
            assert_eq!(loose.count(), 1, "{name}, step {step}");
        }
    }
}

#[test]
fn a_disturbed_set_loses_its_arrow_and_a_refused_draw_is_the_still() {
    // Chapter 04 up to its first draw, whose last bind now uses a layout with another set 1.
    let mut trace = traces().swap_remove(4).1;
    let draw = trace
        .calls
        .iter()
        .position(|call| call.name == "vkCmdDrawIndexed")
        .unwrap();
    trace.calls.truncate(draw + 1);
    let good = Drawing::of(&trace);
    let mut other = trace
        .calls
        .iter()
        .find(|call| call.name == "vkCreatePipelineLayout")
        .unwrap()
        .clone();
    let Action::CreatePipelineLayout {
        layout,
        set_layouts,
        ..
    } = &mut other.action
    else {
        unreachable!()
    };
    (layout.0, set_layouts[1]) = (4000, set_layouts[2]);
    let Action::BindSets { layout, .. } = &mut trace.calls[draw - 1].action else {
        panic!("no bind before the draw")
    };
    layout.0 = 4000;
    trace.calls[draw].error = Some(Call::REFUSED.to_owned());
    trace.calls.insert(draw - 1, other);

    let bad = Drawing::of(&trace);
    assert_eq!(bad.steps[bad.still].call, draw + 1);
    assert!(
        bad.steps[bad.still - 1]
            .caption
            .ends_with("That disturbs set 1.")
    );
    let has_arrow_to_glaze = |drawing: &Drawing| {
        let boxes = shown(drawing, drawing.still, "box");
        let set = boxes
            .iter()
            .find(|shape| shape.key.as_deref() == Some("object glaze set"))
            .unwrap();
        let arrows = shown(drawing, drawing.still, "arrow");
        arrows.iter().any(|arrow| {
            arrow.at[2] + 2 == set.at[0]
                && (set.at[1]..set.at[1] + set.at[3]).contains(&arrow.at[3])
        })
    };
    assert!(has_arrow_to_glaze(&good) && !has_arrow_to_glaze(&bad));
    let texts = shown(&bad, bad.still, "text");
    assert!(
        texts
            .iter()
            .any(|shape| shape.text.as_deref() == Some("disturbed"))
    );
}
