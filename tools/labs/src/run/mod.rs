//! Builds edited copies of a chapter, runs them, and checks what they do.

pub mod build;
pub mod check;
mod lesson;
pub mod proof;
pub mod runner;
