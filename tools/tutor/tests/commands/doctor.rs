//! `cargo tutor doctor`, on chapters with different problems.

use std::process::Command;

use course::report::VARIABLE;

use crate::checkout::{Checkout, LACKS, USABLE, expect};

const FAILS: &str =
    r#"{"event":"error","text":"no driver: the book says why, and so does `cargo tutor doctor`"}"#;
const BROKEN: &str = "";

/// The doctor, with no display, when chapters 00 and 01 report these events.
fn doctor(checkout: &Checkout, events: [&str; 2]) -> Command {
    for (folder, events) in ["00-first", "01-next"].into_iter().zip(events) {
        let (lines, status) = (format!("{events}\n"), i32::from(events == FAILS));
        let body = match events {
            BROKEN => "half edited".to_owned(),
            _ => format!(
                "std::fs::write(std::env::var({VARIABLE:?}).unwrap(), {lines:?}).unwrap();
                 println!(\"0: hello\"); std::process::exit({status})"
            ),
        };
        let path = format!("chapters/{folder}/src/main.rs");
        checkout.write(&path, &format!("fn main() {{ {body} }}"));
    }
    let mut command = checkout.tutor(&["doctor"]);
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

#[test]
fn each_chapter_gets_its_own_result() {
    let checkout = Checkout::new();
    for (events, status, findings) in [
        (
            [USABLE, USABLE],
            0,
            ["00-01: can run here", "Abacus [software, Vulkan 1.3]\n"],
        ),
        (
            [USABLE, LACKS],
            0,
            ["00: can run here", "lacks VK_EXT_beads"],
        ),
        (
            [LACKS, LACKS],
            1,
            ["ERROR Chapters   00-01: no device", "VK_EXT_beads"],
        ),
        (
            [BROKEN, USABLE],
            1,
            ["00: the build fails", "01: can run here"],
        ),
        (
            [FAILS, FAILS],
            1,
            ["00-01: cannot start", "no driver: the book says why\n"],
        ),
    ] {
        let out = expect(status, &mut doctor(&checkout, events)).out;
        assert!(findings.iter().all(|words| out.contains(words)), "{out}");
    }
    let out = expect(0, doctor(&checkout, [BROKEN, USABLE]).arg("01")).out;
    assert!(out.contains("01: can run here"), "{out}");
}

/// The chapters here make no Vulkan call, so these answers can only be the loader's.
#[cfg(target_os = "linux")]
#[test]
fn the_loader_is_asked_and_what_hides_a_driver_or_layer_is_named() {
    let checkout = Checkout::new();
    checkout.write("broken/libvulkan.so.1", "");
    for (name, status, finding) in [
        ("LD_LIBRARY_PATH", 1, "ERROR Loader     not found"),
        ("VK_DRIVER_FILES", 1, "VK_DRIVER_FILES is set"),
        ("VK_LAYER_PATH", 0, "VK_LAYER_PATH is set"),
        ("WSL_DISTRO_NAME", 0, "build in Windows itself"),
    ] {
        let mut doctor = doctor(&checkout, [USABLE, USABLE]);
        let out = expect(status, doctor.env(name, checkout.path("broken"))).out;
        assert!(
            out.contains(finding) && !out.contains("tutor doctor"),
            "{out}"
        );
    }
}

#[test]
fn overlays_are_named_and_printed_text_is_ignored() {
    let layers = r#"{"event":"other-layers","names":["VK_LAYER_a","VK_LAYER_b"]}"#;
    let events = format!("{layers}\n{USABLE}");
    let out = expect(0, &mut doctor(&Checkout::new(), [&events, USABLE])).out;
    assert!(out.contains("Overlays   VK_LAYER_a, VK_LAYER_b\n"), "{out}");
    assert!(!out.contains("hello"), "{out}");
}
