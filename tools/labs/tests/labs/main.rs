//! The labs' files, the commands, and the proofs.

#![cfg(feature = "run")]

mod checkout;
mod commands;
mod files;
mod mutants;
mod pasting;
mod proofs;
mod released;

use std::path::Path;

use course::Course;

/// The real checkout.
fn course() -> Course {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    Course::at(package.ancestors().nth(2).unwrap()).unwrap()
}
