//! `--texture`, from the file to the picture.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use checks::{SMALL, Setup, Shot, TOLERATED_SHARE, chapter, course, run};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{DynamicImage, ImageEncoder, ImageFormat, Rgb, RgbImage};
use tempfile::TempDir;

/// The image in the files of `assets/tests/files`. Its sides are odd, and it has no symmetry.
fn sample() -> DynamicImage {
    RgbImage::from_fn(33, 17, |x, y| Rgb([(x * 7) as u8, (y * 14) as u8, 90])).into()
}

fn plain(width: u32, height: u32) -> DynamicImage {
    RgbImage::from_pixel(width, height, Rgb([20, 200, 40])).into()
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

fn jpeg() -> Vec<u8> {
    let mut bytes = Vec::new();
    sample()
        .write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 98))
        .unwrap();
    bytes
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(course().root().join("assets/tests/files").join(name)).unwrap()
}

fn shot_of(number: &str, bytes: &[u8]) -> Shot {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("мой снимок 写真.JPG");
    fs::write(&path, bytes).unwrap();
    let mut command = Setup::usual().chapter(chapter(number));
    Shot::take(command.args(SMALL).arg("--texture").arg(path))
}

fn shot(bytes: &[u8]) -> Shot {
    shot_of("03", bytes)
}

#[test]
fn every_form_of_an_image_gives_the_same_picture() {
    let expected = shot(&png(sample())).picture();
    let own = Setup::usual().shot(chapter("03"), SMALL).picture();
    assert!(
        expected.difference(&own) > 0.01,
        "the texture does not show"
    );

    // Stored on its side, with the EXIF entry that asks for a quarter turn clockwise.
    let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let mut turned = Vec::new();
    let mut encoder = PngEncoder::new(&mut turned);
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    sample().rotate270().write_with_encoder(encoder).unwrap();
    for (form, bytes) in [
        ("alpha", png(sample().to_rgba8())),
        ("16-bit", png(sample().to_rgb16())),
        ("interlaced", fixture("interlaced.png")),
        ("turned", turned),
    ] {
        assert!(shot(&bytes).picture() == expected, "{form}");
    }
    for (form, bytes) in [
        ("JPEG", jpeg()),
        ("progressive", fixture("progressive.jpg")),
    ] {
        let difference = shot(&bytes).picture().difference(&expected);
        assert!(difference <= TOLERATED_SHARE, "{form}: {difference}");
    }
}

#[test]
fn grey_and_palette_files_match_their_rgb_forms() {
    let grey = sample().grayscale();
    assert!(shot(&png(grey.to_rgb8())).picture() == shot(&png(grey)).picture());
    let corner = sample().crop_imm(0, 0, 15, 15);
    assert!(shot(&fixture("palette.png")).picture() == shot(&png(corner)).picture());
}

#[test]
fn one_past_the_devices_limit_is_scaled_down_with_a_note() {
    let wide = shot(&png(plain(70_000, 3)));
    wide.ended.assert_says(0, &["note: 70000x3", "scaled to"]);
    assert_eq!(wide.ended.messages().len(), 1, "{}", wide.ended.err);

    // A shot gives out only a clean run's files, and this run has a note.
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("tall.png"), png(plain(3, 70_000))).unwrap();
    let mut command = Setup::usual().chapter(chapter("03"));
    command
        .args(SMALL)
        .args(["--texture", "tall.png", "--screenshot", "picture.png"]);
    run(command.current_dir(&folder)).assert_says(0, &["note: 3x70000"]);
    let picture = checks::Screenshot::open(&folder.path().join("picture.png")).unwrap();
    assert_eq!(picture.difference(&shot(&png(plain(1, 1))).picture()), 0.0);
}

#[test]
fn a_chapter_without_a_texture_says_so() {
    shot_of("01", &png(sample()))
        .ended
        .assert_says(0, &["--texture changes nothing"]);
}

#[test]
fn a_file_that_cannot_be_used_is_refused_and_nothing_is_written() {
    let (whole_png, whole_jpeg, mut huge) = (png(sample()), jpeg(), jpeg());
    let frame_header = huge.windows(2).position(|marker| marker == [0xFF, 0xC0]);
    huge[frame_header.unwrap() + 5..][..4].copy_from_slice(&[0x75, 0x30, 0x75, 0x30]);
    let refuse = |path: &Path, cause: &str| {
        let mut command = Setup::usual().chapter(chapter("03"));
        let shot = Shot::take(command.arg("--texture").arg(path));
        shot.ended.assert_says(1, &[path.to_str().unwrap(), cause]);
        assert_eq!(shot.names().count(), 0);
    };
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("photo.png");
    refuse(&path, "check the path");
    refuse(folder.path(), "it is a folder");
    for (bytes, cause) in [
        (&b""[..], "it is empty"),
        (b"GIF89a and so on", "a GIF file"),
        (b"some text", "neither a PNG nor a JPEG"),
        (&whole_png[..whole_png.len() / 2], "cut off"),
        (&whole_jpeg[..whole_jpeg.len() - 40], "cut off"),
        (&huge, "150 megapixels"),
    ] {
        fs::write(&path, bytes).unwrap();
        refuse(&path, cause);
    }
}

#[test]
fn a_size_past_the_limit_is_refused_with_a_limit_that_is_drawn() {
    let sized = |size: &str| {
        let mut command = Setup::usual().chapter(chapter("01"));
        Shot::take(command.args(["--frames", "1", "--size", size]))
    };
    let refused = sized("999999x1");
    let said = &refused.ended.assert_says(2, &["limit is "]).err;
    let limit = said.split_once("limit is ").unwrap().1.split_once('x');
    let limit: u32 = limit.unwrap().0.parse().unwrap();
    assert_eq!(sized(&format!("{limit}X2")).picture().size, (limit, 2));
    sized(&format!("{}x2", limit + 1))
        .ended
        .assert_says(2, &["limit is "]);
}
