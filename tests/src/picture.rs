//! Pictures, and how far apart two of them are.

use std::fs;
use std::path::Path;

use course::picture::{differing_share, distance};

/// An image with three bytes to a pixel, row by row.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    /// Its width and height.
    pub size: (u32, u32),
    pub(crate) rgb: Vec<u8>,
}

impl Picture {
    /// The picture in the bytes of a PNG file.
    pub fn decode(png: &[u8]) -> Self {
        let image = image::load_from_memory(png).unwrap().into_rgb8();
        Self {
            size: image.dimensions(),
            rgb: image.into_raw(),
        }
    }

    /// The picture in a PNG file.
    pub fn open(path: &Path) -> Self {
        Self::decode(&fs::read(path).unwrap_or_else(|e| panic!("{}: {e}", path.display())))
    }

    /// The red, green and blue at `x`, `y`, counted from the top left.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.pixels()[(y * self.size.0 + x) as usize]
    }

    /// Every pixel.
    pub fn pixels(&self) -> &[[u8; 3]] {
        self.rgb.as_chunks().0
    }

    /// The share of pixels that differ from `other`'s, for two pictures from one driver.
    /// Compare it with [`TOLERATED_SHARE`](crate::TOLERATED_SHARE).
    #[track_caller]
    pub fn difference(&self, other: &Self) -> f64 {
        assert_eq!(self.size, other.size, "the pictures' sizes differ");
        differing_share(&self.rgb, &other.rgb)
    }

    /// How far this is from `right`, which another driver drew. Above 1, it is another picture.
    #[track_caller]
    pub fn distance(&self, right: &Self) -> f64 {
        assert_eq!(self.size, right.size, "the pictures' sizes differ");
        distance(&self.rgb, &right.rgb, self.size.0 as usize)
    }
}
