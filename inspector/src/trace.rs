//! The record of a run, and its JSON form.

use std::fmt::Write;

use crate::call::Call;
use crate::drawing::Drawing;
use crate::json::{Data, take};

/// The version of the format that is written, and the only one that is read.
pub const VERSION: u32 = 1;

/// The calls of a run, or of its beginning.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// The calls, in order.
    pub calls: Vec<Call>,
    /// For each frame, the index of its first call. Calls before the first frame are set-up.
    pub frames: Vec<usize>,
    /// Where the record stops, if later calls were left out: "after 5 frames", for one.
    pub stopped: Option<String>,
}

impl Trace {
    /// The trace as JSON, with one call on each line, and then its [`Drawing`].
    pub fn to_json(&self) -> String {
        let frames = self.frames.to_json().dump();
        let mut text = format!("{{\n\"version\": {VERSION},\n\"frames\": {frames},\n");
        if self.stopped.is_some() {
            let _ = writeln!(text, "\"stopped\": {},", self.stopped.to_json().dump());
        }
        let calls: Vec<_> = self
            .calls
            .iter()
            .map(|call| call.to_json().dump())
            .collect();
        let (calls, drawing) = (calls.join(",\n"), Drawing::of(self).to_json());
        format!("{text}\"calls\": [\n{calls}\n],\n\"drawing\": {drawing}\n}}\n")
    }

    /// Reads what [`to_json`](Self::to_json) wrote. The error is a sentence for the reader.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let no_trace =
            |why: String| format!("this is not a trace ({why}); make one with --trace FILE");
        let json = jzon::parse(text).map_err(|error| no_trace(error.to_string()))?;
        let version: u32 = take(&json, "version").map_err(no_trace)?;
        if version != VERSION {
            return Err(format!(
                "this trace is of version {version}, and only version {VERSION} can be read here; \
                 open it with the release of the tutorial that made it"
            ));
        }
        if !json["calls"].is_array() {
            return Err(no_trace("it has no list of calls".to_owned()));
        }
        let calls = json["calls"].members().enumerate().map(|(index, call)| {
            Call::from_json(call).map_err(|error| no_trace(format!("call {index}: {error}")))
        });
        Ok(Self {
            calls: calls.collect::<Result<_, _>>()?,
            frames: take(&json, "frames").map_err(no_trace)?,
            stopped: take(&json, "stopped").map_err(no_trace)?,
        })
    }
}
