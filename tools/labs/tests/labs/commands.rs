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

fn a_mystery_keeps_its_cause_until_it_is_solved(checkout: &Checkout) {
    // This checkout has only one chapter, and so only that chapter's first mystery.
    let mysteries = checkout.root.path().join("labs/mysteries");
    fs::create_dir_all(&mysteries).unwrap();
    let original = crate::course().root().join("labs/mysteries/01.toml");
    fs::copy(original, mysteries.join("01.toml")).unwrap();
    checkout.expect("check mystery-1", 1, "`cargo tutor mystery 1`");
    for name in [
        "mystery 2",
        "mystery ../1",
        "hint mystery-0",
        "check mystery",
    ] {
        checkout.expect(name, 2, "mystery");
    }
    checkout.expect("mystery 1", 0, "cargo tutor check mystery-1");
    let said = checkout.expect("check mystery-1", 1, "not solved yet");
    assert!(!said.contains("never written"), "{said}");
    checkout.expect("hint mystery-1", 0, "Hint 1 of 3");
    let file = checkout
        .root
        .path()
        .join("exercises/mystery-01/src/descriptors.rs");
    let fixed = read_text(&file)
        .unwrap()
        .replace(".map(write)", ".map(write).count()");
    fs::write(file, fixed).unwrap();
    checkout.expect("check mystery-1", 0, "Mystery 1 passes. The writes were");
    checkout.expect("mystery", 0, "after chapter 01 passed, 1 hint");
}

#[test]
fn the_second_exercise_has_its_own_folder_and_progress() {
    let checkout = Checkout::new(CHAPTER);
    checkout.expect("exercise 1b", 0, "01b-uniform-buffer");
    checkout.expect("hint 01b-uniform-buffer", 0, "Hint 1 of 3");
    checkout.expect("hint 1", 1, "`cargo tutor exercise 01`");
    checkout.expect("hint 1c", 2, "no chapter `1c`");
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
    assert!(
        said.find('?') < said.find("In src/"),
        "the question comes first: {said}"
    );
    assert!(said.contains("The answer") && !said.contains("MessageID"));

    checkout.expect("exercise 1", 0, "");
    let said = checkout.expect("check 1", 1, "WRONG layer");
    let cause = said.find("`camera`").expect(&said);
    assert!(said[cause..].contains("layer says: VUID-"), "{said}");
    assert!(said.contains("validation-messages.html#vuid-"), "{said}");
    assert!(said.contains("01-uniform-buffer.html#the-pool"), "{said}");
    assert!(said.contains("Compiling exercise-01"), "{said}");

    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let wrapper = checkout.root.path().join("crash");
        let script = "#!/bin/sh\ncase \"$*\" in *exercise_01*) kill -KILL $$;; esac\nexec \"$@\"\n";
        fs::write(&wrapper, script).unwrap();
        fs::set_permissions(&wrapper, fs::Permissions::from_mode(0o755)).unwrap();
        let mut check = checkout.command("check 1");
        let said = expect(
            check.env("RUSTC_WRAPPER", wrapper),
            1,
            "The compiler crashed",
        );
        assert!(!said.contains("WRONG"), "{said}");
    }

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

    a_mystery_keeps_its_cause_until_it_is_solved(&checkout);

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
