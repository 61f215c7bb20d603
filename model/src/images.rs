//! Decodes the PNG and JPEG images that the materials use.

use std::borrow::Cow;
use std::io::Cursor;

use anyhow::{Context, Result, anyhow, bail, ensure};
use image::codecs::jpeg::JpegDecoder;
use image::codecs::png::PngDecoder;
use image::{ColorType, ImageDecoder, ImageError, ImageFormat};
use percent_encoding::percent_decode_str;

use crate::data::Image;
use crate::files::{self, Files};
use crate::limits;
use crate::messages::{CUT_OFF, EXPORT_AGAIN, Names, Progress};

/// One of the file's images, as colours or as normals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wanted {
    pub index: usize,
    pub is_srgb: bool,
}

/// An image that has been found and measured.
pub struct Encoded<'a> {
    name: String,
    label: String,
    bytes: Cow<'a, [u8]>,
    is_srgb: bool,
}

/// Decoding is slow, so this first looks for every error that it can find without it.
pub fn find_all<'a>(
    files: &'a Files,
    wanted: &[Wanted],
    progress: &Progress,
) -> Result<Vec<Encoded<'a>>> {
    let (mut names, mut pixels) = (Names::default(), 0);
    let mut found = Vec::new();
    for &Wanted { index, is_srgb } in wanted {
        progress.at("reading image", found.len(), wanted.len());
        let image = &files.document.images.items[index];
        let uri = image.uri.as_deref();
        let label = files::label("image", index, uri);
        let bytes = match (image.buffer_view, uri) {
            (Some(view), _) => files.view(view).map(Cow::from),
            (None, Some(uri)) => files.uri(uri).map(Cow::from),
            (None, None) => Err(anyhow!("it has no data; {EXPORT_AGAIN}")),
        };
        let bytes = bytes.with_context(|| label.clone())?;
        pixels += measure(&bytes).with_context(|| label.clone())?;
        limits::MEGAPIXELS.check(pixels.div_ceil(1_000_000))?;

        let path = uri.filter(|uri| !files::is_data(uri)).unwrap_or("");
        let path = percent_decode_str(path).decode_utf8_lossy();
        let given = image.name.as_deref().filter(|name| !name.is_empty());
        found.push(Encoded {
            name: names.unique(given.or(path.rsplit(['/', '\\']).next()), "image", index),
            label,
            bytes,
            is_srgb,
        });
    }
    Ok(found)
}

impl Encoded<'_> {
    pub fn decode(self) -> Result<Image> {
        let decoder = decoder(&self.bytes)?;
        let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
        let mut samples = vec![0; usize::try_from(decoder.total_bytes())?];
        (decoder.read_image(&mut samples).map_err(damaged)).context(self.label)?;
        Ok(Image {
            name: self.name,
            width,
            height,
            rgba: to_rgba(samples, color),
            is_srgb: self.is_srgb,
        })
    }
}

/// How many pixels an image has.
fn measure(bytes: &[u8]) -> Result<u64> {
    let (width, height) = decoder(bytes)?.dimensions();
    limits::IMAGE_SIDE.check(width.max(height).into())?;
    ensure!(width.min(height) > 0, "it has no pixels; {EXPORT_AGAIN}");
    // The JPEG decoder would paint a missing part grey.
    ensure!(bytes[0] != 0xFF || jpeg_is_whole(bytes), CUT_OFF);
    Ok(u64::from(width) * u64::from(height))
}

/// The first bytes tell the format. The name and the `mimeType` may not.
fn decoder(bytes: &[u8]) -> Result<Box<dyn ImageDecoder + '_>> {
    const CONVERT: &str = "export the model with PNG or JPEG images";
    let reader = Cursor::new(bytes);
    Ok(match image::guess_format(bytes) {
        Ok(ImageFormat::Png) => Box::new(PngDecoder::new(reader).map_err(damaged)?),
        Ok(ImageFormat::Jpeg) => Box::new(JpegDecoder::new(reader).map_err(damaged)?),
        Ok(other) => bail!(
            "it is a {} image; {CONVERT}",
            format!("{other:?}").to_uppercase()
        ),
        Err(_) if bytes.starts_with(b"\xABKTX") => bail!("it is a KTX image; {CONVERT}"),
        Err(_) => bail!("it is neither PNG nor JPEG; {CONVERT}"),
    })
}

fn damaged(_: ImageError) -> anyhow::Error {
    anyhow!("it is damaged or cut off; copy or export it again")
}

/// Whether the closing marker follows the picture's data. A thumbnail before that has its own.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    loop {
        let skip = match *rest {
            [0xFF, 0xDA, ..] => return rest.windows(2).rev().any(|pair| pair == [0xFF, 0xD9]),
            [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            [_, ..] => 1,
            [] => return false,
        };
        rest = rest.get(skip..).unwrap_or_default();
    }
}

/// `DynamicImage` can do this too, but its code is not optimised in a debug build, and ours is.
fn to_rgba(mut samples: Vec<u8>, color: ColorType) -> Vec<u8> {
    let channels = color.channel_count();
    if color.bytes_per_pixel() > channels {
        let narrow = |pair: &[u8]| (u16::from_ne_bytes([pair[0], pair[1]]) >> 8) as u8;
        samples = samples.chunks_exact(2).map(narrow).collect();
    }
    if channels == 4 {
        return samples;
    }
    let mut rgba = Vec::with_capacity(samples.len() / usize::from(channels) * 4);
    for pixel in samples.chunks_exact(channels.into()) {
        rgba.extend_from_slice(&match *pixel {
            [red, green, blue] => [red, green, blue, u8::MAX],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => [pixel[0], pixel[0], pixel[0], u8::MAX],
        });
    }
    rgba
}
