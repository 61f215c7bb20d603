//! Turns a trace into a picture that can be stepped through.
//!
//! The result is laid out already, so a program that shows it needs to know no Vulkan rule.
//!
//! 1. `selection` reads the whole trace, and chooses the objects that are drawn.
//! 2. `steps` chooses the calls that get a step. `captions` and `summary` write their sentences.
//! 3. `replay` makes a `scene` for each step. `pipelines`, `sets`, `heaps` and `commands` fill its
//!    columns from a `view` of the model, and `resources` adds the last column.
//! 4. `positions` gives each box one position for all steps, and `shapes` draws them.

mod captions;
mod commands;
mod heaps;
mod pipelines;
mod positions;
mod replay;
mod resources;
mod scene;
mod selection;
mod sets;
mod shapes;
mod steps;
mod summary;
mod view;

use self::selection::Selection;
pub use self::selection::object_key;
pub use self::shapes::Shape;
pub use self::steps::Step;
use crate::trace::Trace;

structs! {
    /// The picture of a trace.
    pub struct Drawing {
        /// The width and the height.
        pub size: Vec<u32>,
        /// The step that tells the most, which is the one to print.
        pub still: usize,
        /// The steps. There are none if the trace has nothing to draw.
        pub steps: Vec<Step>,
        /// The shapes, from back to front.
        pub shapes: Vec<Shape>,
    }
}

impl Drawing {
    /// Draws `trace`.
    pub fn of(trace: &Trace) -> Self {
        let selection = Selection::of(trace);
        let steps = steps::choose(trace, &selection);
        let scenes = replay::scenes(trace, &selection, &steps);
        let (shapes, height) = shapes::draw(&scenes, &positions::lay_out(&scenes));
        Self {
            size: vec![positions::WIDTH, height],
            still: steps::best_still(&steps),
            steps: steps.into_iter().map(|planned| planned.step).collect(),
            shapes,
        }
    }
}
