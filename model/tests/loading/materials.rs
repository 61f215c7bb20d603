//! Materials, and the images and samplers that they share.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec3, vec2, vec3, vec4};
use image::{GrayAlphaImage, GrayImage, ImageBuffer, ImageFormat, Luma, LumaA, Rgb, RgbImage};
use model::Filter::{Linear, Nearest};
use model::{Sampler, Texture, Wrap};
use serde_json::{Value, json};

use crate::sample::*;

fn with_materials(sample: &mut Sample, materials: Value) {
    let primitive = |index| json!({"attributes": {"POSITION": 0}, "material": index});
    let count = materials.as_array().unwrap().len();
    sample.json["meshes"][0]["primitives"] = (0..count).map(primitive).collect();
    sample.json["materials"] = materials;
}

#[test]
fn a_material_keeps_its_values() {
    let mut sample = Sample::textured(&data_uri(&png()));
    sample.material(json!({
        "pbrMetallicRoughness":
            {"baseColorFactor": [0.1, 0.2, 0.3, 0.4], "metallicFactor": 0.5, "roughnessFactor": 0.6},
        "normalTexture": {"index": 0, "scale": 0.7},
        "emissiveFactor": [0, 0.8, 1],
        "doubleSided": true,
    }));
    let it = &sample.load().materials[0];
    assert_eq!(it.base_color, vec4(0.1, 0.2, 0.3, 0.4));
    assert_eq!(
        [it.metallic, it.roughness, it.normal_scale],
        [0.5, 0.6, 0.7]
    );
    assert_eq!((it.emissive, it.double_sided), (vec3(0.0, 0.8, 1.0), true));
}

#[test]
fn each_alpha_mode_has_its_cutoff() {
    let mut sample = Sample::square();
    let materials = json!([
        {"alphaCutoff": 0.3},
        {"alphaMode": "MASK"},
        {"alphaMode": "MASK", "alphaCutoff": 0.3},
        {"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.2]}},
    ]);
    with_materials(&mut sample, materials);
    let cutoffs = Vec::from_iter(sample.load().materials.iter().map(|it| it.alpha_cutoff));
    assert_eq!(cutoffs, [0.0, 0.5, 0.3, 0.1]);
}

#[test]
fn a_map_that_is_left_out_is_not_read_and_leaves_no_glow_or_metal() {
    let mut sample = Sample::textured("missing.png");
    sample.material(json!({
        "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}},
        "emissiveTexture": {"index": 0},
        "emissiveFactor": [1, 1, 1],
    }));
    let model = sample.load();
    let material = &model.materials[0];
    assert_eq!((material.emissive, material.metallic), (Vec3::ZERO, 0.0));
    assert!((model.left_out.unwrap()).contains("emissive maps, metallic-roughness maps"));
}

#[test]
fn images_and_samplers_are_shared() {
    let mut sample = Sample::textured(&data_uri(&png()));
    let blocky = json!({"magFilter": 9728, "minFilter": 9728, "wrapS": 33071, "wrapT": 33648});
    sample.json["samplers"] = json!([{"magFilter": 9729, "minFilter": 9987}, blocky]);
    sample.push("textures", json!({"source": 0, "sampler": 0}));
    sample.push("textures", json!({"source": 0, "sampler": 1}));
    sample.push("textures", json!({}));
    let colored = |index| json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}});
    let bumpy = json!({"normalTexture": {"index": 0}});
    with_materials(
        &mut sample,
        json!([colored(0), colored(1), colored(2), colored(3), bumpy]),
    );
    sample.push("materials", colored(99));

    let model = sample.load();
    let texture = |image, sampler| Some(Texture { image, sampler });
    let colors = Vec::from_iter(model.materials.iter().map(|it| it.color_map));
    assert_eq!(
        colors,
        [texture(0, 0), texture(0, 0), texture(0, 1), None, None]
    );
    assert_eq!(model.materials[4].normal_map, texture(1, 0));
    assert!(model.images.iter().map(|it| it.is_srgb).eq([true, false]));
    let sampler = |filter, mip, wrap| Sampler {
        mag: filter,
        min: filter,
        mip,
        wrap,
    };
    let smooth = sampler(Linear, Some(Linear), [Wrap::Repeat; 2]);
    let blocky = sampler(Nearest, None, [Wrap::Clamp, Wrap::Mirror]);
    assert_eq!(model.samplers, [smooth, blocky]);
}

#[test]
fn every_kind_of_pixel_becomes_rgba() {
    let (png, jpeg) = (ImageFormat::Png, ImageFormat::Jpeg);
    let deep = ImageBuffer::from_pixel(3, 2, Rgb([0xFFFF_u16, 0x8080, 0]));
    for (bytes, pixel) in [
        (
            encode(GrayImage::from_pixel(3, 2, Luma([9])), png),
            [9, 9, 9, 255],
        ),
        (
            encode(GrayAlphaImage::from_pixel(3, 2, LumaA([9, 7])), png),
            [9, 9, 9, 7],
        ),
        (encode(deep, png), [255, 128, 0, 255]),
        (
            encode(RgbImage::from_pixel(3, 2, Rgb([128; 3])), jpeg),
            [128, 128, 128, 255],
        ),
    ] {
        let image = &Sample::textured(&data_uri(&bytes)).load().images[0];
        assert_eq!((image.width, image.height), (3, 2));
        assert_eq!(image.rgba, pixel.repeat(6));
    }
}

#[test]
fn the_colour_map_chooses_and_moves_the_uvs() {
    let mut sample = Sample::textured(&data_uri(&png()));
    sample.attribute("TEXCOORD_1", &[[1.0_f32, 0.0]; 4], "VEC2", F32);
    let moved = json!({"offset": [0, 5], "scale": [2, 3], "rotation": FRAC_PI_2});
    let map = json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": moved}});
    let mut material =
        json!({"pbrMetallicRoughness": {"baseColorTexture": map}, "normalTexture": map});
    sample.material(material.clone());
    let model = sample.load();
    assert!(model.vertices[0].uv.abs_diff_eq(vec2(0.0, 3.0), 1e-5));
    assert!(model.materials[0].normal_map.is_some());
    material["normalTexture"] = json!({"index": 0});
    sample.material(material);
    let model = sample.load();
    assert_eq!(model.materials[0].normal_map, None);
    assert!(model.left_out.unwrap().contains("UVs of their own"));
}

#[test]
fn a_specular_glossiness_material_keeps_its_colours() {
    let mut sample = Sample::textured(&data_uri(&png()));
    let old = json!({"diffuseFactor": [1, 0, 0.5, 1], "diffuseTexture": {"index": 0}});
    sample.material(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": old}}));
    let model = sample.load();
    assert_eq!(model.materials[0].base_color, vec4(1.0, 0.0, 0.5, 1.0));
    assert_eq!(model.images[0].rgba, PIXEL);
}

#[test]
fn names_are_short_printable_and_different() {
    let mut sample = Sample::square();
    assert_eq!(sample.load().materials[0].name, "default");
    let long = "é".repeat(99);
    with_materials(
        &mut sample,
        json!([{"name": "a\0b\n"}, {"name": "a b"}, {}, {"name": long}]),
    );
    let names = Vec::from_iter(sample.load().materials.into_iter().map(|it| it.name));
    assert_eq!(
        names,
        ["a b", "a b 1", "material 2", &("é".repeat(32) + "...")]
    );
}
