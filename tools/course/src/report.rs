//! What a chapter says about its own run, for tools. `common/src/report.rs` writes it.
//!
//! The texts in it are for showing to a reader. Decide nothing by their wording.

use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde::Deserialize;
use tempfile::{NamedTempFile, TempPath};

/// The variable that names the file for a chapter's report.
pub const VARIABLE: &str = "SET_AND_BINDING_REPORT";

/// A physical device, compared with what the chapter needs.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Device {
    /// Its number for `--gpu`.
    pub index: usize,
    /// As its driver gives it.
    pub name: String,
    /// Such as `discrete GPU`.
    pub kind: String,
    /// Of Vulkan, such as `1.3`.
    pub version: String,
    /// The extensions and features that the chapter needs and it does not have.
    pub lacks: Vec<String>,
    /// Its driver's error when it was asked, or empty.
    pub error: String,
}

impl Device {
    /// Whether it can run the chapter.
    pub fn is_usable(&self) -> bool {
        self.lacks.is_empty() && self.error.is_empty()
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (index, name, kind) = (self.index, &self.name, &self.kind);
        write!(f, "{index}: {name} [{kind}, Vulkan {}]", self.version)
    }
}

/// A message of the validation layer about the chapter. An overlay's messages are not reported.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub struct Message {
    /// Such as `VUID-vkCmdDrawIndexed-None-08114`.
    pub id: String,
    /// The layer's words.
    pub text: String,
    /// If not, it is a warning.
    pub is_error: bool,
    /// The line that says where the book explains it, or empty.
    pub help: String,
}

/// A panic in the chapter.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Panic {
    /// Its message.
    pub text: String,
    /// Such as `src/main.rs:3:5`.
    pub place: String,
}

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
enum Event {
    Device(Device),
    OtherLayers { names: Vec<String> },
    Message(Message),
    Finding { text: String },
    Topic { name: String },
    Error { text: String },
    Panic(Panic),
    NoWindow { reason: String },
    Watching,
    Reloaded,
    End { status: u8 },
}

/// All that a run has reported so far.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Every device that the loader found.
    pub devices: Vec<Device>,
    /// The active overlays and capture tools.
    pub other_layers: Vec<String>,
    /// The validation layer's messages, in order.
    pub messages: Vec<Message>,
    /// The mistakes that the inspector found.
    pub findings: Vec<String>,
    /// What the first of them is about, such as `pool`.
    pub topic: Option<String>,
    /// The errors that ended the run, other than those above, each with its advice.
    pub errors: Vec<String>,
    /// The first panic.
    pub panic: Option<Panic>,
    /// Why no window could be opened, if one was wanted.
    pub no_window: Option<String>,
    /// Whether `--watch` has started.
    pub watching: bool,
    /// How often `--watch` has drawn a frame with new shaders.
    pub reloads: usize,
    /// The exit status. `None` while it runs, and after a panic, a crash or a mistyped flag.
    pub status: Option<u8>,
}

impl Report {
    /// Reads a report. The chapter may still be writing it.
    pub fn read(path: &Path) -> Result<Self> {
        let unreadable = || format!("cannot read the chapter's report {}", path.display());
        let bytes = fs::read(path).with_context(unreadable)?;
        let mut report = Self::default();
        let lines = bytes.split_inclusive(|byte| *byte == b'\n');
        for line in lines.filter(|line| line.ends_with(b"\n")) {
            match serde_json::from_slice(line).with_context(unreadable)? {
                Event::Device(device) => report.devices.push(device),
                Event::OtherLayers { names } => report.other_layers = names,
                Event::Message(message) => report.messages.push(message),
                Event::Finding { text } => report.findings.push(text),
                Event::Topic { name } => report.topic = Some(name),
                Event::Error { text } => report.errors.push(text),
                Event::Panic(panic) => drop(report.panic.get_or_insert(panic)),
                Event::NoWindow { reason } => report.no_window = Some(reason),
                Event::Watching => report.watching = true,
                Event::Reloaded => report.reloads += 1,
                Event::End { status } => report.status = Some(status),
            }
        }
        Ok(report)
    }
}

/// A temporary file that a chapter writes its report to.
pub struct ReportFile(TempPath);

impl ReportFile {
    /// Makes the chapter that `command` starts write a report.
    pub fn request(command: &mut Command) -> Result<Self> {
        let file = NamedTempFile::new().context("cannot make a temporary file")?;
        command.env(VARIABLE, file.path());
        Ok(Self(file.into_temp_path()))
    }

    /// What the chapter has reported so far.
    pub fn read(&self) -> Result<Report> {
        Report::read(&self.0)
    }
}
