//! Chapter 23's pixels, against rays traced on the CPU.

pub mod geometry;
mod shading;

use checks::{Setup, Shot, chapter, edited};
use course::scratch::Edit;
use machine::{Driver, Layer};

use self::shading::{Effects, Reference};

/// The last frame is in slot 1, whose top level has by then been rebuilt five times.
const FLAGS: &[&str] = &["--size", "240x150", "--frames", "12"];
const TIME: f32 = 11.0 / 60.0;
/// One pixel is compared in each square of this side.
const SPACING: usize = 5;
/// Out of 255. It allows for the 8-bit mip level, the sampler's precision and the 16-bit output.
const TOLERATED_STEP: u8 = 3;

#[test]
#[ignore = "needs Debian 12"]
fn shadows_and_reflections_match_the_cpus() {
    let shot = Setup::new(Driver::Mesa25, Layer::New).shot(chapter("23"), FLAGS);
    let picture = shot.picture();
    let (camera, lights) = (shot.floats("camera-1.bin"), shot.floats("lights-1.bin"));
    let reference = Reference::new(&camera, &lights, TIME);
    let (width, height) = picture.size;
    let rows = (2..height).step_by(SPACING);
    let pixels: Vec<_> = rows
        .flat_map(|y| (2..width).step_by(SPACING).map(move |x| (x, y)))
        .collect();
    let disagreeing = |shadows, reflections| -> Vec<_> {
        let effects = Effects {
            shadows,
            reflections,
        };
        let compared = pixels.iter().map(|&(x, y)| {
            let expected = reference.pixel((x, y), picture.size, effects);
            ((x, y), picture.pixel(x, y), expected)
        });
        compared
            .filter(|(_, a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > TOLERATED_STEP))
            .collect()
    };

    let wrong = disagreeing(true, true);
    assert!(wrong.is_empty(), "(pixel, drawn, expected): {wrong:?}");

    // The pixels that fail against a poorer reference are those in shadow, or with a reflection.
    let (shadowed, mirroring) = (
        disagreeing(false, true).len(),
        disagreeing(true, false).len(),
    );
    println!(
        "of {} pixels, {shadowed} need shadows and {mirroring} reflections",
        pixels.len()
    );
    assert!(shadowed >= 50 && mirroring >= 50);
}

#[test]
#[ignore = "needs Debian 12"]
fn a_compacted_size_of_zero_keeps_the_original_structure() {
    let (setup, chapter) = (Setup::new(Driver::Mesa25, Layer::New), chapter("23"));
    let edit = Edit::new("src/acceleration.rs", "Ok(size[0])", "Ok(0)");
    let program = edited(chapter, "no-compacted-size", &[edit]);
    let kept = Shot::take(setup.command(program).args(FLAGS));
    assert!(kept.file("picture.png") == setup.shot(chapter, FLAGS).file("picture.png"));
}
