//! The file that `--trace` saves: a trace and its drawing, as JSON.

use crate::drawing::Drawing;
use crate::json::{ToJson, join};
use crate::trace::Trace;

/// The version of the format that is written, and the only one that is read.
const VERSION: u32 = 1;

impl Trace {
    /// The text of the file. Each call, step and shape has a line of its own.
    pub fn to_json(&self) -> String {
        let (frames, calls) = (self.frames.to_json(), join(&self.calls, ",\n"));
        let mut optional = match &self.stopped {
            Some(place) => format!("\"stopped\": {},\n", place.to_json()),
            None => String::new(),
        };
        if self.first_frame > 0 {
            optional += &format!("\"first_frame\": {},\n", self.first_frame);
        }
        let drawing = Drawing::of(self);
        let (size, still) = (drawing.size, drawing.still);
        let (steps, shapes) = (join(&drawing.steps, ",\n"), join(&drawing.shapes, ",\n"));
        format!(
            "{{\n\"version\": {VERSION},\n\"frames\": {frames},\n{optional}\"calls\": [\n{calls}\n],\n\
             \"drawing\": {{\n\"size\": {size:?},\n\"still\": {still},\n\
             \"steps\": [\n{steps}\n],\n\"shapes\": [\n{shapes}\n]\n}}\n}}\n"
        )
    }
}

#[cfg(feature = "read")]
mod read {
    use super::{Drawing, Trace, VERSION};
    use crate::call::Call;
    use crate::json::{FromJson, Value, member};

    // book/js/viewer.js has the same limits.
    const MAX_MEGABYTES: usize = 200;
    const MAX_DEPTH: isize = 127;

    fn not_a_trace(why: impl std::fmt::Display) -> String {
        format!("this is not a trace ({why}); make one with --trace FILE")
    }

    /// Follows the brackets, which takes no memory. Parsing takes many times the size of the text.
    fn check_limits(text: &str) -> Result<(), String> {
        if text.len() > MAX_MEGABYTES * 1_000_000 {
            return Err(not_a_trace(format!("it is over {MAX_MEGABYTES} MB")));
        }
        if !text.trim_start().starts_with('{') {
            return Err(not_a_trace("it is not a JSON object"));
        }
        let (mut bytes, mut depth, mut in_string) = (text.bytes(), 0, false);
        while let Some(byte) = bytes.next() {
            match (byte, in_string) {
                (b'"', _) => in_string = !in_string,
                (b'\\', true) => _ = bytes.next(),
                (b'{' | b'[', false) if depth == MAX_DEPTH => {
                    let why = format!("it is nested over {MAX_DEPTH} levels deep");
                    return Err(not_a_trace(why));
                }
                (b'{' | b'[', false) => depth += 1,
                (b'}' | b']', false) => depth -= 1,
                _ => {}
            }
        }
        if depth > 0 {
            let advice = "copy it again, or make a new one with --trace FILE";
            return Err(format!("this trace is cut off; {advice}"));
        }
        Ok(())
    }

    fn parse(text: &str) -> Result<Value, String> {
        check_limits(text)?;
        let json = text.parse().map_err(not_a_trace)?;
        match member(&json, "version").map_err(not_a_trace)? {
            VERSION => Ok(json),
            version => Err(format!(
                "this trace is of version {version}, and only version {VERSION} can be read here; \
                 open it with the release of the tutorial that made it"
            )),
        }
    }

    impl Trace {
        /// Reads what [`to_json`](Self::to_json) wrote. The error is a sentence for the reader.
        pub fn from_json(text: &str) -> Result<Self, String> {
            let json = parse(text)?;
            let calls = json["calls"].as_array();
            let calls = calls.ok_or_else(|| not_a_trace("it has no list of calls"))?;
            let calls = calls.iter().enumerate().map(|(index, call)| {
                Call::from_json(call).map_err(|error| not_a_trace(format!("call {index}: {error}")))
            });
            Ok(Self {
                calls: calls.collect::<Result<_, _>>()?,
                frames: member(&json, "frames").map_err(not_a_trace)?,
                first_frame: (member::<Option<_>>(&json, "first_frame").map_err(not_a_trace)?)
                    .unwrap_or(0),
                stopped: member(&json, "stopped").map_err(not_a_trace)?,
            })
        }
    }

    impl Drawing {
        /// Reads the drawing that is stored in the text of a trace.
        pub fn from_trace_json(text: &str) -> Result<Self, String> {
            member(&parse(text)?, "drawing").map_err(not_a_trace)
        }
    }

    #[test]
    fn a_trace_past_a_limit_or_cut_off_is_refused() {
        let refused = |text: &str, words: &str| {
            for error in [
                Trace::from_json(text).err(),
                Drawing::from_trace_json(text).err(),
            ] {
                assert!(error.as_ref().unwrap().contains(words), "{error:?}");
            }
        };
        let with = |value: &str| format!(r#"{{"version": 1, "calls": [], "more": {value}}}"#);
        let nested = |depth| with(&("[".repeat(depth) + &"]".repeat(depth)));
        assert!(Trace::from_json(&nested(126)).is_ok());
        refused(&nested(127), "over 127 levels");
        refused(&nested(1_000_000), "over 127 levels");
        refused(&" ".repeat(200_000_001), "over 200 MB");

        // Brackets and quotes in a name do not count.
        let whole = with(&format!(r#""}}\"{}\\""#, "[".repeat(200)));
        assert!(Trace::from_json(&whole).is_ok());
        (1..whole.len()).for_each(|end| refused(&whole[..end], "cut off"));
    }
}
