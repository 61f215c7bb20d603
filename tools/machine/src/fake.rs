//! An empty machine in a temporary folder, and its user, for this crate's tests.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::install::User;
use crate::{Machine, Need, System};

pub struct FakeMachine {
    pub machine: Machine,
    _folder: TempDir,
}

impl FakeMachine {
    /// Its `PATH` is its own empty `/bin`, so no real package manager can be started.
    pub fn new(system: System) -> Self {
        let folder = TempDir::new().unwrap();
        let mut fake = Self {
            machine: Machine {
                system,
                root: folder.path().to_owned(),
                variables: Default::default(),
                finds: |machine, need| machine.path(&format!("/loads/{need:?}")).exists(),
            },
            _folder: folder,
        };
        fake.set_path("PATH", "/bin");
        fake.set_path("HOME", "/home");
        fake
    }

    /// Sets the variable `name` to a path on this machine.
    pub fn set_path(&mut self, name: &str, path: &str) {
        let path = self.machine.path(path);
        self.machine.variables.insert(name.into(), path.into());
    }

    /// Lets the loader find `needs`.
    pub fn provides(&self, needs: &[Need]) {
        for need in needs {
            self.write(&format!("/loads/{need:?}"), "");
        }
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.machine.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
}

/// Logs what it is told, asked and made to run. It can install only glslc and a driver.
pub struct FakeUser<'a> {
    pub fake: &'a FakeMachine,
    root: bool,
    answer: Option<bool>,
    /// A command with this word in it fails.
    pub failing: &'static str,
    pub log: Vec<String>,
}

impl User for FakeUser<'_> {
    fn is_root(&self) -> bool {
        self.root
    }

    fn tell(&mut self, text: &str) {
        self.log.push(text.trim().to_owned());
    }

    fn ask(&mut self, question: &str) -> Option<bool> {
        self.log.push(question.to_owned());
        self.answer
    }

    fn run(&mut self, command: &[&str]) -> Result<()> {
        self.log.push(format!("run {}", command.join(" ")));
        ensure!(!command.contains(&self.failing), "it failed");
        if command.contains(&"glslc") || command.contains(&"shaderc") {
            self.fake.write("/bin/glslc", "");
        }
        if command.contains(&"mesa-vulkan-drivers") {
            self.fake.provides(&[Need::Driver]);
        }
        Ok(())
    }
}

impl<'a> FakeUser<'a> {
    pub fn answering(fake: &'a FakeMachine, answer: Option<bool>) -> Self {
        Self {
            fake,
            root: false,
            answer,
            failing: "",
            log: Vec::new(),
        }
    }

    pub fn root(fake: &'a FakeMachine) -> Self {
        Self {
            root: true,
            ..Self::answering(fake, None)
        }
    }

    /// The commands that were run.
    pub fn ran(&self) -> Vec<&str> {
        let lines = self.log.iter();
        lines.filter_map(|it| it.strip_prefix("run ")).collect()
    }
}
