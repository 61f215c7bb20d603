//! `cargo tutor doctor`. It installs nothing, and prints each finding as soon as it has it.

mod chapters;
mod display;

use std::env;
use std::process::ExitCode;

use anyhow::Result;
use course::{Chapter, Course};
use machine::{Machine, Need};
use shaders::internal::compiler_version;

/// Looks at the machine, and at `chapters`, or at all if there are none.
pub fn doctor(course: &Course, chapters: &[&Chapter]) -> Result<ExitCode> {
    let chapters = match chapters {
        [] => course.chapters().iter().collect(),
        _ => chapters.to_vec(),
    };
    let machine = Machine::current();
    let mut report = Report::default();
    let missing = |need, effect: &str| format!("not found, {effect}.\n{}", machine.remedy(need));

    if machine.is_elevated() {
        let text = "an administrator's, so the loader ignores VK_DRIVER_FILES and VK_LAYER_PATH.\n\
            Use an ordinary terminal if you set those.";
        report.note("Terminal", text)?;
    }
    if env::var_os("WSL_DISTRO_NAME").is_some() {
        let text = "WSL, where the chapters run on the processor, with lavapipe.\n\
            To use your GPU, clone and build in Windows itself.";
        report.note("System", text)?;
    }
    for (topic, need) in [("Loader", Need::Loader), ("Driver", Need::Driver)] {
        match machine.has(need) {
            true => report.fine(topic, "installed"),
            false => report.fault(topic, &missing(need, "so no chapter can run")),
        }?;
    }
    let has_vulkan = !report.has_fault;
    let layer = Need::ValidationLayer;
    match machine.has(layer) {
        true => report.fine("Layer", "installed"),
        false => report.note("Layer", &missing(layer, "so mistakes go unreported")),
    }?;
    match compiler_version() {
        Ok(version) => report.fine("Compiler", &version),
        Err(_) => report.note(
            "Compiler",
            &missing(Need::Glslc, "so you cannot edit shaders"),
        ),
    }?;
    let has_display = display::look(&machine, &mut report)?;

    if has_vulkan {
        chapters::try_out(course, &machine, &chapters, has_display, &mut report)?;
    } else {
        report.note(
            "Chapters",
            "not tried. Install the above, then run this again.",
        )?;
    }
    Ok(ExitCode::from(u8::from(report.has_fault)))
}

#[derive(Default)]
struct Report {
    has_fault: bool,
}

impl Report {
    fn fine(&self, topic: &str, text: &str) -> Result<()> {
        print("ok", topic, text)
    }

    /// Something that the reader can do without.
    fn note(&self, topic: &str, text: &str) -> Result<()> {
        print("note", topic, text)
    }

    /// Something that stops a chapter which this machine could run.
    fn fault(&mut self, topic: &str, text: &str) -> Result<()> {
        self.has_fault = true;
        print("FAULT", topic, text)
    }
}

fn print(verdict: &str, topic: &str, text: &str) -> Result<()> {
    let head = format!("{verdict:6}{topic:11}");
    let text = (text.trim_end()).replace('\n', &format!("\n{}", " ".repeat(head.len())));
    crate::print(&format!("{head}{text}\n"))
}
