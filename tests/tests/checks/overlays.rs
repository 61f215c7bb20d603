//! An overlay's mistakes do not end a chapter, and the chapter's own mistakes still do.

use std::process::Command;
use std::{env, fs};

use checks::display::{Key, X11};
use checks::{Ended, Screenshot, Setup, chapter, edited, run};
use course::scratch::Edit;
use tempfile::TempDir;

use crate::x11::PRESENTING;

const WARNING: &str = "warning: another layer";
const MANGOHUD: &str = "VK_LAYER_MANGOHUD_overlay";
const MESA: &str = "VK_LAYER_MESA_overlay";
const SIZE: &[&str] = &["--size", "480x300"];

/// Turns `overlay` on as a reader does. The folder must outlive the run.
fn turn_on(overlay: &str, command: &mut Command) -> TempDir {
    let folder = TempDir::new().unwrap();
    if overlay == MANGOHUD {
        command.env("MANGOHUD", "1");
        return folder;
    }
    // The tests replace the loader's search path to choose a validation layer, so add this one.
    let manifest = "/usr/share/vulkan/explicit_layer.d/VkLayer_MESA_overlay.json";
    fs::copy(manifest, folder.path().join("overlay.json")).unwrap();
    let mut variables = command.get_envs();
    let (_, path) = variables
        .find(|(name, _)| *name == "VK_LAYER_PATH")
        .unwrap();
    let path = env::join_paths([path.unwrap(), folder.path().as_os_str()]).unwrap();
    command.env("VK_LAYER_PATH", path);
    command.env("VK_INSTANCE_LAYERS", MESA);
    folder
}

fn for_each_overlay(check: impl Fn(Setup, &str)) {
    for setup in PRESENTING {
        check(setup, MANGOHUD);
        check(setup, MESA);
    }
}

/// How different the colours of two table tops are, wherever the camera stands.
fn color_distance(a: &Screenshot, b: &Screenshot) -> i32 {
    let mut counts = [0_i32; 512];
    for (picture, weight) in [(a, 1), (b, -1)] {
        let pixels = picture.pixels();
        for pixel in &pixels[pixels.len() * 2 / 3..] {
            let [red, green, blue] = pixel.map(|value| usize::from(value >> 5));
            counts[red << 6 | green << 3 | blue] += weight;
        }
    }
    counts.iter().map(|count| count.abs()).sum()
}

#[test]
#[ignore = "needs Debian 12"]
fn chapter_05_draws_its_mosaic_under_an_overlay_and_warns_once() {
    for_each_overlay(|setup, overlay| {
        let (x11, mut command) = (X11::start(), setup.chapter(chapter("05")));
        let _folder = turn_on(overlay, command.args(SIZE));
        let mut window = x11.open(&mut command);
        let seen = (0..4).map(|_| window.next_frame()).last().unwrap();
        window.press(Key::Escape);
        let ended = window.program.finish();
        ended.assert_says(0, &[WARNING, overlay, "SYNC-HAZARD"]);
        assert_eq!(ended.assert_clean().err.matches(WARNING).count(), 1);

        let [plain, mosaic] =
            ["04", "05"].map(|number| setup.shot(chapter(number), SIZE).picture());
        let [to_plain, to_mosaic] = [&plain, &mosaic].map(|other| color_distance(&seen, other));
        assert!(to_mosaic * 2 < to_plain, "{to_mosaic} and {to_plain}");
    });
}

/// Runs five frames of a chapter 05 that makes `mistake` in its fourth.
fn run_with(mistake: &str, setup: Setup, overlay: Option<&str>) -> Ended {
    let before = "self.resources.update(frame)?;";
    let mistakes = r#"
        let sampler = || unsafe { gpu.device().create_sampler(&Default::default(), None) };
        match &*std::env::var("MISTAKE")? {
            _ if frame.number != 3 => {}
            "draw" => unsafe { gpu.device().cmd_draw(frame.commands, 3, 1, 0, 0) },
            "named leak" => unsafe { gpu.name("forgotten", sampler()?) },
            _ => drop(sampler()),
        }"#;
    let edit = Edit::new("src/main.rs", before, &format!("{mistakes}{before}"));
    let mut command = setup.command(edited(chapter("05"), "late-mistakes", &[edit]));
    command.args(["--size", "160x100", "--frames", "5"]);
    command.env("SET_AND_BINDING_INJECT", "vkQueuePresentKHR:1+:SUCCESS");
    let _folder = overlay.map(|overlay| turn_on(overlay, &mut command));
    run(X11::start().attach(command.env("MISTAKE", mistake)))
}

#[test]
#[ignore = "needs Debian 12"]
fn a_chapters_mistake_stops_it_at_the_call_with_or_without_an_overlay() {
    for setup in PRESENTING {
        for overlay in [None, Some(MANGOHUD), Some(MESA)] {
            let ended = run_with("draw", setup, overlay);
            ended.assert_says(1, &["validation error: VUID-vkCmdDraw-", "stopped"]);
            assert_eq!(ended.err.matches("injected: ").count(), 3, "{}", ended.err);
            assert_eq!(ended.err.contains(WARNING), overlay.is_some());
        }
    }
}

/// Some overlays never destroy their objects. Those have no names, so an unnamed one stands in.
#[test]
#[ignore = "needs Debian 12"]
fn only_an_unnamed_leak_under_an_overlay_is_let_through() {
    for setup in PRESENTING {
        let stopped = ["validation error: VUID-vkDestroyDevice-device-"];
        run_with("named leak", setup, Some(MANGOHUD)).assert_says(1, &stopped);
        run_with("unnamed leak", setup, None).assert_says(1, &stopped);
        run_with("unnamed leak", setup, Some(MANGOHUD)).assert_says(0, &[WARNING]);
    }
}

/// With these options Mesa's overlay asks for a feature in a way that the driver refuses.
#[test]
#[ignore = "needs Debian 12"]
fn an_error_that_an_overlay_causes_names_the_overlay() {
    let mut command = PRESENTING[0].chapter(chapter("05"));
    let _folder = turn_on(MESA, command.args(SIZE).args(["--frames", "1"]));
    command.env("VK_LAYER_MESA_OVERLAY_CONFIG", "gpu_timing=1,vertices=1");
    let words = ["cannot create the Vulkan device", "capture tool", MESA];
    run(X11::start().attach(&mut command)).assert_says(1, &words);
}

/// RenderDoc, for one, reports an older Vulkan and hides extensions.
#[test]
#[ignore = "needs Debian 12"]
fn a_device_that_lacks_something_under_another_layer_names_the_layer() {
    let words = ["lacks", "capture tool", MANGOHUD];
    let mut command = PRESENTING[0].chapter(chapter("23"));
    let folder = turn_on(MANGOHUD, command.args(["--screenshot", "unused.png"]));
    run(command.current_dir(&folder)).assert_says(77, &words);
    let alone = run(command.env_remove("MANGOHUD"));
    assert!(!alone.assert_says(77, &["lacks"]).err.contains(words[1]));
}
