//! Real windows on X11.

use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use checks::display::{Key, Window, X11};
use checks::{Screenshot, Setup, chapter, run, wait_for, wait_until};
use machine::{Driver, Layer};

/// The drivers that can present. Only the second pair sees a present semaphore reused too early.
pub const PRESENTING: [Setup; 2] = [
    Setup::new(Driver::Mesa22, Layer::Old),
    Setup::new(Driver::Mesa25, Layer::New),
];

pub const SIZE: &[&str] = &["--size", "240x150"];

/// The usual setup, unless its driver cannot present to an Xlib window.
pub fn usual() -> Setup {
    let mut setup = Setup::usual();
    if setup.driver == Driver::SwiftShader {
        setup.driver = Driver::Mesa22;
    }
    setup
}

fn command(setup: Setup, number: &str) -> Command {
    let mut command = setup.chapter(chapter(number));
    command.args(SIZE);
    command
}

/// Chapter 00 stands still, so any frame must be the screenshot of that size.
fn assert_shows(window: &mut Window, screenshot: &Screenshot) {
    wait_until("the screenshot's colours", || {
        window.next_frame() == *screenshot
    });
}

fn escape(window: Window) {
    window.press(Key::Escape);
    window.program.finish().assert_clean();
}

#[test]
fn a_window_shows_the_screenshots_colours_until_esc() {
    let x11 = X11::start();
    let mut window = x11.open(&mut command(usual(), "00"));
    assert_shows(&mut window, &usual().shot(chapter("00"), SIZE).picture());
    escape(window);
}

#[test]
fn a_window_closes_after_its_frames() {
    let (x11, folder) = (X11::start(), tempfile::tempdir().unwrap());
    let mut command = command(usual(), "09");
    command.args(["--frames", "10", "--dump", "."]);
    let ended = run(x11.attach(command.current_dir(&folder)));
    assert!(!ended.assert_clean().out.contains("no display"));
    assert!(folder.path().join("fireflies.bin").exists());
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_hundred_resizes_then_one_pixel_then_the_close_button() {
    for setup in PRESENTING {
        let x11 = X11::with_manager();
        let mut window = x11.open(&mut command(setup, "00"));
        for step in 0..100 {
            window.resize((40 + step * 37 % 260, 30 + step * 53 % 170));
            // Some sizes are drawn, and the others arrive while the chapter is busy with them.
            if step % 4 < 2 {
                window.next_frame();
            }
        }
        window.resize((1, 1));
        window.next_frame();
        window.resize((240, 150));
        assert_shows(&mut window, &setup.shot(chapter("00"), SIZE).picture());
        window.close();
        window.program.finish().assert_clean();
    }
}

/// Whether `process` rests for a second. One that wants the processor is either given some or
/// seen waiting for it, so a busy machine cannot make it pass for resting.
fn rests(process: u32) -> bool {
    let sample = |_| {
        thread::sleep(Duration::from_millis(20));
        let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
        let fields: Vec<_> = stat.rsplit(") ").next().unwrap().split(' ').collect();
        let ticks = |field: usize| fields[field].parse::<u64>().unwrap();
        (fields[0] == "S", ticks(11) + ticks(12))
    };
    let samples: Vec<_> = (0..50).map(sample).collect();
    let asleep = samples.iter().filter(|(asleep, _)| *asleep).count();
    asleep >= 48 && samples[49].1 - samples[0].1 <= 2
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_minimised_window_rests_and_comes_back() {
    for setup in PRESENTING {
        let x11 = X11::with_manager();
        let mut window = x11.open(&mut command(setup, "01"));
        let minimise = |window: &Window| {
            window.xdotool("windowminimize WINDOW");
            wait_until("the window to go", || !window.is_visible());
            wait_until("the chapter to rest", || rests(window.program.id()));
        };
        window.next_frame();
        wait_until("the chapter to work", || !rests(window.program.id()));
        minimise(&window);
        window.xdotool("windowactivate WINDOW");
        wait_until("the window to return", || window.is_visible());
        let restored = window.next_frame();
        wait_until("the scene to move", || window.next_frame() != restored);

        minimise(&window);
        window.close();
        window.program.finish().assert_clean();
    }
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn a_scale_of_two_doubles_the_default_size_but_not_a_given_one() {
    for setup in PRESENTING {
        let x11 = X11::with_manager();
        for (flags, size) in [(&[][..], (1920, 1200)), (SIZE, (240, 150))] {
            let mut command = setup.chapter(chapter("00"));
            let mut window = x11.open(command.args(flags).env("WINIT_X11_SCALE_FACTOR", "2"));
            assert_eq!(window.next_frame().size, size);
            escape(window);
        }
    }
}

/// The picture, once ten frames in a row have shown it. A moving scene never gets that far.
fn still_picture(window: &mut Window) -> Screenshot {
    wait_for("the scene to stand still", || {
        let picture = window.next_frame();
        ((0..10).all(|_| window.next_frame() == picture)).then_some(picture)
    })
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn space_pauses_a_drag_orbits_and_the_wheel_zooms() {
    for setup in PRESENTING {
        let x11 = X11::with_manager();
        let mut window = x11.open(&mut command(setup, "06"));
        let first = window.next_frame();
        wait_until("the scene to move", || window.next_frame() != first);
        window.press(Key::Space);
        for input in [
            "mousemove --window WINDOW 100 70 mousedown 1 mousemove_relative 40 10 mouseup 1",
            "click 4",
            "key space",
        ] {
            let before = still_picture(&mut window);
            window.xdotool(input);
            wait_until(input, || window.next_frame().difference(&before) > 0.05);
        }
        escape(window);
    }
}
