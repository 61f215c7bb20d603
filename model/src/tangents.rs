//! Works out which way a normal map lies on each vertex, where the file doesn't say.

use glam::{Vec3, Vec4};

use crate::data::Vertex;

/// Of length 1 however short or long `vector` is, or zero if it has no direction.
pub fn direction(vector: Vec3) -> Vec3 {
    (vector / vector.abs().max_element()).normalize_or_zero()
}

/// Gives a tangent to each vertex whose own is zero or lies along its normal: the average of its
/// triangles' tangents. Where mirrored UVs meet, a vertex needs two, and is copied.
pub fn add_tangents(vertices: &mut Vec<Vertex>, indices: &mut [u32]) {
    let lacks_one = |vertex: &Vertex| {
        let tangent = Vec4::from(vertex.tangent).truncate();
        tangent.cross(vertex.normal).length_squared() < 1e-6
    };
    if !vertices.iter().any(lacks_one) {
        return;
    }
    // For each vertex, the sum of its triangles' tangents, and their `w` or else 0.
    let mut sums = vec![(Vec3::ZERO, 0.0); vertices.len()];
    let mut copies = vec![None; vertices.len()];
    for triangle in indices.chunks_exact_mut(3) {
        let [a, b, c] = [0, 1, 2].map(|corner| vertices[triangle[corner] as usize]);
        let (edges, steps) = (
            [b.position - a.position, c.position - a.position],
            [b.uv - a.uv, c.uv - a.uv],
        );
        let area = steps[0].perp_dot(steps[1]);
        let right = direction(edges[0] * steps[1].y - edges[1] * steps[0].y) * area.signum();
        // V grows downwards in an image, and a normal map's green points up.
        let up = direction(edges[0] * steps[1].x - edges[1] * steps[0].x) * area.signum();
        if area == 0.0 || !area.is_finite() || right == Vec3::ZERO {
            continue;
        }
        for index in triangle {
            let vertex = vertices[*index as usize];
            if !lacks_one(&vertex) {
                continue;
            }
            let side = vertex.normal.cross(right).dot(up).signum();
            if sums[*index as usize].1 == -side {
                *index = *copies[*index as usize].get_or_insert_with(|| {
                    vertices.push(vertex);
                    sums.push((Vec3::ZERO, 0.0));
                    vertices.len() as u32 - 1
                });
            }
            let sum = &mut sums[*index as usize];
            *sum = (sum.0 + right, side);
        }
    }
    for (vertex, (sum, side)) in vertices.iter_mut().zip(sums) {
        if lacks_one(vertex) {
            let flat = sum.reject_from_normalized(vertex.normal);
            let tangent = match flat.length_squared() > 1e-6 {
                true => flat.normalize(),
                false => vertex.normal.any_orthonormal_vector(),
            };
            vertex.tangent = tangent.extend(side.signum()).into();
        }
    }
}
