//! What `cargo tutor run` does once the chapter has started.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::{env, iter};

use machine::{Driver, Machine};

use crate::checkout::{Checkout, LACKS, USABLE, expect};

/// Ends with 77 on any driver but `mesa25`, and there with 3. It reports the device in `DEVICE`.
const NEEDS_MESA25: &str = r#"
use std::{env, process};
fn main() {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if arguments.contains(&"--list-gpus".into()) {
        let report = env::var("SET_AND_BINDING_REPORT").unwrap();
        return std::fs::write(report, env::var("DEVICE").unwrap() + "\n").unwrap();
    }
    let newer = env::var("VK_DRIVER_FILES").is_ok_and(|driver| driver.contains("mesa25"));
    println!("{newer} {arguments:?}");
    process::exit(if newer { 3 } else { 77 });
}
"#;

/// Runs that chapter with `flags`, on a machine whose `id` says that we are `user`.
fn run(checkout: &Checkout, user: u32, device: &str, flags: &[&str]) -> Command {
    checkout.write("chapters/01-next/src/main.rs", NEEDS_MESA25);
    checkout.write("user/uid", &user.to_string());
    checkout.write("user/id", "#!/bin/sh\ncat \"${0%/*}/uid\"\n");
    fs::set_permissions(checkout.path("user/id"), Permissions::from_mode(0o755)).unwrap();
    let path = env::var_os("PATH").unwrap();
    let folders = iter::once(checkout.path("user")).chain(env::split_paths(&path));
    let mut run = checkout.tutor(&["run", "1", "--"]);
    run.args(flags).env("DEVICE", device);
    run.env("PATH", env::join_paths(folders).unwrap());
    run.env_remove("VK_DRIVER_FILES");
    run
}

#[test]
fn a_missing_feature_gets_a_second_run_on_mesa25_or_advice() {
    let checkout = Checkout::new();
    let flags = ["--frames", "1"];
    if Driver::Mesa25.needs(&Machine::current()).is_err() {
        let printed = expect(77, &mut run(&checkout, 0, LACKS, &flags));
        assert!(printed.err.contains("Debian 12 container"), "{printed:?}");
        return;
    }
    let printed = expect(3, &mut run(&checkout, 0, LACKS, &flags));
    assert_eq!(printed.out, format!("false {flags:?}\ntrue {flags:?}\n"));
    assert!(
        printed.err.contains("Running the chapter on it"),
        "{printed:?}"
    );

    let printed = expect(77, &mut run(&checkout, 1000, LACKS, &flags));
    assert_eq!(printed.out, format!("false {flags:?}\n"));
    assert!(
        printed.err.contains("To use it, set VK_DRIVER_FILES"),
        "{printed:?}"
    );
}

#[test]
fn a_chosen_device_or_a_window_that_cannot_be_shown_gets_no_offer() {
    let checkout = Checkout::new();
    for (device, flags) in [
        (LACKS, &["--gpu", "0"][..]),
        (LACKS, &["--gpu=0"]),
        (USABLE, &[]),
    ] {
        let printed = expect(77, &mut run(&checkout, 0, device, flags));
        assert_eq!(printed.out, format!("false {flags:?}\n"));
        assert!(!printed.err.contains("Mesa 25"), "{printed:?}");
    }
}

#[test]
fn a_chapter_that_a_signal_ends_is_reported() {
    let checkout = Checkout::new();
    checkout.write(
        "chapters/01-next/src/main.rs",
        "fn main() { std::process::abort() }",
    );
    let printed = expect(134, &mut checkout.tutor(&["run", "1"]));
    assert!(printed.err.contains("SIGABRT"), "{printed:?}");
}

#[test]
fn the_chapter_does_not_outlive_the_tutor() {
    let checkout = Checkout::new();
    let program = r#"fn main() {
        println!("started");
        std::thread::sleep(std::time::Duration::from_secs(20));
        println!("left behind");
    }"#;
    checkout.write("chapters/01-next/src/main.rs", program);
    let mut run = checkout.tutor(&["run", "1"]);
    let mut tutor = run.stdout(Stdio::piped()).spawn().unwrap();
    let (mut out, mut said) = (BufReader::new(tutor.stdout.take().unwrap()), String::new());
    out.read_line(&mut said).unwrap();
    tutor.kill().unwrap();
    tutor.wait().unwrap();
    out.read_to_string(&mut said).unwrap();
    assert_eq!(said, "started\n");
}
