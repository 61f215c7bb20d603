//! A small checkout for a test to work in, so that the reader's own exercises are never touched.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use course::files::{inside, read_tree, write_tree};
use course::{cargo, scratch};
use machine::{Driver, Layer};
use tempfile::TempDir;

use crate::course;

/// It has one chapter, and uses the libraries and the target folder of the real checkout.
pub struct Checkout {
    pub root: TempDir,
    /// Where the chapter's exercise goes.
    pub exercise: PathBuf,
}

impl Checkout {
    pub fn new(chapter: &str) -> Self {
        let course = course();
        let parent = course.root().join("exercises");
        fs::create_dir_all(&parent).unwrap();
        let root = TempDir::with_prefix_in(".a clöne ", parent).unwrap();
        let mut files = scratch::workspace(
            &course,
            course.chapter(chapter).unwrap(),
            Path::new("../.."),
            &["chapters/*"],
        )
        .unwrap();
        for folder in ["chapters", "shaders", "labs"].map(|it| format!("{it}/{chapter}")) {
            let tree = read_tree(&course.root().join(&folder)).unwrap();
            files.extend(inside(&folder, tree));
        }
        write_tree(root.path(), &files).unwrap();
        let exercise = root.path().join("exercises").join(chapter);
        Self { root, exercise }
    }

    /// The program `labs`, with the words of `arguments`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_labs"));
        command.current_dir(&self.root).args(arguments.split(' '));
        if arguments.starts_with("check") || arguments.starts_with("break") {
            let target = cargo::target_folder(course().root()).unwrap();
            let driver = Driver::from_env().unwrap();
            command.env("CARGO_TARGET_DIR", target);
            command.envs(driver.set_up().unwrap());
            command.args(driver.gpu().map(|name| format!("--gpu={name}")));
            command.envs(Layer::from_env().unwrap().set_up().unwrap());
        }
        command
    }

    /// Runs a command that must end with `status` and print `text`.
    #[track_caller]
    pub fn expect(&self, arguments: &str, status: i32, text: &str) -> String {
        expect(&mut self.command(arguments), status, text)
    }
}

/// Returns all that `command` prints, with single spaces between its words.
#[track_caller]
pub fn expect(command: &mut Command, status: i32, text: &str) -> String {
    let output = command.stdin(Stdio::null()).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        output.status.code() == Some(status) && said.contains(text),
        "{said}"
    );
    said
}
