//! Long runs, and traces that are damaged.

use inspector::call::DescriptorType::UniformBuffer;
use inspector::call::{Action, Call};
use inspector::drawing::Drawing;
use inspector::trace::Trace;
use inspector::{Inspection, MOST_CALLS};

use crate::program::*;

const CHAPTER_09: &str = include_str!("../../../book/src/traces/09.json");

#[test]
fn the_record_stops_but_the_checks_go_on_and_a_refused_call_is_kept() {
    let mut program = Program::new();
    let layout = program.set_layout(vec![binding(0, UniformBuffer, 1)]);
    let pool = program.pool(9, &[(UniformBuffer, 1)]);
    for frame in 0..1000 {
        program.run.begin_frame();
        assert_eq!(
            program.run.trace.as_ref().unwrap().stopped.is_some(),
            frame >= 5
        );
        program.call(Action::ResetPool { pool });
        program.set(pool, layout);
    }
    assert!(program.run.checks.findings().is_empty());
    assert_eq!(program.run.model.objects().count(), 5);
    program.set(pool, layout);
    assert_eq!(program.run.checks.findings().len(), 1);
    let refused = Call {
        error: Some(Call::REFUSED.into()),
        ..Action::ResetPool { pool }.into()
    };
    program.run.observe(refused.clone());

    assert!(
        program
            .run
            .report()
            .unwrap()
            .contains("stops after 5 frames")
    );
    let trace = program.run.trace.unwrap();
    assert_eq!(trace.frames, [4, 6, 8, 10, 12]);
    assert_eq!(trace.calls[14..], [refused]);
}

#[test]
fn one_huge_frame_stops_the_record_too() {
    let mut program = Program::new();
    for _ in 0..MOST_CALLS {
        program.call(Action::Begin { commands: COMMANDS });
    }
    let trace = program.run.trace.unwrap();
    assert_eq!(
        (trace.calls.len(), trace.stopped.unwrap().as_str()),
        (MOST_CALLS, "after 100000 calls")
    );
}

#[test]
fn a_trace_reads_back_as_it_was_and_other_files_are_refused() {
    assert!(Trace::from_json(CHAPTER_09).unwrap().to_json() == CHAPTER_09.replace('\r', ""));
    for (text, words) in [
        ("", "not a trace"),
        ("[1]", "not a trace"),
        (r#"{"version": 1}"#, "no list of calls"),
        (r#"{"version": 2, "calls": []}"#, "version 2"),
        (
            r#"{"version": 1, "calls": [{"name": "vkDestroyBuffer"}]}"#,
            "call 0: \"object\"",
        ),
    ] {
        assert!(
            Trace::from_json(text).unwrap_err().contains(words),
            "{text}"
        );
    }
}

#[test]
fn no_call_however_wrong_causes_a_panic() {
    let pieces: Vec<_> = CHAPTER_09
        .split_inclusive([':', '[', ',', ']', '}'])
        .collect();
    let mut followed = 0;
    for seed in 0..40 {
        let mut random = Random(seed);
        let damaged = pieces.iter().map(|piece| {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            match random.below(60) {
                _ if rest.len() == piece.len() => piece.to_string(),
                0 => format!("{}{rest}", u32::MAX),
                1 => format!("{}{rest}", random.below(4)),
                2 => format!("{}{rest}", random.below(120)),
                _ => piece.to_string(),
            }
        });
        let mut calls = Trace::from_json(&damaged.collect::<String>())
            .unwrap()
            .calls;
        for _ in 0..10 {
            let (a, b) = (random.below(calls.len()), random.below(calls.len()));
            calls.swap(a, b);
        }
        let mut run = Inspection::default();
        run.explanation = Some(Default::default());
        run.trace = Some(Default::default());
        calls.into_iter().for_each(|call| run.observe(call));
        assert!(!Drawing::of(run.trace.as_ref().unwrap()).steps.is_empty());
        followed += usize::from(run.report().unwrap().contains("NOTHING"));
    }
    assert!(
        followed > 10,
        "the damage kept the draws from being explained"
    );
}
