//! `cargo tutor test`.

use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use course::Course;
use machine::{Driver, Layer, Machine, Need};

use crate::cargo;
use crate::cli::Usage;

/// Makes `--full` leave out the quick tests, for a script that has just run them.
const ONLY_SLOW: &str = "SET_AND_BINDING_ONLY_SLOW";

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
        if let Some(name) = &gpu {
            test.env(Driver::GPU_VARIABLE, name);
            test.env_remove(Driver::VARIABLE);
        }
        if full && env::var_os(ONLY_SLOW).is_some() {
            test.args(["--", "--ignored"]);
        } else if full {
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

/// The name of the first device that `--gpu` matches. Its number would not do: the tests run with
/// no display, and that can change the order of the devices.
fn device_name(course: &Course, wanted: &str) -> Result<String> {
    let mut list = cargo::command(course, "run");
    list.args(["--quiet", "--package", &course.chapter("00")?.package]);
    list.args(["--", "--validation", "off", "--list-gpus"]);
    let output = list.stderr(Stdio::inherit()).output();
    let output = output.context(cargo::CANNOT_START)?;
    let advice = "no test ran, because the devices cannot be listed; see above";
    ensure!(output.status.success(), advice);
    let listed = String::from_utf8_lossy(&output.stdout);
    let name = find_device(&listed, wanted).ok_or_else(|| {
        Usage(format!(
            "no device that can run the chapters matches --gpu {wanted:?}. Give a number or a \
             part of a name from these:\n{}",
            listed.trim_end()
        ))
    })?;
    eprintln!("The tests run on {name}.");
    Ok(name.to_owned())
}

/// As for a chapter, a small number is an index, and a large one is a part of a name.
fn find_device<'a>(listed: &'a str, wanted: &str) -> Option<&'a str> {
    let wanted = wanted.trim().to_lowercase();
    listed.lines().find_map(|line| {
        let line = line.strip_suffix("] can run this chapter")?;
        let (index, name) = line.rsplit_once(" [")?.0.split_once(": ")?;
        let matches = match wanted.parse::<usize>() {
            Ok(number @ ..100) => index.parse() == Ok(number),
            _ => name.to_lowercase().contains(&wanted),
        };
        matches.then_some(name)
    })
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

#[test]
fn a_device_is_found_by_its_number_or_a_part_of_its_name() {
    let listed = "0: Old 1060 [discrete GPU, Vulkan 1.2] lacks Vulkan 1.3\n\
                  1: RTX 4090 [discrete GPU, Vulkan 1.4] can run this chapter\n\
                  2: Soft (LLVM 1) [software, Vulkan 1.3] can run this chapter\n";
    let (fast, soft) = (Some("RTX 4090"), Some("Soft (LLVM 1)"));
    let found = ["1", "4090", "2", "sOFT", "0", "3", "discrete"].map(|it| find_device(listed, it));
    assert_eq!(found, [fast, fast, soft, soft, None, None, None]);
}
