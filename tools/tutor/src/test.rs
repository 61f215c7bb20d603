//! `cargo tutor test`.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use course::Course;
use machine::{Driver, Layer, Machine, Need};

use crate::cargo;

pub fn test(course: &Course, full: bool) -> Result<()> {
    set_up(full)?;
    // Windows cannot replace a program that is running, and a build of the whole workspace would
    // link this one again, with other features. Tested alone, it is up to date.
    let selections: &[&[&str]] = if cfg!(windows) {
        &[
            &["--workspace", "--exclude", "tutor"],
            &["--package", "tutor"],
        ]
    } else {
        &[&["--workspace"]]
    };

    // The tests build each chapter as a reader does. All at once, cargo does that on every core.
    let mut build = cargo::command(course, "build");
    for chapter in course.chapters() {
        build.args(["--package", &chapter.package]);
    }
    let built = cargo::status(&mut build)?.success();
    ensure!(built, "no test ran, because the build failed; see above");

    let mut passed = true;
    for packages in selections {
        let mut test = cargo::command(course, "test");
        test.args(*packages).arg("--no-fail-fast");
        if full {
            test.args(["--", "--include-ignored"]);
        }
        passed &= cargo::status(&mut test)?.success();
    }
    if full {
        passed &= test_in_browser(course)?;
        passed &= test_with_shaderc(course)?;
    }
    ensure!(passed, "some tests failed; see above");
    Ok(())
}

/// Building shaderc takes many minutes, so its target folder outlives the clone. Much of that time
/// would go into optimising its C++, which a few small shaders do not repay.
fn test_with_shaderc(course: &Course) -> Result<bool> {
    let target = Machine::current().cache()?.join("shaderc-target");
    let toolchain = target.join("unoptimised.cmake");
    let flags = "set(CMAKE_CXX_FLAGS_RELEASE -DNDEBUG CACHE STRING \"\")\n";
    (fs::create_dir_all(&target).and_then(|()| fs::write(&toolchain, flags)))
        .with_context(|| format!("cannot write {}", toolchain.display()))?;
    let mut test = cargo::command(course, "test");
    test.args(["--package", "shaders", "--features", "shaderc"]);
    test.env("CARGO_TARGET_DIR", target);
    Ok(cargo::status(test.env("CMAKE_TOOLCHAIN_FILE", toolchain))?.success())
}

/// Builds the book, and runs the tests of its scripts on it.
fn test_in_browser(course: &Course) -> Result<bool> {
    let mut build = cargo::command(course, "run");
    build.args(["--package", "book"]).current_dir(course.root());
    let npm = |arguments: &[&str]| -> Result<bool> {
        let mut npm = Command::new("npm");
        npm.args(arguments).current_dir(course.root().join("book"));
        let advice = "cannot start npm; check that it is on the PATH";
        Ok(npm.status().context(advice)?.success())
    };
    Ok(cargo::status(&mut build)?.success()
        && npm(&["ci", "--no-audit", "--no-fund"])?
        && npm(&["test"])?)
}

/// Gets everything in one go, so that the reader is asked once, and never from inside a test.
fn set_up(full: bool) -> Result<()> {
    let machine = Machine::current();
    let (mut drivers, mut layers) = (vec![Driver::from_env()?], vec![Layer::from_env()?]);
    let mut needs = vec![Need::Glslc];
    if machine.system().is_like_linux() {
        needs.extend([Need::X11Libraries, Need::Xvfb]);
    }
    if full {
        drivers.extend(Driver::NAMED);
        // This brings the real drivers and the latest layer too.
        drivers.push(Driver::Mesa26);
        layers.extend(Layer::NAMED);
        needs.extend([Need::WindowTools, Need::ShadercTools]);
        needs.extend([Need::Chromium, Need::Node, Need::Overlays, Need::Wine]);
    }
    for driver in &drivers {
        needs.extend(driver.needs(&machine)?);
    }
    for layer in &layers {
        needs.extend(layer.needs(&machine)?);
    }
    machine.provide(&needs, &[])?;
    for driver in drivers {
        driver.set_up()?;
    }
    for layer in layers {
        layer.set_up()?;
    }
    Ok(())
}
