//! `cargo tutor doctor`, on chapters that are unwell in different ways.

use std::process::Command;

use crate::checkout::{Checkout, expect};

const RUNS: &str = r#"println!("0: Abacus [software, Vulkan 1.3] can run this chapter")"#;
const LACKS: &str = r#"println!("0: Abacus [software, Vulkan 1.3] lacks VK_EXT_beads")"#;
const FAILS: &str = r#"eprintln!("error: no driver: the book says why, and so does `cargo tutor doctor`"); std::process::exit(1)"#;

/// The doctor, with no display, once chapters 00 and 01 have these bodies.
fn doctor(checkout: &Checkout, bodies: [&str; 2]) -> Command {
    for (folder, body) in ["00-first", "01-next"].into_iter().zip(bodies) {
        let path = format!("chapters/{folder}/src/main.rs");
        checkout.write(&path, &format!("fn main() {{ {body} }}"));
    }
    let mut command = checkout.tutor(&["doctor"]);
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

#[test]
fn each_chapter_gets_its_own_verdict() {
    let checkout = Checkout::new();
    for (bodies, status, findings) in [
        (
            [RUNS, RUNS],
            0,
            ["00-01: can run here", "Abacus [software, Vulkan 1.3]\n"],
        ),
        ([RUNS, LACKS], 0, ["00: can run here", "lacks VK_EXT_beads"]),
        (
            [LACKS, LACKS],
            1,
            ["FAULT Chapters   00-01: no device", "VK_EXT_beads"],
        ),
        (
            ["half edited", RUNS],
            1,
            ["00: the build fails", "01: can run here"],
        ),
        (
            [FAILS, FAILS],
            1,
            ["00-01: cannot start", "no driver: the book says why\n"],
        ),
    ] {
        let out = expect(status, &mut doctor(&checkout, bodies)).out;
        assert!(findings.iter().all(|words| out.contains(words)), "{out}");
    }
    let out = expect(0, doctor(&checkout, ["half edited", RUNS]).arg("01")).out;
    assert!(out.contains("01: can run here"), "{out}");
}

/// The chapters here make no Vulkan call, so these answers can only be the loader's.
#[cfg(target_os = "linux")]
#[test]
fn the_loader_is_asked_and_what_hides_a_driver_or_layer_is_named() {
    let checkout = Checkout::new();
    checkout.write("broken/libvulkan.so.1", "");
    for (name, status, finding) in [
        ("LD_LIBRARY_PATH", 1, "FAULT Loader     not found"),
        ("VK_DRIVER_FILES", 1, "VK_DRIVER_FILES is set"),
        ("VK_LAYER_PATH", 0, "VK_LAYER_PATH is set"),
        ("WSL_DISTRO_NAME", 0, "build in Windows itself"),
    ] {
        let mut doctor = doctor(&checkout, [RUNS, RUNS]);
        let out = expect(status, doctor.env(name, checkout.path("broken"))).out;
        assert!(
            out.contains(finding) && !out.contains("tutor doctor"),
            "{out}"
        );
    }
}

#[test]
fn overlays_are_named_and_their_output_is_no_device() {
    // Older loaders leave the quotes out.
    let log = "Insert instance layer \"VK_LAYER_b\" (b)\nInsert instance layer VK_LAYER_a (a)";
    let logs = format!("if std::env::var(\"VK_LOADER_DEBUG\").is_ok() {{ eprintln!({log:?}) }}");
    let body = format!("{logs} println!(\"[hud] hello\"); {RUNS}");
    let out = expect(0, &mut doctor(&Checkout::new(), [&body, RUNS])).out;
    assert!(out.contains("Overlays   VK_LAYER_a, VK_LAYER_b\n"), "{out}");
    assert!(!out.contains("hello"), "{out}");
}
