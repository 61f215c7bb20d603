//! The drivers and validation layers that the tests run on.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fmt};

use anyhow::{Context, Result, ensure};
use course::Chapter;

use crate::mesa::{self, Sid, StubbedGpu};
use crate::probe::{CHROMIUM_LAYER, SWIFTSHADER};
use crate::{Environment, Machine, Need, system};

/// A Vulkan driver to test on. All but [`Driver::System`] need Debian 12.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// The system's own lavapipe. If there is none, or if a variable such as `VK_DRIVER_FILES`
    /// chooses a driver, this is whatever the loader finds.
    System,
    /// Debian 12's lavapipe.
    Mesa22,
    /// The lavapipe of Debian 12's backports, unpacked into the cache folder.
    Mesa25,
    /// The driver inside Debian's Chromium. It cannot present to an Xlib window.
    SwiftShader,
    /// The lavapipe of Debian's sid: Mesa 26 or later.
    Mesa26,
    /// Mesa's driver for AMD, as a Radeon RX 6800.
    Radv,
    /// Mesa's driver for NVIDIA, as an Ampere GPU.
    Nvk,
    /// Mesa's driver for Apple, as an M1.
    Honeykrisp,
    /// Mesa's driver for Qualcomm, as an Adreno 740.
    Turnip,
}

/// A validation layer to test with. All but [`Layer::System`] need Debian 12.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// Whichever the loader finds.
    System,
    /// Debian 12's, version 1.3.239.
    Old,
    /// The recent one inside Debian's Chromium.
    New,
    /// The layer of Debian's sid. It loads only with a driver from sid.
    Latest,
}

impl Driver {
    /// The variable that chooses the tests' driver.
    pub const VARIABLE: &str = "SET_AND_BINDING_DRIVER";
    /// The variable through which `cargo tutor test --gpu` gives the tests a part of a name.
    pub const GPU_VARIABLE: &str = "SET_AND_BINDING_GPU";
    /// The drivers that [`Self::VARIABLE`] can name.
    pub const NAMED: [Self; 3] = [Self::Mesa22, Self::Mesa25, Self::SwiftShader];
    /// The drivers for real GPUs. They come from Debian's sid and run on a stub of the kernel,
    /// so they accept every call but draw nothing.
    pub const STUBBED: [Self; 4] = [Self::Radv, Self::Nvk, Self::Honeykrisp, Self::Turnip];

    /// The driver that [`Self::VARIABLE`] names, or the system's if it is unset.
    pub fn from_env() -> Result<Self> {
        let named = choose(Self::VARIABLE, env::var_os(Self::VARIABLE), &Self::NAMED)?;
        Ok(named.unwrap_or(Self::System))
    }

    /// The software driver that draws the book's pictures of `chapter`.
    pub fn for_chapter(chapter: &Chapter) -> Self {
        match chapter.needs_mesa26 {
            true => Self::Mesa26,
            false => Self::Mesa25,
        }
    }

    /// Whether it comes from Debian's sid, and so needs [`Self::command`] and [`Layer::Latest`].
    pub fn is_from_sid(self) -> bool {
        self == Self::Mesa26 || Self::STUBBED.contains(&self)
    }

    /// The most recent layer that loads with this driver.
    pub fn newest_layer(self) -> Layer {
        match self.is_from_sid() {
            true => Layer::Latest,
            false => Layer::New,
        }
    }

    /// What must be installed for this driver. An error if `machine` cannot have it.
    pub fn needs(self, machine: &Machine) -> Result<Vec<Need>> {
        if self != Self::System {
            require_debian_12(machine, &format!("the driver `{self}`"))?;
        }
        let driver = match self {
            Self::System => Need::Driver,
            // The backport uses the libraries that the system's Mesa installs.
            Self::Mesa22 | Self::Mesa25 => Need::Lavapipe,
            Self::SwiftShader => Need::Chromium,
            // Sid's drivers come with all that they need.
            _ => return Ok(Vec::new()),
        };
        Ok(vec![Need::Loader, driver])
    }

    /// Gets this driver if it is missing, and returns a command that starts `program` on it alone.
    pub fn command(self, program: &Path) -> Result<Command> {
        let machine = Machine::current();
        let environment = self.set_up()?;
        let mut command = match self.is_from_sid() {
            true => Sid::get(&machine)?.command(self.stubbed_gpu(), program)?,
            false => Command::new(program),
        };
        command.envs(environment);
        Ok(command)
    }

    /// Gets this driver if it is missing, and returns the variables that make it the only one.
    /// They are not enough for a driver from sid, which needs [`Self::command`].
    pub fn set_up(self) -> Result<Environment> {
        let only_this = self.set_up_on(&Machine::current())?;
        Ok(self.gpu().map_or(only_this, |_| Vec::new()))
    }

    /// The value for a chapter's `--gpu`, if the tests are to choose among the system's devices.
    pub fn gpu(self) -> Option<String> {
        let name = env::var(Self::GPU_VARIABLE).ok();
        name.filter(|name| self == Self::System && !name.is_empty())
    }

    fn stubbed_gpu(self) -> Option<StubbedGpu> {
        let (manifest, stub, model) = match self {
            Self::Radv => ("radeon", "amdgpu", Some(("AMDGPU_GPU_ID", "navi21"))),
            Self::Nvk => ("nouveau", "nouveau", Some(("NOUVEAU_CHIPSET", "172"))),
            Self::Honeykrisp => ("asahi", "asahi", None),
            Self::Turnip => ("freedreno", "freedreno", Some(("FD_GPU_ID", "740"))),
            _ => return None,
        };
        Some(StubbedGpu {
            manifest,
            stub,
            model,
        })
    }

    pub(crate) fn set_up_on(self, machine: &Machine) -> Result<Environment> {
        let _turn = take_turn();
        machine.provide(&self.needs(machine)?, &[])?;
        let manifest = match self {
            Self::System
                if !machine.system.is_like_linux()
                    || !machine.has(Need::Lavapipe)
                    || machine.loader_variable(Need::Driver).is_some() =>
            {
                return Ok(Vec::new());
            }
            Self::System | Self::Mesa22 => (machine.lavapipe())
                .context("cannot find lavapipe; install Mesa's software Vulkan driver")?,
            Self::Mesa25 => mesa::backport(machine)?,
            Self::SwiftShader => machine.path(SWIFTSHADER),
            _ => Sid::get(machine)?.manifest(self.stubbed_gpu())?,
        };
        // Older loaders know only the second name.
        let names = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];
        Ok(names.map(|name| (name, manifest.clone().into())).into())
    }
}

impl Layer {
    /// The variable that chooses the tests' layer.
    pub const VARIABLE: &str = "SET_AND_BINDING_LAYER";
    /// The layers that [`Self::VARIABLE`] can name.
    pub const NAMED: [Self; 2] = [Self::Old, Self::New];

    /// The layer that [`Self::VARIABLE`] names, or the system's if it is unset.
    pub fn from_env() -> Result<Self> {
        let named = choose(Self::VARIABLE, env::var_os(Self::VARIABLE), &Self::NAMED)?;
        Ok(named.unwrap_or(Self::System))
    }

    /// What must be installed for this layer. An error if `machine` cannot have it.
    pub fn needs(self, machine: &Machine) -> Result<Vec<Need>> {
        if self != Self::System {
            require_debian_12(machine, &format!("the layer `{self}`"))?;
        }
        Ok(match self {
            Self::System | Self::Old => vec![Need::ValidationLayer],
            Self::New => vec![Need::Chromium],
            Self::Latest => Vec::new(),
        })
    }

    /// Gets this layer if it is missing, and returns the variables that make the loader find it.
    pub fn set_up(self) -> Result<Environment> {
        self.set_up_on(&Machine::current())
    }

    fn set_up_on(self, machine: &Machine) -> Result<Environment> {
        let _turn = take_turn();
        machine.provide(&self.needs(machine)?, &[])?;
        let folder = match self {
            Self::System => return Ok(machine.layer_environment()),
            Self::Old => machine.path("/usr/share/vulkan/explicit_layer.d"),
            Self::New => write_chromium_manifest(machine)?,
            Self::Latest => Sid::get(machine)?.layers()?,
        };
        Ok(vec![("VK_LAYER_PATH", folder.into())])
    }
}

impl fmt::Display for Driver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Tests run on many threads, and only one of them should install or download.
pub(crate) fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn choose<T: Copy + fmt::Display>(
    variable: &str,
    value: Option<OsString>,
    choices: &[T],
) -> Result<Option<T>> {
    let Some(value) = value.filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let names: Vec<_> = choices.iter().map(T::to_string).collect();
    let index = names.iter().position(|name| value == **name);
    let index = index.with_context(|| {
        let (value, names) = (value.display(), names.join(", "));
        format!("{variable} is `{value}`; unset it, or set it to one of {names}")
    })?;
    Ok(Some(choices[index]))
}

fn require_debian_12(machine: &Machine, what: &str) -> Result<()> {
    ensure!(
        system::is_debian_12(&machine.os_release()),
        "{what} comes from Debian 12's packages, and this is another system; \
         run this in a Debian 12 container"
    );
    Ok(())
}

/// Chromium has the layer's library but no manifest. Writes one, and returns its folder.
fn write_chromium_manifest(machine: &Machine) -> Result<PathBuf> {
    let manifest = format!(
        r#"{{
  "file_format_version": "1.2.0",
  "layer": {{
    "name": "VK_LAYER_KHRONOS_validation",
    "description": "The validation layer that Chromium ships",
    "type": "GLOBAL",
    "library_path": "{CHROMIUM_LAYER}",
    "api_version": "1.4.0",
    "implementation_version": "1",
    "instance_extensions": [
      {{ "name": "VK_EXT_debug_utils", "spec_version": "2" }},
      {{ "name": "VK_EXT_layer_settings", "spec_version": "2" }},
      {{ "name": "VK_EXT_validation_features", "spec_version": "6" }}
    ]
  }}
}}
"#
    );
    let folder = machine.cache()?.join("layer-new");
    course::files::save(&folder.join("validation.json"), manifest)?;
    Ok(folder)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::System;
    use crate::fake::FakeMachine;

    const LAVAPIPE: &str = "/usr/share/vulkan/icd.d/lvp_icd.json";

    fn with_everything(system: System, os_release: &str) -> FakeMachine {
        let fake = FakeMachine::new(system);
        fake.write("/etc/os-release", os_release);
        for file in [LAVAPIPE, SWIFTSHADER, CHROMIUM_LAYER] {
            fake.write(file, "");
        }
        fake.provides(&[Need::Loader, Need::Driver]);
        fake
    }

    #[test]
    fn a_wrong_driver_name_gets_the_list_of_names() {
        let pick = |value: &str| choose("V", Some(value.into()), &Driver::NAMED);
        assert_eq!(pick("swiftshader").unwrap(), Some(Driver::SwiftShader));
        assert_eq!(pick("").unwrap(), None);
        let error = pick("mesa").unwrap_err().to_string();
        assert!(error.contains("`mesa`") && error.contains("mesa22, mesa25, swiftshader"));
    }

    #[test]
    fn any_linux_has_the_system_driver_but_no_named_one() {
        let FakeMachine { machine, .. } = &with_everything(System::Fedora, "ID=fedora");
        let environment = Driver::System.set_up_on(machine).unwrap();
        assert!(environment.contains(&("VK_DRIVER_FILES", machine.path(LAVAPIPE).into())));
        let drivers = Driver::NAMED.map(|driver| driver.set_up_on(machine));
        let layers = Layer::NAMED.map(|layer| layer.set_up_on(machine));
        for outcome in drivers.into_iter().chain(layers) {
            assert!(outcome.unwrap_err().to_string().contains("Debian 12"));
        }
    }

    #[test]
    fn the_system_driver_is_the_readers_own_without_lavapipe_or_when_chosen() {
        let mut chosen = with_everything(System::Other, "ID=nixos");
        chosen.set_path("VK_DRIVER_FILES", "/mine.json");
        let gpu_only = FakeMachine::new(System::Arch);
        gpu_only.provides(&[Need::Loader, Need::Driver]);
        for fake in [chosen, gpu_only] {
            assert_eq!(Driver::System.set_up_on(&fake.machine).unwrap(), []);
        }
    }

    #[test]
    fn a_failed_download_is_reported_and_leaves_no_files() {
        let FakeMachine { machine, .. } =
            &with_everything(System::Debian, "ID=debian\nVERSION_ID=12");
        for outcome in [
            Driver::Radv.set_up_on(machine),
            Layer::Latest.set_up_on(machine),
        ] {
            let error = outcome.unwrap_err().to_string();
            assert!(
                error.contains("from Debian's sid; check the network"),
                "{error}"
            );
        }
        assert_eq!(machine.cache().unwrap().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn chromium_gives_a_driver_and_a_layer() {
        let FakeMachine { machine, .. } =
            &with_everything(System::Debian, "ID=debian\nVERSION_ID=12");
        let driver = Driver::SwiftShader.set_up_on(machine).unwrap();
        assert_eq!(driver[0].1, machine.path(SWIFTSHADER));

        let folder = machine.path("/home/.cache/set-and-binding/layer-new");
        let layer = Layer::New.set_up_on(machine).unwrap();
        assert_eq!(layer, [("VK_LAYER_PATH", folder.clone().into())]);
        let manifest = std::fs::read_to_string(folder.join("validation.json")).unwrap();
        assert!(manifest.contains(CHROMIUM_LAYER));
    }
}
