//! Builds for Windows and macOS on Debian 12, and runs Windows programs there under Wine.
//!
//! The compiler is Debian's `rustc-web`. It comes with the standard library's source, from which
//! cargo builds that library for any system. So this needs no rustup.

use std::env::consts::ARCH;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::install::run;
use crate::{Environment, Machine, Need, Suite};

/// The Windows target whose linker Debian has.
pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
/// Code for this target can be type-checked, but not linked.
pub const MACOS: &str = "aarch64-apple-darwin";
/// The program that runs a Windows program.
pub const WINE: &str = "/usr/lib/wine/wine64";

/// Rust's standard library imports `ProcessPrng` from a DLL that Wine 8 lacks.
const RANDOM_DLL: &str = "
#include <windows.h>
#include <bcrypt.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) {
    return BCryptGenRandom(NULL, bytes, count, BCRYPT_USE_SYSTEM_PREFERRED_RNG) == 0;
}
";

/// Gets what is missing. Returns the variables that make cargo build for `target`, and run
/// Windows programs under Wine. Wine itself needs them too.
pub fn set_up(target: &str) -> Result<Environment> {
    let machine = Machine::current();
    ensure!(
        ARCH == "x86_64" && crate::system::is_debian_12(&machine.os_release()),
        "the Windows and macOS checks need Debian 12 on x86-64; run them in such a container"
    );
    let _turn = crate::vulkan::take_turn();
    machine.provide(&[Need::Wine], &[])?;
    let packages = ["rustc-web", "rust-web-src"];
    let folder = machine.unpack("rust-web", Suite::Bookworm, &packages, finish)?;
    let settings = [
        ("CARGO_BUILD_TARGET", target),
        ("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", WINE),
        // Allows the unstable settings below.
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_UNSTABLE_BUILD_STD", "std"),
        // Each crate is built once, whichever packages a command selects.
        ("CARGO_UNSTABLE_FEATURE_UNIFICATION", "true"),
        ("CARGO_RESOLVER_FEATURE_UNIFICATION", "workspace"),
        ("CARGO_PROFILE_DEV_DEBUG", "false"),
        ("CARGO_INCREMENTAL", "0"),
        // Some build scripts compile C. A type-check does not need the result.
        ("CC_aarch64_apple_darwin", "true"),
        ("AR_aarch64_apple_darwin", "true"),
        ("WINEDEBUG", "-all"),
        // Without .NET and a browser engine, Wine does not offer to download them.
        ("WINEDLLOVERRIDES", "mscoree,mshtml="),
    ];
    let mut environment = Environment::from(settings.map(|(name, value)| (name, value.into())));
    environment.push(("RUSTC", folder.join("rustc").into()));
    environment.push(("WINEPREFIX", folder.join("wine").into()));
    Ok(environment)
}

/// Adds what Debian's packages lack to the unpacked files in `folder`.
fn finish(folder: &Path) -> Result<()> {
    // A script, so that no other program is given the compiler's libraries. Debian's `sh` would
    // drop variables with a hyphen in their name, such as `CARGO_BIN_EXE_layer-subject`.
    let rustc = folder.join("rustc");
    let script = "#!/bin/bash\nusr=\"${0%/*}/usr\"\n\
        LD_LIBRARY_PATH=\"$usr/lib/x86_64-linux-gnu\" exec \"$usr/bin/rustc\" \"$@\"\n";
    fs::write(&rustc, script)?;
    fs::set_permissions(&rustc, Permissions::from_mode(0o755))?;

    // Every program for this target links two start-up objects, which cargo does not build.
    let rustlib = folder.join("usr/lib/rustlib");
    for name in ["rsbegin.rs", "rsend.rs"] {
        run(Command::new(&rustc)
            .args(["--target", WINDOWS, "--emit=obj", "--out-dir"])
            .arg(rustlib.join(WINDOWS).join("lib"))
            .arg(rustlib.join("src/rust/library/rtstartup").join(name))
            .env("RUSTC_BOOTSTRAP", "1"))?;
    }

    let dll = folder.join("wine/drive_c/windows/system32");
    fs::create_dir_all(&dll)?;
    fs::write(dll.join("random.c"), RANDOM_DLL)?;
    run(Command::new("x86_64-w64-mingw32-gcc")
        .args(["-shared", "random.c", "-lbcrypt"])
        .args(["-o", "bcryptprimitives.dll"])
        .current_dir(dll))
}
