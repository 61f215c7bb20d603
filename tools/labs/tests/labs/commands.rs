//! The commands, as a reader meets them.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use course::scratch;
use labs::exercise::{Exercise, Stage};
use labs::run::check::judge;
use labs::run::{Device, build_chapter, build_exercise};
use machine::{Driver, Layer};
use tempfile::TempDir;

use crate::course;

const FOLDER: &str = "exercises/01-uniform-buffer";

/// A checkout with chapter 01 and its labs, for the commands that build nothing.
fn checkout() -> TempDir {
    let (course, folder) = (course(), TempDir::with_prefix("a clöne ").unwrap());
    let chapter = course.chapter("01").unwrap();
    let mut files = scratch::workspace(&course, Path::new("."), &[]).unwrap();
    for (file, bytes) in scratch::package(chapter, "chapter-01", &[]).unwrap() {
        let path = match file.strip_prefix("shaders/") {
            Some(shader) => format!("shaders/{}/{shader}", chapter.folder),
            None => format!("chapters/{}/{file}", chapter.folder),
        };
        files.insert(path, bytes);
    }
    for name in ["exercise", "no-write"] {
        let path = format!("labs/{}/{name}.toml", chapter.folder);
        files.insert(path.clone(), fs::read(course.root().join(path)).unwrap());
    }
    course::files::write_tree(folder.path(), &files).unwrap();
    folder
}

pub fn labs(checkout: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_labs"));
    command.current_dir(checkout).args(arguments);
    command.stdin(Stdio::null());
    command
}

/// All that `command` prints, with single spaces between its words.
#[track_caller]
pub fn expect(status: i32, command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn labs_are_listed_and_a_wrong_name_is_wrong_usage() {
    let checkout = checkout();
    let run = |status, arguments: &[_]| expect(status, &mut labs(checkout.path(), arguments));
    assert!(run(0, &["break", "1"]).starts_with("no-write Leave out the write"));
    assert!(run(2, &["break", "1", "../x"]).contains("`cargo tutor break 01` lists"));
    assert!(run(1, &["check", "1"]).contains("`cargo tutor exercise 01`"));
}

#[test]
fn an_edit_that_no_longer_applies_is_an_error_and_lays_out_nothing() {
    let checkout = checkout();
    let file = "chapters/01-uniform-buffer/src/descriptors.rs";
    fs::write(checkout.path().join(file), "// Mine.").unwrap();
    for arguments in [&["break", "1", "no-write"][..], &["exercise", "1"]] {
        let said = expect(1, &mut labs(checkout.path(), arguments));
        assert!(said.contains("no longer fits chapter-01"), "{said}");
    }
    assert!(!checkout.path().join(FOLDER).exists());
}

#[test]
fn the_readers_work_survives_a_second_exercise_and_every_hint() {
    let checkout = checkout();
    let run = |command| expect(0, &mut labs(checkout.path(), &[command, "1"]));
    assert!(run("exercise").contains("a `TODO` at each place"));
    let main = checkout.path().join(FOLDER).join("src/main.rs");
    fs::write(&main, "// Mine.").unwrap();
    assert!(run("exercise").contains("left as it is"));
    for number in 1..=4 {
        let said = run("hint");
        assert!(said.contains(&format!("Hint {number} of 4")), "{said}");
        assert!(!said.contains(&format!("Hint {}", number + 1)) && !said.contains("The solution"));
    }
    assert!(run("hint").contains("+ device.cmd_bind_descriptor_sets("));
    assert_eq!(fs::read_to_string(main).unwrap(), "// Mine.");
}

#[test]
fn progress_of_version_1_opens_and_any_other_is_left_alone() {
    let checkout = checkout();
    expect(0, &mut labs(checkout.path(), &["exercise", "1"]));
    let file = checkout.path().join(FOLDER).join("progress.toml");
    let hint = |status, before: &[u8]| {
        fs::write(&file, before).unwrap();
        let said = expect(status, &mut labs(checkout.path(), &["hint", "1"]));
        (said, fs::read(&file).unwrap())
    };
    for before in [
        "version = 1\nhints = 2\npassed = true\n",
        "\u{feff}version = 1\r\nhints = 2\r\npassed = true",
    ] {
        let (_, after) = hint(0, before.as_bytes());
        assert_eq!(after, b"version = 1\nhints = 3\npassed = true\n");
    }
    for (before, cause) in [
        (&b"version = 2\nstars = 3\n"[..], "newer release"),
        (b"version = 1\nhints = -1\n", "`hints` is not a count"),
        (b"version = 1\nnote = 'mine'\n", "`note` is not known"),
        (b"\xff\xfev\0", "not UTF-8"),
        (b"version = 1\nhin", "damaged"),
        (b"", "no version"),
    ] {
        let (said, after) = hint(1, before);
        assert!(said.contains(cause), "{said}");
        assert_eq!(after, before);
    }
}

#[test]
fn a_lab_runs_under_the_layer_and_not_without_it() {
    let course = course();
    let mut command = labs(course.root(), &["break", "1", "no-write"]);
    command.envs(Driver::from_env().unwrap().set_up().unwrap());
    command.envs(Layer::from_env().unwrap().set_up().unwrap());
    let said = expect(0, &mut command);
    assert!(said.contains("stopped the program") && said.contains("VUID-vkCmdDrawIndexed-None-"));
    assert!(said.contains("The answer The draw.") && !said.contains("MessageID"));

    // A layer that is listed and does not load: set-up finds nothing to install.
    let layers = TempDir::new().unwrap();
    let manifest = r#"{"file_format_version": "1.2.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "library_path": "./absent",
        "api_version": "1.3.0", "implementation_version": "1", "description": ""}}"#;
    fs::write(layers.path().join("layer.json"), manifest).unwrap();
    let said = expect(1, command.env("VK_LAYER_PATH", layers.path()));
    assert!(said.contains("nothing else was run") && !said.contains("What happened"));
}

#[test]
fn an_exercise_builds_in_its_folder_and_a_wrong_picture_fails() {
    let course = course();
    let chapter = course.chapter("01").unwrap();
    let exercise = Exercise::of(&course, chapter).unwrap().unwrap();
    let parent = course.root().join("exercises");
    fs::create_dir_all(&parent).unwrap();
    let place = TempDir::with_prefix_in(".test-", parent).unwrap();
    let folder = place.path();
    fs::remove_dir(folder).unwrap();
    assert!(labs::commands::lay_out(&course, chapter, &exercise, folder).unwrap());

    let device = Device::named(Driver::from_env().unwrap(), Layer::from_env().unwrap()).unwrap();
    let program = build_chapter(&course, chapter).unwrap();
    let right = device.run_chapter(&program, exercise.frames).unwrap();
    let check = || {
        let answer = build_exercise(&course, chapter, folder).unwrap();
        judge(&exercise, &answer, &device, &right).unwrap()
    };
    let fault = check().unwrap();
    assert_eq!(fault.stage, Stage::Layer);
    assert!(fault.text.contains("validation-messages.html#vuid-"));

    for file in ["src/main.rs", "src/descriptors.rs", "src/frame_set.rs"] {
        let solved = fs::read(chapter.rust_folder.join(file)).unwrap();
        fs::write(folder.join(file), solved).unwrap();
    }
    assert!(check().is_none());

    let shader = folder.join("shaders/scene.vert");
    let text = fs::read_to_string(&shader).unwrap();
    fs::write(&shader, text.replace("= in_tint", "= in_tint.bgra")).unwrap();
    let fault = check().unwrap();
    assert!(fault.stage == Stage::Picture && fault.comparison.is_some());

    // As when it is restored from a backup: the file is older than the last build.
    fs::write(&shader, &text).unwrap();
    let file = fs::File::options().write(true).open(&shader);
    file.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    assert!(check().is_none());

    fs::write(&shader, text.replace("= in_tint", "= in_tin")).unwrap();
    let fault = check().unwrap();
    assert!(fault.stage == Stage::Compiler && fault.text.contains("in_tin"));
}
