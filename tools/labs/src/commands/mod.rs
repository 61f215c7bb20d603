//! The commands that `cargo tutor` passes on, and those for maintainers.

#[macro_use]
mod terminal;

pub mod break_it;
pub mod check;
pub mod exercise;
pub mod maintain;
pub mod mystery;
