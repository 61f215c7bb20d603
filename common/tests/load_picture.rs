//! `load_picture`. The checks of chapter 26 cover the two kinds of texture, which need a device.

use image::{GrayAlphaImage, LumaA, Rgba, RgbaImage};

#[test]
fn a_picture_keeps_its_alpha_and_the_colour_under_it() {
    let path = format!("{}/alpha.png", env!("CARGO_TARGET_TMPDIR"));
    let image = RgbaImage::from_fn(3, 2, |x, y| Rgba([10, 20 + y as u8, 30, 100 * x as u8]));
    image.save(&path).unwrap();
    let picture = common::load_picture(&path).unwrap();
    assert_eq!((picture.width(), picture.height()), (3, 2));
    assert_eq!(picture.rgba(), image.as_raw());

    let grey = GrayAlphaImage::from_pixel(1, 1, LumaA([70, 9]));
    grey.save(&path).unwrap();
    assert_eq!(common::load_picture(&path).unwrap().rgba(), [70, 70, 70, 9]);
}

#[test]
fn an_error_names_the_file_and_the_cause() {
    for (path, cause) in [("absent.png", "check the path"), ("Cargo.toml", "neither")] {
        let error = format!("{:#}", common::load_picture(path).err().unwrap());
        assert!(error.contains(path) && error.contains(cause), "{error}");
    }
}
