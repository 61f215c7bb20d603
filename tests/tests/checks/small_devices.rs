//! Every chapter stays within the limits of a small device, or says what that device lacks.
//!
//! The layer in `tests/small-device` lowers what Mesa 25 reports. It sits below the validation
//! layer, so that one checks each call against the lower limits.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use checks::{SMALL, Setup, Shot, binary, chapter, course, edited, run, target_folder};
use course::cargo;
use course::scratch::Edit;
use machine::{Driver, Layer};

use crate::pictures::for_every_chapter;

pub const MINIMUM: &str = "minimum";
pub const OLDER_MAC: &str = "older-mac";
/// This driver has every feature that a chapter needs but descriptor heaps.
const SETUP: Setup = Setup::new(Driver::Mesa25, Layer::New);

/// The folder of the layer's manifest, once the layer is built.
static LAYER_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let arguments = ["build", "--package", "small-device", "--target-dir"];
    cargo::run(cargo::command(course().root(), &arguments).arg(target_folder())).unwrap();

    let folder = target_folder().join("tmp/small-device");
    let manifest = format!(
        r#"{{"file_format_version": "1.0.0", "layer": {{
            "name": "VK_LAYER_TEST_small_device", "type": "GLOBAL",
            "library_path": "../../debug/{DLL_PREFIX}small_device{DLL_SUFFIX}",
            "api_version": "1.3.0", "implementation_version": "1", "description": "Lower limits",
            "device_extensions": [{{"name": "VK_KHR_portability_subset", "spec_version": "1"}}]
        }}}}"#
    );
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("layer.json"), manifest).unwrap();
    folder
});

/// Runs `program` on the small device of that name.
pub fn command(device: &str, program: &Path) -> Command {
    let mut command = SETUP.command(program);
    let validation = command.get_envs().find(|it| it.0 == "VK_LAYER_PATH");
    let validation = Path::new(validation.unwrap().1.unwrap());
    // The first layer is nearest to the program. Some loaders take the order from the folders.
    let folders = env::join_paths([validation, &LAYER_FOLDER]).unwrap();
    let layers = env::join_paths(["VK_LAYER_KHRONOS_validation", "VK_LAYER_TEST_small_device"]);
    command.env("VK_LAYER_PATH", folders);
    command.env("VK_INSTANCE_LAYERS", layers.unwrap());
    command.env("SMALL_DEVICE", device).args(SMALL);
    command
}

/// All chapters but those `refused` draw just what they draw with the driver's own limits.
fn assert_chapters(device: &str, refused: &[u32]) {
    for_every_chapter(|chapter| {
        let shot = Shot::take(&mut command(device, binary(chapter)));
        let lacks = shot.ended.clean_or_lacks();
        let should_refuse = refused.contains(&chapter.number);
        assert_eq!(lacks.is_some(), should_refuse, "it lacks {lacks:?}");
        if lacks.is_none() {
            let usual = SETUP.shot(chapter, SMALL).file("picture.png");
            assert!(shot.file("picture.png") == usual, "the picture differs");
        }
    });
}

/// The same for chapter 24's strategies, which must agree with each other.
fn assert_strategies(device: &str, refused: &[&str]) {
    let program = binary(chapter("24"));
    let mistake = run(command(device, program).args(["--strategy", "?"]));
    let (_, names) = mistake.err.split_once("Give one of: ").unwrap();
    let names: Vec<_> = names.lines().next().unwrap().split(", ").collect();
    assert_eq!(names.len(), 14, "{names:?}");
    let mut first = None;
    for name in names {
        let flags = ["--objects", "300", "--strategy", name];
        let shot = Shot::take(command(device, program).args(flags));
        let lacks = shot.ended.clean_or_lacks();
        let should_refuse = refused.contains(&name);
        assert_eq!(lacks.is_some(), should_refuse, "{name} lacks {lacks:?}");
        if lacks.is_none() {
            let picture = shot.file("picture.png");
            let first = first.get_or_insert_with(|| picture.to_vec());
            assert!(picture == first, "{name} draws another picture");
        }
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn everything_runs_within_the_minimums_of_vulkan_1_3() {
    assert_chapters(MINIMUM, &[28]);
    assert_strategies(MINIMUM, &["descriptor-heap"]);
}

#[test]
#[ignore = "needs Debian 12"]
fn an_older_mac_runs_all_that_needs_no_buffer_address() {
    assert_chapters(OLDER_MAC, &[21, 22, 23, 28]);
    assert_strategies(
        OLDER_MAC,
        &["device-addresses", "descriptor-buffer", "descriptor-heap"],
    );
}

#[test]
#[ignore = "needs Debian 12"]
fn a_picture_over_the_limit_is_refused() {
    let mut command = command(MINIMUM, binary(chapter("01")));
    let shot = Shot::take(command.args(["--size", "4097x1"]));
    shot.ended.assert_says(2, &["limit is 4096x4096"]);
}

/// Otherwise the tests above would pass with the layer missing, or above the validation layer.
#[test]
#[ignore = "needs Debian 12"]
fn an_array_that_ignores_the_limits_fails_on_both_devices() {
    // 1,000 is too many for a stage on the Mac. 1,024, plus two bindings, is too many for a set.
    let edit = Edit::new("src/material_set.rs", ".min(1000)", ".clamp(1000, 1024)");
    let program = edited(chapter("20"), "ignores-the-limits", &[edit]);
    let usual = Shot::take(SETUP.command(program).args(SMALL));
    usual.ended.assert_clean();
    for (device, limit) in [
        (MINIMUM, "maxPerSetDescriptors"),
        (OLDER_MAC, "UpdateAfterBindSampledImages"),
    ] {
        let shot = Shot::take(&mut command(device, program));
        shot.ended.assert_says(1, &[limit]);
    }
}
