//! Every chapter is clean on drivers for real GPUs and on the newest lavapipe, under the latest
//! validation layer.

use ash::vk::DriverId;
use checks::{SMALL, Setup};
use machine::{Driver, Layer};

use crate::pictures::{assert_book_pictures, for_every_chapter, shot};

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

#[test]
#[ignore = "slow, and needs Debian 12"]
fn mesa26_draws_the_books_pictures() {
    assert_book_pictures(set_up(Driver::Mesa26, DriverId::MESA_LLVMPIPE));
}
