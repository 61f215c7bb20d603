//! The operating systems, and their package managers.

use std::ffi::OsString;

/// Environment variables for a program. Give them to `Command::envs`.
pub type Environment = Vec<(&'static str, OsString)>;

pub(crate) const HOMEBREW_PREFIXES: [&str; 2] = ["/opt/homebrew", "/usr/local"];

/// A family of systems that share a package manager and package names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// Debian, Ubuntu and systems based on them.
    Debian,
    /// Fedora and systems based on it.
    Fedora,
    /// Arch and systems based on it.
    Arch,
    /// macOS, with Homebrew.
    MacOs,
    /// Windows, where the reader installs things.
    Windows,
    /// Anything else, such as NixOS. It is treated like Linux.
    Other,
}

impl System {
    /// Whether Vulkan's files and the window system work as on Linux.
    pub fn is_like_linux(self) -> bool {
        !matches!(self, Self::MacOs | Self::Windows)
    }

    /// The family that the text of `/etc/os-release` names.
    pub(crate) fn from_os_release(text: &str) -> Self {
        let mut ids = (field(text, "ID").split(' ')).chain(field(text, "ID_LIKE").split(' '));
        let known = ids.find_map(|id| match id {
            "debian" | "ubuntu" => Some(Self::Debian),
            "fedora" => Some(Self::Fedora),
            "arch" => Some(Self::Arch),
            _ => None,
        });
        known.unwrap_or(Self::Other)
    }

    /// The command that installs the packages named after it.
    pub(crate) fn installer(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Debian => Some(&["apt-get", "install", "-y", "--no-install-recommends"]),
            Self::Fedora => Some(&["dnf", "install", "-y"]),
            Self::Arch => Some(&["pacman", "-S", "--needed", "--noconfirm"]),
            Self::MacOs => Some(&["brew", "install"]),
            Self::Windows | Self::Other => None,
        }
    }
}

/// Whether the text of `/etc/os-release` names Debian 12 itself.
pub(crate) fn is_debian_12(text: &str) -> bool {
    field(text, "ID") == "debian" && field(text, "VERSION_ID") == "12"
}

/// Whether that text names Ubuntu 22.04, or a system built on it.
pub(crate) fn is_ubuntu_22_04(text: &str) -> bool {
    field(text, "UBUNTU_CODENAME") == "jammy"
}

fn field<'a>(text: &'a str, key: &str) -> &'a str {
    let value = (text.lines()).find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    value.unwrap_or_default().trim().trim_matches(['"', '\''])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_derived_system_belongs_to_its_family() {
        for (text, system) in [
            ("ID=debian\nVERSION_ID=\"12\"", System::Debian),
            ("ID_LIKE=\"ubuntu debian\"\nID=linuxmint", System::Debian),
            ("ID=fedora", System::Fedora),
            ("ID=\"rocky\"\nID_LIKE='rhel centos fedora'", System::Fedora),
            ("ID=manjaro\nID_LIKE=arch", System::Arch),
            ("ID=nixos", System::Other),
            ("", System::Other),
        ] {
            assert_eq!(System::from_os_release(text), system, "{text}");
        }
    }

    #[test]
    fn only_debian_12_is_debian_12() {
        assert!(is_debian_12("VERSION_ID=\"12\"\nID=debian"));
        assert!(!is_debian_12("VERSION_ID=\"13\"\nID=debian"));
        assert!(!is_debian_12("VERSION_ID=12\nID=zorin\nID_LIKE=debian"));
    }
}
