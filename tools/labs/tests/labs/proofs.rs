//! Every lab and exercise does what its file states, and a proof can fail.

use course::report::Message;
use course::screenshot::Screenshot;
use labs::lab::Lab;
use labs::run::proof::{mismatches, prove};
use labs::run::runner::Run;
use machine::Layer;

use crate::course;

/// Proves the chapters with even numbers, or with odd ones: one half runs while the other builds.
fn prove_half(remainder: u32) {
    let (course, mut errors, mut count) = (course(), Vec::new(), 0);
    for chapter in (course.chapters().iter()).filter(|it| it.number % 2 == remainder) {
        for (name, result) in prove(&course, chapter, &[], false).unwrap() {
            count += 1;
            let error = result.err().map(|error| format!("{error:#}"));
            errors.extend(error.map(|it| format!("{} {name}: {it}", chapter.package)));
        }
    }
    assert!(errors.is_empty(), "{}", errors.join("\n\n"));
    assert!(count > 0);
}

#[test]
#[ignore = "slow: builds every lab and exercise"]
fn those_of_the_even_chapters_pass() {
    prove_half(0);
}

#[test]
#[ignore = "slow: builds every lab and exercise"]
fn those_of_the_odd_chapters_pass() {
    prove_half(1);
}

#[test]
fn a_proof_takes_the_stated_reason_and_no_other() {
    let course = course();
    let labs = Lab::all(&course, course.chapter("01").unwrap()).unwrap();
    let [right, wrong] = ["01.frame-4.png", "01-swapped-fields.png"]
        .map(|file| Screenshot::open(&course.root().join("book/src/pictures/labs").join(file)));
    let (right, wrong) = (right.unwrap(), wrong.unwrap());
    let passes = |name: &str, ids: &[&str], findings: &[&str], picture: Option<&Screenshot>| {
        let message = |id: &&str| Message {
            id: format!("VUID-vkCmdDrawIndexed-None-{id}"),
            ..Message::default()
        };
        let run = Run {
            messages: ids.iter().map(message).collect(),
            findings: findings.iter().map(|&text| text.to_owned()).collect(),
            picture: picture.cloned(),
            ..Run::default()
        };
        let lab = labs.iter().find(|lab| lab.name == name).unwrap();
        mismatches(lab, None, Layer::New, &run, &right).is_empty()
    };
    let found = &["any words about `camera`"];
    assert!(passes("no-write", &["08114"], found, None));
    assert!(!passes("no-write", &["08114"], &[], None));
    assert!(!passes("no-write", &["02699"], found, None));
    assert!(!passes("no-write", &["08114", "08600"], found, None));
    assert!(!passes("no-write", &[], found, Some(&right)));

    let found = &["any words about Camera.view, 64 and 0"];
    assert!(passes("swapped-fields", &[], found, Some(&wrong)));
    assert!(!passes("swapped-fields", &[], found, Some(&right)));
    assert!(!passes("swapped-fields", &[], &[], Some(&wrong)));
    assert!(!passes(
        "swapped-fields",
        &[],
        &["Camera.view, 640"],
        Some(&wrong)
    ));
    assert!(!passes("swapped-fields", &["08114"], found, Some(&wrong)));

    assert!(passes("shared-buffer", &[], &[], Some(&right)));
    assert!(!passes("shared-buffer", &[], &[], Some(&wrong)));
}
