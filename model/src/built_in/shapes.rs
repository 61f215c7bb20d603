//! The scene's meshes.

use std::f32::consts::{PI, TAU};

use anyhow::{Context, Result};
use glam::{Quat, Vec2, Vec3, vec2, vec3};

/// Triangles that are counter-clockwise when seen from outside.
#[derive(Default)]
pub struct Shape {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// How much light reaches each vertex, from 0 to 1.
    pub light: Vec<f32>,
    pub indices: Vec<u32>,
}

impl Shape {
    /// A grid over `point`. Seen from outside, its X runs to the right and its Y down, both from 0
    /// to 1. The texture covers it `repeats` times.
    fn surface([columns, rows]: [u32; 2], repeats: Vec2, point: impl Fn(Vec2) -> Vec3) -> Self {
        let mut shape = Self::default();
        for row in 0..=rows {
            for column in 0..=columns {
                let at = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
                // The very top or bottom may be one point, which has no slope.
                let inside = at.with_y(at.y.clamp(0.004, 0.996));
                let slope = |way: Vec2| point(inside + way * 0.002) - point(inside - way * 0.002);
                let normal = slope(Vec2::Y).cross(slope(Vec2::X));
                shape.positions.push(point(at));
                shape.normals.push(normal.normalize_or(Vec3::Y));
                shape.uvs.push(at * repeats);
                shape.light.push(1.0);
                if row < rows && column < columns {
                    let high = row * (columns + 1) + column;
                    let low = high + columns + 1;
                    (shape.indices).extend([low, low + 1, high + 1, low, high + 1, high]);
                }
            }
        }
        shape
    }

    /// Turns a curve of (radius, height) about the vertical. It runs down the outside.
    fn turned(grid: [u32; 2], repeats: Vec2, outline: &[(f32, f32)]) -> Self {
        Self::surface(grid, repeats, |at| {
            let (point, (sin, cos)) = (curve(outline, at.y), ((at.x - 0.5) * TAU).sin_cos());
            vec3(point.x * sin, point.y, point.x * cos)
        })
    }

    /// A pipe along a curve of (x, height), whose radius changes from one end to the other.
    fn pipe(path: &[(f32, f32)], [from, to]: [f32; 2]) -> Self {
        Self::surface([12, 24], vec2(0.6, 1.0), |at| {
            let ahead = curve(path, at.y + 0.01) - curve(path, at.y - 0.01);
            let (sin, cos) = (at.x * TAU).sin_cos();
            let outward = (ahead.normalize().perp() * sin).extend(cos);
            curve(path, at.y).extend(0.0) + outward * (from + (to - from) * at.y)
        })
    }

    fn ball(grid: [u32; 2], place: impl Fn(Vec3) -> Vec3) -> Self {
        Self::surface(grid, vec2(2.0, 1.0), |at| {
            let (radius, height) = (at.y * PI).sin_cos();
            let (sin, cos) = ((at.x - 0.5) * TAU).sin_cos();
            place(vec3(radius * sin, height, radius * cos))
        })
    }

    fn and(mut self, other: Self) -> Self {
        let first = self.positions.len() as u32;
        (self.indices).extend(other.indices.iter().map(|index| first + index));
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
        self.uvs.extend(other.uvs);
        self.light.extend(other.light);
        self
    }

    /// Darkens it below the height `top`, down to half at `bottom`.
    fn shaded(mut self, bottom: f32, top: f32) -> Self {
        let light = |it: &Vec3| 0.5 + 0.5 * ((it.y - bottom) / (top - bottom)).clamp(0.0, 1.0);
        self.light = self.positions.iter().map(light).collect();
        self
    }
}

/// A smooth curve from the first point to the last, which cuts the corners between them.
fn curve(points: &[(f32, f32)], along: f32) -> Vec2 {
    let place = along.clamp(0.0, 1.0) * points.len() as f32;
    let point = |index: usize| Vec2::from(points[index.saturating_sub(1).min(points.len() - 1)]);
    let ([a, b, c], t) = (
        [0, 1, 2].map(|it| point(place as usize + it)),
        place.fract(),
    );
    a.midpoint(b).lerp(b, t).lerp(b.lerp(b.midpoint(c), t), t)
}

/// The meshes of these props of the other chapters' still life.
pub fn from_still_life<const N: usize>(names: [&str; N]) -> Result<[Shape; N]> {
    let scene = assets::still_life();
    let mut shapes = names.map(|_| Shape::default());
    for (name, shape) in names.into_iter().zip(&mut shapes) {
        let prop = scene.props.iter().find(|prop| prop.name == name);
        let prop = prop.with_context(|| format!("the still life has no {name}"))?;
        let indices = &scene.indices[prop.first_index as usize..][..prop.index_count as usize];
        let first = indices.iter().copied().min().unwrap_or(0);
        let last = indices.iter().copied().max().unwrap_or(0);
        shape.indices = indices.iter().map(|index| index - first).collect();
        for vertex in &scene.vertices[first as usize..=last as usize] {
            shape.positions.push(vertex.position);
            shape.normals.push(vertex.normal);
            shape.uvs.push(vertex.uv);
            shape.light.push(vertex.openness);
        }
    }
    Ok(shapes)
}

/// A long cloth that lies across the table, and hangs over its edge at both ends.
pub fn cloth() -> Shape {
    Shape::surface([28, 120], vec2(1.0, 3.6), |at| {
        let flat = Vec2::from_angle(-0.16).rotate((at - 0.5) * vec2(2.0, 7.2));
        // The table's top has a radius of 3, and its edge is round.
        let (beyond, bend) = ((flat.length() - 3.0).max(0.0), 0.112);
        let (sin, cos) = (beyond / bend).min(PI / 2.0).sin_cos();
        let radius = flat.length().min(3.0) + bend * sin;
        let height = bend * cos - 0.1 - (beyond - bend * PI / 2.0).max(0.0);
        let place = flat.normalize_or_zero() * radius;
        vec3(place.x, height, place.y)
    })
}

pub fn bowl() -> Shape {
    #[rustfmt::skip]
    let outline = [
        (0.0, 0.24), (0.42, 0.26), (0.68, 0.44), (0.76, 0.64), (0.83, 0.64), (0.77, 0.40),
        (0.52, 0.18), (0.24, 0.13), (0.28, 0.06), (0.40, 0.03), (0.40, 0.0),
    ];
    Shape::turned([48, 36], vec2(8.0, 1.0), &outline).shaded(0.0, 0.3)
}

pub fn teapot() -> Shape {
    #[rustfmt::skip]
    let lid = [
        (0.0, 1.06), (0.08, 1.05), (0.09, 0.97), (0.02, 0.93), (0.06, 0.90), (0.24, 0.86),
        (0.32, 0.79), (0.34, 0.76),
    ];
    #[rustfmt::skip]
    let body = [(0.28, 0.80), (0.46, 0.74), (0.64, 0.50), (0.63, 0.22), (0.46, 0.03), (0.38, 0.0)];
    let spout = [(-0.48, 0.26), (-0.80, 0.30), (-0.82, 0.68), (-1.00, 0.82)];
    #[rustfmt::skip]
    let handle = [(0.46, 0.64), (0.74, 0.84), (1.02, 0.66), (0.92, 0.30), (0.54, 0.20)];
    Shape::turned([40, 24], vec2(3.0, 1.1), &body)
        .and(Shape::turned([24, 24], vec2(2.0, 0.8), &lid))
        .and(Shape::pipe(&spout, [0.14, 0.045]))
        .and(Shape::pipe(&handle, [0.05, 0.04]))
        .shaded(0.0, 0.3)
}

/// Its handle is on the right, so a mirrored one can be told from it.
pub fn candlestick() -> Shape {
    #[rustfmt::skip]
    let outline = [
        (0.0, 0.80), (0.19, 0.82), (0.19, 0.77), (0.08, 0.75), (0.12, 0.64), (0.03, 0.58),
        (0.05, 0.50), (0.16, 0.40), (0.04, 0.28), (0.05, 0.16), (0.16, 0.10), (0.34, 0.07),
        (0.37, 0.03), (0.36, 0.0),
    ];
    #[rustfmt::skip]
    let handle = [(0.04, 0.54), (0.24, 0.70), (0.48, 0.54), (0.40, 0.24), (0.24, 0.06)];
    Shape::turned([24, 48], Vec2::ONE, &outline).and(Shape::pipe(&handle, [0.028, 0.028]))
}

pub fn candle() -> Shape {
    #[rustfmt::skip]
    let outline = [(0.0, 1.48), (0.07, 1.46), (0.08, 1.42), (0.08, 1.3), (0.085, 0.8)];
    Shape::turned([16, 16], Vec2::ONE, &outline)
}

pub fn flame() -> Shape {
    let outline = [(0.0, 1.8), (0.025, 1.68), (0.08, 1.55), (0.0, 1.48)];
    Shape::turned([12, 12], Vec2::ONE, &outline)
}

pub fn orange() -> Shape {
    Shape::ball([28, 16], |it| it * vec3(0.29, 0.27, 0.29)).shaded(-0.2, 0.1)
}

pub fn lemon() -> Shape {
    Shape::ball([24, 24], |it| {
        let length = 0.27 * it.y + 0.06 * it.y.powi(31);
        vec3(length, -0.2 * it.x, 0.2 * it.z)
    })
    .shaded(-0.2, 0.05)
}

/// A bunch that lies on its side, and narrows to the right.
pub fn grapes() -> Shape {
    const COUNT: u32 = 30;
    let grape = |index| {
        let along = index as f32 / COUNT as f32;
        let girth = 0.21 * (1.0 - along).sqrt();
        let (sin, cos) = (index as f32 * 2.4).sin_cos();
        let height = 0.1 + 0.7 * girth * (1.0 + sin);
        let centre = vec3(0.8 * along.powf(1.3) - 0.35, height, girth * cos * 1.2);
        Shape::ball([12, 8], |it| centre + it * vec3(0.105, 0.09, 0.09))
    };
    let bunch = (0..COUNT).map(grape).fold(Shape::default(), Shape::and);
    bunch.shaded(0.05, 0.3)
}

/// Bent strips that spread from the origin. Their texture cuts a leaf out of each.
pub fn ferns() -> Shape {
    // Which way each leans, in turns from the front; how far it reaches; how high it ends.
    #[rustfmt::skip]
    let fronds = [
        (0.24, 1.9, 0.35), (0.77, 1.85, 0.3), (0.32, 1.45, 1.05), (0.69, 1.5, 1.0),
        (0.42, 0.8, 1.5), (0.59, 0.7, 1.55), (0.13, 1.15, 0.85), (0.88, 1.1, 0.95),
    ];
    let frond = |(turn, reach, height): (f32, f32, f32)| {
        let rise = 0.55 * height + 0.75;
        let spine = [
            (reach, height),
            (0.5 * reach, rise),
            (0.05, 0.6),
            (0.0, 0.0),
        ];
        let lean = Quat::from_rotation_y(turn * TAU);
        // Those at the sides are rolled, to show their face to the front.
        let across = Vec2::from_angle(0.7 * (turn * TAU).sin());
        Shape::surface([4, 20], Vec2::ONE, |at| {
            let (point, out) = (curve(&spine, 0.1 + 0.85 * at.y), (0.5 - at.x) * 0.72);
            let side = across * out - Vec2::Y * (0.6 * out * out);
            lean * vec3(side.x, point.y + side.y, point.x)
        })
    };
    (fronds.into_iter().map(frond)).fold(Shape::default(), Shape::and)
}
