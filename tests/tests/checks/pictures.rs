//! Every chapter runs without a word from the validation layer, and draws the book's picture.

use std::panic::catch_unwind;

use checks::{SMALL, Screenshot, Setup, Shot, TOLERATED_SHARE, chapter, course};
use course::Chapter;
use machine::{Driver, Layer};

/// The chapters that change only the mechanism, and so draw their base's picture.
const SAME_AS_BASE: &[u32] = &[9, 10, 16, 17, 18, 19, 20, 21, 22, 27, 28, 29];

/// The chapters up to this one, and chapter 26, use nothing that Vulkan 1.3 makes optional.
const LAST_CORE_CHAPTER: u32 = 18;

/// Goes on after a chapter fails, so that one run shows all that do.
pub fn for_every_chapter(check: impl Fn(&Chapter) + std::panic::RefUnwindSafe) {
    let chapters = course().chapters();
    assert!(!chapters.is_empty());
    let failed = (chapters.iter()).filter(|chapter| catch_unwind(|| check(chapter)).is_err());
    let failed: Vec<_> = failed.map(|chapter| &chapter.package).collect();
    assert!(failed.is_empty(), "see above for {failed:?}");
}

/// The chapter's clean run, or none if the device lacks something for it.
pub fn shot(chapter: &Chapter, setup: Setup, flags: &'static [&str]) -> Option<&'static Shot> {
    let shot = setup.clean_shot(chapter, flags);
    // A chapter must not get out of its tests by asking for more than it needs.
    let must_run = match setup.driver {
        Driver::Mesa25 => !chapter.needs_mesa26,
        Driver::Mesa26 => true,
        Driver::System => false,
        _ => chapter.number <= LAST_CORE_CHAPTER || chapter.number == 26,
    };
    assert!(
        shot.is_some() || !must_run,
        "{setup:?} has all that it needs"
    );
    shot
}

/// Whether no byte differs by more than 1.
fn differ_only_by_rounding(a: &Screenshot, b: &Screenshot) -> bool {
    a.size == b.size && (a.rgb.iter().zip(&b.rgb)).all(|(a, b)| a.abs_diff(*b) <= 1)
}

fn assert_book_pictures(setup: Setup) {
    for_every_chapter(|chapter| {
        let Some(shot) = shot(chapter, setup, &[]) else {
            return;
        };
        let name = format!("{}-{}", chapter.package, setup.driver);
        assert!(
            setup.draws_as_the_book(&shot.picture(), chapter),
            "{} is not the picture in {}",
            shot.keep(&name).display(),
            chapter.picture.display()
        );

        if let Some(base) = course().base_of(chapter).unwrap()
            && let Some(base) = setup.clean_shot(base, &[])
        {
            let (own, base) = (shot.picture(), base.picture());
            // Chapter 29's shaders come from another compiler, which orders some sums differently.
            let same = setup.draws_the_same(&own, &base)
                || chapter.number == 29 && differ_only_by_rounding(&own, &base);
            let should = SAME_AS_BASE.contains(&chapter.number);
            assert_eq!(same, should, "whether {name} draws its base's picture");
        }
    });
}

fn assert_clean(driver: Driver, layer: Layer) {
    let flags = &["--size", "160x100"];
    for_every_chapter(|chapter| _ = shot(chapter, Setup::new(driver, layer), flags));
}

#[test]
fn every_chapter_is_clean_and_draws_the_books_picture() {
    assert_book_pictures(Setup::usual());
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn on_mesa22_with_the_new_layer() {
    // On Debian 12, the usual setup is this driver with the old layer.
    assert_clean(Driver::Mesa22, Layer::New);
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn on_mesa25_with_both_layers() {
    assert_book_pictures(Setup::new(Driver::Mesa25, Layer::New));
    assert_clean(Driver::Mesa25, Layer::Old);
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn on_swiftshader_with_both_layers() {
    assert_book_pictures(Setup::new(Driver::SwiftShader, Layer::New));
    assert_clean(Driver::SwiftShader, Layer::Old);
}

/// Otherwise a chapter could lose its feature and still pass for its picture.
#[test]
fn the_tolerance_tells_each_picture_in_the_book_from_its_bases() {
    for_every_chapter(|chapter| {
        if let Some(base) = course().base_of(chapter).unwrap() {
            let [own, base] = [chapter, base].map(|it| Screenshot::open(&it.picture).unwrap());
            if SAME_AS_BASE.contains(&chapter.number) && chapter.needs_mesa26 {
                // Another Mesa drew the base's picture. On one driver, the two are compared exactly.
                assert!(differ_only_by_rounding(&own, &base));
            } else if SAME_AS_BASE.contains(&chapter.number) {
                assert!(own == base);
            } else {
                assert!(own.difference(&base) > TOLERATED_SHARE && own.distance(&base) > 1.0);
            }
        }
    });
}

#[test]
fn the_same_run_twice_gives_the_same_bytes() {
    // This one has all that could vary: a compute pass, atomics, and objects that come and go.
    let (setup, chapter) = (Setup::usual(), chapter("09"));
    let first = setup.shot(chapter, SMALL);
    let second = Shot::take(setup.chapter(chapter).args(SMALL));
    assert!(first.names().eq(second.names()));
    assert!(first.names().any(|name| name == "fireflies.bin"));
    for name in first.names() {
        assert!(first.file(name) == second.file(name), "{name} differs");
    }
}
