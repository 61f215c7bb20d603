//! A scratch checkout whose programs stand in for the chapters, so that they build in a moment.

use std::path::PathBuf;
use std::process::{Command, Output};
use std::{env, fs};

use tempfile::TempDir;

/// Prints its arguments, saves its driver and arguments as its picture and its first
/// arguments as its trace, and ends as it is told.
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
    eprint!("{}", env::var("SAY").unwrap_or_default());
    process::exit(env::var("STATUS").map_or(0, |status| status.parse().unwrap()));
}
"#;

pub struct Checkout(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Ended {
    pub status: i32,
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
        // With these in sight the tutor installs nothing. It asks the real loader for the rest.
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
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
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
pub fn expect(status: i32, command: &mut Command) -> Ended {
    let ended = Ended::from(command.output().unwrap());
    assert_eq!(ended.status, status, "{ended:#?}");
    ended
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}
