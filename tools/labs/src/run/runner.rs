//! Runs a program under the validation layer, and reads its report.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use course::files::read_tree;
use course::report::{Message, ReportFile};
use course::screenshot::Screenshot;
use machine::{Driver, Environment, Layer, Machine, Need};
use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::layer_text::without_handles;

/// Quick to draw in software, and large enough for the book.
const SIZE: &str = "480x300";

/// A run takes about a second. One that takes this long is stuck.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Runs programs on one device.
pub struct Runner {
    /// `None` for the reader's own.
    driver: Option<Driver>,
    environment: Environment,
    gpu: Option<String>,
    keeps_buffers: bool,
}

/// What happened in one run.
#[derive(Default)]
pub struct Run {
    /// The layer's first message for each id.
    pub messages: Vec<Message>,
    /// The inspector's findings.
    pub findings: Vec<String>,
    /// What the first of them is about.
    pub topic: Option<String>,
    /// The files of `--dump`, if the runner [keeps them](Runner::keeping_buffers).
    pub buffers: BTreeMap<String, Vec<u8>>,
    /// Why it failed, if neither the layer nor the inspector ended it.
    pub error: Option<String>,
    /// The last frame, if the run got there.
    pub picture: Option<Screenshot>,
    /// The trace, as JSON.
    pub trace: Option<String>,
}

impl Runner {
    /// For the reader's own device, or the one that `gpu` names. An error if there is no layer.
    pub fn for_reader(gpu: Option<&str>, compilers: &[Need]) -> Result<Self> {
        let machine = Machine::current();
        let mut needs = vec![Need::Loader, Need::Driver, Need::ValidationLayer];
        needs.extend(compilers);
        machine.provide(&needs, &[])?;
        Ok(Self {
            driver: None,
            environment: machine.layer_environment(),
            gpu: gpu.map(str::to_owned),
            keeps_buffers: false,
        })
    }

    /// For one of the tests' drivers, under one of their layers.
    pub fn on(driver: Driver, layer: Layer) -> Result<Self> {
        Ok(Self {
            driver: Some(driver),
            environment: layer.set_up()?,
            gpu: driver.gpu(),
            keeps_buffers: false,
        })
    }

    /// Makes each run also give the bytes that its buffers hold at its end.
    pub fn keeping_buffers(mut self) -> Self {
        self.keeps_buffers = true;
        self
    }

    /// Sets an environment variable for each run.
    pub fn with_variable(mut self, name: &'static str, value: &str) -> Self {
        self.environment.push((name, value.into()));
        self
    }

    /// Runs an unedited chapter. It must draw its picture, which also shows that the layer loads.
    pub fn run_chapter(&self, program: &Path, frames: u32) -> Result<Run> {
        let run = self.run(program, frames)?;
        if run.picture.is_none() || run.error.is_some() || !run.findings.is_empty() {
            let messages = (run.messages.iter()).map(|it| format!("{}\n{}", it.id, it.text));
            let said: Vec<_> = messages.chain(run.findings).chain(run.error).collect();
            bail!(
                "nothing else was run, because the chapter itself does not run under the \
                 validation layer:\n\n{}",
                said.join("\n")
            );
        }
        Ok(run)
    }

    /// Runs `program` off-screen. With `--validation on` it does not start without the layer, and
    /// ends at the first error, before that call reaches the driver.
    pub fn run(&self, program: &Path, frames: u32) -> Result<Run> {
        let folder = TempDir::new().context("cannot make a temporary folder")?;
        let [log, picture, trace] = ["log", "last.png", "trace"].map(|it| folder.path().join(it));
        let mut command = match self.driver {
            Some(driver) => driver.command(program)?,
            None => Command::new(program),
        };
        command.args(["--validation", "on", "--size", SIZE]);
        command.args(["--frames", &frames.to_string()]);
        command.arg("--screenshot").arg(&picture);
        command.arg("--trace").arg(&trace);
        let dump = folder.path().join("dump");
        if self.keeps_buffers {
            command.arg("--dump").arg(&dump);
        }
        command.args(self.gpu.iter().map(|gpu| format!("--gpu={gpu}")));
        command.envs(self.environment.clone());
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let report = ReportFile::request(&mut command)?;
        let child = command.stderr(File::create(&log)?).spawn();
        let mut child = child.with_context(|| format!("cannot start {}", program.display()))?;
        let ending = match child.wait_timeout(TIME_LIMIT)? {
            Some(status) => format!("It ended early ({status})."),
            None => (child.kill().and_then(|()| child.wait()))
                .map(|_| "It did not end by itself, and was stopped.".to_owned())?,
        };

        let report = report.read()?;
        let mut messages = Vec::<Message>::new();
        for mut message in report.messages {
            if messages.iter().all(|known| known.id != message.id) {
                message.text = without_handles(&message.text);
                messages.push(message);
            }
        }
        let error = if let Some(panic) = report.panic {
            // A copy's folder has a different name in each run.
            let file = (panic.place.find("src")).filter(|_| panic.place.starts_with("lab-"));
            let place = &panic.place[file.unwrap_or(0)..];
            Some(format!("panicked at {place}:\n{}", panic.text))
        } else if !report.errors.is_empty() {
            Some(format!("error: {}", report.errors.join("\n")))
        } else if report.status.is_none() || report.status == Some(0) && !picture.exists() {
            // The report does not say why, so show all that the program printed.
            Some(format!("{}{ending}", course::decode(&fs::read(log)?)))
        } else {
            None
        };
        Ok(Run {
            messages,
            findings: report.findings,
            topic: report.topic,
            buffers: read_tree(&dump).unwrap_or_default(),
            error,
            picture: (picture.exists().then(|| Screenshot::open(&picture))).transpose()?,
            trace: fs::read_to_string(trace).ok(),
        })
    }
}
