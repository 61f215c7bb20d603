//! What the props are made of.

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Gpu, Image};

/// The plain fields of the shader's `Material`: how a surface reflects the lamps.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Finish {
    shininess: f32,
    gloss: f32,
    metalness: f32,
}

pub struct Material {
    pub name: &'static str,
    pub texture: Image,
    pub finish: Buffer<Finish>,
}

/// Makes the materials in the order of `assets::Material`, so `prop.material` is an index.
pub fn create_materials(gpu: &Gpu) -> Result<Vec<Material>> {
    let material = |name, texture, shininess, gloss, metalness| -> Result<Material> {
        let finish = [Finish {
            shininess,
            gloss,
            metalness,
        }];
        let label = format!("{name} finish");
        let finish = Buffer::upload(gpu, &label, Usage::UNIFORM_BUFFER, &finish)?;
        Ok(Material {
            name,
            texture,
            finish,
        })
    };
    let wood = Image::texture(gpu, "wood texture", &assets::wood())?;
    let marble = Image::texture(gpu, "marble texture", &assets::marble())?;
    let brass = Image::texture(gpu, "brass texture", &assets::brass())?;
    Ok(vec![
        material("glaze", Image::main_texture(gpu)?, 160.0, 2.0, 0.0)?,
        material("wood", wood, 30.0, 0.2, 0.0)?,
        material("marble", marble, 240.0, 3.0, 0.0)?,
        material("brass", brass, 18.0, 3.5, 0.6)?,
    ])
}
