//! What may be missing on a machine, and each system's packages for it.

use std::fmt;
use std::path::Path;

use crate::System;

/// Something that a chapter or a test needs on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// The library through which a program reaches every Vulkan driver.
    Loader,
    /// Any Vulkan driver. A machine with none gets a software one.
    Driver,
    /// Mesa's software driver, lavapipe, even if there are other drivers.
    Lavapipe,
    /// The Khronos validation layer.
    ValidationLayer,
    /// The libraries that winit loads to open a window on X11.
    X11Libraries,
    /// An X server with no screen.
    Xvfb,
    /// The GLSL compiler.
    Glslc,
    /// The Slang compiler, which the reader installs.
    Slangc,
    /// Python's package tool, which downloads the tests' Slang compiler.
    Pip,
    /// The Khronos demo that the bench compares a launch with.
    Vkcube,
    /// Debian's Chromium, which includes SwiftShader and a recent validation layer.
    Chromium,
    /// A window manager, a program that sends input to windows, and a Wayland compositor.
    WindowTools,
    /// What the shaderc crate needs to build its library from source.
    ShadercTools,
    /// Node.js and npm, which check and test the book's scripts.
    Node,
    /// MangoHud, and Mesa's overlay: layers that draw into a program's window.
    Overlays,
    /// Wine, a linker for Windows programs, and the X server that Wine needs.
    Wine,
}

impl Need {
    /// The compiler for the shader file at `path`.
    pub fn compiler_for(path: impl AsRef<Path>) -> Self {
        match course::is_slang(path) {
            true => Self::Slangc,
            false => Self::Glslc,
        }
    }

    /// The packages that provide it. Empty if we know of none for `system`.
    pub fn packages(self, system: System) -> impl Iterator<Item = &'static str> {
        let only_debian = |packages| [packages, "", "", ""];
        let mesa = "mesa-vulkan-drivers";
        let [debian, fedora, arch, homebrew] = match self {
            Self::Loader => [
                "libvulkan1",
                "vulkan-loader",
                "vulkan-icd-loader",
                "vulkan-loader",
            ],
            Self::Driver => [mesa, mesa, "vulkan-swrast", "molten-vk"],
            Self::Lavapipe => [mesa, mesa, "vulkan-swrast", ""],
            Self::ValidationLayer => [
                "vulkan-validationlayers",
                "vulkan-validation-layers",
                "vulkan-validation-layers",
                "vulkan-validationlayers",
            ],
            Self::X11Libraries => [
                "libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0",
                "libX11-xcb libXcursor libXi libxkbcommon-x11",
                "libx11 libxcursor libxi libxkbcommon-x11",
                "",
            ],
            Self::Xvfb => ["xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb", ""],
            Self::Glslc => ["glslc", "glslc", "shaderc", "shaderc"],
            Self::Slangc => [""; 4],
            Self::Pip => only_debian("python3-pip"),
            Self::Vkcube => ["vulkan-tools"; 4],
            Self::Chromium => only_debian("chromium"),
            Self::Node => only_debian("nodejs npm"),
            Self::Overlays => only_debian("mangohud mesa-vulkan-drivers"),
            Self::Wine => only_debian("gcc-mingw-w64-x86-64-win32 wine wine64 xvfb xauth"),
            Self::WindowTools => only_debian("openbox xdotool weston"),
            Self::ShadercTools => only_debian("cmake make git python3 g++"),
        };
        let packages = match system {
            System::Debian => debian,
            System::Fedora => fedora,
            System::Arch => arch,
            System::MacOs => homebrew,
            System::Windows | System::Other => "",
        };
        packages.split_whitespace()
    }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Loader => "the Vulkan loader",
            Self::Driver => "a Vulkan driver",
            Self::Lavapipe => "the software driver lavapipe",
            Self::ValidationLayer => "the validation layer",
            Self::X11Libraries => "the X11 libraries for a window",
            Self::Xvfb => "Xvfb",
            Self::Glslc => "glslc",
            Self::Slangc => "slangc",
            Self::Pip => "pip",
            Self::Vkcube => "vkcube",
            Self::Chromium => "Chromium",
            Self::Node => "Node.js and npm",
            Self::Overlays => "MangoHud and Mesa's overlay",
            Self::Wine => "Wine and MinGW",
            Self::WindowTools => "the tools for window tests",
            Self::ShadercTools => "the tools that build shaderc",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_set_up_page_names_every_package() {
        let page = include_str!("../../../book/src/setup.md");
        let words: Vec<_> = page.split([' ', '\n', '\r', '`']).collect();
        for system in [System::Debian, System::Fedora, System::Arch, System::MacOs] {
            for need in [
                Need::Loader,
                Need::Driver,
                Need::Lavapipe,
                Need::ValidationLayer,
                Need::X11Libraries,
                Need::Xvfb,
                Need::Glslc,
            ] {
                for package in need.packages(system) {
                    assert!(words.contains(&package), "{system:?}: {package}");
                }
            }
        }
    }
}
