//! The program behind `cargo tutor dist`. It is a package of its own so that the tutor's build
//! stays small.
//!
//! This crate is internal to the workspace.

mod archive;
mod licences;

use std::env::consts::{ARCH, OS};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use course::cargo::{self, Build, Metadata};
use course::{Course, inspect};

use crate::archive::Archive;

fn main() -> ExitCode {
    match pack() {
        Ok(path) => {
            let _ = writeln!(io::stdout(), "{}", path.display());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Makes the archive, and returns its path.
fn pack() -> Result<PathBuf> {
    let course = Course::find()?;
    let root = course.root();
    // The book comes first, because it fails sooner.
    let mut book = cargo::command(root, &["run", "--package", "book"]);
    let book = book
        .stdout(io::stderr())
        .status()
        .context(cargo::CANNOT_START)?;
    ensure!(book.success(), "the book does not build; see above");

    let mut build = cargo::command(root, &["build", "--release"]);
    build.args(inspect::PACKAGES);
    for chapter in course.chapters() {
        build.args(["--package", &chapter.package]);
    }
    let build = Build::run(build.stderr(Stdio::inherit()))?;
    ensure!(
        build.succeeded,
        "the programs do not build:\n{}",
        build.errors
    );
    let metadata = Metadata::of(root)?;

    let version = env!("CARGO_PKG_VERSION");
    let name = format!("set-and-binding-{version}-{OS}-{ARCH}.zip");
    let path = metadata.target_directory.join("dist").join(name);
    Archive::write(&path, |archive| {
        archive.add("README.txt", include_str!("read-me.txt"))?;
        for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
            archive.add_file(licence, &root.join(licence))?;
        }
        licences::add(archive, &metadata, &build)?;
        archive.add_folder("book", &root.join("book").join("book"))?;
        for program in build.artifacts.iter().flat_map(|it| &it.executable) {
            let file = program.file_name().unwrap_or_default().display();
            archive.add_file(&format!("bin/{file}"), program)?;
        }
        let library = inspect::library();
        let beside = build.program("inspect").context("inspect was not built")?;
        archive.add_file(&format!("bin/{library}"), &beside.with_file_name(&library))?;
        archive.add(&format!("bin/{}", inspect::MANIFEST), inspect::manifest())
    })?;
    Ok(path)
}
