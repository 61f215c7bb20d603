//! The first release's exercise folders and lab names still work. See `tests/released`.

use std::fs;
use std::path::PathBuf;

use course::files::{inside, read_text, read_tree, write_tree};
use course::progress::Progress;
use course::{cargo, scratch};
use labs::exercise::Exercise;
use labs::lab::Lab;
use machine::{Driver, Layer};
use tempfile::TempDir;

use crate::commands::{expect, labs};
use crate::course;

/// A checkout with one chapter and its released exercise, and the exercise's folder. Its libraries
/// are those of the real checkout, so for the exercise they have all moved.
fn checkout(name: &str) -> (TempDir, PathBuf) {
    let (course, checkout) = (course(), TempDir::with_prefix("a clöne ").unwrap());
    let mut files = scratch::workspace(&course, course.root(), &["chapters/*"]).unwrap();
    for (from, to) in [
        ("chapters", "chapters"),
        ("shaders", "shaders"),
        ("labs", "labs"),
        ("tests/released", "exercises"),
    ] {
        let tree = read_tree(&course.root().join(from).join(name)).unwrap();
        files.extend(inside(&format!("{to}/{name}"), tree));
    }
    write_tree(checkout.path(), &files).unwrap();
    let folder = checkout.path().join("exercises").join(name);
    (checkout, folder)
}

fn check(status: i32, checkout: &TempDir, chapter: &str) -> String {
    let mut command = labs(checkout.path(), &["check", chapter]);
    command.envs(Driver::from_env().unwrap().set_up().unwrap());
    command.envs(Layer::from_env().unwrap().set_up().unwrap());
    expect(status, &mut command)
}

#[test]
fn a_solved_exercise_passes_and_keeps_its_code_and_progress() {
    let (checkout, folder) = checkout("09-push-constants");
    let mut before = read_tree(&folder).unwrap();
    assert!(Progress::read(&folder).unwrap().passed);
    assert!(check(0, &checkout, "09").contains("Exercise 09 passes"));
    let mut after = read_tree(&folder).unwrap();
    for files in [&mut before, &mut after] {
        files.retain(|name, _| !name.starts_with("Cargo."));
    }
    assert!(before == after);
}

#[test]
fn an_unsolved_exercise_fails_for_its_reason_and_goes_on_with_the_next_hint() {
    let (checkout, folder) = checkout("04-multiple-sets");
    // It writes a binding that its layout does not have yet.
    let said = check(1, &checkout, "04");
    let id = "WRONG layer VUID-VkWriteDescriptorSet-dstBinding-";
    assert!(said.contains(id), "{said}");
    let said = expect(0, &mut labs(checkout.path(), &["hint", "04"]));
    assert!(said.contains("Hint 2 of") && !said.contains("Hint 3 of"));
    let progress = Progress::read(&folder).unwrap();
    assert_eq!((progress.hints, progress.passed), (2, false));
}

#[test]
fn an_exercise_follows_moved_libraries_and_raised_versions() {
    let (checkout, folder) = checkout("09-push-constants");
    let path = folder.join("Cargo.toml");
    let older = (read_text(&path).unwrap())
        .replace(r#"ash = "0.38""#, r#"ash = "0.37" # Mine."#)
        .replace(
            r#"glam = { version = "0.34""#,
            r#"glam = { version = "0.30""#,
        );
    fs::write(&path, &older).unwrap();
    let exercise = || expect(0, &mut labs(checkout.path(), &["exercise", "09"]));
    let said = exercise();
    for note in [
        "`ash` was 0.37",
        "`glam` was 0.30",
        "`common` was ../../common",
    ] {
        assert!(said.contains(note), "{said}");
    }
    assert!(!exercise().contains("Cargo.toml"));

    let updated = read_text(&path).unwrap();
    let changed = older.lines().zip(updated.lines()).filter(|(a, b)| a != b);
    assert!(changed.count() <= 7 && updated.contains("# Mine."));
    // Cargo refuses to pick a package by name alone if the build has two versions of it.
    for name in ["ash", "glam", "common"] {
        cargo::run(&mut cargo::command(&folder, &["tree", "--invert", name])).unwrap();
    }
}

#[test]
fn every_released_lab_and_exercise_is_still_there() {
    let course = course();
    let list = read_text(&course.root().join("tests/released/labs.txt")).unwrap();
    assert_eq!(list.lines().count(), 23);
    for line in list.lines() {
        let (number, names) = line.split_once(' ').unwrap();
        let chapter = course.chapter(number).unwrap();
        assert!(Exercise::of(&course, chapter).unwrap().is_some());
        let labs = Lab::all(&course, chapter).unwrap();
        for name in names.split(' ') {
            assert!(labs.iter().any(|lab| lab.name == name), "{number} {name}");
        }
    }
}
