//! Reads a picture from a PNG or JPEG file, in whichever form a camera or a program left it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use image::metadata::Orientation;
use image::{
    ColorType, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Rgba, RgbaImage, imageops,
};

use crate::Picture;

/// Room for a photo of 100 megapixels and to spare. Such a picture takes 600 MB once it is decoded.
const MAX_MEGAPIXELS: u64 = 150;
/// The largest picture, at 8 bytes a pixel and not compressed at all, is smaller than this.
const MAX_FILE_BYTES: u64 = 2 << 30;
const DAMAGED: &str = "it is damaged or cut off; copy or export it again";

/// Reads the picture at `path`, upright, and over white where it is transparent.
pub fn read_picture(path: &Path) -> Result<Picture> {
    read(path, false)
}

/// Reads the picture at `path`, upright, and with its alpha.
pub fn read_picture_with_alpha(path: &Path) -> Result<Picture> {
    read(path, true)
}

fn read(path: &Path, keep_alpha: bool) -> Result<Picture> {
    let metadata = path
        .metadata()
        .context("it cannot be opened; check the path")?;
    ensure!(
        !metadata.is_dir(),
        "it is a folder; name a PNG or JPEG file in it"
    );
    ensure!(
        metadata.is_file(),
        "it is not a regular file; name a PNG or JPEG file"
    );
    ensure!(metadata.len() > 0, "it is empty; name a PNG or JPEG file");
    ensure!(
        metadata.len() <= MAX_FILE_BYTES,
        "it is over the limit of 2 GiB; scale it down first"
    );
    let open = || {
        File::open(path)
            .map(BufReader::new)
            .context("it cannot be opened; check its permissions")
    };

    // The first bytes tell the format. The file's name may not.
    let reader = ImageReader::new(open()?).with_guessed_format()?;
    let reach_the_end = match reader.format() {
        Some(ImageFormat::Png) => walk_png,
        Some(ImageFormat::Jpeg) => walk_jpeg,
        Some(other) => bail!(
            "it is a {} file; convert it to PNG or JPEG",
            format!("{other:?}").to_uppercase()
        ),
        None => bail!("it is neither a PNG nor a JPEG file; convert it to one of those"),
    };
    let mut decoder = reader.into_decoder().context(DAMAGED)?;
    let (width, height) = decoder.dimensions();
    ensure!(
        u64::from(width) * u64::from(height) <= MAX_MEGAPIXELS * 1_000_000,
        "at {width}x{height} it is over the limit of {MAX_MEGAPIXELS} megapixels; scale it down first"
    );
    // The JPEG decoder would paint a missing part grey, and both would find it only after decoding.
    reach_the_end(&mut open()?).context(DAMAGED)?;

    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let color = decoder.color_type();
    let mut samples = vec![0; usize::try_from(decoder.total_bytes())?];
    decoder.read_image(&mut samples).context(DAMAGED)?;
    let stored = RgbaImage::from_raw(width, height, to_rgba(&samples, color, keep_alpha))
        .context(DAMAGED)?;
    drop(samples);
    from_image(upright(stored, orientation)).context(DAMAGED)
}

/// A smaller copy of `picture` with no side longer than `limit`, unless it fits as it is.
pub fn shrink_to_fit(picture: &Picture, limit: u32) -> Option<Picture> {
    let (width, height) = (picture.width(), picture.height());
    let longest = Some(width.max(height)).filter(|&longest| longest > limit)?;
    let scaled = |side| (u64::from(side) * u64::from(limit) / u64::from(longest)).max(1) as u32;
    let whole = ImageBuffer::<Rgba<u8>, _>::from_raw(width, height, picture.rgba())?;
    from_image(imageops::thumbnail(&whole, scaled(width), scaled(height)))
}

fn from_image(image: RgbaImage) -> Option<Picture> {
    Picture::new(image.width(), image.height(), image.into_raw())
}

/// Grey or RGB, with or without alpha, of 8 or 16 bits, all become 8-bit RGBA.
fn to_rgba(samples: &[u8], color: ColorType, keep_alpha: bool) -> Vec<u8> {
    let (channels, stride) = (
        usize::from(color.channel_count()),
        usize::from(color.bytes_per_pixel()),
    );
    let mut rgba = Vec::with_capacity(samples.len() / stride * 4);
    for pixel in samples.chunks_exact(stride) {
        let channel = |index: usize| match stride / channels {
            1 => u32::from(pixel[index]),
            _ => {
                (u32::from(u16::from_ne_bytes([pixel[2 * index], pixel[2 * index + 1]])) + 128)
                    / 257
            }
        };
        let alpha = if channels % 2 == 0 {
            channel(channels - 1)
        } else {
            255
        };
        let rgb = [0, 1, 2].map(|index| channel(if channels < 3 { 0 } else { index }));
        if keep_alpha {
            rgba.extend([rgb[0], rgb[1], rgb[2], alpha].map(|value| value as u8));
        } else {
            let [r, g, b] = rgb.map(|value| (255 - (255 - value) * alpha / 255) as u8);
            rgba.extend([r, g, b, u8::MAX]);
        }
    }
    rgba
}

/// `DynamicImage` can do this too, but its code is not optimised in a debug build, and ours is.
fn upright(image: RgbaImage, orientation: Orientation) -> RgbaImage {
    use Orientation::*;
    let mut image = match orientation {
        NoTransforms | FlipHorizontal => image,
        Rotate90 | Rotate90FlipH => imageops::rotate90(&image),
        Rotate180 | FlipVertical => imageops::rotate180(&image),
        Rotate270 | Rotate270FlipH => imageops::rotate270(&image),
    };
    if matches!(
        orientation,
        FlipHorizontal | Rotate90FlipH | FlipVertical | Rotate270FlipH
    ) {
        imageops::flip_horizontal_in_place(&mut image);
    }
    image
}

/// Steps from chunk to chunk until the closing one.
fn walk_png(file: &mut BufReader<File>) -> io::Result<()> {
    file.seek_relative(8)?;
    loop {
        let (length, kind) = (u32::from_be_bytes(take(file)?), take(file)?);
        if &kind == b"IEND" {
            return Ok(());
        }
        file.seek_relative(i64::from(length) + 4)?;
    }
}

/// Steps from marker to marker until the closing one. A thumbnail's own is skipped with its segment.
fn walk_jpeg(file: &mut BufReader<File>) -> io::Result<()> {
    loop {
        file.skip_until(0xFF)?;
        match take(file)? {
            [0xD9] => return Ok(()),
            [0xFF] => file.seek_relative(-1)?,
            // An escaped byte of picture data, or a marker that has no segment.
            [0x00 | 0x01 | 0xD0..=0xD8] => {}
            _ => {
                let length = u16::from_be_bytes(take(file)?);
                file.seek_relative(i64::from(length.saturating_sub(2)))?;
            }
        }
    }
}

fn take<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)
        .map_err(|error| io::Error::from(error.kind()))?;
    Ok(bytes)
}
