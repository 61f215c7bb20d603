//! The steps from a file's bytes to a model. The quick checks come before the slow work.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gltf::json::mesh::{Mode, Primitive};
use gltf::json::validation::Checked::Valid;

use crate::data::{Draw, Model};
use crate::document::Document;
use crate::files::Files;
use crate::materials::Materials;
use crate::messages::{LeftOut, Progress};
use crate::nodes::{self, Placed};
use crate::primitive::{self, Mesh, UvSource};
use crate::{images, limits};

/// A primitive that has triangles, and the nodes that draw it.
struct Part<'a> {
    label: String,
    primitive: &'a Primitive,
    material: usize,
    uv: UvSource,
    places: Vec<&'a Placed>,
}

/// `folder` is where the files that it names are.
pub fn load(bytes: &[u8], folder: &Path, progress: &Progress) -> Result<Model> {
    let mut left_out = LeftOut::default();
    let document = Document::parse(bytes, &mut left_out)?;
    let files = Files::new(&document, folder, bytes.len());
    let placed = nodes::placed_meshes(&files, &mut left_out)?;
    let mut materials = Materials::default();
    let parts = plan(&document, &placed, &mut materials, &mut left_out)?;
    let encoded = images::find_all(&files, &materials.images, progress)?;

    let mut model = Model {
        vertices: Vec::new(),
        indices: Vec::new(),
        draws: Vec::new(),
        materials: materials.materials,
        images: Vec::new(),
        samplers: materials.samplers,
        left_out: left_out.line(),
    };
    let mut reader = primitive::Reader::default();
    for (index, part) in parts.iter().enumerate() {
        progress.at("reading primitive", index, parts.len());
        let mesh = reader.read(&files, part.primitive, part.uv);
        add(&mut model, mesh.with_context(|| part.label.clone())?, part);
    }
    model.draws.sort_by_key(|draw| draw.material);
    for (index, image) in encoded.into_iter().enumerate() {
        progress.at("decoding image", index, materials.images.len());
        model.images.push(image.decode()?);
    }
    Ok(model)
}

/// Lists what there is to read, and checks that it is within the limits.
fn plan<'a>(
    document: &'a Document,
    placed: &'a [Placed],
    materials: &mut Materials,
    left_out: &mut LeftOut,
) -> Result<Vec<Part<'a>>> {
    let mut by_mesh = BTreeMap::<usize, Vec<&Placed>>::new();
    for place in placed {
        by_mesh.entry(place.mesh.value()).or_default().push(place);
    }
    let (mut draws, mut vertices, mut triangles) = (0, 0, 0);
    let mut parts = Vec::new();
    for (mesh, places) in by_mesh {
        for (index, primitive) in document.meshes.items[mesh].primitives.iter().enumerate() {
            let label = format!("mesh {mesh}, primitive {index}");
            let size = primitive::size(document, primitive).with_context(|| label.clone())?;
            left_out.add_if(primitive.targets.is_some(), "morph targets");
            left_out.add_if(primitive.mode == Valid(Mode::Points), "points");
            let is_lines = matches!(
                primitive.mode,
                Valid(Mode::Lines | Mode::LineLoop | Mode::LineStrip)
            );
            left_out.add_if(is_lines, "lines");
            if size.triangles == 0 {
                continue;
            }
            draws += places.len() as u64;
            limits::DRAWS.check(draws)?;
            vertices += size.vertices;
            limits::VERTICES.check(vertices)?;
            triangles += size.triangles * places.len() as u64;
            limits::TRIANGLES.check(triangles)?;
            let (material, uv) = (materials.add(document, primitive.material, left_out))
                .with_context(|| label.clone())?;
            parts.push(Part {
                label,
                primitive,
                material,
                uv,
                places: places.clone(),
            });
        }
    }
    ensure!(
        !parts.is_empty(),
        "its scene has no triangles; export it with a mesh that has faces"
    );
    Ok(parts)
}

fn add(model: &mut Model, mut mesh: Mesh, part: &Part) {
    let vertex_offset = model.vertices.len() as i32;
    model.vertices.append(&mut mesh.vertices);
    for is_mirrored in [false, true] {
        let first_index = model.indices.len() as u32;
        let places = (part.places.iter()).filter(|place| place.is_mirrored == is_mirrored);
        if places.clone().next().is_none() {
            continue;
        }
        if is_mirrored {
            // A mirror makes front faces clockwise, and this turns them back.
            (mesh.indices.chunks_exact_mut(3)).for_each(<[u32]>::reverse);
        }
        model.indices.extend(&mesh.indices);
        model.draws.extend(places.map(|place| Draw {
            first_index,
            index_count: mesh.indices.len() as u32,
            vertex_offset,
            transform: place.transform,
            material: part.material,
        }));
    }
}
