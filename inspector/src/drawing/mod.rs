//! Turns a trace into a picture that can be stepped through.
//!
//! The result is laid out already, so whatever shows it needs no rule of Vulkan's.
//!
//! 1. `cast` reads the whole trace, and chooses the objects that stand for the rest.
//! 2. `story` chooses the calls that get a step, and `captions` and `tally` word them.
//! 3. `scene` says what there is to see at each step, with `pipelines`, `sets` and `commands`.
//! 4. `place` gives each thing one place for all steps, and `paint` makes shapes of them.

mod captions;
mod cast;
mod commands;
mod paint;
mod pipelines;
mod place;
mod scene;
mod sets;
mod story;
mod tally;

use self::cast::Cast;
use crate::json::Data;
use crate::trace::Trace;

structs! {
    /// One state of the picture.
    pub struct Step {
        /// The index of the last call that has happened.
        pub call: usize,
        /// What happened since the step before, in a sentence.
        pub caption: String,
    }

    /// A part of the picture.
    pub struct Shape {
        /// `box`, `text` or `arrow`.
        pub kind: String,
        /// What a box stands for, in words that are the same from one trace to another.
        pub key: Option<String>,
        /// The book's diagram classes, with spaces between them.
        pub class: String,
        /// `x, y, width, height` of a box; `x, y` of a text; `x, y` of each end of an arrow.
        pub at: Vec<u32>,
        /// The words of a text.
        pub text: Option<String>,
        /// The steps that show it, as pairs of a first step and the one after the last.
        pub shown: Vec<usize>,
        /// The steps that highlight it, likewise.
        pub lit: Vec<usize>,
    }
}

/// The picture of a trace.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// The width and the height.
    pub size: [u32; 2],
    /// The step to show where there is no stepping, as in print.
    pub still: usize,
    /// The steps. There are none if the trace has nothing to draw.
    pub steps: Vec<Step>,
    /// The shapes, from back to front.
    pub shapes: Vec<Shape>,
}

impl Drawing {
    /// Draws `trace`.
    pub fn of(trace: &Trace) -> Self {
        let cast = Cast::of(trace);
        let beats = story::tell(trace, &cast);
        let scenes = scene::all(trace, &cast, &beats);
        let places = place::all(&scenes);
        let (shapes, height) = paint::all(&scenes, &places);
        // Of equals, the first.
        let weights = beats.iter().enumerate().rev();
        let still = weights.max_by_key(|(_, beat)| beat.weight);
        let still = still.filter(|(_, beat)| beat.weight.0 > 0);
        let still = still.map_or(beats.len().saturating_sub(1), |(index, _)| index);
        Self {
            size: [place::WIDTH, height],
            still,
            steps: beats.into_iter().map(|beat| beat.step).collect(),
            shapes,
        }
    }

    /// The drawing as JSON, with one step or shape on each line.
    pub fn to_json(&self) -> String {
        let lines = |list: jzon::JsonValue| {
            let lines: Vec<_> = list.members().map(|item| item.dump()).collect();
            lines.join(",\n")
        };
        format!(
            "{{\n\"size\": {:?},\n\"still\": {},\n\"steps\": [\n{}\n],\n\"shapes\": [\n{}\n]\n}}",
            self.size,
            self.still,
            lines(self.steps.to_json()),
            lines(self.shapes.to_json()),
        )
    }
}
