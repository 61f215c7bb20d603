//! Bakes soft shadows into the vertex colours of the table and its cloth.

use glam::{Vec2, Vec3, Vec3Swizzles, vec3};

use super::shapes::Shape;

/// Towards the main lamp.
const TO_LIGHT: Vec3 = vec3(-0.48, 0.8, 0.36);
/// The table is covered by a square grid, of this many cells each way.
const CELLS: usize = 128;
const CELL_SIZE: f32 = 0.055;

pub fn bake(triangles: &[[Vec3; 3]], receivers: [&mut Shape; 2]) {
    let lamp = cover(triangles, TO_LIGHT, 0.9);
    let sky = cover(triangles, Vec3::Y, 2.5);
    for shape in receivers {
        for (position, light) in shape.positions.iter().zip(&mut shape.light) {
            let open = |cover: &[f32]| (-1.6 * cover[cell(position.xz())]).exp();
            *light = (0.35 + 0.65 * open(&lamp)) * (0.3 + 0.7 * open(&sky));
        }
    }
}

/// How many layers of triangles lie between each cell and a light. Higher ones `fade`.
fn cover(triangles: &[[Vec3; 3]], to_light: Vec3, fade: f32) -> Vec<f32> {
    let mut grid = vec![0.0; CELLS * CELLS];
    for &[a, b, c] in triangles {
        let centre = (a + b + c) / 3.0;
        let area = (b - a).cross(c - a).dot(to_light).abs() / (2.0 * to_light.y);
        let shadow = centre - to_light * (centre.y / to_light.y);
        grid[cell(shadow.xz())] += area / CELL_SIZE.powi(2) * (-fade * centre.y).exp();
    }
    for step in [1, CELLS].repeat(6) {
        let before = grid.clone();
        for at in step..grid.len() - step {
            grid[at] = (before[at - step] + before[at] + before[at + step]) / 3.0;
        }
    }
    grid
}

fn cell(point: Vec2) -> usize {
    let index = |it: f32| ((it / CELL_SIZE + CELLS as f32 / 2.0) as usize).min(CELLS - 1);
    index(point.y) * CELLS + index(point.x)
}
