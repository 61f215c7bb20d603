//! `cargo tutor doctor`. It installs nothing, and prints each finding as soon as it has it.

mod chapters;
mod display;
mod output;

use std::env;
use std::process::ExitCode;

use anyhow::Result;
use course::{Chapter, Course};
use machine::{Machine, Need};
use shaders::internal::{compiler_version, slangc_version};

use self::output::Output;

/// Checks the machine, and then `chapters`.
pub fn doctor(course: &Course, chapters: &[&Chapter]) -> Result<ExitCode> {
    let machine = Machine::current();
    let mut out = Output::default();
    let missing =
        |need, effect: &str| format!("not found, {effect}.\n{}", machine.how_to_get(need));

    if machine.is_elevated() {
        let text = "run as administrator, so the loader ignores VK_DRIVER_FILES and VK_LAYER_PATH.\n\
            Use an ordinary terminal if you set those.";
        out.note("Terminal", text)?;
    }
    if env::var_os("WSL_DISTRO_NAME").is_some() {
        let text = "WSL, where the chapters run on the CPU, with lavapipe.\n\
            To use your GPU, clone and build in Windows itself.";
        out.note("System", text)?;
    }
    for (topic, need) in [("Loader", Need::Loader), ("Driver", Need::Driver)] {
        match machine.has(need) {
            true => out.ok(topic, "installed"),
            false => out.error(topic, &missing(need, "so no chapter can run")),
        }?;
    }
    let has_vulkan = !out.has_error;
    let layer = Need::ValidationLayer;
    match machine.has(layer) {
        true => out.ok("Layer", "installed"),
        false => out.note("Layer", &missing(layer, "so mistakes are not reported")),
    }?;
    let no_compiler = missing(Need::Glslc, "so you cannot edit GLSL");
    match compiler_version() {
        Ok(version) => out.ok("Compiler", &version),
        Err(_) => out.note("Compiler", &no_compiler),
    }?;
    let no_slangc = missing(
        Need::Slangc,
        "so you can run chapter 29, but not edit its shaders",
    );
    match slangc_version() {
        Ok(version) => out.ok("Slang", &version),
        Err(error) if machine.has(Need::Slangc) => out.note("Slang", &format!("{error:#}")),
        Err(_) => out.note("Slang", &format!("slangc {no_slangc}")),
    }?;
    let has_display = display::check(&machine, &mut out)?;

    if has_vulkan {
        chapters::check(course, &machine, chapters, has_display, &mut out)?;
    } else {
        let text = "not checked. Install what is missing, then run this again.";
        out.note("Chapters", text)?;
    }
    Ok(ExitCode::from(u8::from(out.has_error)))
}
