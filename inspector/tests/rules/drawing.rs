//! Checks that the drawing of every chapter's committed trace is readable.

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
        let name = entry.file_name().into_string().unwrap();
        let trace = Trace::from_json(&text).unwrap();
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
    let is_wanted = |shape: &&Shape| shape.kind == kind && shape.is_shown(step);
    drawing.shapes.iter().filter(is_wanted).collect()
}

#[test]
fn boxes_nest_or_stand_apart_and_arrows_join_them() {
    for (name, trace) in traces() {
        let drawing = Drawing::of(&trace);
        assert!((5..=80).contains(&drawing.steps.len()), "{name}");
        for step in 0..drawing.steps.len() {
            let edges = |shape: &&Shape| {
                let at = &shape.at;
                [at[0], at[1], at[0] + at[2], at[1] + at[3]]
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

/// The most pairs of arrows that may cross at one step of a chapter's drawing.
fn needed_crossings(name: &str) -> usize {
    match &name[..2] {
        // Two sets share a resource, which has one box, and other rows lie between theirs.
        "03" | "13" | "25" => 2,
        "07" | "26" => 3,
        "10" => 5,
        // For two steps, sets 1 and 2 suit only the upper layout, and set 0 is used by the lower.
        "12" | "16" => 2,
        // Sets 0 and 2 are in one pool, and set 1 is in another.
        "15" => 1,
        // The sampler's mapping lies between mappings into the other heap.
        "28" => 2,
        _ => 0,
    }
}

#[test]
fn arrows_cross_only_where_they_must() {
    for (name, trace) in traces() {
        let drawing = Drawing::of(&trace);
        let cross = |a: &[u32], b: &[u32]| {
            let side_by_side = a[0].max(b[0]) < a[2].min(b[2]);
            side_by_side && a[1] < b[1] && a[3] > b[3]
        };
        let crossings = (0..drawing.steps.len()).map(|step| {
            let arrows = shown(&drawing, step, "arrow");
            let crossed = |a: &&Shape| arrows.iter().filter(|b| cross(&a.at, &b.at)).count();
            arrows.iter().map(crossed).sum()
        });
        assert_eq!(crossings.max(), Some(needed_crossings(&name)), "{name}");
    }
}

#[test]
fn each_frame_starts_with_a_step_that_says_so() {
    for (name, trace) in traces() {
        let steps = Drawing::of(&trace).steps;
        let parts: Vec<_> = steps.chunk_by(|a, b| a.frame == b.frame).collect();
        assert!(parts.len() > 1 && parts[0][0].frame.is_none(), "{name}");
        for (frame, part) in parts[1..].iter().enumerate() {
            assert_eq!(part[0].frame, Some(frame), "{name}");
            let words = format!("Frame {frame} begins");
            assert!(part[0].caption.starts_with(&words), "{name}");
        }
    }
}

#[test]
fn the_calls_that_a_chapter_is_about_have_steps_of_their_own() {
    let traces = traces();
    for (chapter, words) in [
        (11, "An immutable sampler needs no write."),
        (11, "One write fills 3 elements of binding 4."),
        (15, "Allocates “marble set of the ring”"),
        (15, "Frees “wood set of the ring”"),
        (22, "Gets the uniform buffer descriptor"),
        (22, "Points set 2"),
        (25, "It now points to “shadow map"),
    ] {
        let steps = Drawing::of(&traces[chapter].1).steps;
        let is_said = steps.iter().any(|step| step.caption.contains(words));
        assert!(is_said, "{chapter}: {words}");
    }
}

#[test]
fn a_disturbed_set_loses_its_arrow_and_a_refused_draw_is_the_still() {
    // Chapter 04 up to its first draw, whose last bind now uses a layout with another set 1.
    let mut trace = traces().swap_remove(4).1;
    let find = |name| trace.calls.iter().position(|call| call.name == name);
    let draw = find("vkCmdDrawIndexed").unwrap();
    let mut other = trace.calls[find("vkCreatePipelineLayout").unwrap()].clone();
    trace.calls.truncate(draw + 1);
    let good = Drawing::of(&trace);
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
    assert!(bad.steps[bad.still].refused && !good.steps[good.still].refused);
    let caption = &bad.steps[bad.still - 1].caption;
    assert!(caption.ends_with("That disturbs set 1."));
    let has_arrow_to_glaze = |drawing: &Drawing| {
        let boxes = shown(drawing, drawing.still, "box");
        let is_glaze = |shape: &&Shape| shape.key.as_deref() == Some("object glaze set");
        let set = &boxes.into_iter().find(is_glaze).unwrap().at;
        let mut heads = shown(drawing, drawing.still, "arrow").into_iter();
        heads.any(|it| it.at[2] + 2 == set[0] && (set[1]..set[1] + set[3]).contains(&it.at[3]))
    };
    assert!(has_arrow_to_glaze(&good) && !has_arrow_to_glaze(&bad));
    let mut texts = shown(&bad, bad.still, "text").into_iter();
    assert!(texts.any(|shape| shape.text.as_deref() == Some("disturbed")));
}
