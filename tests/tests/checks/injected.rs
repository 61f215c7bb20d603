//! What no driver here does on demand, and a reader's will: a stale swapchain, no memory left, a
//! lost device.

use std::process::Command;

use checks::{Ended, SMALL, Setup, Shot, chapter};

const INJECT: &str = "SET_AND_BINDING_INJECT";
const OUT_OF_MEMORY: &str = "Memory ran out.";
const LOST: &str = "The device was lost";

/// Chapter 06 has buffers, buffer views, textures and a compute pass.
fn command(setup: Setup, rules: &str) -> Command {
    let mut command = setup.chapter(chapter("06"));
    command.args(SMALL).env(INJECT, rules);
    command
}

/// A run that fails must write no picture, not even a part of one.
fn off_screen(rules: &str) -> Ended {
    let shot = Shot::take(&mut command(Setup::usual(), rules));
    let saved = shot.names().any(|name| name == "picture.png");
    assert_eq!(saved, shot.ended.status.success(), "{rules}");
    assert!(
        !shot.names().any(|name| name.contains("partial")),
        "{rules}"
    );
    shot.ended
}

/// How many calls of `function` a rule matched.
fn calls(ended: &Ended, function: &str) -> usize {
    ended.err.matches(&format!("injected: {function}:")).count()
}

#[track_caller]
fn assert_ends(ended: &Ended, status: i32, words: &[&str]) {
    ended.assert_says(status, words).assert_valid();
}

/// Fails each call of `function` in turn, and all the calls after it too if `lasting`.
fn fail_each(
    run: &dyn Fn(&str) -> Ended,
    function: &str,
    lasting: bool,
    result: &str,
    advice: &str,
) {
    let counted = run(&format!("{function}:1+:SUCCESS"));
    assert_ends(&counted, 0, &[function]);
    for call in 1..=calls(&counted, function) {
        let rule = format!(
            "{function}:{call}{}:{result}",
            if lasting { "+" } else { "" }
        );
        assert_ends(&run(&rule), 1, &["error: ", advice]);
    }
}

fn run_out_of_memory(run: &dyn Fn(&str) -> Ended) {
    // The allocator tries another kind of memory after one failure, so this one has to last.
    fail_each(
        run,
        "vkAllocateMemory",
        true,
        "ERROR_OUT_OF_DEVICE_MEMORY",
        OUT_OF_MEMORY,
    );
    for rule in [
        "vkCreateBuffer:2",
        "vkCreateDescriptorPool:1",
        "vkAllocateDescriptorSets:2",
    ] {
        assert_ends(
            &run(&format!("{rule}:ERROR_OUT_OF_HOST_MEMORY")),
            1,
            &[OUT_OF_MEMORY],
        );
    }
}

/// In set-up, in the first frame, with frames in flight, and at the very end.
fn lose_the_device(run: &dyn Fn(&str) -> Ended) {
    let submits = calls(&run("vkQueueSubmit2:1+:SUCCESS"), "vkQueueSubmit2");
    let submits = [1, submits - 2, submits].map(|call| format!("vkQueueSubmit2:{call}+"));
    let waits = [
        "vkWaitForFences:1+",
        "vkWaitForFences:4+",
        "vkQueueWaitIdle:1+",
    ];
    for rule in submits.iter().map(String::as_str).chain(waits) {
        assert_ends(&run(&format!("{rule}:ERROR_DEVICE_LOST")), 1, &[LOST]);
    }
}

#[test]
fn memory_runs_out_off_screen() {
    run_out_of_memory(&off_screen);
}

#[test]
#[ignore = "runs a chapter once for each of its buffers"]
fn any_buffer_may_fail() {
    fail_each(
        &off_screen,
        "vkCreateBuffer",
        false,
        "ERROR_OUT_OF_HOST_MEMORY",
        OUT_OF_MEMORY,
    );
}

#[test]
fn the_device_is_lost_off_screen() {
    lose_the_device(&off_screen);
}

#[test]
fn a_mistyped_rule_is_an_error() {
    assert_ends(
        &off_screen("vkQueueSubmit:1:ERROR_DEVICE_LOST"),
        1,
        &[INJECT],
    );
}

#[cfg(target_os = "linux")]
mod in_a_window {
    use checks::display::X11;
    use checks::run;

    use super::*;

    const ACQUIRE: &str = "vkAcquireNextImageKHR";
    const PRESENT: &str = "vkQueuePresentKHR";
    const CREATE: &str = "vkCreateSwapchainKHR";

    /// With no window manager, nothing but a rule makes a swapchain stale.
    fn runner() -> impl Fn(&str) -> Ended {
        let x11 = X11::start();
        move |rules| run(x11.attach(&mut command(crate::x11::usual(), rules)))
    }

    /// The calls that make and use a swapchain: `c`reate, `a`cquire, `p`resent.
    fn story(run: &impl Fn(&str) -> Ended, rule: &str) -> String {
        let ended = run(&format!(
            "{rule},{CREATE}:1+:SUCCESS,{ACQUIRE}:1+:SUCCESS,{PRESENT}:1+:SUCCESS"
        ));
        assert_ends(&ended, 0, &[rule]);
        let letter = |line: &str| {
            let known = [(CREATE, 'c'), (ACQUIRE, 'a'), (PRESENT, 'p')];
            known
                .iter()
                .find(|(name, _)| line.contains(name))
                .expect(&ended.err)
                .1
        };
        ended.messages().into_iter().map(letter).collect()
    }

    #[test]
    fn a_stale_swapchain_is_rebuilt_once_and_a_slow_one_is_kept() {
        let run = runner();
        for (function, result, expected) in [
            (ACQUIRE, "SUCCESS", "c ap ap ap ap ap"),
            (ACQUIRE, "ERROR_OUT_OF_DATE_KHR", "c ap ap a c ap ap"),
            (ACQUIRE, "SUBOPTIMAL_KHR", "c ap ap ap c ap ap"),
            (PRESENT, "ERROR_OUT_OF_DATE_KHR", "c ap ap ap c ap ap"),
            (PRESENT, "SUBOPTIMAL_KHR", "c ap ap ap c ap ap"),
            (ACQUIRE, "NOT_READY", "c ap ap a ap ap"),
            (ACQUIRE, "TIMEOUT", "c ap ap a ap ap"),
        ] {
            let rule = format!("{function}:3:{result}");
            assert_eq!(story(&run, &rule), expected.replace(' ', ""), "{rule}");
        }
    }

    #[test]
    fn a_swapchain_that_never_gives_an_image_is_no_hang() {
        let run = runner();
        for result in ["ERROR_OUT_OF_DATE_KHR", "TIMEOUT"] {
            assert_eq!(
                calls(
                    run(&format!("{ACQUIRE}:1+:{result}")).assert_says(0, &[]),
                    ACQUIRE
                ),
                5
            );
        }
    }

    #[test]
    fn memory_runs_out() {
        let run = runner();
        run_out_of_memory(&run);
        let at_rebuild =
            format!("{PRESENT}:2:SUBOPTIMAL_KHR,{CREATE}:2:ERROR_OUT_OF_DEVICE_MEMORY");
        assert_ends(
            &run(&at_rebuild),
            1,
            &["the window's images", OUT_OF_MEMORY],
        );
    }

    /// As on a laptop whose discrete GPU says that it can present, and cannot.
    #[test]
    #[ignore = "needs Debian 12"]
    fn a_device_that_cannot_make_a_swapchain_gives_way_to_the_next() {
        let [first, second] = crate::x11::PRESENTING;
        let manifests = [first, second].map(|setup| setup.driver.set_up().unwrap().remove(0).1);
        let both = std::env::join_paths(manifests).unwrap();
        let rules = format!("{CREATE}:1:ERROR_OUT_OF_DEVICE_MEMORY,{PRESENT}:1+:SUCCESS");
        let mut command = command(second, &rules);
        command.envs(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, &both)));
        let x11 = X11::start();
        let ended = run(x11.attach(&mut command));
        assert_ends(&ended, 0, &["warning: device 0", "Trying the next"]);
        assert_eq!(calls(&ended, PRESENT), 5);
        assert_ends(&run(command.args(["--gpu", "0"])), 1, &[OUT_OF_MEMORY]);
    }

    #[test]
    fn the_device_or_the_surface_is_lost() {
        let run = runner();
        lose_the_device(&run);
        for function in [ACQUIRE, PRESENT] {
            assert_ends(
                &run(&format!("{function}:3+:ERROR_DEVICE_LOST")),
                1,
                &[LOST],
            );
            let rule = format!("{function}:3+:ERROR_SURFACE_LOST_KHR");
            assert_ends(&run(&rule), 1, &["took the window away"]);
        }
    }

    #[test]
    fn steady_frames_neither_wait_for_idle_nor_allocate() {
        let functions = ["vkDeviceWaitIdle", "vkQueueWaitIdle", "vkAllocateMemory"];
        let rules = functions
            .map(|function| format!("{function}:1+:SUCCESS"))
            .join(",");
        let x11 = X11::start();
        let [few, many] = ["2", "60"].map(|frames| {
            let mut command = command(crate::x11::usual(), &rules);
            let ended = run(x11.attach(command.args(["--frames", frames])));
            assert_ends(&ended, 0, &functions);
            functions.map(|function| calls(&ended, function))
        });
        assert_eq!(few, many);
    }
}
