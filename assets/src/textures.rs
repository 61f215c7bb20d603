//! The textures of the four materials. Each repeats from left to right.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use glam::{Vec2, Vec3, vec2, vec3};

use crate::Picture;
use crate::noise::{clouds, noise, smoothstep};

/// White porcelain, with a band of cobalt waves between ruled lines.
pub fn glaze() -> Picture {
    const WHITE: Vec3 = vec3(246.0, 244.0, 238.0);
    const COBALT: Vec3 = vec3(34.0, 68.0, 158.0);
    static PAINTED: OnceLock<Picture> = OnceLock::new();
    paint_once(&PAINTED, 512, |uv| {
        let line =
            |at: f32, width: f32| 1.0 - smoothstep(width - 0.002, width + 0.002, (uv.y - at).abs());
        let lines = line(0.05, 0.012)
            + line(0.285, 0.004)
            + line(0.31, 0.01)
            + line(0.79, 0.01)
            + line(0.815, 0.004);
        let ink = if (0.31..0.79).contains(&uv.y) {
            waves(uv * vec2(3.0, 5.0))
        } else {
            0.0
        };
        WHITE.lerp(COBALT, ink.max(lines))
    })
}

/// How much ink there is in rows of overlapping fans, each 1 wide and drawn as rings.
fn waves(point: Vec2) -> f32 {
    const RADIUS: f32 = 0.56;
    const ROW: f32 = 0.3;
    // Each row lies on top of the one above it, so the lowest fan that covers the point wins.
    let lowest = ((point.y + RADIUS) / ROW) as i32;
    let distances = (0..4).map(|above| {
        let row = lowest - above;
        let across = (point.x + 0.5 * (row & 1) as f32).fract() - 0.5;
        vec2(across, point.y - row as f32 * ROW).length() / RADIUS
    });
    let distance = distances
        .into_iter()
        .find(|&distance| distance < 1.0)
        .unwrap_or(1.0);
    smoothstep(-0.2, 0.5, ((distance * 3.0 + 0.1) * TAU).cos())
}

/// Planks with a wandering grain.
pub fn wood() -> Picture {
    const LIGHT: Vec3 = vec3(250.0, 222.0, 184.0);
    const DARK: Vec3 = vec3(176.0, 136.0, 100.0);
    const PLANKS: f32 = 7.0;
    static PAINTED: OnceLock<Picture> = OnceLock::new();
    paint_once(&PAINTED, 512, |uv| {
        let (plank, within) = ((uv.y * PLANKS).floor(), (uv.y * PLANKS).fract());
        let shifted = vec2(uv.x + plank * 0.37, uv.y);
        let rings = ((uv.y * 46.0 + noise(shifted, [3, 11]) * 4.0) * TAU).sin() * 0.5 + 0.5;
        let grain =
            0.3 * rings * rings + 0.4 * noise(shifted, [10, 220]) + 0.3 * (plank * 0.618).fract();
        let joint = smoothstep(0.0, 0.025, within.min(1.0 - within));
        LIGHT.lerp(DARK, grain) * (0.55 + 0.45 * joint)
    })
}

/// Pale stone with dark veins.
pub fn marble() -> Picture {
    const STONE: Vec3 = vec3(236.0, 240.0, 234.0);
    const VEIN: Vec3 = vec3(62.0, 92.0, 88.0);
    static PAINTED: OnceLock<Picture> = OnceLock::new();
    paint_once(&PAINTED, 256, |uv| {
        let wave = ((uv.x + uv.y * 1.5 + clouds(uv, [3, 3]) * 1.6) * TAU)
            .sin()
            .abs();
        STONE.lerp(
            VEIN,
            0.7 * (1.0 - smoothstep(0.0, 0.3, wave)) + 0.3 * (1.0 - wave),
        )
    })
}

/// Yellow metal, engraved with a spiral.
pub fn brass() -> Picture {
    const BRIGHT: Vec3 = vec3(252.0, 222.0, 140.0);
    const TARNISH: Vec3 = vec3(160.0, 110.0, 44.0);
    static PAINTED: OnceLock<Picture> = OnceLock::new();
    paint_once(&PAINTED, 256, |uv| {
        let groove = smoothstep(0.75, 1.0, ((uv.x * 6.0 + uv.y * 3.0) * TAU).cos());
        BRIGHT.lerp(TARNISH, 0.7 * groove + 0.3 * noise(uv, [12, 12]))
    })
}

/// `--watch` sets up a chapter again after every save, and need not wait for the same picture.
fn paint_once(painted: &OnceLock<Picture>, side: u32, color: fn(Vec2) -> Vec3) -> Picture {
    painted.get_or_init(|| Picture::paint(side, color)).clone()
}
