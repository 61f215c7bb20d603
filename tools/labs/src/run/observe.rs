//! Runs a program under the validation layer, and sorts what it says.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use machine::{Driver, Environment, Layer, Machine, Need};
use tempfile::TempDir;

use super::Picture;

/// Quick to draw in software, and large enough for the book.
const SIZE: &str = "480x300";

/// A run takes about a second. One that takes this long is stuck.
const PATIENCE: Duration = Duration::from_secs(120);

/// How `common` begins the line that points to the book.
const POINTER: &str = "help: ";

/// How `common` begins its notice of an overlay's mistake. The lines after it are indented.
const OTHER_LAYER: &str = "warning: another layer";

/// Where programs run.
pub struct Device {
    environment: Environment,
    gpu: Option<String>,
}

/// One message of the validation layer.
#[derive(Clone, Debug)]
pub struct Message {
    /// Such as `VUID-vkCmdDrawIndexed-None-08114`.
    pub id: String,
    /// The layer's words.
    pub text: String,
    /// The line that says where the book explains it.
    pub pointer: Option<String>,
    /// Whether it ended the run. If not, it is a warning.
    pub is_error: bool,
}

impl Message {
    /// The id, the cause, the objects and the specification's rule, each on lines of its own. Older
    /// layers run these together, with the cause in the middle.
    pub fn laid_out(&self) -> String {
        const RULE: &str = "The Vulkan spec states";
        let old_form = || {
            let (_, rest) = self.text.split_once(&format!("[ {} ]", self.id))?;
            let (objects, rest) = rest.split_once("| MessageID = ")?;
            Some((objects.trim(), rest.split_once(" | ")?.1))
        };
        let (objects, words) = old_form().unwrap_or(("", &self.text));
        let (cause, rule) = words.split_at(words.find(RULE).unwrap_or(words.len()));
        let objects = objects.replace("; Object ", ";\nObject ");
        let parts = [&self.id, cause.trim(), &objects, rule];
        let parts: Vec<_> = parts.into_iter().filter(|it| !it.is_empty()).collect();
        parts.join("\n\n")
    }
}

/// All that one run showed.
#[derive(Clone, Default)]
pub struct Observed {
    /// The first message for each id.
    pub messages: Vec<Message>,
    /// The inspector's findings.
    pub findings: Vec<String>,
    /// Why it failed, if neither the layer nor the inspector ended it.
    pub error: Option<String>,
    /// The last frame, if the run got there.
    pub picture: Option<Picture>,
    /// The trace, as JSON.
    pub trace: Option<String>,
}

impl Device {
    /// The reader's own device, or the one that `gpu` names. An error if there is no layer.
    pub fn own(gpu: Option<&str>, needs_compiler: bool) -> Result<Self> {
        let machine = Machine::current();
        let mut needs = vec![Need::Loader, Need::Driver, Need::ValidationLayer];
        needs.extend(needs_compiler.then_some(Need::Glslc));
        machine.provide(&needs, &[])?;
        Ok(Self {
            environment: machine.layer_environment(),
            gpu: gpu.map(str::to_owned),
        })
    }

    /// One of the tests' drivers, under one of their layers.
    pub fn named(driver: Driver, layer: Layer) -> Result<Self> {
        Ok(Self {
            environment: [driver.set_up()?, layer.set_up()?].concat(),
            gpu: driver.gpu(),
        })
    }

    /// Runs a chapter that nobody has broken. An error unless it draws its picture, which also
    /// shows that the layer loads.
    pub fn run_chapter(&self, program: &Path, frames: u32) -> Result<Observed> {
        let observed = self.run(program, frames)?;
        if observed.picture.is_none() || observed.error.is_some() || !observed.findings.is_empty() {
            let messages = observed
                .messages
                .iter()
                .map(|it| format!("{}\n{}", it.id, it.text));
            let said = messages.chain(observed.findings).chain(observed.error);
            bail!(
                "nothing else was run, because the chapter itself must first run under the \
                 validation layer, and did not. It said:\n\n{}",
                said.collect::<Vec<_>>().join("\n")
            );
        }
        Ok(observed)
    }

    /// Runs `program` off-screen. With `--validation on` it does not start without the layer, and
    /// ends at the first error, before that call reaches the driver.
    pub fn run(&self, program: &Path, frames: u32) -> Result<Observed> {
        let folder = TempDir::new().context("cannot make a temporary folder")?;
        let [log, picture, trace] = ["log", "last.png", "trace"].map(|it| folder.path().join(it));
        let mut command = Command::new(program);
        command.args(["--validation", "on", "--size", SIZE]);
        command.args(["--frames", &frames.to_string()]);
        command.arg("--screenshot").arg(&picture);
        command.arg("--trace").arg(&trace);
        command.args(self.gpu.iter().map(|gpu| format!("--gpu={gpu}")));
        command.envs(self.environment.clone());
        // A backtrace would bury the message, and differ from one record to the next.
        command.env("RUST_BACKTRACE", "0");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let child = command.stderr(File::create(&log)?).spawn();
        let mut child = child.with_context(|| format!("cannot start {}", program.display()))?;
        let start = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            } else if start.elapsed() > PATIENCE {
                child.kill()?;
            }
            thread::sleep(Duration::from_millis(10));
        };

        let (mut observed, mut rest) = sort(&String::from_utf8_lossy(&fs::read(log)?));
        observed.picture = (picture.exists().then(|| Picture::open(&picture))).transpose()?;
        observed.trace = fs::read_to_string(trace).ok();
        let drew = observed.picture.is_some();
        let stopped = observed.messages.iter().any(|message| message.is_error);
        let explained = match status.code() {
            Some(0) => drew,
            Some(1) => stopped || drew && !observed.findings.is_empty(),
            _ => false,
        };
        if !explained {
            if start.elapsed() > PATIENCE {
                rest += "\nIt did not end by itself, and was stopped.";
            } else if rest.is_empty() || status.code().is_none() {
                rest += &format!("\nIt ended early ({status}).");
            }
            observed.error = Some(rest.trim().to_owned());
        }
        Ok(observed)
    }
}

/// Takes the layer's messages and the inspector's findings out of `log`, and returns the rest too.
fn sort(log: &str) -> (Observed, String) {
    let (mut observed, mut rest) = (Observed::default(), String::new());
    let (mut messages, mut in_message) = (Vec::<Message>::new(), false);
    let mut in_notice = false;
    for line in log.lines() {
        in_notice = line.starts_with(OTHER_LAYER) || in_notice && line.starts_with(' ');
        if in_notice {
            in_message = false;
            continue;
        }
        let error = line.strip_prefix("validation error: ");
        if let Some(id) = error.or(line.strip_prefix("validation warning: ")) {
            in_message = true;
            messages.push(Message {
                id: id.to_owned(),
                text: String::new(),
                pointer: None,
                is_error: error.is_some(),
            });
        } else if let Some(finding) = line.strip_prefix("error: inspector: ") {
            in_message = false;
            observed.findings.push(finding.to_owned());
        } else if let Some(message) = messages.last_mut().filter(|_| in_message)
            && !line.starts_with("error: ")
            && !line.starts_with("thread '")
        {
            if line.starts_with(POINTER) {
                message.pointer = Some(line.to_owned());
            } else {
                message.text += &format!("{line}\n");
            }
        } else {
            in_message = false;
            match line.split_once(" panicked at ") {
                // The thread's number, and a copy's folder, change from run to run.
                Some((_, place)) => {
                    let file = place.find("src").filter(|_| place.starts_with("lab-"));
                    rest += &format!("panicked at {}\n", &place[file.unwrap_or(0)..]);
                }
                None if line.starts_with("note: run with `RUST_BACKTRACE") => {}
                None => rest += &format!("{line}\n"),
            }
        }
    }
    for mut message in messages {
        if observed.messages.iter().all(|known| known.id != message.id) {
            message.text = crate::record::normalise(&message.text);
            observed.messages.push(message);
        }
    }
    (observed, rest.trim().to_owned())
}

#[test]
fn a_log_is_sorted_by_who_speaks() {
    let (observed, rest) = sort(
        "validation warning: A\nfirst\n\nsecond\n\nhelp: there\n\nvalidation warning: A\nagain\n\n\
         warning: another layer did it\n  validation error: B\n\
         thread 'main' (77) panicked at lab-01-x-76/src/main.rs:1:2:\nmine\n\
         error: inspector: found\n",
    );
    let [message] = &observed.messages[..] else {
        panic!("{:?}", observed.messages);
    };
    assert_eq!((&*message.id, &*message.text), ("A", "first\n\nsecond"));
    assert_eq!(message.pointer.as_deref(), Some("help: there"));
    assert_eq!(observed.findings, ["found"]);
    assert_eq!(rest, "panicked at src/main.rs:1:2:\nmine");
}

#[test]
fn the_cause_comes_first_from_either_layer() {
    let laid_out = |text: &str| {
        let (observed, _) = sort(&format!("validation error: A\n{text}\n"));
        observed.messages[0].laid_out()
    };
    assert_eq!(
        laid_out(
            "Validation Error: [ A ] Object 0: name = a; Object 1: name = b; | MessageID = 0x12 | \
             x | y is wrong. The Vulkan spec states: z"
        ),
        "A\n\nx | y is wrong.\n\nObject 0: name = a;\nObject 1: name = b;\n\n\
         The Vulkan spec states: z"
    );
    assert_eq!(
        laid_out("f(): x\n  is wrong.\nThe Vulkan spec states: z"),
        "A\n\nf(): x\n  is wrong.\n\nThe Vulkan spec states: z"
    );
    assert_eq!(laid_out("no rule"), "A\n\nno rule");
}
