//! A temporary checkout with tiny programs in place of the chapters, so that they build quickly.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

/// Prints its arguments, saves its driver and arguments as its picture and its first
/// arguments as its trace, reports the events in `EVENTS`, and exits with `STATUS`.
const PROGRAM: &str = r#"
use std::{env, fs, process};
fn main() {
    let arguments: Vec<String> = env::args().skip(1).collect();
    println!("{arguments:?}");
    if let [before @ .., flag, file] = &arguments[..] && flag == "--screenshot" {
        let driver = env::var("VK_DRIVER_FILES").unwrap_or_default();
        fs::write(file, format!("{driver} {before:?}")).unwrap();
    }
    if let Some(pair) = arguments.windows(2).find(|pair| pair[0] == "--trace") {
        fs::write(&pair[1], arguments[..4].join(" ")).unwrap();
    }
    if let (Ok(file), Ok(events)) = (env::var("SET_AND_BINDING_REPORT"), env::var("EVENTS")) {
        fs::write(file, events + "\n").unwrap();
    }
    process::exit(env::var("STATUS").map_or(0, |status| status.parse().unwrap()));
}
"#;

/// Events of a chapter's report: a device that can run the chapter, and one that cannot.
pub const USABLE: &str = r#"{"event":"device","index":3,"name":"Abacus","kind":"software","version":"1.3","lacks":[],"error":""}"#;
pub const LACKS: &str = r#"{"event":"device","index":3,"name":"Abacus","kind":"software","version":"1.3","lacks":["VK_EXT_beads"],"error":""}"#;

pub struct Checkout(TempDir);

/// What a command printed.
#[derive(Debug)]
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Checkout {
    /// Has chapters 00 and 01, and the packages `book` and `tutor`.
    pub fn new() -> Self {
        let checkout = Self(TempDir::with_prefix("a clöne ").unwrap());
        let workspace = "[workspace]\nresolver = '3'\nmembers = ['chapters/*', 'tool', 'tutor']";
        checkout.write("Cargo.toml", workspace);
        for (folder, name, chapter) in [
            ("chapters/00-first", "chapter-00", "title = 'The first'"),
            (
                "chapters/01-next",
                "chapter-01",
                "title = 'Next', base = 'chapter-00'",
            ),
            ("tool", "book", ""),
            ("tutor", "tutor", ""),
        ] {
            let manifest = format!(
                "[package]\nname = '{name}'\nedition = '2024'\nmetadata.chapter = {{ {chapter} }}"
            );
            checkout.write(&format!("{folder}/Cargo.toml"), &manifest);
            checkout.write(&format!("{folder}/src/main.rs"), PROGRAM);
        }
        // With these files the tutor installs nothing. It asks the real loader for the rest.
        for file in [
            "Xvfb",
            "vulkan/icd.d/lvp_icd.json",
            "set-and-binding/mesa25/lavapipe.json",
        ] {
            checkout.write(&format!("machine/{file}"), "");
        }
        checkout
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, text: &str) {
        course::files::save(&self.path(path), text).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    pub fn tutor(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tutor"));
        command.args(arguments).current_dir(self.0.path());
        for name in ["XDG_DATA_HOME", "XDG_CACHE_HOME"] {
            command.env(name, self.path("machine"));
        }
        let path = env::var_os("PATH").unwrap_or_default();
        let folders = env::split_paths(&path).chain([self.path("machine")]);
        command.env("PATH", env::join_paths(folders).unwrap());
        command.env("CARGO_TARGET_DIR", self.path("target"));
        command.env_remove(machine::Driver::VARIABLE);
        command.env_remove(machine::Layer::VARIABLE);
        command
    }
}

/// Runs `command`, which must end with `status`.
#[track_caller]
pub fn expect(status: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{err}");
    Printed { out, err }
}
