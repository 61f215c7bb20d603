//! The model and its readers, on calls that are made up. The package `checks` has the real runs.

mod binds;
mod blocks;
mod drawing;
mod program;
mod runs;
mod updates;
