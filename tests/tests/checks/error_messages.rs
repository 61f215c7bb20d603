//! When a chapter cannot run, it names the cause and the next step, exits with the status in the
//! book, and leaves the reader's files as they were.

use std::fs;
use std::process::Command;

use checks::{SMALL, Setup, Shot, chapter, edited, run};
use course::scratch::Edit;
use tempfile::TempDir;

/// A quick run that saves `picture.png`, unless later flags say otherwise.
fn command() -> Command {
    let mut command = Setup::usual().chapter(chapter("01"));
    command.args(SMALL).args(["--screenshot", "picture.png"]);
    command
}

#[track_caller]
fn assert_refused(command: &mut Command, status: i32, words: &[&str]) {
    let folder = TempDir::new().unwrap();
    let picture = folder.path().join("picture.png");
    fs::write(&picture, "the reader's").unwrap();
    run(command.current_dir(&folder)).assert_says(status, words);
    assert_eq!(fs::read(picture).unwrap(), b"the reader's");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

/// In an administrator's terminal on Windows, no test can hide a driver or a layer.
fn loader_ignores_variables() -> bool {
    let is_elevated = machine::Machine::current().is_elevated();
    if is_elevated {
        // Unlike `eprintln!`, this shows when the test passes.
        let note = b"not run: an administrator cannot hide a driver or a layer from the loader\n";
        std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    }
    is_elevated
}

#[cfg(target_os = "linux")]
#[test]
fn no_loader() {
    // The search for a library ends at the first file of its name, even one that does not load.
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("libvulkan.so.1"), "").unwrap();
    let words = ["cannot open the Vulkan loader", "cargo tutor doctor"];
    assert_refused(command().env("LD_LIBRARY_PATH", folder.path()), 1, &words);
}

#[test]
fn no_driver() {
    if loader_ignores_variables() {
        return;
    }
    let nowhere = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, "absent.json"));
    let words = ["no working driver", "cargo tutor doctor"];
    assert_refused(command().envs(nowhere), 1, &words);
    assert_refused(command().envs(nowhere).arg("--list-gpus"), 1, &words);
}

#[test]
fn no_suitable_device() {
    let start = "impl Chapter for StillLife {";
    let needs = r#"fn needs() -> common::Needs {
        common::Needs::default().extension(c"VK_EXT_imaginary")
    }"#;
    let edit = Edit::new("src/main.rs", start, &format!("{start}{needs}"));
    let program = edited(chapter("01"), "impossible-need", &[edit]);
    let command = || Setup::usual().command(program);
    let words = ["no device", "lacks VK_EXT_imaginary", "--list-gpus"];
    assert_refused(command().args(["--screenshot", "picture.png"]), 77, &words);
    let listed = run(command().arg("--list-gpus"));
    assert!(listed.assert_clean().out.contains(words[1]));
}

/// With only `layers` to look in, `on` is an error, `auto` one warning, and `off` silent.
fn assert_layer_is_missed(layers: &TempDir) {
    if loader_ignores_variables() {
        return;
    }
    let with = |validation| {
        let mut command = command();
        command.env("VK_LAYER_PATH", layers.path());
        command.args(["--validation", validation]);
        command
    };
    let words = ["validation layer", "does not load", "cargo tutor doctor"];
    assert_refused(&mut with("on"), 1, &words);

    let shot = Shot::take(&mut with("auto"));
    let warned = shot.ended.assert_says(0, &words);
    assert_eq!(warned.messages().len(), 1, "{}", warned.err);
    assert!(shot.names().any(|name| name == "picture.png"));
    Shot::take(&mut with("off")).ended.assert_clean();
}

#[test]
fn no_layer() {
    assert_layer_is_missed(&TempDir::new().unwrap());
}

#[test]
fn a_layer_that_is_listed_but_does_not_load() {
    let manifest = r#"{ "file_format_version": "1.2.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "library_path": "./absent",
        "api_version": "1.3.0", "implementation_version": "1", "description": "Broken" } }"#;
    let layers = TempDir::new().unwrap();
    fs::write(layers.path().join("validation.json"), manifest).unwrap();
    assert_layer_is_missed(&layers);
}

#[test]
fn wrong_usage() {
    for (flags, words) in [
        (
            ["--screnshot", "a.png"],
            ["'--screnshot'", "'--screenshot'"],
        ),
        (["--validation", "yes"], ["'yes'", "on, off, auto"]),
        (["--frames", "0"], ["--frames", "1 or more"]),
        (["--size", "0x600"], ["--size", "1x1"]),
        (["--size", "big"], ["'big'", "800x600"]),
        (["--size", "100000x600"], ["--size", "limit"]),
        (["--size", "1x99999999999"], ["--size", "limit"]),
        (["--gpu", "abacus"], ["matches --gpu \"abacus\"", "\n  0: "]),
        (["--gpu", "99"], ["matches --gpu \"99\"", "\n  0: "]),
    ] {
        assert_refused(command().args(flags), 2, &words);
    }
}

#[test]
fn an_unwritable_path() {
    for path in ["absent/new.png", "picture.png/new.png", ".", "new/"] {
        let words = [&format!("cannot save {path}"), "give --screenshot a file"];
        assert_refused(command().args(["--screenshot", path]), 1, &words);
    }
    let words = ["cannot write into picture.png", "--dump another folder"];
    assert_refused(command().args(["--dump", "picture.png"]), 1, &words);
}
