//! The checks can fail: a chapter with a bug put in is caught.

use std::fs;
use std::path::Path;

use checks::{SMALL, Screenshot, Setup, Shot, chapter, course, edited};
use course::scratch::{ChapterCopy, Edit};
use machine::{Driver, Layer};
use tempfile::TempDir;

pub fn without_a_barrier() -> &'static Path {
    let barrier = "record_barrier(gpu, frame, fireflies::barrier_after_dispatch());";
    let edits = [Edit::new("src/main.rs", barrier, "")];
    edited(chapter("06"), "no-barrier", &edits)
}

fn assert_missing_barrier_is_caught(setup: Setup) {
    let shot = Shot::take(setup.command(without_a_barrier()).args(SMALL));
    (shot.ended).assert_says(1, &["validation error", "SYNC-HAZARD-READ-AFTER-WRITE"]);
    assert_eq!(shot.names().count(), 0);
}

fn assert_missing_copies_are_caught(setup: Setup) {
    let edits = ["&writes", "&[]"].map(|writes| {
        let call = |copies| format!("update_descriptor_sets({writes}, {copies})");
        Edit::new("src/material_set.rs", &call("&copies"), &call("&[]"))
    });
    let program = edited(chapter("07"), "no-copies", &edits);
    let ended = Shot::take(setup.command(program).args(SMALL)).ended;
    // Older layers have another id for a descriptor that was never written.
    let old = ended.err.contains("None-02699");
    let id = if old { "None-02699" } else { "None-08114" };
    ended.assert_says(1, &["validation error", id]);
}

#[test]
fn a_missing_barrier_is_caught() {
    assert_missing_barrier_is_caught(Setup::usual());
}

#[test]
fn missing_copies_are_caught() {
    assert_missing_copies_are_caught(Setup::usual());
}

#[test]
#[ignore = "needs Debian 12"]
fn both_layers_catch_both_on_every_driver() {
    for driver in Driver::NAMED {
        for layer in Layer::NAMED {
            assert_missing_barrier_is_caught(Setup::new(driver, layer));
            assert_missing_copies_are_caught(Setup::new(driver, layer));
        }
    }
}

/// The edit must be valid Vulkan, so that only the picture can give it away.
fn assert_changes_the_picture(number: &str, name: &str, edits: &[Edit]) {
    let program = edited(chapter(number), name, edits);
    let picture = Shot::take(&mut Setup::usual().command(program)).picture();
    assert!(!Setup::usual().draws_as_the_book(&picture, chapter(number)));
    // It must also show on a driver other than the reference.
    assert!(picture.distance(&Screenshot::open(&chapter(number).picture).unwrap()) > 1.0);
}

/// A small wrong binding: only the feet and rims of four props change.
#[test]
fn a_copy_from_the_wrong_set_exceeds_the_tolerance() {
    let edit = Edit::new("src/material_set.rs", "copy(trim, 0,", "copy(master, 0,");
    assert_changes_the_picture("07", "wrong-set", &[edit]);
}

#[test]
fn an_edited_include_of_a_shader_changes_the_picture() {
    let edit = Edit::new("shaders/mosaic.glsl", "int(stone)).rgb", "int(stone)).bgr");
    assert_changes_the_picture("05", "edited-shader", &[edit]);
}

#[test]
fn an_edit_that_does_not_apply_is_an_error_and_writes_nothing() {
    let folder = TempDir::new().unwrap();
    for (name, file, find, cause) in [
        ("copy", "src/main.rs", "no such text", "does not have"),
        ("copy", "src/main.rs", "gpu", "times"),
        ("copy", "../main.rs", "fn main", "no file ../main.rs"),
        ("../copy", "src/main.rs", "fn main", "cannot name"),
        ("chapter-01", "src/main.rs", "fn main", "another name"),
    ] {
        let edits = [Edit::new(file, find, "")];
        let outcome = ChapterCopy::create(course(), chapter("01"), folder.path(), name, &edits);
        let error = format!("{:#}", outcome.unwrap_err());
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_copy_keeps_nothing_of_the_one_that_it_replaces() {
    let folder = TempDir::new().unwrap();
    let copy = |number| ChapterCopy::create(course(), chapter(number), folder.path(), "copy", &[]);
    let shader = copy("06").unwrap().folder().join("shaders/flight.comp");
    assert!(shader.exists());
    copy("05").unwrap();
    assert!(!shader.exists());
}
