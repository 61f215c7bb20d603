//! Finds out which needs a machine meets.

use std::collections::HashMap;
use std::env::{self, consts};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{Need, System, loader};

/// Where Debian's Chromium keeps its own driver and layer.
pub(crate) const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";
pub(crate) const CHROMIUM_LAYER: &str = "/usr/lib/chromium/libVkLayer_khronos_validation.so";

pub(crate) const HOMEBREW_PREFIXES: [&str; 2] = ["/opt/homebrew", "/usr/local"];

/// The machine that this runs on.
pub struct Machine {
    pub(crate) system: System,
    /// What fixed paths such as `/usr/lib` are taken from, so that a test can lay out its own.
    pub(crate) root: PathBuf,
    pub(crate) variables: HashMap<OsString, OsString>,
    /// [`loader::finds`], or a test's stand-in for it.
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
            finds: loader::finds,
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

    /// Whether `need` is met.
    pub fn has(&self, need: Need) -> bool {
        match need {
            Need::Loader | Need::Driver | Need::ValidationLayer | Need::X11Libraries => {
                (self.finds)(self, need)
            }
            Need::Lavapipe => self.lavapipe().is_some(),
            Need::Xvfb => self.program("Xvfb").is_some(),
            Need::Vkcube => self.program("vkcube").is_some(),
            Need::Glslc => self.program("glslc").is_some(),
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
                    && self.fixed("/usr/lib/wine/wine64").exists()
            }
            Need::Chromium => {
                self.fixed(SWIFTSHADER).exists() && self.fixed(CHROMIUM_LAYER).exists()
            }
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
        fs::read_to_string(self.fixed("/etc/os-release")).unwrap_or_default()
    }

    pub(crate) fn fixed(&self, path: &str) -> PathBuf {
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
        let fixed = [
            "/etc/xdg",
            "/etc",
            "/usr/local/share",
            "/usr/share",
            "/run/opengl-driver/share",
        ];
        folders.extend(fixed.map(|folder| self.fixed(folder)));
        let folders = folders.into_iter();
        let entries =
            folders.flat_map(move |folder| fs::read_dir(folder.join("vulkan").join(kind)));
        entries.flatten().flatten().map(|entry| entry.path())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::scratch::Scratch;

    #[test]
    fn each_need_is_met_by_its_files_and_by_no_fewer() {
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
            let scratch = Scratch::new(system);
            for file in files {
                assert!(!scratch.machine.has(need), "{need} without {file}");
                scratch.write(file, "");
            }
            assert!(scratch.machine.has(need), "{need} on {system:?}");
        }
    }

    #[test]
    fn another_driver_is_not_lavapipe() {
        let scratch = Scratch::new(System::Debian);
        scratch.write("/usr/share/vulkan/icd.d/nvidia_icd.json", "{}");
        scratch.write("/usr/share/vulkan/icd.d/lvp_icd.other-cpu.json", "{}");
        assert!(!scratch.machine.has(Need::Lavapipe));
    }
}
