//! Tells operating systems apart, as far as installing a package goes.

/// A family of systems that share a package manager and package names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// Debian, Ubuntu and their offspring.
    Debian,
    /// Fedora and its offspring.
    Fedora,
    /// Arch and its offspring.
    Arch,
    /// macOS, with Homebrew.
    MacOs,
    /// Windows, where the reader installs things.
    Windows,
    /// Anything else, such as NixOS. It is taken to be like Linux.
    Other,
}

impl System {
    /// Whether Vulkan's files and the window system are laid out as on Linux.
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
    fn offspring_count_as_their_family() {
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
    fn debian_12_is_told_from_its_relatives() {
        assert!(is_debian_12("VERSION_ID=\"12\"\nID=debian"));
        assert!(!is_debian_12("VERSION_ID=\"13\"\nID=debian"));
        assert!(!is_debian_12("VERSION_ID=12\nID=zorin\nID_LIKE=debian"));
    }
}
