//! The record of a run.

use crate::call::Call;

/// The calls of a run, or of its beginning.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// The calls, in order.
    pub calls: Vec<Call>,
    /// For each frame, the index of its first call. Calls before the first frame are set-up.
    pub frames: Vec<usize>,
    /// The number of the first of those frames. Of the frames before it, `calls` has only what
    /// still mattered then.
    pub first_frame: usize,
    /// Where the record stops, if later calls were left out. An example is "after 5 frames".
    pub stopped: Option<String>,
}

impl Trace {
    /// The frame of the call at `index`, counted from 0. `None` for a call during set-up.
    pub fn frame_of(&self, index: usize) -> Option<usize> {
        let begun = self.frames.partition_point(|&first| first <= index);
        begun.checked_sub(1)
    }
}
