//! Finds out what is installed on a machine.

use std::collections::HashMap;
use std::env::{self, consts};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{Need, System, loader};

/// Where Debian's Chromium keeps its own driver and layer.
pub(crate) const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";
pub(crate) const CHROMIUM_LAYER: &str = "/usr/lib/chromium/libVkLayer_khronos_validation.so";

/// The machine that this runs on.
pub struct Machine {
    pub(crate) system: System,
    /// The folder that paths such as `/usr/lib` start from. A test gives its own.
    pub(crate) root: PathBuf,
    pub(crate) variables: HashMap<OsString, OsString>,
    /// [`loader::finds`], or a test's replacement for it.
    pub(crate) finds: fn(&Self, Need) -> bool,
}

impl Machine {
    /// This machine, with this process's environment.
    pub fn current() -> Self {
        let mut machine = Self {
            system: System::Other,
            root: PathBuf::from("/"),
            // Windows ignores the case of these names, and spells one of them `Path`.
            variables: (env::vars_os())
                .map(|(name, value)| match cfg!(windows) {
                    true => (name.to_ascii_uppercase(), value),
                    false => (name, value),
                })
                .collect(),
            finds: |_, need| loader::finds(need),
        };
        machine.system = match consts::OS {
            "macos" => System::MacOs,
            "windows" => System::Windows,
            _ => System::from_os_release(&machine.os_release()),
        };
        machine
    }

    /// The family of its operating system.
    pub fn system(&self) -> System {
        self.system
    }

    /// Whether there is an X11 display to open a window on.
    pub fn has_x11_display(&self) -> bool {
        self.system.is_like_linux() && self.variable("DISPLAY").is_some()
    }

    /// Whether this is an administrator's terminal on Windows. There the loader ignores the
    /// variables that choose or hide drivers and layers, such as `VK_DRIVER_FILES`.
    pub fn is_elevated(&self) -> bool {
        // The ids of the integrity levels "high" and "system".
        const LEVELS: [&str; 2] = ["S-1-16-12288", "S-1-16-16384"];
        self.system == System::Windows
            && self.paths("SYSTEMROOT").any(|windows| {
                // The one on the PATH may be Git's.
                let mut whoami = Command::new(windows.join("System32").join("whoami.exe"));
                whoami.arg("/groups").output().is_ok_and(|output| {
                    let groups = String::from_utf8_lossy(&output.stdout);
                    LEVELS.iter().any(|level| groups.contains(level))
                })
            })
    }

    /// Whether `need` is installed.
    pub fn has(&self, need: Need) -> bool {
        match need {
            Need::Loader | Need::Driver | Need::ValidationLayer | Need::X11Libraries => {
                (self.finds)(self, need)
            }
            Need::Lavapipe => self.lavapipe().is_some(),
            Need::Xvfb => self.program("Xvfb").is_some(),
            Need::Vkcube => self.program("vkcube").is_some(),
            Need::Glslc => self.program("glslc").is_some(),
            Need::Slangc => self.program("slangc").is_some(),
            Need::Pip => self.program("pip3").is_some(),
            Need::Node => self.has_programs(&["node", "npm"]),
            Need::WindowTools => self.has_programs(&["openbox", "xdotool", "weston"]),
            Need::ShadercTools => self.has_programs(&["cmake", "make", "git", "python3", "c++"]),
            Need::Overlays => {
                let mut layers = self.manifests("explicit_layer.d");
                self.has_programs(&["mangohud"])
                    && layers.any(|path| path.ends_with("VkLayer_MESA_overlay.json"))
            }
            Need::Wine => {
                self.has_programs(&["x86_64-w64-mingw32-gcc", "wine", "Xvfb", "xauth"])
                    && self.path("/usr/lib/wine/wine64").exists()
            }
            Need::Chromium => self.path(SWIFTSHADER).exists() && self.path(CHROMIUM_LAYER).exists(),
        }
    }

    /// Where the program `name` is on the `PATH`.
    pub fn program(&self, name: &str) -> Option<PathBuf> {
        let file = format!("{name}{}", consts::EXE_SUFFIX);
        let mut paths = self.paths("PATH").map(|folder| folder.join(&file));
        paths.find(|path| path.is_file())
    }

    /// This user's folder for what we download, outside any clone. It may not exist yet.
    pub fn cache(&self) -> Result<PathBuf> {
        let absolute = |name| Some(Path::new(self.variable(name)?)).filter(|p| p.is_absolute());
        let base = (absolute("XDG_CACHE_HOME").or(absolute("LOCALAPPDATA")))
            .map(Path::to_owned)
            .or_else(|| Some(absolute("HOME")?.join(".cache")));
        let base = base.context("there is no cache folder; set HOME or XDG_CACHE_HOME")?;
        Ok(base.join("set-and-binding"))
    }

    /// The manifest of the system's lavapipe, for this processor.
    pub(crate) fn lavapipe(&self) -> Option<PathBuf> {
        let own = format!("lvp_icd.{}.json", consts::ARCH);
        (self.manifests("icd.d"))
            .find(|path| path.ends_with(&own) || path.ends_with("lvp_icd.json"))
    }

    pub(crate) fn os_release(&self) -> String {
        fs::read_to_string(self.path("/etc/os-release")).unwrap_or_default()
    }

    /// Where an absolute path is on this machine.
    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.root.join(path.trim_start_matches('/'))
    }

    pub(crate) fn variable(&self, name: &str) -> Option<&OsString> {
        let value = self.variables.get(&OsString::from(name));
        value.filter(|value| !value.is_empty())
    }

    /// The entries of a variable that is a list of paths.
    pub(crate) fn paths(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        self.variable(name).into_iter().flat_map(env::split_paths)
    }

    fn has_programs(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.program(name).is_some())
    }

    /// The manifests in the usual `vulkan/KIND` folders on Linux.
    fn manifests(&self, kind: &str) -> impl Iterator<Item = PathBuf> {
        let named = [
            "XDG_CONFIG_HOME",
            "XDG_CONFIG_DIRS",
            "XDG_DATA_HOME",
            "XDG_DATA_DIRS",
        ];
        let mut folders: Vec<_> = named.iter().flat_map(|name| self.paths(name)).collect();
        for home in self.paths("HOME") {
            folders.extend([home.join(".config"), home.join(".local/share")]);
        }
        // The last is NixOS's.
        let system = [
            "/etc/xdg",
            "/etc",
            "/usr/local/share",
            "/usr/share",
            "/run/opengl-driver/share",
        ];
        folders.extend(system.map(|folder| self.path(folder)));
        let folders = folders.into_iter();
        let entries =
            folders.flat_map(move |folder| fs::read_dir(folder.join("vulkan").join(kind)));
        entries.flatten().flatten().map(|entry| entry.path())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::fake::FakeMachine;

    #[test]
    fn a_need_requires_all_of_its_files() {
        let overlay = "/usr/share/vulkan/explicit_layer.d/VkLayer_MESA_overlay.json";
        let on_nixos = "/run/opengl-driver/share/vulkan/icd.d/lvp_icd.json";
        for (system, need, files) in [
            (System::Debian, Need::Xvfb, &["/bin/Xvfb"][..]),
            (
                System::Debian,
                Need::Chromium,
                &[SWIFTSHADER, CHROMIUM_LAYER],
            ),
            (System::Debian, Need::Overlays, &["/bin/mangohud", overlay]),
            (System::Other, Need::Lavapipe, &[on_nixos]),
        ] {
            let fake = FakeMachine::new(system);
            for file in files {
                assert!(!fake.machine.has(need), "{need} without {file}");
                fake.write(file, "");
            }
            assert!(fake.machine.has(need), "{need} on {system:?}");
        }
    }

    #[test]
    fn another_driver_is_not_lavapipe() {
        let fake = FakeMachine::new(System::Debian);
        fake.write("/usr/share/vulkan/icd.d/nvidia_icd.json", "{}");
        fake.write("/usr/share/vulkan/icd.d/lvp_icd.other-cpu.json", "{}");
        assert!(!fake.machine.has(Need::Lavapipe));
    }
}
