//! Turns one primitive of a mesh into a list of triangles with complete vertices.

use anyhow::{Context, Result, bail, ensure};
use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;

use crate::accessor::Accessor;
use crate::data::Vertex;
use crate::document::Document;
use crate::files::Files;
use crate::limits;
use crate::messages::EXPORT_AGAIN;
use crate::tangents::{add_tangents, direction};

/// Which of a primitive's sets of UVs a material reads, and how it moves them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvSource {
    pub set: u32,
    pub transform: Affine2,
}

/// What a primitive will take, found without reading a buffer.
#[derive(Default)]
pub struct Size {
    pub triangles: u64,
    /// At most this many, apart from the copies that tangents may need.
    pub vertices: u64,
}

pub fn size(document: &Document, primitive: &Primitive) -> Result<Size> {
    let attribute = |semantic| primitive.attributes.get(&Valid(semantic));
    let Some(&positions) = attribute(Semantic::Positions) else {
        return Ok(Size::default());
    };
    let count = |index| document.accessors.get(index).map(|it| it.count.0);
    let vertices = count(positions)?;
    limits::VERTICES.check(vertices)?;
    let corners = primitive.indices.map_or(Ok(vertices), count)?;
    let triangles = match primitive.mode {
        Valid(Mode::Triangles) => corners / 3,
        Valid(Mode::TriangleStrip | Mode::TriangleFan) => corners.saturating_sub(2),
        Valid(_) => 0,
        _ => bail!("its mode is unknown; {EXPORT_AGAIN}"),
    };
    limits::TRIANGLES.check(triangles)?;
    let vertices = match attribute(Semantic::Normals) {
        Some(_) => vertices.min(triangles * 3),
        None => triangles * 3,
    };
    Ok(Size {
        triangles,
        vertices,
    })
}

pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

#[derive(Default)]
pub struct Reader {
    /// Each vertex's new index. It is kept between primitives, and is all `None` between them.
    renumbered: Vec<Option<u32>>,
}

impl Reader {
    /// Reads a primitive that has a [`size`] of at least one triangle.
    pub fn read(&mut self, files: &Files, primitive: &Primitive, uv: UvSource) -> Result<Mesh> {
        let attribute = |semantic, widths: &[usize]| {
            let index = primitive.attributes.get(&Valid(semantic));
            (index.map(|&index| Accessor::new(files, index, widths))).transpose()
        };
        let positions = attribute(Semantic::Positions, &[3])?.context("it has no positions")?;
        let normals = attribute(Semantic::Normals, &[3])?;
        let tangents = attribute(Semantic::Tangents, &[3, 4])?.filter(|_| normals.is_some());
        let uvs = attribute(Semantic::TexCoords(uv.set), &[2])?;
        let colors = attribute(Semantic::Colors(0), &[3, 4])?.map(Accessor::normalized);
        let mut others = [&normals, &tangents, &uvs, &colors].into_iter().flatten();
        ensure!(
            others.all(|other| other.count >= positions.count),
            "one of its attributes has fewer elements than it has positions; {EXPORT_AGAIN}"
        );

        let mut indices = triangle_list(files, primitive, positions.count)?;
        let sources = match normals {
            Some(_) => self.keep_used(&mut indices, positions.count),
            // Flat triangles share no vertices.
            None => {
                let own = (0..indices.len() as u32).collect();
                std::mem::replace(&mut indices, own)
            }
        };
        let mut vertices = Vec::with_capacity(sources.len());
        for source in sources {
            let read = |accessor: &Option<Accessor>, default: Vec4| match accessor {
                Some(accessor) => Vec4::from(accessor.floats(source as usize, default.into())),
                None => default,
            };
            let position = Vec3::from(positions.floats(source as usize, [0.0; 3]));
            ensure!(
                position.is_finite(),
                "the position of vertex {source} is not finite; {EXPORT_AGAIN}"
            );
            let tangent = read(&tangents, Vec4::W);
            let side = if tangent.w < 0.0 { -1.0 } else { 1.0 };
            let stored_uv = read(&uvs, Vec4::ZERO).truncate().truncate();
            let uv = uv.transform.transform_point2(stored_uv);
            vertices.push(Vertex {
                position,
                normal: direction(read(&normals, Vec4::ZERO).truncate()),
                tangent: direction(tangent.truncate()).extend(side).into(),
                uv: if uv.is_finite() { uv } else { Vec2::ZERO },
                color: (read(&colors, Vec4::ONE).to_array()).map(|it| (it * 255.0 + 0.5) as u8),
            });
        }
        add_normals(&mut vertices, &indices);
        add_tangents(&mut vertices, &mut indices);
        Ok(Mesh { vertices, indices })
    }

    /// Lists the vertices that `indices` uses, and makes it index that list. Many primitives can
    /// share one large accessor, and a whole copy for each would take quadratic time and memory.
    fn keep_used(&mut self, indices: &mut [u32], vertex_count: usize) -> Vec<u32> {
        if self.renumbered.len() < vertex_count {
            self.renumbered.resize(vertex_count, None);
        }
        let mut used = Vec::new();
        for index in indices {
            *index = *self.renumbered[*index as usize].get_or_insert_with(|| {
                used.push(*index);
                used.len() as u32 - 1
            });
        }
        for &index in &used {
            self.renumbered[index as usize] = None;
        }
        used
    }
}

fn triangle_list(files: &Files, primitive: &Primitive, vertex_count: usize) -> Result<Vec<u32>> {
    let mut corners = match primitive.indices {
        Some(indices) => Accessor::new(files, indices, &[1])?.integers()?,
        None => (0..vertex_count as u32).collect(),
    };
    if let Some(index) = corners.iter().find(|&&it| it as usize >= vertex_count) {
        bail!("index {index} is out of range, as it has {vertex_count} vertices; {EXPORT_AGAIN}");
    }
    let starts = 0..corners.len() - 2;
    Ok(match primitive.mode {
        Valid(Mode::TriangleStrip) => starts
            .flat_map(|at| [at, at + 1 + at % 2, at + 2 - at % 2].map(|at| corners[at]))
            .collect(),
        Valid(Mode::TriangleFan) => starts
            .flat_map(|at| [at + 1, at + 2, 0].map(|at| corners[at]))
            .collect(),
        _ => {
            corners.truncate(corners.len() / 3 * 3);
            corners
        }
    })
}

/// Gives each vertex whose normal is zero that of a triangle that uses it.
fn add_normals(vertices: &mut [Vertex], indices: &[u32]) {
    for triangle in indices.chunks_exact(3) {
        let corners = [0, 1, 2].map(|corner| triangle[corner] as usize);
        for corner in corners {
            if vertices[corner].normal == Vec3::ZERO {
                let [a, b, c] = corners.map(|corner| vertices[corner].position);
                vertices[corner].normal = direction(direction(b - a).cross(direction(c - a)));
            }
        }
    }
    for vertex in vertices.iter_mut().filter(|it| it.normal == Vec3::ZERO) {
        vertex.normal = Vec3::Y;
    }
}
