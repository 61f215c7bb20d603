//! Runs each command of the tutor, with the real cargo, on a temporary checkout.

mod checkout;
mod doctor;
#[cfg(target_os = "linux")]
mod run;

use std::io;

use checkout::{Checkout, USABLE, expect};
use shaders::internal::Store;

const SHADER: &str = "#version 450\nvoid main() {}\n";

#[test]
fn wrong_usage_exits_2_and_says_what_is_right() {
    let checkout = Checkout::new();
    for (arguments, hint) in [
        (&[][..], "Usage: cargo tutor"),
        (&["lst"], "'list'"),
        (&["run"], "<CHAPTER>"),
        (&["run", "7"], "from 00 to 01"),
        (&["run", "1", "--frames", "3"], "-- --frames"),
        (&["inspect"], "-- <PROGRAM>"),
        (&["inspect", "vkcube"], "-- <PROGRAM>"),
        (&["inspect", "--frames", "5", "--", "a"], "such as 100..105"),
        (&["diff", "0"], "builds on no other"),
        (&["diff", "0", "1", "1"], "Usage: cargo tutor diff"),
        (&["pictures", "1", "x"], "no chapter `x`"),
    ] {
        let printed = expect(2, &mut checkout.tutor(arguments));
        assert!(printed.err.contains(hint), "{arguments:?}: {}", printed.err);
    }
}

#[test]
fn inspect_builds_both_packages_and_passes_on_its_arguments_and_the_status() {
    let checkout = Checkout::new();
    let members = "'tutor', 'inspect', 'inspector-layer'";
    let workspace = checkout.read("Cargo.toml").replace("'tutor'", members);
    checkout.write("Cargo.toml", &workspace);
    for name in ["inspect", "inspector-layer"] {
        let manifest = format!("[package]\nname = '{name}'\nedition = '2024'");
        checkout.write(&format!("{name}/Cargo.toml"), &manifest);
    }
    checkout.write("inspect/src/main.rs", &checkout.read("tool/src/main.rs"));
    checkout.write("inspector-layer/src/lib.rs", "");
    let help = expect(0, &mut checkout.tutor(&["inspect", "--help"]));
    assert!(help.out.contains("--strict") && !checkout.path("target").exists());

    let words = ["inspect", "--html", "a b", "--", "game", "--", "--help"];
    let printed = expect(7, checkout.tutor(&words).env("STATUS", "7"));
    assert_eq!(printed.out, format!("{:?}\n", &words[1..]));
    assert!(
        checkout
            .path("target/release/libinspector_layer.rlib")
            .exists()
    );

    checkout.write("inspector-layer/src/lib.rs", "not Rust");
    let printed = expect(1, &mut checkout.tutor(&words));
    assert!(printed.err.contains("not Rust") && printed.out.is_empty());
}

#[test]
fn list_shows_progress_and_survives_a_damaged_file() {
    let checkout = Checkout::new();
    let progress = "exercises/01-next/progress.toml";
    checkout.write(progress, "version = 1\nhints = 2\npassed = true\n");
    let printed = expect(0, &mut checkout.tutor(&["list"]));
    assert!(printed.out.ends_with("00  exercise passed, 2 hints\n"));
    checkout.write(progress, "vers");
    let printed = expect(0, &mut checkout.tutor(&["list"]));
    assert!(printed.out.ends_with("exercise started\n") && printed.err.contains("damaged"));
}

#[test]
fn list_works_from_any_folder_of_the_checkout() {
    let checkout = Checkout::new();
    let mut list = checkout.tutor(&["list"]);
    let printed = expect(0, list.current_dir(checkout.path("chapters/01-next/src")));
    assert_eq!(printed.out, "00  The first\n01  Next       builds on 00\n");
}

#[test]
fn diff_goes_from_the_base_or_from_the_first_to_the_second() {
    let checkout = Checkout::new();
    checkout.write("chapters/01-next/src/idea.rs", "// Why.\nidea();\n");
    let forward = expect(0, checkout.tutor(&["diff", "1"]).env("TERM", "xterm")).out;
    assert!(forward.contains("\n+idea();\n\nFrom 00 to 01: Rust +1 -0, GLSL +0 -0"));
    let back = expect(0, &mut checkout.tutor(&["diff", "chapter-01", "00"])).out;
    assert!(back.contains("\n-idea();\n\nFrom 01 to 00: Rust +0 -1"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let checkout = Checkout::new();
    for arguments in [&["diff", "1"][..], &["list"]] {
        let (_, writer) = io::pipe().unwrap();
        assert_eq!(expect(0, checkout.tutor(arguments).stdout(writer)).err, "");
    }
}

#[test]
fn run_passes_on_flags_folder_and_status_though_another_chapter_is_broken() {
    let checkout = Checkout::new();
    checkout.write("chapters/00-first/src/main.rs", "not Rust");
    let mut run = checkout.tutor(&["run", "1", "--", "--screenshot", "$a b.png"]);
    run.current_dir(checkout.path("tool")).env("STATUS", "77");
    assert_eq!(
        expect(77, &mut run).out,
        "[\"--screenshot\", \"$a b.png\"]\n"
    );
    assert!(checkout.path("tool/$a b.png").exists());
}

#[test]
fn run_needs_glslc_only_for_a_chapter_with_edited_glsl() {
    let checkout = Checkout::new();
    checkout.write("shaders/01-next/a.vert", SHADER);
    // With nothing on the PATH there is no glslc, no package manager and no cargo.
    let needs_glslc = |chapter| {
        let mut run = checkout.tutor(&["run", chapter]);
        let printed = expect(
            1,
            run.env("PATH", checkout.path("machine"))
                .env_remove("CARGO"),
        );
        assert_ne!(
            printed.err.contains("is missing"),
            printed.err.starts_with("error: cannot start cargo")
        );
        printed.err.contains("is missing glslc")
    };
    assert!(needs_glslc("1"));
    assert!(!needs_glslc("0"));
    expect(0, &mut checkout.tutor(&["shaders"]));
    assert!(!needs_glslc("1"));
}

#[test]
fn each_command_names_the_compiler_that_it_lacks() {
    let checkout = Checkout::new();
    let lacks = |arguments: &[&str], compiler: &str| {
        let mut command = checkout.tutor(arguments);
        let printed = expect(1, command.env("PATH", checkout.path("machine")));
        let words = format!("is missing {compiler}.");
        assert!(printed.err.contains(&words), "{printed:?}");
    };
    checkout.write("shaders/01-next/a.vert.slang", "");
    lacks(&["run", "1"], "slangc");
    lacks(&["shaders"], "slangc");

    // With SPIR-V for every shader, only `--watch` needs a compiler.
    checkout.write("shaders/00-first/a.vert", SHADER);
    let root = checkout.path("shaders");
    for source in Store::at(&root).staleness().unwrap().missing {
        checkout.write(&format!("shaders/spirv/{}", source.spirv_name()), "");
    }
    let mut refresh = checkout.tutor(&["shaders"]);
    expect(0, refresh.env("PATH", checkout.path("machine")));
    lacks(&["run", "0", "--", "--watch"], "glslc");
    lacks(&["run", "1", "--", "--watch"], "slangc");
}

#[test]
fn shaders_replaces_stale_spirv_but_not_for_glsl_with_a_mistake() {
    let checkout = Checkout::new();
    let refresh = |status, text: &str| {
        checkout.write("shaders/01-next/a.vert", text);
        let printed = expect(status, &mut checkout.tutor(&["shaders"]));
        (printed, checkout.names_in("shaders/spirv"))
    };
    let (_, first) = refresh(0, SHADER);
    let (printed, kept) = refresh(1, "#version 450\nmistake\n");
    assert!(
        printed.err.contains("a.vert does not compile"),
        "{printed:?}"
    );
    assert_eq!(kept, first);
    let (printed, second) = refresh(0, &format!("{SHADER}float f;"));
    assert!(printed.out.contains("Compiled") && printed.out.contains("Removed"));
    assert!(second.len() == 1 && second != first, "{second:?}");
}

#[test]
fn book_runs_the_book_tool() {
    let checkout = Checkout::new();
    let served = expect(0, &mut checkout.tutor(&["book", "--serve"]));
    assert_eq!(served.out, "[\"--open\", \"--serve\"]\n");
    let failed = expect(1, checkout.tutor(&["book"]).env("STATUS", "1"));
    assert_eq!(failed.out, "[\"--open\"]\n");
}

#[test]
fn test_builds_the_chapters_and_fails_when_a_test_does() {
    let checkout = Checkout::new();
    let test = "#[test] fn t() { assert!(std::env::var(\"FAIL\").is_err()) } fn main() {}";
    checkout.write("tool/src/main.rs", test);
    expect(0, &mut checkout.tutor(&["test"]));
    let binary = format!("target/debug/chapter-01{}", std::env::consts::EXE_SUFFIX);
    assert!(checkout.path(&binary).exists());

    let printed = expect(1, checkout.tutor(&["test"]).env("FAIL", "1"));
    assert!(printed.err.contains("some tests failed"));
    let printed = expect(
        1,
        checkout
            .tutor(&["test"])
            .env(machine::Driver::VARIABLE, "mesa"),
    );
    assert!(printed.err.contains("mesa22, mesa25, swiftshader"));
}

#[test]
fn test_gives_the_name_of_the_chosen_gpu_to_the_tests() {
    let checkout = Checkout::new();
    let variable = machine::Driver::GPU_VARIABLE;
    let test = format!("#[test] fn t() {{ dbg!(std::env::var({variable:?})).unwrap(); panic!() }}");
    checkout.write("tool/src/main.rs", &format!("{test} fn main() {{}}"));
    let test_on = |status, gpu| {
        let mut test = checkout.tutor(&["test", "--gpu", gpu]);
        expect(status, test.env("EVENTS", USABLE))
    };
    assert!(test_on(1, "3").out.contains(r#""Abacus""#));
    assert!(test_on(2, "radeon").err.contains("3: Abacus [software"));
}

#[test]
fn pictures_come_only_from_clean_runs_on_mesa25() {
    let checkout = Checkout::new();
    let picture = "book/src/pictures/01.png";
    checkout.write(picture, "old");
    if machine::Driver::Mesa25
        .needs(&machine::Machine::current())
        .is_err()
    {
        let printed = expect(1, &mut checkout.tutor(&["pictures"]));
        assert!(printed.err.contains("Debian 12"));
        return;
    }
    let warning = r#"{"event":"message","id":"","text":"","is_error":false,"help":""}"#;
    for (name, value) in [("STATUS", "1"), ("EVENTS", warning)] {
        let printed = expect(1, checkout.tutor(&["pictures", "1"]).env(name, value));
        assert!(
            printed.err.contains("`cargo tutor pictures 01`"),
            "{printed:?}"
        );
        assert_eq!(checkout.read(picture), "old");
        assert_eq!(checkout.names_in("book/src/pictures"), ["01.png"]);
    }
    expect(0, &mut checkout.tutor(&["pictures", "1"]));
    assert!(
        checkout
            .read(picture)
            .ends_with("mesa25/lavapipe.json [\"--validation\", \"on\"]")
    );
    let all = expect(0, &mut checkout.tutor(&["pictures"]));
    assert_eq!(
        all.out,
        "00.png was written\n00.json was written\n01.png is unchanged\n01.json is unchanged\n"
    );
    assert_eq!(
        checkout.read("book/src/traces/01.json"),
        "--validation on --frames 3"
    );
    assert_eq!(checkout.names_in("book/src/traces"), ["00.json", "01.json"]);
    assert_eq!(checkout.names_in("book/src/pictures"), ["00.png", "01.png"]);
}
