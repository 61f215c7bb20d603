//! The two versions of Mesa that are newer than Debian 12's own.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{Machine, Suite};

const BACKPORT: &str = "mesa25";
const SID: &str = "sid";
const MANIFEST: &str = "lavapipe.json";

/// Where the manifest of Mesa 25's lavapipe is in `cache`, once the driver has been downloaded.
pub fn backport_manifest(cache: &Path) -> PathBuf {
    cache.join(BACKPORT).join(MANIFEST)
}

/// The manifest of Mesa 25's lavapipe. The first call downloads the driver.
pub fn backport(machine: &Machine) -> Result<PathBuf> {
    const LIBRARY: &str = "libvulkan_lvp.so";
    let packages = ["mesa-vulkan-drivers=25.*"];
    let folder = machine.unpack(BACKPORT, Suite::Backports, &packages, |files| {
        fs::rename(libraries(files).join(LIBRARY), files.join(LIBRARY))
            .with_context(|| format!("the package has no {LIBRARY} for this processor"))?;
        fs::remove_dir_all(files.join("usr"))?;
        // The loader takes a relative path from the manifest's folder.
        let driver = format!(r#"{{ "library_path": "./{LIBRARY}", "api_version": "1.4.0" }}"#);
        let manifest = format!(r#"{{ "file_format_version": "1.0.1", "ICD": {driver} }}"#);
        Ok(fs::write(files.join(MANIFEST), manifest)?)
    })?;
    existing(&folder, MANIFEST)
}

/// The drivers and the validation layer of Debian's sid, with every library that they need.
pub struct Sid(PathBuf);

impl Sid {
    /// Whether `cache` has them already.
    pub fn is_in(cache: &Path) -> bool {
        cache.join(SID).exists()
    }

    /// The first call downloads whatever versions sid has that day.
    pub fn get(machine: &Machine) -> Result<Self> {
        let packages = [
            "mesa-vulkan-drivers",
            "mesa-drm-shim",
            "vulkan-validationlayers",
        ];
        machine
            .unpack(SID, Suite::Sid, &packages, |_| Ok(()))
            .map(Self)
    }

    pub fn layers(&self) -> Result<PathBuf> {
        existing(&self.0, "usr/share/vulkan/explicit_layer.d")
    }

    /// The manifest of the driver for `gpu`, or of lavapipe.
    pub fn manifest(&self, gpu: Option<StubbedGpu>) -> Result<PathBuf> {
        let name = gpu.map_or("lvp", |gpu| gpu.manifest);
        existing(&self.0, format!("usr/share/vulkan/icd.d/{name}_icd.json"))
    }

    /// These drivers need a newer C library than the system's, so that library's own dynamic
    /// linker starts `program`. Unlike variables, its flags don't reach the program's children.
    pub fn command(&self, gpu: Option<StubbedGpu>, program: &Path) -> Result<Command> {
        let libraries = libraries(&self.0);
        let linker = match ARCH {
            "aarch64" => "ld-linux-aarch64.so.1",
            _ => "ld-linux-x86-64.so.2",
        };
        let mut command = Command::new(existing(&self.0, libraries.join(linker))?);
        command.arg("--library-path").arg(&libraries);
        if let Some(StubbedGpu { stub, model, .. }) = gpu {
            // A bare name, because the linker would split a path at its spaces.
            let stub = format!("lib{stub}_noop_drm_shim.so");
            existing(&self.0, libraries.join(&stub))?;
            command.args(["--preload", &stub]).envs(model);
        }
        command.arg(program);
        Ok(command)
    }
}

/// A GPU that is not in the machine. Mesa's driver for it runs on a stub of the kernel's driver.
pub struct StubbedGpu {
    pub manifest: &'static str,
    pub stub: &'static str,
    /// The variable that tells the stub which GPU to imitate, and its value.
    pub model: Option<(&'static str, &'static str)>,
}

fn libraries(root: &Path) -> PathBuf {
    root.join(format!("usr/lib/{ARCH}-linux-gnu"))
}

/// The full path of a file that should have been downloaded into `folder`.
fn existing(folder: &Path, path: impl AsRef<Path>) -> Result<PathBuf> {
    let path = folder.join(path);
    anyhow::ensure!(
        path.exists(),
        "there is no {}. Remove {} to download it again; if that does not help, Debian's packages \
         have changed",
        path.display(),
        folder.display()
    );
    Ok(path)
}
