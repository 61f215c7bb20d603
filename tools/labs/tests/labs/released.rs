//! The first release's exercise folders and lab names still work. See `tests/released`.

use std::fs;

use course::files::{read_text, read_tree, write_tree};
use course::progress::Progress;
use labs::lab::Lab;
use labs::task::Task;

use crate::checkout::Checkout;
use crate::course;

/// A checkout with a released exercise. Its libraries are not where that exercise expects them.
fn with_released(chapter: &str) -> Checkout {
    let checkout = Checkout::new(chapter);
    let files = read_tree(&course().root().join("tests/released").join(chapter)).unwrap();
    write_tree(&checkout.exercise, &files).unwrap();
    checkout
}

#[test]
fn a_solved_exercise_passes_after_libraries_move_and_versions_rise() {
    let checkout = with_released("09-push-constants");
    let (folder, manifest) = (&checkout.exercise, checkout.exercise.join("Cargo.toml"));
    let older = (read_text(&manifest).unwrap())
        .replace(r#"ash = "0.38""#, r#"ash = "0.37" # Mine."#)
        .replace(r#"version = "0.34""#, r#"version = "0.30""#);
    fs::write(&manifest, older).unwrap();
    let mut before = read_tree(folder).unwrap();

    let said = checkout.expect("check 09", 0, "Exercise 09 passes");
    for note in [
        "`ash` was 0.37",
        "`glam` was 0.30",
        "`common` was ../../common",
    ] {
        assert!(said.contains(note), "{said}");
    }
    assert!(read_text(&manifest).unwrap().contains("# Mine."));
    assert!(!checkout.expect("exercise 09", 0, "").contains("Cargo.toml"));
    let mut after = read_tree(folder).unwrap();
    for files in [&mut before, &mut after] {
        files.retain(|name, _| !name.starts_with("Cargo."));
    }
    assert!(before == after, "the code or the progress has changed");

    // The first release's check passed this barrier, since no layer reports it.
    let file = folder.join("src/fireflies.rs");
    let wrong = (read_text(&file).unwrap()).replace(" | Stage::FRAGMENT_SHADER", "");
    fs::write(file, wrong).unwrap();
    let said = checkout.expect("check 09", 1, "WRONG barriers");
    for part in [
        "the fragment shader reads it",
        "html#the-barriers",
        "has passed before",
    ] {
        assert!(said.contains(part), "{said}");
    }
    assert!(Progress::read(folder).unwrap().passed);
}

#[test]
fn an_unsolved_exercise_fails_for_its_reason_and_goes_on_with_the_next_hint() {
    let checkout = with_released("04-multiple-sets");
    // It writes a binding that its layout does not have yet.
    checkout.expect("check 04", 1, "says: VUID-VkWriteDescriptorSet-dstBinding-");
    assert!(!checkout.expect("hint 04", 0, "Hint 2").contains("Hint 3"));
    let progress = Progress::read(&checkout.exercise).unwrap();
    assert_eq!((progress.hints, progress.passed), (2, false));
}

#[test]
fn every_released_lab_and_exercise_is_still_there() {
    let course = course();
    let list = read_text(&course.root().join("tests/released/labs.txt")).unwrap();
    assert_eq!(list.lines().count(), 23);
    for line in list.lines() {
        let (number, names) = line.split_once(' ').unwrap();
        let chapter = course.chapter(number).unwrap();
        Task::named(&course, number).unwrap();
        let labs = Lab::all(&course, chapter).unwrap();
        for name in names.split(' ') {
            assert!(labs.iter().any(|lab| lab.name == name), "{number} {name}");
        }
    }
}
