//! Runs a chapter without showing its output, and reads its report.

use std::process::{Command, ExitStatus};

use anyhow::{Context, Result};
use course::report::{Device, Report, ReportFile};

/// With these flags a chapter only checks each device against its needs.
pub const LIST_DEVICES: [&str; 3] = ["--list-gpus", "--validation", "off"];

/// A run that has ended.
pub struct Run {
    pub status: ExitStatus,
    pub report: Report,
    /// Only for showing to the reader.
    pub stderr: String,
}

/// Runs `command`, which starts a chapter.
pub fn run(command: &mut Command) -> Result<Run> {
    let report = ReportFile::request(command)?;
    let name = command.get_program().display().to_string();
    let output = (command.output()).with_context(|| format!("cannot start {name}"))?;
    Ok(Run {
        status: output.status,
        report: report.read()?,
        stderr: String::from_utf8_lossy(&output.stderr).trim_end().into(),
    })
}

/// A line for each device, with the reason if it cannot run the chapter.
pub fn describe(devices: &[Device]) -> String {
    let line = |device: &Device| match (&*device.lacks, &*device.error) {
        ([], "") => device.to_string(),
        ([], error) => format!("{device} failed: {error}"),
        (lacks, _) => format!("{device} lacks {}", lacks.join(", ")),
    };
    Vec::from_iter(devices.iter().map(line)).join("\n")
}
