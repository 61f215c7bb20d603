//! Uploads pictures as images that shaders can sample.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use ash::vk;
use assets::Picture;
use assets::internal::{read_picture_with_alpha, shrink_to_fit};

use super::barrier::{self, Use};
use super::buffer::RawBuffer;
use super::{Image, color_layer};
use crate::device::Gpu;
use crate::output::warn;

thread_local! {
    static MAIN_PICTURE: RefCell<Option<Rc<Picture>>> = const { RefCell::new(None) };
    static MAIN_PICTURE_USED: Cell<bool> = const { Cell::new(false) };
}

/// Makes [`Image::main_texture`] use the reader's picture.
pub fn set_main_picture(picture: Option<Picture>) {
    MAIN_PICTURE.set(picture.map(Rc::new));
}

/// Whether the reader gave a picture, and nothing has asked for it.
pub fn main_picture_is_unused() -> bool {
    MAIN_PICTURE.with_borrow(Option::is_some) && !MAIN_PICTURE_USED.get()
}

/// Reads a PNG or JPEG file, for [`Image::texture`] or [`Image::unorm_texture`].
///
/// The picture keeps its alpha, and a photo is turned upright. No colour is converted: an embedded
/// colour profile is ignored. It is an error if the file is damaged, or has over 150 megapixels.
///
/// ```no_run
/// # fn example(gpu: &common::Gpu) -> anyhow::Result<common::Image> {
/// let picture = common::load_picture("bricks-normal.png")?;
/// common::Image::unorm_texture(gpu, "bricks normal map", &picture)
/// # }
/// ```
pub fn load_picture(path: impl AsRef<Path>) -> Result<Picture> {
    let path = path.as_ref();
    read_picture_with_alpha(path).with_context(|| format!("cannot load {}", path.display()))
}

impl Image {
    /// The texture of the scene's main material, made as by [`Image::texture`]. It is the reader's
    /// own picture if `--texture` names one.
    pub fn main_texture(gpu: &Gpu) -> Result<Self> {
        const NAME: &str = "glaze texture";
        MAIN_PICTURE_USED.set(true);
        let Some(picture) = &MAIN_PICTURE.with_borrow(Option::clone) else {
            return Self::texture(gpu, NAME, &assets::glaze());
        };
        let smaller = shrink_to_fit(picture, gpu.limits().max_image_dimension2_d);
        if let Some(smaller) = &smaller {
            let size = |picture: &Picture| format!("{}x{}", picture.width(), picture.height());
            let (from, to) = (size(picture), size(smaller));
            warn(format_args!(
                "note: {from} is more than this device allows, so the texture is scaled to {to}."
            ));
        }
        Self::texture(gpu, NAME, smaller.as_ref().unwrap_or(picture))
    }

    /// Uploads `picture` as an `R8G8B8A8_SRGB` image with a full chain of mip levels, and leaves it
    /// in the layout `SHADER_READ_ONLY_OPTIMAL`.
    pub fn texture(gpu: &Gpu, name: &str, picture: &Picture) -> Result<Self> {
        Self::upload(gpu, name, picture, vk::Format::R8G8B8A8_SRGB)
    }

    /// Like [`Image::texture`], but as `R8G8B8A8_UNORM`, for data that is not a colour, such as a
    /// normal map. A shader reads each byte divided by 255, and a mip level averages the bytes.
    pub fn unorm_texture(gpu: &Gpu, name: &str, picture: &Picture) -> Result<Self> {
        Self::upload(gpu, name, picture, vk::Format::R8G8B8A8_UNORM)
    }

    /// Every device can sample both formats with linear filtering, and blit from and to them. A
    /// blit decodes sRGB before it averages, so the mip levels are right for either.
    fn upload(gpu: &Gpu, name: &str, picture: &Picture, format: vk::Format) -> Result<Self> {
        let extent = vk::Extent2D {
            width: picture.width(),
            height: picture.height(),
        };
        let (longest, limit) = (
            extent.width.max(extent.height),
            gpu.limits().max_image_dimension2_d,
        );
        ensure!(
            longest <= limit,
            "\"{name}\" is {longest} texels long, but this device allows {limit} \
             (maxImageDimension2D); make it smaller"
        );
        let levels = longest.ilog2() + 1;
        let usage = vk::ImageUsageFlags::SAMPLED
            | vk::ImageUsageFlags::TRANSFER_SRC
            | vk::ImageUsageFlags::TRANSFER_DST;
        // SAFETY: every device supports the format for these uses, and the size is checked above.
        let image = unsafe {
            Self::create(
                gpu,
                name,
                &Self::describe(format, extent, usage).mip_levels(levels),
            )?
        };
        let staging = RawBuffer::staging(gpu, picture.rgba())?;

        let (device, handle) = (gpu.device(), image.handle());
        let (source, destination) = (Use::TRANSFER_READ, Use::TRANSFER_WRITE);
        // SAFETY: a barrier puts each level in the layout that its next command names, and the
        // staging buffer, which holds exactly level 0, outlives the wait.
        gpu.submit_and_wait(|commands| unsafe {
            for level in 0..levels {
                barrier::image(gpu, commands, handle, level, Use::NOTHING, destination);
                if level == 0 {
                    let region = vk::BufferImageCopy::default()
                        .image_subresource(color_layer(0))
                        .image_extent(extent.into());
                    device.cmd_copy_buffer_to_image(
                        commands,
                        *staging.handle,
                        handle,
                        destination.layout,
                        &[region],
                    );
                } else {
                    let regions = [halving(extent, level)];
                    device.cmd_blit_image(
                        commands,
                        handle,
                        source.layout,
                        handle,
                        destination.layout,
                        &regions,
                        vk::Filter::LINEAR,
                    );
                }
                barrier::image(gpu, commands, handle, level, destination, source);
            }
            for level in 0..levels {
                barrier::image(gpu, commands, handle, level, source, Use::SAMPLED);
            }
        })?;
        Ok(image)
    }
}

/// The blit that fills `level` from the one before it.
fn halving(extent: vk::Extent2D, level: u32) -> vk::ImageBlit {
    let corners = |level: u32| {
        let side = |pixels: u32| (pixels >> level).max(1) as i32;
        [
            vk::Offset3D::default(),
            vk::Offset3D {
                x: side(extent.width),
                y: side(extent.height),
                z: 1,
            },
        ]
    };
    vk::ImageBlit::default()
        .src_subresource(color_layer(level - 1))
        .src_offsets(corners(level - 1))
        .dst_subresource(color_layer(level))
        .dst_offsets(corners(level))
}
