//! Repeatable randomness and soft edges, for painting textures.

use glam::Vec2;

/// A number from 0 to 1 that looks random, and is always the same for one `x` and `y`.
pub fn random(x: u32, y: u32) -> f32 {
    let mut bits = x.wrapping_mul(0x9E37_79B1) ^ y.wrapping_add(0x7F4A).wrapping_mul(0x85EB_CA77);
    for _ in 0..2 {
        bits = (bits ^ (bits >> 15)).wrapping_mul(0x2C1B_3C6D);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Smooth noise from 0 to 1 with `cells` bumps each way. It repeats when `uv` grows by 1.
#[inline]
pub fn noise(uv: Vec2, cells: [u32; 2]) -> f32 {
    let (x, y) = (uv.x * cells[0] as f32, uv.y * cells[1] as f32);
    let (left, top) = (x as u32, y as u32);
    let [x0, x1] = [left % cells[0], (left + 1) % cells[0]];
    let [y0, y1] = [top % cells[1], (top + 1) % cells[1]];
    let mix = |from: f32, to: f32, amount: f32| from + (to - from) * amount;
    let across = smoothstep(0.0, 1.0, x - left as f32);
    let upper = mix(random(x0, y0), random(x1, y0), across);
    let lower = mix(random(x0, y1), random(x1, y1), across);
    mix(upper, lower, smoothstep(0.0, 1.0, y - top as f32))
}

/// Four layers of [`noise`], each finer and fainter than the last.
pub fn clouds(uv: Vec2, cells: [u32; 2]) -> f32 {
    let layer = |octave: u32| noise(uv, cells.map(|count| count << octave)) / (2 << octave) as f32;
    (0..4).map(layer).sum::<f32>() / 0.9375
}

/// GLSL's `smoothstep`: 0 up to `from`, 1 from `to` on, and an S-curve between them.
pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
