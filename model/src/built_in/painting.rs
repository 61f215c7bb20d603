//! The normal maps and the pictures that `assets` doesn't have.

use std::f32::consts::PI;

use assets::Picture;
use glam::{Vec2, Vec3, Vec4, vec2, vec3};

const SIDE: u32 = 256;

/// A normal map on which the picture's bright parts stand `depth` texels above its dark ones.
pub fn relief(picture: &Picture, depth: f32) -> Option<Picture> {
    let height = |pixel: &[u8]| f32::from(pixel[1]) / 255.0 * depth;
    let heights = Vec::from_iter(picture.rgba().chunks_exact(4).map(height));
    normal_map(picture.width(), &heights)
}

/// The marks of a hammer.
pub fn dents() -> Option<Picture> {
    bumps(|uv| 5.0 * to_nearest_dot(uv, 10).powi(2))
}

/// The pores of a citrus fruit.
pub fn peel() -> Option<Picture> {
    bumps(|uv| 2.4 * to_nearest_dot(uv, 20).min(0.6))
}

/// Grooves from top to bottom.
pub fn flutes() -> Option<Picture> {
    bumps(|uv| -17.0 * (uv.x * 4.0 * PI).sin().abs())
}

/// Threads that go over and under each other.
pub fn weave() -> Option<Picture> {
    bumps(|uv| {
        let point = uv * 24.0;
        let [across, along] = point.fract().to_array().map(|it| (it * PI).sin());
        match (point.x as u32 + point.y as u32) % 2 {
            0 => 2.2 * across * (0.5 + 0.5 * along),
            _ => 2.2 * along * (0.5 + 0.5 * across),
        }
    })
}

/// Indigo, with pale diamonds between striped borders. It repeats from top to bottom.
pub fn cloth() -> Option<Picture> {
    const INDIGO: Vec3 = vec3(34.0, 50.0, 98.0);
    const CREAM: Vec3 = vec3(214.0, 196.0, 156.0);
    const RED: Vec3 = vec3(160.0, 44.0, 38.0);
    paint(SIDE, |uv| {
        let from_edge = 0.5 - (uv.x - 0.5).abs();
        let line = |at: f32, width: f32| ramp((width - (from_edge - at).abs()) * 256.0);
        let cell = ((uv * 6.0).fract() - 0.5).abs().element_sum();
        let diamond = ramp((0.13 - cell) * 40.0) + 0.25 * ramp((0.035 - (cell - 0.5).abs()) * 40.0);
        let pale = line(0.035, 0.008) + line(0.135, 0.008) + diamond * line(0.5, 0.345);
        (INDIGO.lerp(CREAM, pale).lerp(RED, line(0.085, 0.028))).extend(255.0)
    })
}

/// A fern's leaf with its tip at the top, on a transparent ground.
pub fn frond() -> Option<Picture> {
    const DARK: Vec3 = vec3(40.0, 112.0, 48.0);
    const LIGHT: Vec3 = vec3(150.0, 200.0, 76.0);
    paint(SIDE, |uv| {
        let out = (uv.x - 0.5).abs() * 2.0;
        // Each leaflet leans towards the tip, and this is where it leaves the stem.
        let root = uv.y + 0.09 * out;
        let row = root * 17.0;
        let along = ((row.floor() + 0.5) / 14.0).min(1.0);
        let length = 0.96 * (along.powf(1.3) * PI).sin().max(0.0).powf(0.7) + 1e-3;
        let width = 0.46 * (1.0 - (out / length).powi(3));
        let off_centre = (row.fract() - 0.5).abs();
        let leaflet = ramp((width - off_centre) * 10.0 + 0.5);
        let stem = ramp((0.02 + 0.03 * uv.y - out) * 100.0 + 0.5);
        let tone = 0.45 * (1.0 - uv.y) + 0.4 * out + 0.25 * ramp(1.0 - off_centre * 6.0);
        (DARK.lerp(LIGHT, tone.max(0.7 * stem).min(1.0))).extend(255.0 * leaflet.max(stem))
    })
}

fn ramp(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

/// The distance, in cells, to the nearest of some scattered dots. They repeat both ways.
fn to_nearest_dot(uv: Vec2, cells: i32) -> f32 {
    let point = uv * cells as f32;
    let distances = (0..9).map(|neighbour| {
        let x = point.x as i32 + neighbour % 3 - 1;
        let y = point.y as i32 + neighbour / 3 - 1;
        let seed = (x.rem_euclid(cells) * cells + y.rem_euclid(cells)) as u32 + 1;
        let [_, _, a, b] = seed.wrapping_mul(0x9E37_79B1).wrapping_pow(3).to_le_bytes();
        let dot = vec2(x as f32, y as f32) + 0.15 + vec2(a.into(), b.into()) / 365.0;
        point.distance_squared(dot)
    });
    // With `fold(f32::MAX, f32::min)`, a release build of Rust 1.95 gives a wrong minimum here.
    distances.min_by(f32::total_cmp).unwrap_or(0.0).sqrt()
}

/// A normal map for a surface whose `height` is in texels.
fn bumps(height: impl Fn(Vec2) -> f32) -> Option<Picture> {
    normal_map(SIDE, &Vec::from_iter(centres(SIDE).map(height)))
}

fn normal_map(side: u32, heights: &[f32]) -> Option<Picture> {
    paint(side, |uv| {
        let [x, y] = (uv * side as f32).to_array().map(|it| it as u32 + side);
        let at = |x: u32, y: u32| heights[(y % side * side + x % side) as usize];
        // Green points up the picture, which is towards the rows before.
        let normal = vec3(
            at(x - 1, y) - at(x + 1, y),
            at(x, y + 1) - at(x, y - 1),
            2.0,
        );
        (normal.normalize() * 127.5 + 128.0).extend(255.0)
    })
}

fn paint(side: u32, color: impl Fn(Vec2) -> Vec4) -> Option<Picture> {
    let pixels = centres(side).map(|uv| color(uv).to_array().map(|it| it as u8));
    Picture::new(side, side, Vec::from_iter(pixels).into_flattened())
}

fn centres(side: u32) -> impl Iterator<Item = Vec2> {
    (0..side * side)
        .map(move |at| (vec2((at % side) as f32, (at / side) as f32) + 0.5) / side as f32)
}
