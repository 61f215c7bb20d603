//! What the first release made still works. Its files are in `tests/released`.

use std::fs;
use std::path::{Path, PathBuf};

use checks::{SMALL, Setup, Shot, chapter, course, target_folder};
use course::cargo::{self, Build};
use course::files::{read_text, read_tree, write_tree};
use inspector::drawing::Drawing;
use inspector::trace::Trace;
use shaders::internal::{Store, sources_in};
use tempfile::TempDir;

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("released/{name}"))
}

#[test]
fn a_released_program_builds_with_plain_cargo_and_draws_its_picture() {
    // Its paths to the libraries start two folders below the root.
    let parent = course().root().join("exercises");
    fs::create_dir_all(&parent).unwrap();
    let folder = TempDir::with_prefix_in(".test-", parent).unwrap();
    let files = read_tree(&released("09-push-constants")).unwrap();
    write_tree(folder.path(), &files).unwrap();
    let cargo = |subcommand| {
        let mut command = cargo::command(folder.path(), &[subcommand, "-p", "exercise-09"]);
        command.env("CARGO_TARGET_DIR", target_folder());
        command
    };
    let build = Build::run(&mut cargo("build")).unwrap();
    assert!(build.succeeded, "{}", build.errors);

    let (setup, program) = (Setup::usual(), build.program("exercise-09").unwrap());
    let shot = Shot::take(setup.command(program).args(SMALL));
    // Cargo would mistake this build for that of the reader's own exercise 09.
    cargo::run(&mut cargo("clean")).unwrap();
    assert!(setup.draws_the_same(&shot.picture(), &setup.shot(chapter("09"), SMALL).picture()));
}

#[test]
fn released_glsl_still_needs_no_compiler() {
    let spirv = course().root().join("shaders/spirv");
    let list = read_text(&spirv.join("released.txt")).unwrap();
    for name in list.lines() {
        assert!(spirv.join(name).exists(), "restore {name} with git");
    }
    // The same GLSL must also get the same file name as it did then.
    for source in sources_in(&released("09-push-constants/shaders")).unwrap() {
        assert!(list.contains(&source.spirv_name()), "{}", source.name);
        assert!(Store::committed().path_of(&source).exists());
    }
}

#[test]
fn a_released_trace_opens_whole() {
    let text = read_text(&released("trace.json")).unwrap();
    let trace = Trace::from_json(&text).unwrap();
    assert_eq!(trace.frames.len(), 3);
    assert!(!Drawing::of(&trace).steps.is_empty());

    // Written again, it has every call with every field that it had.
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let (old, new) = (parse(&text), parse(&trace.to_json()));
    let calls = old["calls"].as_array().unwrap();
    assert_eq!(trace.calls.len(), calls.len());
    for (index, call) in calls.iter().enumerate() {
        for (field, value) in call.as_object().unwrap() {
            assert_eq!(&new["calls"][index][field], value, "call {index}: {field}");
        }
    }
}
