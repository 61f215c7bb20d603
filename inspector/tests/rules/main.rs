//! Tests the inspector with made-up calls. The package `checks` has the real runs.

mod binds;
mod blocks;
mod drawing;
mod findings;
mod heaps;
mod program;
mod reflection;
mod runs;
mod updates;
