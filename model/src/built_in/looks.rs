//! The scene's materials, and the textures that they share.

use anyhow::{Context, Result};
use assets::Picture;
use serde_json::{Value, json};

use super::glb::Writer;
use super::painting;

const CLAMP_TO_EDGE: u32 = 33071;

/// Indices into the file's materials.
pub struct Looks {
    pub wood: usize,
    pub cloth: usize,
    pub porcelain: usize,
    pub red_glaze: usize,
    pub turquoise: usize,
    pub jade: usize,
    pub copper: usize,
    pub brass: usize,
    pub orange: usize,
    pub lemon: usize,
    pub grape: usize,
    pub fern: usize,
    pub wax: usize,
    pub flame: usize,
}

pub fn add_all(file: &mut Writer) -> Result<Looks> {
    let repeat = file.push("samplers", json!({}));
    let clamp = json!({"wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE});
    let clamp = file.push("samplers", clamp);
    let mut texture = |name, picture: Option<Picture>, sampler| {
        file.texture(name, &picture.context("a picture is empty")?, sampler)
    };
    let (wood, glaze) = (assets::wood(), assets::glaze());
    let grain = texture("grain normals", painting::relief(&wood, 2.0), repeat)?;
    let waves = texture("wave normals", painting::relief(&glaze, -1.6), repeat)?;
    let dents = texture("dent normals", painting::dents(), repeat)?;
    let peel = texture("peel normals", painting::peel(), repeat)?;
    let flutes = texture("flute normals", painting::flutes(), repeat)?;
    let weave = texture("weave normals", painting::weave(), repeat)?;
    let wood = texture("wood", Some(wood), repeat)?;
    let glaze = texture("glaze", Some(glaze), repeat)?;
    let marble = texture("marble", Some(assets::marble()), repeat)?;
    let cloth = texture("cloth", painting::cloth(), repeat)?;
    let frond = texture("frond", painting::frond(), clamp)?;

    let mut add = |look: Look| file.push("materials", look.0);
    let look = Look::new;
    Ok(Looks {
        wood: add(look("wood", [0.3, 0.19, 0.13], 0.5)
            .color(wood)
            .normals(grain)),
        cloth: add(look("cloth", [1.0; 3], 0.9).color(cloth).normals(weave)),
        porcelain: add(look("porcelain", [0.95, 0.92, 0.86], 0.25)
            .color(glaze)
            .normals(waves)),
        red_glaze: add(look("red glaze", [1.0, 0.3, 0.2], 0.25)
            .color(glaze)
            .normals(waves)),
        turquoise: add(look("turquoise", [0.03, 0.45, 0.46], 0.3).normals(flutes)),
        jade: add(look("jade", [0.14, 0.66, 0.44], 0.25).color(marble)),
        copper: add(look("copper", [0.95, 0.4, 0.2], 0.42)
            .normals(dents)
            .metal()),
        brass: add(look("brass", [1.0, 0.66, 0.2], 0.4).metal()),
        orange: add(look("orange", [1.0, 0.26, 0.01], 0.42).normals(peel)),
        lemon: add(look("lemon", [1.0, 0.74, 0.04], 0.42).normals(peel)),
        grape: add(look("grape", [0.17, 0.025, 0.2], 0.33)),
        fern: add(look("fern", [1.0; 3], 0.65).color(frond).cut_out()),
        wax: add(look("wax", [0.9, 0.8, 0.6], 0.6).glowing([0.22, 0.12, 0.04])),
        flame: add(look("flame", [1.0, 0.8, 0.3], 1.0).glowing([1.0, 0.62, 0.12])),
    })
}

/// A material's JSON.
struct Look(Value);

impl Look {
    fn new(name: &str, [red, green, blue]: [f32; 3], roughness: f32) -> Self {
        let pbr = json!({
            "baseColorFactor": [red, green, blue, 1.0],
            "metallicFactor": 0.0,
            "roughnessFactor": roughness,
        });
        Self(json!({"name": name, "pbrMetallicRoughness": pbr}))
    }

    fn color(mut self, texture: usize) -> Self {
        self.0["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": texture});
        self
    }

    fn normals(mut self, texture: usize) -> Self {
        self.0["normalTexture"] = json!({"index": texture});
        self
    }

    fn metal(mut self) -> Self {
        self.0["pbrMetallicRoughness"]["metallicFactor"] = json!(0.7);
        self
    }

    fn glowing(mut self, color: [f32; 3]) -> Self {
        self.0["emissiveFactor"] = json!(color);
        self
    }

    fn cut_out(mut self) -> Self {
        self.0["alphaMode"] = json!("MASK");
        self.0["doubleSided"] = json!(true);
        self
    }
}
