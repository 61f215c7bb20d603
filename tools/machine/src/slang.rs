//! The Slang compiler that the tests use. Debian 12 has no package of it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, iter};

use anyhow::{Context, Result};
use course::files::write_then_rename;

use crate::install::run;
use crate::{Environment, Machine, Need};

/// The Slang project's Python package, which includes `slangc`. The version is fixed, because the
/// tests compare its output with the committed SPIR-V.
const PACKAGE: &str = "slangtorch";
const VERSION: &str = "1.3.22";

impl Machine {
    /// The variables that put the tests' `slangc` first on the `PATH`. The first call downloads it.
    pub fn set_up_slangc(&self) -> Result<Environment> {
        let _turn = crate::vulkan::take_turn();
        let folder = self.slangc_folder()?;
        if !folder.exists() {
            self.provide(&[Need::Pip], &[])?;
            eprintln!("Downloading slangc with pip into {}", folder.display());
            let outcome = write_then_rename(&folder, download);
            // If another process has made the folder in the meantime, that is not an error.
            if !folder.exists() {
                outcome.with_context(|| {
                    format!(
                        "cannot get {PACKAGE} {VERSION}, which has slangc for x86-64; check the \
                         network and pip's configuration, then try again"
                    )
                })?;
            }
        }
        let path = env::join_paths(iter::once(folder).chain(self.paths("PATH")))?;
        Ok(vec![("PATH", path)])
    }

    /// Where that `slangc` is, once it has been downloaded.
    pub(crate) fn slangc_folder(&self) -> Result<PathBuf> {
        Ok(self.cache()?.join(format!("{PACKAGE}-{VERSION}")))
    }
}

/// Makes `folder`, with `slangc` and its libraries. None of the package's Python is run.
fn download(folder: &Path) -> Result<()> {
    let work = folder.with_file_name("package");
    run(Command::new("pip3")
        .args(["install", "--quiet", "--no-deps", "--no-compile"])
        .args(["--only-binary=:all:", "--target"])
        .arg(&work)
        .arg(format!("{PACKAGE}=={VERSION}"))
        // Nothing is installed for the system, so pip's warning to root does not apply.
        .env("PIP_ROOT_USER_ACTION", "ignore"))?;
    fs::rename(work.join(PACKAGE).join("bin"), folder)?;
    #[cfg(unix)]
    fs::set_permissions(
        folder.join("slangc"),
        std::os::unix::fs::PermissionsExt::from_mode(0o755),
    )?;
    run(Command::new(folder.join("slangc")).arg("-version"))
}
