//! The model's images and samplers. Each is made once, however many materials use it.

use anyhow::{Context, Result};
use ash::vk;
use assets::Picture;
use common::{Gpu, Image, Owned};
use model::{Filter, Model, Sampler, Texture, Wrap};

/// A `Texture` is an index into each of the two lists.
pub struct Textures {
    pub images: Vec<Image>,
    pub samplers: Vec<Owned<vk::Sampler>>,
    /// Stands in for a missing colour map: multiplying by white changes nothing.
    pub white: Texture,
    /// Stands in for a missing normal map: it points straight out of the surface.
    pub flat: Texture,
}

impl Textures {
    /// Takes the images out of `model`, so that the CPU's copies are freed.
    pub fn new(gpu: &Gpu, model: &mut Model) -> Result<Self> {
        let mut images = Vec::new();
        for image in model.images.drain(..) {
            images.push(upload(gpu, image)?);
        }
        let mut stand_in = |name: &str, texel: [u8; 4], is_srgb| -> Result<Texture> {
            let image = model::Image {
                name: name.to_owned(),
                width: 1,
                height: 1,
                rgba: texel.to_vec(),
                is_srgb,
            };
            images.push(upload(gpu, image)?);
            let image = images.len() - 1;
            // Every sampler reads the same value from a single texel.
            Ok(Texture { image, sampler: 0 })
        };
        let white = stand_in("white", [255, 255, 255, 255], true)?;
        let flat = stand_in("flat normal", [128, 128, 255, 255], false)?;

        // A model with no textures has no sampler, but the stand-ins need one.
        if model.samplers.is_empty() {
            model.samplers.push(Sampler {
                mag: Filter::Nearest,
                min: Filter::Nearest,
                mip: None,
                wrap: [Wrap::Repeat; 2],
            });
        }
        let mut samplers = Vec::new();
        for (index, sampler) in model.samplers.iter().enumerate() {
            samplers.push(create_sampler(gpu, &format!("sampler {index}"), sampler)?);
        }
        Ok(Self {
            images,
            samplers,
            white,
            flat,
        })
    }
}

/// The format says what the bytes mean: sRGB for a colour, and UNORM for any other data.
fn upload(gpu: &Gpu, image: model::Image) -> Result<Image> {
    let picture = Picture::new(image.width, image.height, image.rgba).context("an empty image")?;
    if image.is_srgb {
        Image::texture(gpu, &image.name, &picture)
    } else {
        Image::unorm_texture(gpu, &image.name, &picture)
    }
}

/// Says how a texture is read, as the file asks.
fn create_sampler(gpu: &Gpu, name: &str, sampler: &Sampler) -> Result<Owned<vk::Sampler>> {
    let filter = |filter| match filter {
        Filter::Nearest => vk::Filter::NEAREST,
        Filter::Linear => vk::Filter::LINEAR,
    };
    let address_mode = |wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    };
    let (mipmap_mode, max_lod) = match sampler.mip {
        Some(Filter::Linear) => (vk::SamplerMipmapMode::LINEAR, vk::LOD_CLAMP_NONE),
        Some(Filter::Nearest) => (vk::SamplerMipmapMode::NEAREST, vk::LOD_CLAMP_NONE),
        // This always rounds to the first level. A limit of 0 would also switch `min_filter` off.
        None => (vk::SamplerMipmapMode::NEAREST, 0.25),
    };
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter(sampler.mag))
        .min_filter(filter(sampler.min))
        .mipmap_mode(mipmap_mode)
        .address_mode_u(address_mode(sampler.wrap[0]))
        .address_mode_v(address_mode(sampler.wrap[1]))
        .max_lod(max_lod);
    // SAFETY: nothing here needs an optional feature, and the new sampler has no other owner.
    Ok(unsafe { gpu.own(name, gpu.device().create_sampler(&info, None)?) })
}
