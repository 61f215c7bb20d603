//! Builds chapters and edited copies, so that no check ever runs a stale program.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use course::scratch::{Edit, Scratch};
use course::{Chapter, Course};

use crate::memo::Memo;

/// The checkout that these checks belong to.
pub fn course() -> &'static Course {
    static COURSE: LazyLock<Course> = LazyLock::new(|| {
        Course::at(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()).unwrap()
    });
    &COURSE
}

/// The chapter that `name` stands for, such as `05`.
pub fn chapter(name: &str) -> &'static Chapter {
    course().chapter(name).unwrap()
}

/// Cargo's target folder: this program is in its `PROFILE/deps`.
pub fn target_folder() -> PathBuf {
    let program = env::current_exe().unwrap();
    program.ancestors().nth(3).unwrap().to_owned()
}

/// The chapter's program, built as a reader builds it.
pub fn binary(chapter: &Chapter) -> &'static Path {
    static BUILT: Memo<u32, PathBuf> = Memo::new();
    BUILT.get(chapter.number, || {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args(["build", "--package", &chapter.package]);
        build(cargo.arg("--target-dir").arg(target_folder()));
        let file = format!("{}{}", chapter.package, env::consts::EXE_SUFFIX);
        target_folder().join("debug").join(file)
    })
}

/// The program of a copy of `chapter` with `edits`. No two different copies may share a `name`.
///
/// It fails if the copy compiles a crate from the registry that the chapter has compiled already.
pub fn edited(chapter: &Chapter, name: &str, edits: &[Edit]) -> &'static Path {
    static BUILT: Memo<String, PathBuf> = Memo::new();
    BUILT.get(name.to_owned(), || {
        binary(chapter);
        let (target, name) = (target_folder(), format!("check-{name}"));
        let copy = Scratch::create(course(), chapter, &target.join("tmp"), &name, edits);
        let copy = copy.unwrap_or_else(|error| panic!("{error:#}"));
        let mut cargo = copy.build_command(&target);
        // Nobody debugs a copy, or builds it twice.
        for setting in ["debug=false", "incremental=false", "strip='debuginfo'"] {
            cargo.arg(format!("--config=profile.dev.package.{name}.{setting}"));
        }
        let log = build(&mut cargo);
        // Cargo follows the name of a local package, and of no other, with its path in brackets.
        let from_registry = |line: &str| line.contains(" Compiling ") && !line.ends_with(')');
        assert!(
            !log.lines().any(from_registry),
            "the copy does not share the chapter's dependencies:\n{log}"
        );
        copy.binary(&target)
    })
}

/// Returns what cargo printed. There is no time limit, as a build may queue behind others.
fn build(cargo: &mut Command) -> String {
    cargo.args(["--color", "never"]);
    cargo.env("CARGO_TERM_QUIET", "false");
    let output = cargo.current_dir(course().root()).output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{cargo:?} failed:\n{log}");
    log
}
