//! Looks for Vulkan's files where the loader looks, without loading any of them.

use std::collections::HashMap;
use std::env::{self, consts};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{Need, System};

/// Where Debian's Chromium keeps its own driver and layer.
pub(crate) const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";
pub(crate) const CHROMIUM_LAYER: &str = "/usr/lib/chromium/libVkLayer_khronos_validation.so";

pub(crate) const HOMEBREW_PREFIXES: [&str; 2] = ["/opt/homebrew", "/usr/local"];

/// What winit opens at run time. Their packages bring libX11, libxcb and libxkbcommon along.
const X11_LIBRARIES: [&str; 4] = [
    "libX11-xcb.so.1",
    "libXcursor.so.1",
    "libXi.so.6",
    "libxkbcommon-x11.so.0",
];

/// The machine that this runs on.
pub struct Machine {
    pub(crate) system: System,
    /// What fixed paths such as `/usr/lib` are taken from, so that a test can lay out its own.
    pub(crate) root: PathBuf,
    pub(crate) variables: HashMap<OsString, OsString>,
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
        match (need, self.system) {
            // Windows lists drivers and layers in its registry. The loader comes with a driver
            // there, and the layer with the SDK.
            (Need::Loader | Need::Driver, System::Windows) => {
                let system32 = (self.paths("SYSTEMROOT")).map(|folder| folder.join("System32"));
                (system32.chain(self.paths("PATH"))).any(|dir| dir.join("vulkan-1.dll").exists())
            }
            (Need::ValidationLayer, System::Windows) => {
                self.variable("VULKAN_SDK").is_some() || self.has_validation_layer()
            }
            (Need::Loader, System::MacOs) => {
                let file = "libvulkan.1.dylib";
                let in_sdk = |sdk: PathBuf| sdk.join("lib").join(file).exists();
                self.has_library(file) || self.paths("VULKAN_SDK").any(in_sdk)
            }
            (Need::Loader, _) => self.has_library("libvulkan.so.1"),
            (Need::Driver, _) => {
                // Whoever names a driver has chosen it: no package would change that.
                let named = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_ADD_DRIVER_FILES"];
                named.iter().any(|name| self.variable(name).is_some())
                    || self.manifests("icd.d").next().is_some()
            }
            (Need::Lavapipe, _) => self.lavapipe().is_some(),
            (Need::ValidationLayer, _) => self.has_validation_layer(),
            (Need::X11Libraries, _) => X11_LIBRARIES.iter().all(|name| self.has_library(name)),
            (Need::Xvfb, _) => self.program("Xvfb").is_some(),
            (Need::Vkcube, _) => self.program("vkcube").is_some(),
            (Need::Glslc, _) => self.program("glslc").is_some(),
            (Need::Node, _) => self.has_programs(&["node", "npm"]),
            (Need::WindowTools, _) => self.has_programs(&["openbox", "xdotool", "weston"]),
            (Need::ShadercTools, _) => {
                self.has_programs(&["cmake", "make", "git", "python3", "c++"])
            }
            (Need::Overlays, _) => {
                let mut layers = self.manifests("explicit_layer.d");
                self.has_programs(&["mangohud"])
                    && layers.any(|path| path.ends_with("VkLayer_MESA_overlay.json"))
            }
            (Need::Wine, _) => {
                self.has_programs(&["x86_64-w64-mingw32-gcc", "wine", "Xvfb", "xauth"])
                    && self.fixed("/usr/lib/wine/wine64").exists()
            }
            (Need::Chromium, _) => {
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

    fn variable(&self, name: &str) -> Option<&OsString> {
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

    fn has_library(&self, file: &str) -> bool {
        let multiarch = format!("/usr/lib/{}-linux-gnu", consts::ARCH);
        let homebrew = HOMEBREW_PREFIXES.map(|prefix| format!("{prefix}/lib"));
        let fixed = [
            &multiarch,
            "/usr/lib64",
            "/usr/lib",
            &homebrew[0],
            &homebrew[1],
        ];
        let named = [
            "LD_LIBRARY_PATH",
            "DYLD_LIBRARY_PATH",
            "DYLD_FALLBACK_LIBRARY_PATH",
        ];
        (named.iter().flat_map(|name| self.paths(name)))
            .chain(fixed.map(|folder| self.fixed(folder)))
            .any(|folder| folder.join(file).exists())
    }

    fn has_validation_layer(&self) -> bool {
        let named = ["VK_LAYER_PATH", "VK_ADD_LAYER_PATH"];
        let named = named.iter().flat_map(|name| self.paths(name));
        let mut manifests =
            (named.flat_map(manifests_at)).chain(self.manifests("explicit_layer.d"));
        manifests.any(|path| {
            let text = fs::read_to_string(path).unwrap_or_default();
            text.contains("\"VK_LAYER_KHRONOS_validation\"")
        })
    }

    /// The manifests in every `vulkan/KIND` folder.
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
        for prefix in HOMEBREW_PREFIXES {
            folders.extend(["etc", "share"].map(|name| self.fixed(prefix).join(name)));
        }
        folders.extend(["/etc/xdg", "/etc", "/usr/share"].map(|folder| self.fixed(folder)));
        (folders.into_iter()).flat_map(move |folder| manifests_at(folder.join("vulkan").join(kind)))
    }
}

/// The JSON files in the folder `path`, or `path` itself if it is one.
fn manifests_at(path: PathBuf) -> Vec<PathBuf> {
    let mut files: Vec<_> = match fs::read_dir(&path) {
        Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
        Err(_) => vec![path],
    };
    files.retain(|file| file.is_file() && file.extension().is_some_and(|end| end == "json"));
    files
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::scratch::Scratch;

    #[test]
    fn each_need_is_met_by_its_files_and_by_no_fewer() {
        let layer = "/usr/share/vulkan/explicit_layer.d/any.json";
        let x11 = X11_LIBRARIES.map(|name| format!("/usr/lib64/{name}"));
        let x11 = x11.each_ref().map(String::as_str);
        for (system, need, files) in [
            (System::Arch, Need::Loader, &["/usr/lib/libvulkan.so.1"][..]),
            (System::Arch, Need::Driver, &["/etc/vulkan/icd.d/a.json"]),
            (System::Fedora, Need::ValidationLayer, &[layer]),
            (System::Fedora, Need::X11Libraries, &x11),
            (System::Debian, Need::Xvfb, &["/bin/Xvfb"]),
            (
                System::Debian,
                Need::Chromium,
                &[SWIFTSHADER, CHROMIUM_LAYER],
            ),
            (
                System::MacOs,
                Need::Loader,
                &["/opt/homebrew/lib/libvulkan.1.dylib"],
            ),
            (System::Windows, Need::Driver, &["/bin/vulkan-1.dll"]),
        ] {
            let scratch = Scratch::new(system);
            for file in files {
                assert!(!scratch.machine.has(need), "{need} without {file}");
                scratch.write(file, r#"{"name": "VK_LAYER_KHRONOS_validation"}"#);
            }
            assert!(scratch.machine.has(need), "{need} on {system:?}");
        }
    }

    #[test]
    fn a_gpu_driver_is_a_driver_but_is_not_lavapipe() {
        let scratch = Scratch::new(System::Debian);
        scratch.write("/usr/share/vulkan/icd.d/nvidia_icd.json", "{}");
        scratch.write("/usr/share/vulkan/icd.d/lvp_icd.other-cpu.json", "{}");
        assert!(scratch.machine.has(Need::Driver));
        assert!(!scratch.machine.has(Need::Lavapipe));
    }

    #[test]
    fn another_layer_is_not_the_validation_layer() {
        let scratch = Scratch::new(System::Debian);
        let overlay = r#"{"name": "VK_LAYER_MESA_overlay"}"#;
        scratch.write("/usr/share/vulkan/explicit_layer.d/overlay.json", overlay);
        assert!(!scratch.machine.has(Need::ValidationLayer));
    }

    #[test]
    fn an_sdk_outside_the_system_folders_counts() {
        let mut scratch = Scratch::new(System::Debian);
        scratch.write("/sdk/libvulkan.so.1", "");
        scratch.write("/sdk/layer.json", r#""VK_LAYER_KHRONOS_validation""#);
        scratch.point("LD_LIBRARY_PATH", "/sdk");
        scratch.point("VK_ADD_LAYER_PATH", "/sdk");
        assert!(scratch.machine.has(Need::Loader));
        assert!(scratch.machine.has(Need::ValidationLayer));

        let mut scratch = Scratch::new(System::MacOs);
        scratch.write("/sdk/lib/libvulkan.1.dylib", "");
        scratch.point("VULKAN_SDK", "/sdk");
        assert!(scratch.machine.has(Need::Loader));
    }
}
