//! Downloads Debian packages, and unpacks them into the cache folder.
//!
//! apt is given package lists of its own, so this needs no root and leaves the
//! system's packages and sources as they are.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use course::files::write_then_rename;

use crate::Machine;
use crate::install::run;

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

/// A source of packages for Debian 12. It also decides which dependencies are downloaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suite {
    /// The system's own sources, with the dependencies that are not installed.
    Bookworm,
    /// Its backports, with no dependencies.
    Backports,
    /// The unstable suite, with all dependencies, down to the C library.
    Sid,
}

impl Suite {
    fn name(self) -> &'static str {
        match self {
            Self::Bookworm => "bookworm",
            Self::Backports => "bookworm-backports",
            Self::Sid => "sid",
        }
    }
}

impl Machine {
    /// The folder `name` in the cache, with the files of `packages`: `usr/bin` and so on.
    ///
    /// The first call downloads them, and lets `finish` add to the files. The folder gets its name
    /// only after that, so an interrupted download starts again.
    pub fn unpack(
        &self,
        name: &str,
        suite: Suite,
        packages: &[&str],
        finish: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let folder = self.cache()?.join(name);
        if folder.exists() {
            return Ok(folder);
        }
        let what = format!("{} from Debian's {}", packages.join(", "), suite.name());
        eprintln!("Downloading {what} into {}", folder.display());
        let outcome = write_then_rename(&folder, |files| {
            self.download(suite, packages, files)?;
            finish(files)
        });
        // If another process has made the folder in the meantime, that is not an error.
        if !folder.exists() {
            outcome.with_context(|| {
                format!("cannot get {what}; check the network and apt's mirror, then try again")
            })?;
        }
        Ok(folder)
    }

    /// Makes the folder `files`, with the packages' files in it.
    fn download(&self, suite: Suite, packages: &[&str], files: &Path) -> Result<()> {
        let apt_get = self.program("apt-get").context("there is no apt-get")?;
        let work = files.join("apt");
        let [sources, lists, archives] =
            ["sources.list", "lists", "archives"].map(|it| work.join(it));
        for folder in [&lists, &archives] {
            fs::create_dir_all(folder.join("partial"))?;
        }
        let mut options = vec![
            ("Dir::State::Lists=", lists.as_os_str()),
            ("Dir::Cache::archives=", archives.as_ref()),
            ("Dir::Cache::pkgcache=", "".as_ref()),
            ("Dir::Cache::srcpkgcache=", "".as_ref()),
            // Only root can take the system's lock, and we change nothing that it protects.
            ("Debug::NoLocking=", "true".as_ref()),
        ];
        if suite != Suite::Bookworm {
            let (mirror, suite) = (mirror(&apt_get)?, suite.name());
            fs::write(
                &sources,
                format!("deb [signed-by={KEYRING}] {mirror} {suite} main\n"),
            )?;
            options.extend([
                ("Dir::Etc::SourceList=", sources.as_os_str()),
                ("Dir::Etc::SourceParts=", "-".as_ref()),
                // Nothing counts as installed.
                ("Dir::State::status=", "/dev/null".as_ref()),
                ("APT::Update::Error-Mode=", "any".as_ref()),
            ]);
        }
        let apt = |arguments: &[&str]| {
            let mut command = Command::new(&apt_get);
            for (name, value) in &options {
                let mut option = OsString::from(name);
                option.push(value);
                command.arg("-o").arg(option);
            }
            run(command.arg("-qq").args(arguments).current_dir(&archives))
        };
        apt(&["update"])?;
        let get: &[&str] = match suite {
            Suite::Backports => &["download"],
            _ => &[
                "install",
                "--download-only",
                "--reinstall",
                "--no-install-recommends",
            ],
        };
        apt(&[get, packages].concat())?;

        for entry in fs::read_dir(&archives)? {
            let archive = entry?.path();
            if archive.extension().is_some_and(|end| end == "deb") {
                run(Command::new("dpkg-deb")
                    .arg("--extract")
                    .args([&archive, files]))?;
            }
        }
        Ok(fs::remove_dir_all(work)?)
    }
}

/// The address that this machine gets Debian's own packages from.
fn mirror(apt_get: &Path) -> Result<String> {
    // The first filter is exact, but matches nothing until apt has package lists.
    for filter in [
        &["Origin: Debian", "Codename: bookworm"][..],
        &["--no-release-info", "Release: bookworm", "Component: main"],
    ] {
        let mut command = Command::new(apt_get);
        command.args(["indextargets", "--format", "$(REPO_URI)"]);
        let output = command
            .args(filter)
            .output()
            .context("cannot start apt-get")?;
        ensure!(output.status.success(), "apt-get cannot list its sources");
        if let Some(address) = String::from_utf8_lossy(&output.stdout).lines().next() {
            return Ok(address.to_owned());
        }
    }
    anyhow::bail!("apt has no source for Debian 12; run `apt-get update` as root")
}
