//! Makes a mesh by turning an outline about the vertical axis.

use std::f32::consts::TAU;

use glam::{Vec2, vec2, vec3};

use crate::Vertex;

/// Triangles that are counter-clockwise when seen from outside.
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

/// Turns `outline`, a list of (radius, height) that runs upwards along the outside of the shape.
/// The texture goes round it `repeats` times, and once from top to bottom.
pub fn lathe(outline: &[Vec2], segments: u32, repeats: f32) -> Mesh {
    let top = outline
        .iter()
        .map(|point| point.y)
        .fold(f32::MIN_POSITIVE, f32::max);
    let mut vertices = Vec::new();
    for (index, point) in outline.iter().enumerate() {
        let along = outline[(index + 1).min(outline.len() - 1)] - outline[index.saturating_sub(1)];
        let outward = vec2(along.y, -along.x).normalize();
        for segment in 0..=segments {
            let turn = segment as f32 / segments as f32;
            // The seam is at the back.
            let (sin, cos) = ((turn - 0.5) * TAU).sin_cos();
            vertices.push(Vertex {
                position: vec3(point.x * sin, point.y, point.x * cos),
                normal: vec3(outward.x * sin, outward.y, outward.x * cos),
                uv: vec2(turn * repeats, 1.0 - point.y / top),
                openness: 1.0,
            });
        }
    }
    let mut indices = Vec::new();
    for ring in 0..outline.len() as u32 - 1 {
        for segment in 0..segments {
            let low = ring * (segments + 1) + segment;
            let high = low + segments + 1;
            indices.extend([low, low + 1, high + 1, low, high + 1, high]);
        }
    }
    Mesh { vertices, indices }
}

/// Rounds an outline by cutting each of its corners, `rounds` times over. Its ends stay put.
pub fn smooth(points: &[(f32, f32)], rounds: u32) -> Vec<Vec2> {
    let mut outline: Vec<Vec2> = points.iter().map(|&point| point.into()).collect();
    for _ in 0..rounds {
        let cut = outline
            .windows(2)
            .flat_map(|ends| [0.25, 0.75].map(|t| ends[0].lerp(ends[1], t)));
        outline = [outline[0]]
            .into_iter()
            .chain(cut)
            .chain(outline.last().copied())
            .collect();
    }
    outline
}

/// Points along a circle from the angle `from` to `to`, in turns counter-clockwise from its right.
pub fn arc(centre: Vec2, radius: f32, from: f32, to: f32, steps: u32) -> Vec<Vec2> {
    let angle = |step| (from + (to - from) * step as f32 / steps as f32) * TAU;
    (0..=steps)
        .map(|step| centre + Vec2::from_angle(angle(step)) * radius)
        .collect()
}
