//! Builds edited copies of a chapter, runs them, and checks what they do.

pub mod build;
mod causes;
pub mod check;
mod difference;
mod draws;
mod hazards;
mod lesson;
pub mod proof;
pub mod runner;
mod scopes;
