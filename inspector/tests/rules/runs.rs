//! Long runs, and traces that are damaged.

use fastrand::Rng;
use inspector::MAX_CALLS;
use inspector::call::DescriptorType::UniformBuffer;
use inspector::call::{Action, Call};
use inspector::drawing::Drawing;
use inspector::trace::Trace;

use crate::program::*;

const CHAPTER_09: &str = include_str!("../../../book/src/traces/09.json");

#[test]
fn the_record_stops_but_the_checks_go_on_and_a_refused_call_is_kept() {
    let mut program = Program::new();
    let layout = program.set_layout(vec![binding(0, UniformBuffer, 1)]);
    let pool = program.pool(9, &[(UniformBuffer, 1)]);
    for frame in 0..1000 {
        program.run.begin_frame();
        let trace = program.run.trace().unwrap();
        assert_eq!(trace.stopped.is_some(), frame >= 5);
        program.call(Action::ResetPool { pool });
        program.set(pool, layout);
    }
    assert!(program.run.checks.findings.errors().is_empty());
    assert_eq!(program.run.model.objects().count(), 5);
    program.set(pool, layout);
    assert_eq!(program.run.checks.findings.errors().len(), 1);
    let refused = Call {
        error: Some(Call::REFUSED.into()),
        ..Action::ResetPool { pool }.into()
    };
    program.run.observe(refused.clone());

    let report = program.run.report(true).unwrap();
    assert!(report.contains("stops after 5 frames"));
    let trace = program.run.trace().unwrap().clone();
    assert_eq!(trace.frames, [4, 6, 8, 10, 12]);
    assert_eq!(trace.calls[14..], [refused]);
}

#[test]
fn one_huge_frame_stops_the_record_too() {
    let mut program = Program::new();
    for _ in 0..MAX_CALLS {
        program.call(Action::Begin { commands: COMMANDS });
    }
    let trace = program.run.trace().unwrap().clone();
    assert_eq!(trace.calls.len(), MAX_CALLS);
    assert_eq!(trace.stopped.unwrap(), "after 100000 calls");
}

#[test]
fn a_trace_reads_back_as_it_was_and_other_files_are_refused() {
    let mut trace = Trace::from_json(CHAPTER_09).unwrap();
    trace.stopped = Some("quote \" backslash \\ lines \n\r\0 é".to_owned());
    assert!(Trace::from_json(&trace.to_json()).unwrap() == trace);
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
        let error = Trace::from_json(text).unwrap_err();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn no_call_however_wrong_causes_a_panic() {
    let pieces: Vec<_> = CHAPTER_09
        .split_inclusive([':', '[', ',', ']', '}'])
        .collect();
    let mut followed = 0;
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let damaged = pieces.iter().map(|piece| {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            match random.usize(..60) {
                _ if rest.len() == piece.len() => piece.to_string(),
                0 => format!("{}{rest}", u32::MAX),
                1 => format!("{}{rest}", random.usize(..4)),
                2 => format!("{}{rest}", random.usize(..120)),
                _ => piece.to_string(),
            }
        });
        let damaged: String = damaged.collect();
        let mut calls = Trace::from_json(&damaged).unwrap().calls;
        for _ in 0..10 {
            let (a, b) = (random.usize(..calls.len()), random.usize(..calls.len()));
            calls.swap(a, b);
        }
        let mut run = inspection();
        calls.into_iter().for_each(|call| run.observe(call));
        assert!(!Drawing::of(run.trace().unwrap()).steps.is_empty());
        followed += usize::from(run.report(true).unwrap().contains("NOTHING"));
    }
    assert!(followed > 10, "too few draws were explained");
}
