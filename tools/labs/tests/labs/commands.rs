//! The commands, as a reader uses them.

use std::fs;

use course::files::{read_text, read_tree, write_tree};

use crate::checkout::{Checkout, expect};

const CHAPTER: &str = "01-uniform-buffer";

#[test]
fn labs_are_listed_and_a_wrong_name_is_wrong_usage() {
    let checkout = Checkout::new(CHAPTER);
    checkout.expect("break 1", 0, "no-write Leave out the write");
    checkout.expect("break 1 ../x", 2, "`cargo tutor break 01` lists");
    checkout.expect("check 1", 1, "`cargo tutor exercise 01`");
}

#[test]
fn an_edit_that_no_longer_applies_is_an_error_and_creates_nothing() {
    let checkout = Checkout::new(CHAPTER);
    let file = "chapters/01-uniform-buffer/src/descriptors.rs";
    fs::write(checkout.root.path().join(file), "// Mine.").unwrap();
    checkout.expect("break 1 no-write", 1, "no longer fits chapter-01");
    checkout.expect("exercise 1", 1, "no longer fits chapter-01");
    assert!(!checkout.exercise.exists());
}

#[test]
fn the_readers_work_survives_a_second_exercise_and_every_hint() {
    let checkout = Checkout::new(CHAPTER);
    checkout.expect("exercise 1", 0, "a `TODO` at each place");
    let main = checkout.exercise.join("src/main.rs");
    fs::write(&main, "// Mine.").unwrap();
    checkout.expect("exercise 1", 0, "left as it is");
    for number in 1..=4 {
        let said = checkout.expect("hint 1", 0, &format!("Hint {number} of 4"));
        assert!(!said.contains(&format!("Hint {}", number + 1)) && !said.contains("The solution"));
    }
    checkout.expect("hint 1", 0, "+ device.cmd_bind_descriptor_sets(");
    fs::write(checkout.exercise.join("progress.toml"), "hin").unwrap();
    checkout.expect("hint 1", 1, "damaged");
    assert_eq!(read_text(&main).unwrap(), "// Mine.");
}

/// One test, since two checkouts would overwrite each other's `chapter-01`.
#[test]
fn a_lab_and_an_exercise_run_under_the_layer() {
    let checkout = Checkout::new(CHAPTER);
    let mut lab = checkout.command("break 1 no-write");
    let said = expect(
        &mut lab,
        0,
        "reached the driver: VUID-vkCmdDrawIndexed-None-",
    );
    assert!(said.contains("The answer") && !said.contains("MessageID"));

    checkout.expect("exercise 1", 0, "");
    let said = checkout.expect("check 1", 1, "WRONG layer");
    let cause = said.find("`camera`").expect(&said);
    assert!(said[cause..].contains("layer says: VUID-"), "{said}");
    assert!(said.contains("validation-messages.html#vuid-"), "{said}");

    let solution = checkout.root.path().join("chapters").join(CHAPTER);
    let solution = read_tree(&solution.join("src")).unwrap();
    write_tree(&checkout.exercise.join("src"), &solution).unwrap();
    let shader = checkout.exercise.join("shaders/scene.vert");
    let text = read_text(&shader).unwrap();
    fs::write(&shader, text.replace("= in_tint", "= in_tint.bgra")).unwrap();
    assert!(
        checkout
            .expect("check 1", 1, "WRONG picture")
            .contains("exercise-01.png")
    );

    // As when it is restored from a backup: the file is older than the last build.
    fs::write(&shader, &text).unwrap();
    let file = fs::File::options().write(true).open(&shader);
    file.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    checkout.expect("check 1", 0, "Exercise 01 passes");

    fs::write(&shader, text.replace("= in_tint", "= in_tin")).unwrap();
    let said = checkout.expect("check 1", 1, "WRONG compiler");
    assert!(
        said.contains("in_tin") && !said.contains("profile"),
        "{said}"
    );

    // For an administrator, the loader would ignore `VK_LAYER_PATH`.
    if machine::Machine::current().is_elevated() {
        return;
    }
    // A layer that is listed and does not load: set-up finds nothing to install.
    let manifest = r#"{"file_format_version": "1.2.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "library_path": "./absent",
        "api_version": "1.3.0", "implementation_version": "1", "description": ""}}"#;
    fs::write(checkout.root.path().join("layer.json"), manifest).unwrap();
    lab.env("VK_LAYER_PATH", checkout.root.path());
    assert!(!expect(&mut lab, 1, "nothing else was run").contains("What happened"));
}
