//! Real windows on Wayland.

use checks::display::{Wayland, Window, X11};
use checks::{Running, chapter, run, wait_until};

use crate::x11::{PRESENTING, SIZE};

/// Runs a chapter under weston, and checks the size of the last images that it was given.
fn assert_presents(weston_flags: &[&str], flags: &[&str], (width, height): (u32, u32)) {
    for setup in PRESENTING {
        let wayland = Wayland::default();
        let _weston = wayland.headless(weston_flags);
        let mut command = setup.chapter(chapter("01"));
        command.args(["--frames", "10"]).args(flags);
        let ended = run(wayland.attach(&mut command).env("WAYLAND_DEBUG", "client"));
        assert!(!ended.assert_clean().out.contains("no display"));
        // The window's decorations have format 0, with alpha.
        let is_image = |line: &&str| line.contains(".create_buffer(") && !line.ends_with(", 0)");
        let buffer = ended.err.lines().rfind(is_image);
        let buffer = buffer.expect("no image reached the compositor");
        assert!(
            buffer.contains(&format!(", {width}, {height}, ")),
            "{buffer}"
        );
    }
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_window_has_the_size_that_was_asked_for() {
    assert_presents(&[], &["--size", "241x151"], (241, 151));
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn one_pixel() {
    assert_presents(&[], &["--size", "1x1"], (1, 1));
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_scale_of_two_doubles_the_default_size() {
    assert_presents(&["--scale=2"], &[], (1920, 1200));
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_scale_of_two_leaves_a_given_size_alone() {
    assert_presents(&["--scale=2"], &["--size", "240x150"], (240, 150));
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_hundred_resizes_then_esc() {
    for setup in PRESENTING {
        let (x11, wayland) = (X11::start(), Wayland::default());
        let mut screen = wayland.inside(&x11);
        let mut command = setup.chapter(chapter("00"));
        let mut program = Running::start(wayland.attach(command.args(SIZE)));
        let screenshot = setup.shot(chapter("00"), SIZE).picture();
        // The corners show the chapter's background once its images have the screen's size.
        let mut wait_until_filled = |screen: &mut Window| {
            wait_until("the chapter to fill the screen", || {
                program.assert_alive();
                let frame = screen.next_frame();
                let corners = [frame.pixel(0, 0), frame.pixel(frame.size.0 - 1, 0)];
                corners == [screenshot.pixel(0, 0); 2]
            });
        };
        // Weston does not pass on a resize that comes before the chapter's first frame.
        wait_until_filled(&mut screen);
        for step in 0..=100 {
            // Weston's screen is at least 128 pixels each way.
            let size = match step {
                100 => screenshot.size,
                _ => (130 + step * 37 % 170, 130 + step * 53 % 70),
            };
            screen.resize(size);
            wait_until_filled(&mut screen);
        }
        // Weston draws a cursor into the picture, so it is moved to rows that are not compared.
        screen.xdotool("mousemove --window WINDOW 239 149");
        let above = ..240 * 130;
        wait_until("the screenshot's colours", || {
            screen.next_frame().pixels()[above] == screenshot.pixels()[above]
        });
        // With no window manager, keys go to the window under the pointer. `press` would move the
        // focus first, and weston sometimes passes on only the loss of it.
        screen.xdotool("key Escape");
        program.finish().assert_clean();
    }
}
