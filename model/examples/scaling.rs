//! Times the loader on a model, and on one with ten times as much of everything.
//!
//! `cargo run -p model --example scaling`

use std::path::Path;
use std::time::Instant;
use std::{fs, hint};

use anyhow::Result;
use model::Model;
use serde_json::{Value, json};

/// Each part has its own node, mesh, material and image.
const PARTS: usize = 200;
const TRIANGLES: usize = 1000;
const IMAGE_SIDE: u32 = 256;
const ROUNDS: usize = 5;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [usual, large] = ["usual.gltf", "large.gltf"].map(|name| folder.path().join(name));
    write_model(&usual, PARTS)?;
    write_model(&large, 10 * PARTS)?;
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for (path, times) in [&usual, &large].into_iter().zip(&mut times) {
            let start = Instant::now();
            hint::black_box(Model::open(path)?);
            times.push(start.elapsed());
        }
    }
    let [usual, large] = times.map(|mut times| {
        times.sort();
        times[ROUNDS / 2].as_secs_f64()
    });
    let ratio = large / usual;
    println!("{PARTS} parts: {usual:.2} s. Ten times as many: {large:.2} s, or {ratio:.1}×.");
    Ok(())
}

/// The meshes have only positions, so the loader must make their normals and tangents.
fn write_model(path: &Path, parts: usize) -> Result<()> {
    let corner = |at: usize| [(at / 3) as f32, (at % 3) as f32, (at % 2) as f32];
    let mesh: Vec<_> = (0..3 * TRIANGLES).map(corner).collect();
    let mesh: &[u8] = bytemuck::cast_slice(&mesh);
    let buffer = format!("{parts}.bin");
    fs::write(path.with_file_name(&buffer), mesh.repeat(parts))?;
    let image = |part| format!("{parts}-{part}.png");
    for part in 0..parts {
        let texel = |x, y| image::Rgb([x as u8, y as u8, part as u8]);
        let picture = image::RgbImage::from_fn(IMAGE_SIDE, IMAGE_SIDE, texel);
        picture.save(path.with_file_name(image(part)))?;
    }
    let each = |item: &dyn Fn(usize) -> Value| Value::from_iter((0..parts).map(item));
    let document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": buffer, "byteLength": parts * mesh.len() }],
        "bufferViews": each(&|part| {
            json!({ "buffer": 0, "byteOffset": part * mesh.len(), "byteLength": mesh.len() })
        }),
        "accessors": each(&|part| json!({
            "bufferView": part, "componentType": 5126, "type": "VEC3", "count": 3 * TRIANGLES,
            "min": [0, 0, 0], "max": [TRIANGLES - 1, 2, 1],
        })),
        "images": each(&|part| json!({ "uri": image(part) })),
        "textures": each(&|part| json!({ "source": part })),
        "materials": each(&|part| {
            json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": part } } })
        }),
        "meshes": each(&|part| {
            json!({ "primitives": [{ "attributes": { "POSITION": part }, "material": part }] })
        }),
        "nodes": each(&|part| json!({ "mesh": part, "translation": [0, 3 * part, 0] })),
    });
    Ok(fs::write(path, document.to_string())?)
}
