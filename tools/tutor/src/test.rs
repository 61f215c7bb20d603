//! `cargo tutor test`.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use course::report::Device;
use course::{Course, Usage, files};
use machine::{Driver, Layer, Machine, Need};

use crate::{cargo, chapter};

/// Makes `--full` leave out `quick` tests, the `slowest` ones, or both: `quick,slowest`.
const SKIP: &str = "SET_AND_BINDING_SKIP";

fn skips(group: &str) -> bool {
    env::var(SKIP).is_ok_and(|groups| groups.split(',').any(|name| name == group))
}

pub fn test(course: &Course, full: bool, gpu: Option<&str>) -> Result<()> {
    set_up(full)?;
    let gpu = gpu.map(|gpu| device_name(course, gpu)).transpose()?;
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

    // The tests would build the chapters one at a time, which is slower.
    let built = cargo::status(&mut cargo::build(course, course.chapters()))?.success();
    ensure!(built, "no test ran, because the build failed; see above");

    let mut passed = true;
    for packages in selections {
        let mut test = cargo::command(course, "test");
        test.args(*packages).arg("--no-fail-fast");
        if let Some(name) = &gpu {
            test.env(Driver::GPU_VARIABLE, name);
            test.env_remove(Driver::VARIABLE);
        }
        if full && skips("quick") {
            test.args(["--", "--ignored"]);
        } else if full {
            test.args(["--", "--include-ignored"]);
        }
        if full && skips("slowest") {
            test.args(["--skip", "slowest_"]);
        }
        passed &= cargo::status(&mut test)?.success();
    }
    if full {
        passed &= test_in_browser(course)?;
        passed &= skips("slowest") || test_with_shaderc(course)?;
    }
    ensure!(passed, "some tests failed; see above");
    Ok(())
}

/// The name of the first device that `--gpu` matches. Its number is not enough: the tests run with
/// no display, and that can change the order of the devices.
fn device_name(course: &Course, wanted: &str) -> Result<String> {
    let mut list = cargo::run(course, &course.chapter("00")?.package, true);
    let run = chapter::run(list.args(chapter::LIST_DEVICES).stderr(Stdio::inherit()))?;
    let advice = "no test ran, because the devices cannot be listed; see above";
    ensure!(run.status.success(), advice);
    let name = find_device(&run.report.devices, wanted).ok_or_else(|| {
        Usage(format!(
            "no device that can run the chapters matches --gpu {wanted:?}. Give a number or a \
             part of a name from these:\n{}",
            chapter::describe(&run.report.devices)
        ))
    })?;
    eprintln!("The tests run on {name}.");
    Ok(name.to_owned())
}

/// As for a chapter, a small number is an index, and a large one is a part of a name.
fn find_device<'a>(devices: &'a [Device], wanted: &str) -> Option<&'a str> {
    let wanted = wanted.trim().to_lowercase();
    let mut usable = devices.iter().filter(|device| device.is_usable());
    let found = usable.find(|device| match wanted.parse() {
        Ok(number @ ..100) => device.index == number,
        _ => device.name.to_lowercase().contains(&wanted),
    });
    found.map(|device| &*device.name)
}

/// Building shaderc takes many minutes, so its target folder is in the cache. Its C++ is not
/// optimised: that would take much longer, and the tests compile only a few small shaders.
fn test_with_shaderc(course: &Course) -> Result<bool> {
    let target = Machine::current().cache()?.join("shaderc-target");
    let toolchain = target.join("unoptimised.cmake");
    let flags = "set(CMAKE_CXX_FLAGS_RELEASE -DNDEBUG CACHE STRING \"\")\n";
    files::save(&toolchain, flags)?;
    let mut test = cargo::command(course, "test");
    test.args(["--package", "shaders", "--features", "shaderc"]);
    test.env("CARGO_TARGET_DIR", target);
    Ok(cargo::status(test.env("CMAKE_TOOLCHAIN_FILE", toolchain))?.success())
}

/// Builds the book, and runs the tests of its scripts on it.
fn test_in_browser(course: &Course) -> Result<bool> {
    let mut build = cargo::run(course, "book", false);
    build.current_dir(course.root());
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

/// Installs everything at once, so that the reader is asked once, and never from inside a test.
fn set_up(full: bool) -> Result<()> {
    let machine = Machine::current();
    let (mut drivers, mut layers) = (vec![Driver::from_env()?], vec![Layer::from_env()?]);
    let mut needs = vec![Need::Glslc];
    if machine.system().is_like_linux() {
        needs.extend([Need::X11Libraries, Need::Xvfb]);
    }
    if full {
        drivers.extend(Driver::NAMED);
        // This also installs the real drivers and the latest layer.
        drivers.push(Driver::Mesa26);
        layers.extend(Layer::NAMED);
        needs.extend([Need::WindowTools, Need::Vkcube, Need::Pip]);
        needs.extend((!skips("slowest")).then_some(Need::ShadercTools));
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
    if full {
        machine.set_up_slangc()?;
    }
    Ok(())
}

#[test]
fn a_device_is_found_by_its_number_or_a_part_of_its_name() {
    let device = |index, name: &str| Device {
        index,
        name: name.into(),
        kind: "discrete GPU".into(),
        version: "1.3".into(),
        lacks: Vec::from_iter((index == 0).then(|| "VK_EXT_beads".into())),
        error: String::new(),
    };
    let all = [(0, "Old"), (1, "RTX 4090"), (2, "Soft (LLVM 1)")].map(|it| device(it.0, it.1));
    let (fast, soft) = (Some("RTX 4090"), Some("Soft (LLVM 1)"));
    let found = ["1", "4090", "2", "sOFT", "0", "3", "discrete"].map(|it| find_device(&all, it));
    assert_eq!(found, [fast, fast, soft, soft, None, None, None]);
}
