//! The chapters' own code in a real window: every one presents, and chapter 14 follows the size.

use checks::display::{Key, X11};
use checks::{Setup, chapter, run, wait_for, wait_until};
use machine::{Driver, Layer};

use crate::pictures::for_every_chapter;
use crate::x11::{PRESENTING, SIZE, usual};

/// Each new size destroys the images that chapter 14's input set points to.
fn assert_survives_resizes(setup: Setup, resizes: u32) {
    let x11 = X11::start();
    let mut window = x11.open(setup.chapter(chapter("14")).args(SIZE));
    window.next_frame();
    // With the scene paused, one size always has one picture.
    window.press(Key::Space);
    let still = wait_for("the scene to stand still", || {
        let picture = window.next_frame();
        ((0..5).all(|_| window.next_frame() == picture)).then_some(picture)
    });
    let corner = still.pixel(0, 0);
    let lit = still.pixels().iter().filter(|pixel| **pixel != corner);
    assert!(lit.count() > still.pixels().len() / 4, "nothing is lit");

    for step in 0..resizes {
        window.resize((40 + step * 37 % 260, 30 + step * 53 % 170));
        // Some sizes are drawn, and the others arrive while the chapter is busy with them.
        if step % 4 < 3 {
            window.next_frame();
        }
    }
    window.resize((1, 1));
    window.next_frame();
    window.resize(still.size);
    wait_until("the first picture", || window.next_frame() == still);
    window.press(Key::Escape);
    window.program.finish().assert_clean();
}

#[test]
fn the_input_attachments_follow_the_windows_size() {
    assert_survives_resizes(usual(), 8);
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn the_input_attachments_survive_a_hundred_resizes() {
    for setup in PRESENTING {
        assert_survives_resizes(setup, 100);
    }
}

fn assert_every_chapter_presents(driver: Driver) {
    const FRAMES: usize = 5;
    let x11 = std::panic::AssertUnwindSafe(X11::start());
    for_every_chapter(|chapter| {
        for layer in [Layer::Old, Layer::New] {
            let (setup, folder) = (Setup::new(driver, layer), tempfile::tempdir().unwrap());
            let mut command = setup.chapter(chapter);
            command.args(["--size", "160x100", "--frames", &FRAMES.to_string()]);
            command.env("SET_AND_BINDING_INJECT", "vkQueuePresentKHR:1+:SUCCESS");
            let ended = run(X11::attach(&x11, command.current_dir(&folder)));
            if ended.lacks().is_some() {
                continue;
            }
            // The rule prints a line for each present, and nothing else may be printed.
            let present = |call| format!("injected: vkQueuePresentKHR:{call}:SUCCESS");
            let presents: Vec<_> = (1..=FRAMES).map(present).collect();
            let said = ended.assert_says(0, &[]).messages();
            assert_eq!(said, presents, "{} on {setup:?}", chapter.package);
        }
    });
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn every_chapter_presents_on_mesa22_with_both_layers() {
    assert_every_chapter_presents(Driver::Mesa22);
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn every_chapter_presents_on_mesa25_with_both_layers() {
    assert_every_chapter_presents(Driver::Mesa25);
}
