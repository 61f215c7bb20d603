//! Tells a reader how to get what is missing, without doing it.

use std::env;

use crate::system::HOMEBREW_PREFIXES;
use crate::{Environment, Machine, Need, System, system};

impl Machine {
    /// How to get `need` on this system: a command in backticks, or a sentence.
    pub fn how_to_get(&self, need: Need) -> String {
        let packages = self.packages(need);
        match self.system.installer() {
            Some(installer) if !packages.is_empty() => {
                let sudo = self.system.is_like_linux().then_some("sudo");
                let command = [sudo.as_slice(), installer, &packages].concat();
                format!("Run `{}`.", command.join(" "))
            }
            _ => self.manual_steps(need),
        }
    }

    /// The packages that provide `need` here. Empty if there are none, or if they would not help.
    pub(crate) fn packages(&self, need: Need) -> Vec<&'static str> {
        let helps = self.special_advice(need).is_none();
        need.packages(self.system).filter(|_| helps).collect()
    }

    /// What to do by hand, where we cannot install a package.
    pub(crate) fn manual_steps(&self, need: Need) -> String {
        let usual = match (self.system, need) {
            (System::Windows, Need::Loader | Need::Driver) => {
                "Install the current graphics driver from your GPU's vendor. It includes Vulkan."
            }
            (System::Windows, _) => {
                "Install LunarG's Vulkan SDK (`winget install KhronosGroup.VulkanSDK`), then open \
                 a new terminal."
            }
            (_, Need::Slangc) => {
                "Install LunarG's Vulkan SDK, which has slangc, or unpack a release of Slang and add \
                 its `bin` folder to the PATH. book/src/setup.md says more."
            }
            (System::MacOs, _) => "Install Homebrew, or LunarG's Vulkan SDK.",
            (_, Need::Loader | Need::X11Libraries) => {
                "Use your system's package manager; book/src/setup.md lists the usual names. On \
                 NixOS, also add the libraries to LD_LIBRARY_PATH."
            }
            _ => "Use your system's package manager; book/src/setup.md lists the usual names.",
        };
        self.special_advice(need).unwrap_or(usual.to_owned())
    }

    /// Why the usual package would not provide `need`, and what to do instead.
    fn special_advice(&self, need: Need) -> Option<String> {
        if need == Need::Glslc && system::is_ubuntu_22_04(&self.os_release()) {
            let advice =
                "Ubuntu 22.04 has no glslc package. Install LunarG's Vulkan SDK, which has it.";
            return Some(advice.to_owned());
        }
        if need == Need::Slangc {
            let folder = self.slangc_folder().ok().filter(|it| it.exists())?;
            let folder = folder.display();
            return Some(format!("The tests have a copy: add {folder} to the PATH."));
        }
        let name = self.loader_variable(need)?;
        Some(match self.is_elevated() {
            true => format!(
                "{name} is set, but the loader ignores it in an administrator's terminal. Use an \
                 ordinary terminal."
            ),
            false => {
                format!("{name} is set, and limits what the loader finds. Correct it, or unset it.")
            }
        })
    }

    /// The variable, if one is set, that decides which drivers or layers the loader may use.
    pub(crate) fn loader_variable(&self, need: Need) -> Option<&'static str> {
        let names: &[_] = match need {
            Need::Driver => &[
                "VK_DRIVER_FILES",
                "VK_ICD_FILENAMES",
                "VK_LOADER_DRIVERS_SELECT",
                "VK_LOADER_DRIVERS_DISABLE",
            ],
            Need::ValidationLayer => &["VK_LAYER_PATH"],
            _ => &[],
        };
        names
            .iter()
            .copied()
            .find(|name| self.variable(name).is_some())
    }

    /// The variables that the system's validation layer needs in order to load.
    ///
    /// Homebrew's manifest gives the layer's library by its bare name, and macOS does not look for
    /// libraries where Homebrew puts them.
    pub fn layer_environment(&self) -> Environment {
        const NAME: &str = "DYLD_FALLBACK_LIBRARY_PATH";
        if self.system != System::MacOs {
            return Vec::new();
        }
        let homebrew = HOMEBREW_PREFIXES.map(|prefix| self.path(prefix).join("lib"));
        // Setting the variable replaces its default, which ends in this folder.
        let folders = (self.paths(NAME).chain(homebrew)).chain([self.path("/usr/lib")]);
        Vec::from_iter(env::join_paths(folders).map(|folders| (NAME, folders)))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::fake::FakeMachine;

    #[test]
    fn each_system_gets_its_own_advice() {
        for (system, words) in [
            (System::Fedora, "`sudo dnf install -y glslc`"),
            (System::MacOs, "`brew install shaderc`"),
            (System::Windows, "Vulkan SDK"),
            (System::Other, "package manager"),
        ] {
            let advice = FakeMachine::new(system).machine.how_to_get(Need::Glslc);
            assert!(advice.contains(words), "{advice}");
        }
    }

    #[test]
    fn slangc_comes_from_the_sdk_or_from_the_tests_copy() {
        for system in [System::Debian, System::MacOs, System::Windows] {
            let machine = &FakeMachine::new(system).machine;
            assert!(machine.how_to_get(Need::Slangc).contains("Vulkan SDK"));
            let folder = machine.slangc_folder().unwrap();
            std::fs::create_dir_all(&folder).unwrap();
            let advice = machine.how_to_get(Need::Slangc);
            assert!(advice.contains(folder.to_str().unwrap()), "{advice}");
        }
    }

    #[test]
    fn a_variable_that_hides_a_driver_or_a_layer_is_named() {
        let mut fake = FakeMachine::new(System::Windows);
        fake.set_path("SYSTEMROOT", "/windows");
        for (need, name) in [
            (Need::Driver, "VK_DRIVER_FILES"),
            (Need::ValidationLayer, "VK_LAYER_PATH"),
        ] {
            fake.set_path(name, "/elsewhere");
            let advice = fake.machine.how_to_get(need);
            assert!(
                advice.contains(name) && advice.contains("unset"),
                "{advice}"
            );
        }
        for (level, is_elevated) in [("S-1-16-8192", false), ("S-1-16-12288", true)] {
            fake.write(
                "/windows/System32/whoami.exe",
                &format!("#!/bin/sh\necho Label {level}"),
            );
            let advice = fake.machine.how_to_get(Need::Driver);
            assert_eq!(advice.contains("administrator"), is_elevated, "{advice}");
        }
    }

    #[test]
    fn only_macos_gets_homebrews_folders_and_the_readers_come_first() {
        assert_eq!(
            FakeMachine::new(System::Debian).machine.layer_environment(),
            []
        );
        let mut mac = FakeMachine::new(System::MacOs);
        mac.set_path("DYLD_FALLBACK_LIBRARY_PATH", "/mine");
        let folders: Vec<_> = env::split_paths(&mac.machine.layer_environment()[0].1).collect();
        let expected = ["/mine", "/opt/homebrew/lib"].map(|path| mac.machine.path(path));
        assert_eq!(folders[..2], expected);
    }
}
