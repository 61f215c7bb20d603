//! Collects the materials that are drawn, and the images and samplers that they share.

use std::collections::HashMap;

use anyhow::{Context, Result};
use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::data::{Filter, Material, Sampler, Texture, Wrap};
use crate::document::Document;
use crate::images::Wanted;
use crate::messages::{LeftOut, Names};
use crate::primitive::UvSource;

#[derive(Default)]
pub struct Materials {
    pub materials: Vec<Material>,
    pub images: Vec<Wanted>,
    pub samplers: Vec<Sampler>,
    known: HashMap<Option<usize>, (usize, UvSource)>,
    known_images: HashMap<Wanted, usize>,
    names: Names,
}

/// A material's use of a texture.
type Use = (Index<json::Texture>, UvSource);

impl Materials {
    /// The place in `materials` of the file's material, or of a plain one for `None`.
    pub fn add(
        &mut self,
        document: &Document,
        index: Option<Index<json::Material>>,
        left_out: &mut LeftOut,
    ) -> Result<(usize, UvSource)> {
        let key = index.map(|index| index.value());
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let source = index.map_or(Ok(plain()), |it| document.materials.get(it).cloned())?;
        let number = key.unwrap_or(document.materials.items.len());
        let uv = (self.convert(document, source, number, left_out))
            .with_context(|| format!("material {number}"))?;
        let added = (self.materials.len() - 1, uv);
        self.known.insert(key, added);
        Ok(added)
    }

    fn convert(
        &mut self,
        document: &Document,
        mut source: json::Material,
        number: usize,
        left_out: &mut LeftOut,
    ) -> Result<UvSource> {
        replace_specular_glossiness(&mut source, left_out);
        let pbr = &source.pbr_metallic_roughness;
        let color: Option<Use> = pbr.base_color_texture.as_ref().map(|it| {
            let extensions = it.extensions.as_ref().map(|it| &it.others);
            (it.index, uv_source(it.tex_coord, extensions))
        });
        let normal: Option<Use> = source.normal_texture.as_ref().map(|it| {
            let extensions = it.extensions.as_ref().map(|it| &it.others);
            (it.index, uv_source(it.tex_coord, extensions))
        });
        // A vertex has one pair of UVs.
        let uv = color.or(normal).map(|(_, uv)| uv).unwrap_or_default();
        let has_own_uvs = normal.is_some_and(|(_, own)| own != uv);
        left_out.add_if(has_own_uvs, "normal maps with UVs of their own");
        let normal = normal.filter(|_| !has_own_uvs);

        let has_metal_map = pbr.metallic_roughness_texture.is_some();
        let has_glow_map = source.emissive_texture.is_some();
        left_out.add_if(has_metal_map, "metallic-roughness maps");
        left_out.add_if(has_glow_map, "emissive maps");
        left_out.add_if(source.occlusion_texture.is_some(), "occlusion maps");
        left_out.add_if(source.alpha_mode == Valid(AlphaMode::Blend), "blending");
        // A factor that goes with a map is mostly 1. Alone, it would make the whole surface a rough
        // metal, or make it glow white.
        let (metallic, roughness) = if has_metal_map {
            (0.0, 0.6)
        } else {
            (1.0, 1.0)
        };
        let glow = if has_glow_map { 0.0 } else { 1.0 };

        let base_color = Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE);
        let material = Material {
            name: (self.names).unique(source.name.as_deref(), "material", number),
            base_color,
            emissive: Vec3::from(source.emissive_factor.0).clamp(Vec3::ZERO, Vec3::splat(glow)),
            metallic: pbr.metallic_factor.0.clamp(0.0, 1.0) * metallic,
            roughness: pbr.roughness_factor.0.clamp(0.0, 1.0) * roughness,
            normal_scale: source.normal_texture.as_ref().map_or(1.0, |it| it.scale),
            alpha_cutoff: match source.alpha_mode {
                Valid(AlphaMode::Mask) => source.alpha_cutoff.map_or(0.5, |it| it.0.max(0.0)),
                // The nearest thing to blending: cut out where the image is mostly transparent.
                Valid(AlphaMode::Blend) => (0.5 * base_color.w).max(0.001),
                _ => 0.0,
            },
            double_sided: source.double_sided,
            color_map: self.texture(document, color, true, left_out)?,
            normal_map: self.texture(document, normal, false, left_out)?,
        };
        self.materials.push(material);
        Ok(uv)
    }

    fn texture(
        &mut self,
        document: &Document,
        used: Option<Use>,
        is_srgb: bool,
        left_out: &mut LeftOut,
    ) -> Result<Option<Texture>> {
        let Some((index, _)) = used else {
            return Ok(None);
        };
        let texture = document.textures.get(index)?;
        // This is how the `gltf` crate marks a texture with no `source`.
        if texture.source.value() == u32::MAX as usize {
            left_out.add_if(true, "textures with no PNG or JPEG image");
            return Ok(None);
        }
        document.images.get(texture.source)?;
        let wanted = Wanted {
            index: texture.source.value(),
            is_srgb,
        };
        let image = *self.known_images.entry(wanted).or_insert_with(|| {
            self.images.push(wanted);
            self.images.len() - 1
        });
        let sampler = match texture.sampler {
            Some(index) => sampler(document.samplers.get(index)?),
            None => sampler(&Default::default()),
        };
        let known = self.samplers.iter().position(|&known| known == sampler);
        let sampler = known.unwrap_or_else(|| {
            self.samplers.push(sampler);
            self.samplers.len() - 1
        });
        Ok(Some(Texture { image, sampler }))
    }
}

/// Light grey. glTF's own default is a rough metal, which is dark with nothing to reflect.
fn plain() -> json::Material {
    let mut material = json::Material {
        name: Some("default".into()),
        ..Default::default()
    };
    let pbr = &mut material.pbr_metallic_roughness;
    pbr.base_color_factor.0 = [0.7, 0.7, 0.7, 1.0];
    pbr.metallic_factor.0 = 0.0;
    pbr.roughness_factor.0 = 0.6;
    material
}

/// Older files keep their colours in this extension.
fn replace_specular_glossiness(material: &mut json::Material, left_out: &mut LeftOut) {
    let extensions = material.extensions.as_ref().map(|it| &it.others);
    let Some(old) = extensions.and_then(|it| it.get("KHR_materials_pbrSpecularGlossiness")) else {
        return;
    };
    left_out.add_if(true, "specular colours");
    let glossiness = field(old, "glossinessFactor").unwrap_or(1.0_f32);
    let pbr = &mut material.pbr_metallic_roughness;
    pbr.base_color_factor.0 = field(old, "diffuseFactor").unwrap_or([1.0; 4]);
    pbr.base_color_texture = field(old, "diffuseTexture");
    pbr.metallic_factor.0 = 0.0;
    pbr.roughness_factor.0 = 1.0 - 0.6 * glossiness;
    pbr.metallic_roughness_texture = None;
}

fn uv_source(set: u32, extensions: Option<&Map<String, Value>>) -> UvSource {
    let moved = extensions.and_then(|it| it.get("KHR_texture_transform"));
    let moved = moved.unwrap_or(&Value::Null);
    let pair = |key, default| Vec2::from(field(moved, key).unwrap_or([default; 2]));
    // The angle is counter-clockwise in an image whose V points down.
    let angle = -field(moved, "rotation").unwrap_or(0.0_f32);
    let (scale, offset) = (pair("scale", 1.0), pair("offset", 0.0));
    UvSource {
        set: field(moved, "texCoord").unwrap_or(set),
        transform: Affine2::from_scale_angle_translation(scale, angle, offset),
    }
}

fn field<'a, T: Deserialize<'a>>(object: &'a Value, key: &str) -> Option<T> {
    T::deserialize(object.get(key)?).ok()
}

fn sampler(source: &json::texture::Sampler) -> Sampler {
    use Filter::{Linear, Nearest};
    let (min, mip) = match source.min_filter {
        Some(Valid(MinFilter::Nearest)) => (Nearest, None),
        Some(Valid(MinFilter::Linear)) => (Linear, None),
        Some(Valid(MinFilter::NearestMipmapNearest)) => (Nearest, Some(Nearest)),
        Some(Valid(MinFilter::LinearMipmapNearest)) => (Linear, Some(Nearest)),
        Some(Valid(MinFilter::NearestMipmapLinear)) => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    Sampler {
        mag: match source.mag_filter {
            Some(Valid(MagFilter::Nearest)) => Nearest,
            _ => Linear,
        },
        min,
        mip,
        wrap: [source.wrap_s, source.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        }),
    }
}
