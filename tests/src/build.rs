//! Builds chapters and edited copies, so that no check ever runs a stale program.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use course::cargo::{self, Build};
use course::scratch::{ChapterCopy, Edit};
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
        let mut cargo = cargo::command(course().root(), &["build", "-p", &chapter.package]);
        let built = build(cargo.arg("--target-dir").arg(target_folder()));
        built.program(&chapter.package).unwrap().to_owned()
    })
}

/// The program behind `cargo tutor inspect`, with the layer beside it. Both are debug builds.
pub fn inspect() -> &'static Path {
    static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
        let mut cargo = cargo::command(course().root(), &["build"]);
        cargo.args(course::inspect::PACKAGES);
        let built = build(cargo.arg("--target-dir").arg(target_folder()));
        built.program("inspect").unwrap().to_owned()
    });
    &BUILT
}

/// The program of a copy of `chapter` with `edits`. No two different copies may share a `name`.
///
/// It fails if the copy compiles a crate from the registry that the chapter has compiled already.
pub fn edited(chapter: &Chapter, name: &str, edits: &[Edit]) -> &'static Path {
    static BUILT: Memo<String, PathBuf> = Memo::new();
    BUILT.get(name.to_owned(), || {
        binary(chapter);
        let (target, name) = (target_folder(), format!("check-{name}"));
        let copy = ChapterCopy::create(course(), chapter, &target.join("tmp"), &name, edits);
        let copy = copy.unwrap_or_else(|error| panic!("{error:#}"));
        let mut cargo = copy.build_command(&target);
        // Nobody debugs a copy, or builds it twice.
        for setting in ["debug=false", "incremental=false", "strip='debuginfo'"] {
            cargo.arg(format!("--config=profile.dev.package.{name}.{setting}"));
        }
        for artifact in build(&mut cargo).artifacts {
            let id = artifact.package_id;
            assert!(
                artifact.fresh || id.starts_with("path+"),
                "the copy does not share the chapter's build of {id}"
            );
        }
        copy.binary(&target)
    })
}

/// There is no time limit, as a build may wait for others.
fn build(cargo: &mut Command) -> Build {
    let build = Build::run(cargo).unwrap();
    assert!(build.succeeded, "{cargo:?} failed:\n{}", build.errors);
    build
}
