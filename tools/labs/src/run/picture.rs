//! Compares one picture with another from the same device.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use course::picture::{TOLERATED_SHARE, differing_share, pixels_differ};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Rgb, RgbImage};

/// The last frame of a run.
#[derive(Clone)]
pub struct Picture(RgbImage);

impl Picture {
    /// Reads a PNG file.
    pub fn open(path: &Path) -> Result<Self> {
        let image = image::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self(image.into_rgb8()))
    }

    /// Writes a PNG file, and any folders on the way.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut png = Vec::new();
        let (compression, filter) = (CompressionType::Default, FilterType::Adaptive);
        (self.0).write_with_encoder(PngEncoder::new_with_quality(&mut png, compression, filter))?;
        fs::create_dir_all(path.parent().unwrap_or(path))
            .and_then(|()| fs::write(path, png))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    /// The percentage of pixels that differ from `right`'s, if that makes it another picture.
    pub fn differs_from(&self, right: &Self) -> Option<f64> {
        if self.0.dimensions() != right.0.dimensions() {
            return Some(100.0);
        }
        let share = differing_share(&self.0, &right.0);
        (share > TOLERATED_SHARE).then_some(100.0 * share)
    }

    /// Three panels: `right`, this, and a dim copy of `right` with the differing pixels in magenta.
    pub fn beside(&self, right: &Self) -> Self {
        let (width, height) = right.0.dimensions();
        Self(RgbImage::from_fn(3 * width, height, |x, y| {
            let expected = right.0.get_pixel(x % width, y);
            let found = (self.0.get_pixel_checked(x % width, y)).unwrap_or(&Rgb([0; 3]));
            match x / width {
                0 => *expected,
                1 => *found,
                _ if pixels_differ(expected.0, found.0) => Rgb([255, 0, 255]),
                _ => Rgb([expected[1] / 3; 3]),
            }
        }))
    }
}
