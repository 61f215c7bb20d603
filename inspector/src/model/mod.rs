//! Vulkan's descriptor rules, as a pure function of the calls.
//!
//! Give a [`Model`] the calls in order, and look at it between any two:
//!
//! ```
//! # let trace = inspector::trace::Trace::default();
//! let mut model = inspector::model::Model::default();
//! for call in &trace.calls {
//!     model.apply(call);
//!     for bound in model.inputs_of(&call.action).iter().flat_map(|inputs| &inputs.variables) {
//!         println!("{} leads to {:?}", bound.variable.name, bound.target);
//!     }
//! }
//! ```
//!
//! The model holds live objects only, so its size does not grow with the length of a run. It does
//! not validate: it applies the parts of an invalid call that make sense, and ignores the rest.

#![expect(missing_docs, reason = "a field whose name says it all has no comment")]

mod apply;
mod commands;
mod contents;
mod heaps;
mod inputs;
mod layouts;
mod objects;
mod pools;

pub use self::commands::{Bound, Commands, PushedWord, Source};
pub use self::contents::Contents;
pub use self::heaps::{HeapRead, MAX_HEAP_ELEMENTS, Slot};
pub use self::inputs::{BoundPipeline, BoundVariable, PipelineInputs, Target};
pub use self::layouts::{Pipeline, PipelineLayout, SetLayout};
pub use self::objects::{Model, Object, State};
pub use self::pools::{Pool, Set, Supply, Usage};
