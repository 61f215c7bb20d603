//! Loads small files that the tests write themselves.

mod built_in;
mod containers;
mod errors;
mod geometry;
mod materials;
mod sample;
