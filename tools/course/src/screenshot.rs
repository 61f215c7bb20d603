//! A frame that a chapter drew, for the labs and the tests to compare and save.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use crate::files;
use crate::picture::{TOLERATED_SHARE, differing_share, distance, pixels_differ};

/// An image with three bytes to a pixel, row by row.
#[derive(Clone, PartialEq, Eq)]
pub struct Screenshot {
    /// Its width and height.
    pub size: (u32, u32),
    /// Its bytes.
    pub rgb: Vec<u8>,
}

impl Screenshot {
    /// The image in the bytes of a PNG file.
    pub fn decode(png: &[u8]) -> Result<Self> {
        let image = image::load_from_memory(png)?.into_rgb8();
        Ok(Self {
            size: image.dimensions(),
            rgb: image.into_raw(),
        })
    }

    /// Reads a PNG file.
    pub fn open(path: &Path) -> Result<Self> {
        let read = || Self::decode(&fs::read(path)?);
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    /// Writes a PNG file.
    pub fn save(&self, path: &Path) -> Result<()> {
        let (mut png, (width, height)) = (Vec::new(), self.size);
        PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::Adaptive)
            .write_image(&self.rgb, width, height, ExtendedColorType::Rgb8)?;
        files::save(path, png).map(drop)
    }

    /// The red, green and blue at `x`, `y`, counted from the top left.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels()[(y * self.size.0 + x) as usize]
    }

    /// Every pixel.
    pub fn pixels(&self) -> &[[u8; 3]] {
        self.rgb.as_chunks().0
    }

    /// The share of pixels that differ from `other`'s, for two images of one size from one driver.
    #[track_caller]
    pub fn difference(&self, other: &Self) -> f64 {
        assert_eq!(self.size, other.size, "the pictures' sizes differ");
        differing_share(&self.rgb, &other.rgb)
    }

    /// [`Self::difference`] in percent, if it is more than [`TOLERATED_SHARE`].
    pub fn wrong_percent(&self, right: &Self) -> Option<f64> {
        let same_size = self.size == right.size;
        let share = if same_size {
            self.difference(right)
        } else {
            1.0
        };
        (share > TOLERATED_SHARE).then_some(100.0 * share)
    }

    /// How far this is from `right`, which another driver drew. Above 1, it is another picture.
    #[track_caller]
    pub fn distance(&self, right: &Self) -> f64 {
        assert_eq!(self.size, right.size, "the pictures' sizes differ");
        distance(&self.rgb, &right.rgb, self.size.0 as usize)
    }

    /// Three panels: `right`, this, and a dim copy of `right` with the differing pixels in magenta.
    pub fn beside(&self, right: &Self) -> Self {
        let (width, height) = right.size;
        let pixel = |index: u32| {
            let (x, y) = (index % width, index / (3 * width));
            let is_inside = x < self.size.0 && y < self.size.1;
            let found = if is_inside { self.pixel(x, y) } else { [0; 3] };
            let expected = right.pixel(x, y);
            match index / width % 3 {
                0 => expected,
                1 => found,
                _ if pixels_differ(expected, found) => [255, 0, 255],
                _ => [expected[1] / 3; 3],
            }
        };
        Self {
            size: (3 * width, height),
            rgb: (0..3 * width * height).flat_map(pixel).collect(),
        }
    }
}
