//! `cargo tutor run`.

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::Result;
use course::report::Device;
use course::{Chapter, Course};
use machine::{Driver, Layer, Machine, Need};

use crate::{cargo, chapter, spirv};

/// A chapter's exit status when no device has what it needs.
const UNSUPPORTED: i32 = 77;

pub fn run<'a>(
    course: &Course,
    chapter: &Chapter,
    flags: impl Iterator<Item = &'a OsString>,
) -> Result<ExitCode> {
    let flags: Vec<_> = flags.collect();
    let machine = Machine::current();
    let words: Vec<_> = flags.iter().map(|flag| flag.to_string_lossy()).collect();
    let words: Vec<_> = words.iter().flat_map(|word| word.splitn(2, '=')).collect();
    let (mut required, wanted) = needs(&words, machine.has_x11_display());
    let watches = words.contains(&"--watch") && !required.is_empty();
    required.extend(spirv::compilers(course, chapter, watches));
    machine.provide(&required, &wanted)?;

    let command = |quiet| {
        let mut command = cargo::run(course, &chapter.package, quiet);
        command.envs(machine.layer_environment());
        command
    };
    let status = cargo::run_as_child(command(false).args(&flags))?;
    if status.code() == Some(UNSUPPORTED)
        && !words.contains(&"--gpu")
        && no_device_is_usable(command(true))
    {
        if !chapter.needs_mesa26 {
            if let Some(driver) = machine.offer_newer_driver()? {
                return cargo::exec(command(true).args(&flags).envs(driver));
            }
        } else if machine.offer_mesa26()? {
            let mut command = Driver::Mesa26.command(&cargo::program(course, chapter)?)?;
            // An older layer doesn't know the extensions that such a chapter uses.
            return cargo::exec(command.args(&flags).envs(Layer::Latest.set_up()?));
        }
    }
    cargo::exit_with(status)
}

/// A chapter also exits with 77 when no device can show its window, and another driver would not
/// help with that. `--list-gpus` ignores the window, so it shows which of the two happened.
fn no_device_is_usable(mut command: Command) -> bool {
    chapter::run(command.args(chapter::LIST_DEVICES))
        .is_ok_and(|run| run.status.success() && !run.report.devices.iter().any(Device::is_usable))
}

/// What a chapter with these flags requires, and what is useful but optional.
fn needs(flags: &[&str], has_display: bool) -> (Vec<Need>, Vec<Need>) {
    let has = |names: &[&str]| flags.iter().any(|flag| names.contains(flag));
    let validation = |mode| flags.windows(2).any(|pair| pair == ["--validation", mode]);
    let (mut required, mut wanted) = (Vec::new(), Vec::new());
    if has(&["--help", "-h"]) {
        return (required, wanted);
    }
    required.extend([Need::Loader, Need::Driver]);
    if has_display && !has(&["--screenshot", "--list-gpus"]) {
        // Under Wayland the window opens without them.
        wanted.push(Need::X11Libraries);
    }
    if validation("on") {
        required.push(Need::ValidationLayer);
    } else if !validation("off") {
        wanted.push(Need::ValidationLayer);
    }
    (required, wanted)
}

#[test]
fn the_flags_decide_what_is_needed() {
    use Need::{Driver, Loader, ValidationLayer, X11Libraries};
    let vulkan = || vec![Loader, Driver];
    assert_eq!(
        needs(&[], true),
        (vulkan(), vec![X11Libraries, ValidationLayer])
    );
    assert_eq!(needs(&[], false), (vulkan(), vec![ValidationLayer]));
    assert_eq!(
        needs(&["--screenshot", "a.png", "--validation", "off"], true),
        (vulkan(), vec![])
    );
    assert_eq!(
        needs(&["--validation", "on"], false),
        (vec![Loader, Driver, ValidationLayer], vec![])
    );
    assert_eq!(needs(&["--help"], true), (vec![], vec![]));
}
