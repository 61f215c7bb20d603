//! Saves an inspection while it goes on, so that a crash loses nothing.
//!
//! A journal is two files. `NAME.calls` has a line for each call of the trace, and one at the start
//! of each frame. `NAME.summary` has the rest, and is replaced as a whole. Only the release that
//! wrote a journal reads it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};
use std::{env, process};

#[cfg(feature = "read")]
pub use self::read::{Recording, recordings};
use crate::inspection::Inspection;
use crate::json::ToJson;

/// Names the folder that the layer writes journals to. Without it, the layer prints the report.
pub const FOLDER_VARIABLE: &str = "SET_AND_BINDING_INSPECT_FOLDER";
/// Gives the frames that the layer records, for [`parse_frames`].
pub const FRAMES_VARIABLE: &str = "SET_AND_BINDING_INSPECT_FRAMES";

const FRAME: &str = "frame";
/// The totals are saved this often, when the calls in the journal are not enough to work them out.
const INTERVAL: Duration = Duration::from_secs(1);

/// Reads a range of frames such as `100..105`.
pub fn parse_frames(text: &str) -> Result<Range<usize>, String> {
    let ends = text.trim().split_once("..");
    let range = ends.and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range.filter(|range| !range.is_empty()).ok_or_else(|| {
        format!("{text:?} is not a range of frames. Write the first frame and the one after the last, such as 100..105")
    })
}

structs! {
    /// What the calls alone don't tell.
    #[derive(Default)]
    pub struct Summary {
        /// The file name of the program.
        pub program: String,
        /// See [`Findings`](crate::check::Findings).
        pub errors: Vec<String>,
        /// Likewise.
        pub notes: Vec<String>,
        /// The pools and the limits, unless the trace has every call.
        pub totals: Option<String>,
        /// See [`Trace`](crate::trace::Trace).
        pub first_frame: usize,
        /// Likewise.
        pub stopped: Option<String>,
        /// Whether the program destroyed its last instance, or exited in the normal way.
        pub ended: bool,
    }
}

/// The writing side. If a write fails, as on a full disk, the journal ends there.
pub struct Journal {
    path: PathBuf,
    file: Option<File>,
    /// How many calls and frames of the trace are in the file.
    calls: usize,
    frames: usize,
    rewrites: usize,
    /// The count of changes to the findings, and whether the trace had stopped, at the last summary.
    state: (usize, bool),
    saved: Instant,
    updates: u32,
}

impl Journal {
    /// Starts a journal in `folder`.
    pub fn create(folder: &Path, inspection: &Inspection) -> io::Result<Self> {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // The program may change its current folder later.
        let folder = std::path::absolute(folder)?;
        let path = folder.join(format!("{:030}-{}.calls", time.as_nanos(), process::id()));
        let mut journal = Self {
            file: Some(File::create_new(&path)?),
            path,
            calls: 0,
            frames: 0,
            rewrites: 0,
            state: (0, false),
            saved: Instant::now(),
            updates: 0,
        };
        journal.save_summary(inspection, false)?;
        Ok(journal)
    }

    /// Saves what is new.
    pub(crate) fn update(&mut self, inspection: &Inspection) {
        if self.file.is_some() && self.try_update(inspection).is_err() {
            self.file = None;
        }
    }

    pub(crate) fn close(mut self, inspection: &Inspection) {
        self.update(inspection);
        // The reader of the journal sees that it did not end.
        let _ = self.save_summary(inspection, self.file.is_some());
    }

    fn try_update(&mut self, inspection: &Inspection) -> io::Result<()> {
        let (Some(recording), Some(file)) = (&inspection.recording, &mut self.file) else {
            return Ok(());
        };
        let (trace, mut lines) = (&recording.trace, String::new());
        let is_rewritten = self.rewrites != recording.rewrites;
        if is_rewritten {
            (self.calls, self.frames, self.rewrites) = (0, 0, recording.rewrites);
        }
        loop {
            if trace.frames.get(self.frames) == Some(&self.calls) {
                lines += FRAME;
                self.frames += 1;
            } else if let Some(call) = trace.calls.get(self.calls) {
                lines += &call.to_json();
                self.calls += 1;
            } else {
                break;
            }
            lines.push('\n');
        }
        if is_rewritten {
            *file = replace(&self.path, &lines)?;
        } else if !lines.is_empty() {
            file.write_all(lines.as_bytes())?;
        }
        let state = (inspection.checks.findings.changes, trace.stopped.is_some());
        self.updates = self.updates.wrapping_add(1);
        // Reading the clock costs more than most calls do.
        let is_due = self.updates.is_multiple_of(64) && self.saved.elapsed() > INTERVAL;
        if state != self.state || is_due && is_partial(inspection) {
            self.state = state;
            self.save_summary(inspection, false)?;
        }
        Ok(())
    }

    fn save_summary(&mut self, inspection: &Inspection, ended: bool) -> io::Result<()> {
        let (program, trace) = (env::current_exe().unwrap_or_default(), inspection.trace());
        let summary = Summary {
            program: program
                .file_name()
                .unwrap_or_default()
                .display()
                .to_string(),
            errors: inspection.checks.findings.errors(),
            notes: inspection.checks.findings.notes(),
            totals: is_partial(inspection).then(|| inspection.totals.text(&inspection.model)),
            first_frame: trace.map_or(0, |trace| trace.first_frame),
            stopped: trace.and_then(|trace| trace.stopped.clone()),
            ended,
        };
        self.saved = Instant::now();
        replace(&self.path.with_extension("summary"), &summary.to_json()).map(drop)
    }
}

/// Whether calls are missing from the trace.
fn is_partial(inspection: &Inspection) -> bool {
    (inspection.trace()).is_none_or(|trace| trace.stopped.is_some() || trace.first_frame > 0)
}

/// Replaces a file in one step, and returns it open at its end.
fn replace(path: &Path, text: &str) -> io::Result<File> {
    let draft = path.with_extension("draft");
    let mut file = File::create(&draft)?;
    file.write_all(text.as_bytes())?;
    fs::rename(draft, path)?;
    Ok(file)
}

#[cfg(feature = "read")]
mod read {
    use std::fs;
    use std::path::{Path, PathBuf};

    use super::{FRAME, Summary};
    use crate::call::Call;
    use crate::explain::{self, Totals};
    use crate::json::{FromJson, Value};
    use crate::model::Model;
    use crate::trace::Trace;
    use crate::util::printable;

    /// The journals in `folder`, oldest first.
    pub fn recordings(folder: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let paths = entries.map(|entry| entry.path());
        // The summary is made second, so a journal that has one has both files.
        let mut paths: Vec<_> = paths
            .filter(|it| it.extension().is_some_and(|it| it == "summary"))
            .map(|it| it.with_extension("calls"))
            .collect();
        paths.sort();
        paths
    }

    /// What one journal tells.
    pub struct Recording {
        /// The file name of the program.
        pub program: String,
        /// What is certainly wrong.
        pub errors: Vec<String>,
        /// What is legal but suspect.
        pub notes: Vec<String>,
        /// The whole report, with those first.
        pub report: String,
        /// It has no calls if the program made no device.
        pub trace: Trace,
    }

    fn parse<T: FromJson>(bytes: &[u8]) -> Result<T, String> {
        let json: Value = serde_json::from_slice(bytes).map_err(|error| error.to_string())?;
        T::from_json(&json)
    }

    impl Recording {
        /// Reads one of [`recordings`].
        pub fn read(path: &Path) -> Result<Self, String> {
            Self::parse(path)
                .map_err(|why| format!("cannot read the layer's record {}: {why}", path.display()))
        }

        fn parse(path: &Path) -> Result<Self, String> {
            let read = |path: &Path| fs::read(path).map_err(|error| error.to_string());
            let summary: Summary = parse(&read(&path.with_extension("summary"))?)?;
            let mut trace = Trace {
                first_frame: summary.first_frame,
                stopped: summary.stopped,
                ..Trace::default()
            };
            // A crash may have cut the last line off.
            let bytes = read(path)?;
            let lines = bytes.split_inclusive(|byte| *byte == b'\n');
            for line in lines.filter_map(|line| line.strip_suffix(b"\n")) {
                match line == FRAME.as_bytes() {
                    true => trace.frames.push(trace.calls.len()),
                    false => trace.calls.push(parse(line)?),
                }
            }
            let totals = summary.totals.unwrap_or_else(|| totals_of(&trace.calls));
            let mut report = explain::report(&summary.errors, &summary.notes, &trace, &totals);
            if !summary.ended {
                report += "\nThe program stopped without shutting Vulkan down. This report covers what came before.\n";
            }
            Ok(Self {
                program: printable(&summary.program),
                errors: summary.errors,
                notes: summary.notes,
                report,
                trace,
            })
        }
    }

    fn totals_of(calls: &[Call]) -> String {
        let (mut totals, mut model) = (Totals::default(), Model::default());
        for call in calls {
            totals.observe(&model, call);
            model.apply(call);
        }
        totals.text(&model)
    }
}
