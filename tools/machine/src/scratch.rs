//! A bare machine in a temporary folder, for this crate's tests.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use tempfile::TempDir;

use crate::{Machine, Need, System};

pub struct Scratch {
    pub machine: Machine,
    _folder: TempDir,
}

impl Scratch {
    /// Its `PATH` is its own empty `/bin`, so no real package manager is within reach.
    pub fn new(system: System) -> Self {
        let folder = TempDir::new().unwrap();
        let mut scratch = Self {
            machine: Machine {
                system,
                root: folder.path().to_owned(),
                variables: Default::default(),
                finds: |machine, need| machine.fixed(&format!("/loads/{need:?}")).exists(),
            },
            _folder: folder,
        };
        scratch.point("PATH", "/bin");
        scratch.point("HOME", "/home");
        scratch
    }

    /// Sets the variable `name` to a path on this machine.
    pub fn point(&mut self, name: &str, path: &str) {
        let path = self.machine.fixed(path);
        self.machine.variables.insert(name.into(), path.into());
    }

    /// Lets the loader find `needs`.
    pub fn load(&self, needs: &[Need]) {
        for need in needs {
            self.write(&format!("/loads/{need:?}"), "");
        }
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.machine.fixed(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
}
