//! Every chapter is clean on drivers for real GPUs and on the newest lavapipe, under the latest
//! validation layer.

use ash::vk::DriverId;
use checks::{SMALL, Setup, Shot, TOLERATED_SHARE};
use machine::{Driver, Layer};

use crate::pictures::{for_every_chapter, shot};

/// Also checks, by its `id`, that no other driver took this one's place.
fn set_up(driver: Driver, id: DriverId) -> Setup {
    let setup = Setup::new(driver, Layer::Latest);
    let found: Vec<_> = setup
        .devices()
        .iter()
        .map(|it| it.text("driverID"))
        .collect();
    assert_eq!(found, [Some(&*format!("{id:?}"))]);
    setup
}

/// The stub of the kernel runs no commands, so there is no picture to compare.
fn assert_clean(driver: Driver, id: DriverId) {
    let setup = set_up(driver, id);
    for_every_chapter(|chapter| _ = shot(chapter, setup, SMALL));
}

#[test]
#[ignore = "needs Debian 12"]
fn on_radv() {
    assert_clean(Driver::Radv, DriverId::MESA_RADV);
}

#[test]
#[ignore = "needs Debian 12"]
fn on_nvk() {
    assert_clean(Driver::Nvk, DriverId::MESA_NVK);
}

#[test]
#[ignore = "needs Debian 12"]
fn on_honeykrisp() {
    // ash knows the id by its earlier name.
    assert_clean(Driver::Honeykrisp, DriverId::MESA_AGXV);
}

#[test]
#[ignore = "needs Debian 12"]
fn on_turnip() {
    assert_clean(Driver::Turnip, DriverId::MESA_TURNIP);
}

/// Mesa 25 draws the book's pictures. At the book's size, chapter 23 alone would take a minute here.
#[test]
#[ignore = "slow, and needs Debian 12"]
fn mesa26_draws_what_mesa25_does() {
    // The same runs of Mesa 25 as in `pictures`, so that they are shared.
    const FLAGS: &[&str] = &["--size", "160x100"];
    let newer = set_up(Driver::Mesa26, DriverId::MESA_LLVMPIPE);
    let older = Setup::new(Driver::Mesa25, Layer::Old);
    for_every_chapter(|chapter| {
        if chapter.needs_mesa26 {
            // `heaps` compares it with its base.
            return;
        }
        let clean = [newer, older].map(|setup| shot(chapter, setup, FLAGS).unwrap());
        // lavapipe filters a UNORM image in 8 bits, and the two versions round differently. That
        // moves a normal map's highlights, so these chapters are compared with filtering in floats.
        let in_floats = |setup: Setup| {
            let mut command = setup.chapter(chapter);
            Shot::take(command.args(FLAGS).env("GALLIVM_PERF", "no_aos_sampling"))
        };
        let exact = matches!(chapter.number, 26 | 27).then(|| [newer, older].map(in_floats));
        let [newer, older] = exact.as_ref().map_or(clean, <[Shot; 2]>::each_ref);
        assert!(
            newer.picture().difference(&older.picture()) <= TOLERATED_SHARE,
            "{} is not {}",
            newer.keep(&format!("{}-mesa26", chapter.package)).display(),
            older.keep(&format!("{}-mesa25", chapter.package)).display()
        );
    });
}
