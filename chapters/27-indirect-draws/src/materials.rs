//! What the props are made of.

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Gpu};
use glam::{Vec3, Vec4};
use model::Model;

use crate::textures::Textures;

/// The shader's `Finish`: how a surface reflects the lamps, and where its textures are.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Finish {
    base_color: Vec4,
    emissive: Vec3,
    alpha_cutoff: f32,
    shininess: f32,
    gloss: f32,
    metalness: f32,
    normal_scale: f32,
    /// A `bool` takes four bytes in a block, and one in Rust.
    double_sided: u32,
    albedo_image: u32,
    albedo_sampler: u32,
    normal_image: u32,
    normal_sampler: u32,
    _padding: [u32; 3],
}

impl Finish {
    /// glTF's roughness and metalness are for other lighting than ours. This gives a similar look.
    fn of(material: &model::Material, textures: &Textures) -> Self {
        let albedo_map = material.color_map.unwrap_or(textures.white);
        let normal_map = material.normal_map.unwrap_or(textures.flat);
        let shininess = (2.0 / material.roughness.powi(4)).clamp(2.0, 400.0);
        Self {
            base_color: material.base_color,
            emissive: material.emissive,
            alpha_cutoff: material.alpha_cutoff,
            shininess,
            gloss: (1.0 + shininess / 8.0) * (0.06 + 0.5 * material.metallic),
            metalness: 0.6 * material.metallic,
            normal_scale: material.normal_scale,
            double_sided: material.double_sided.into(),
            albedo_image: albedo_map.image as u32,
            albedo_sampler: albedo_map.sampler as u32,
            normal_image: normal_map.image as u32,
            normal_sampler: normal_map.sampler as u32,
            _padding: [0; 3],
        }
    }
}

/// Lists the finishes in the model's order, so `draw.material` is an index.
pub fn create_finishes(gpu: &Gpu, model: &Model, textures: &Textures) -> Result<Buffer<Finish>> {
    let mut finishes = Vec::new();
    for material in &model.materials {
        finishes.push(Finish::of(material, textures));
    }
    Buffer::upload(gpu, "finishes", Usage::STORAGE_BUFFER, &finishes)
}
