//! Moves and scales a model so that the chapters' camera sees all of it, as it circles.

use anyhow::{Result, ensure};
use glam::{Mat4, Vec2, Vec3, Vec3Swizzles, vec2};

use crate::data::Model;
use crate::messages::Progress;

/// The point that the camera looks at.
const CENTRE: Vec3 = Vec3::new(0.0, 0.55, 0.0);
/// The outline of the space to fill, which is round like the table. A point at (radius, height)
/// from the centre is inside if its dot product with each of these is at most 1. They stand for
/// the top and the bottom of the picture, with a margin, and for the table's edge.
const OUTLINE: [Vec2; 3] = [vec2(0.098, 0.471), vec2(0.329, -0.350), vec2(0.345, 0.0)];

pub fn fit(model: &mut Model, progress: &Progress) -> Result<()> {
    // Far from the origin, an `f32` is too coarse to measure a small model.
    let origin = model.draws[0].transform.w_axis.truncate();
    for draw in &mut model.draws {
        draw.transform.w_axis -= origin.extend(0.0);
    }
    let (mut low, mut high) = (Vec3::INFINITY, Vec3::NEG_INFINITY);
    for_each_corner(model, "measuring draw", progress, |point| {
        (low, high) = (low.min(point), high.max(point));
    });
    let (middle, size) = (low.midpoint(high), (high - low).max_element());
    let mut reach = 0.0_f32;
    for_each_corner(model, "framing draw", progress, |point| {
        let offset = (point - middle) / size;
        let offset = vec2(offset.xz().length(), offset.y);
        reach = OUTLINE
            .iter()
            .fold(reach, |far, it| far.max(it.dot(offset)));
    });
    let scale = Vec3::splat(1.0 / (reach * size));
    let place = Mat4::from_translation(CENTRE) * Mat4::from_scale(scale);
    for draw in &mut model.draws {
        draw.transform = place * (Mat4::from_translation(-middle) * draw.transform);
        ensure!(
            draw.transform.is_finite(),
            "its size is zero, or too large to measure; check its scale, and export it again"
        );
    }
    Ok(())
}

fn for_each_corner(model: &Model, step: &str, progress: &Progress, mut visit: impl FnMut(Vec3)) {
    for (number, draw) in model.draws.iter().enumerate() {
        progress.at(step, number, model.draws.len());
        let vertices = &model.vertices[draw.vertex_offset as usize..];
        for &index in &model.indices[draw.first_index as usize..][..draw.index_count as usize] {
            visit((draw.transform).transform_point3(vertices[index as usize].position));
        }
    }
}
