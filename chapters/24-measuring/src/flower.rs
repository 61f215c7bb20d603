//! The objects: petals that share one small mesh, each with its own place, colour and light.

use std::f32::consts::TAU;

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use common::{Block, Buffer, Frame, Gpu};
use glam::{Mat4, Quat, Vec3, Vec4, vec3};

/// The shaders' `Object`, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable, Block)]
pub struct Object {
    transform: Mat4,
    color: Vec4,
    to_light: Vec4,
}

/// A root, a tip, and three points across the widest part.
const VERTICES: [Vec3; 5] = [
    vec3(0.0, 0.0, 0.0),
    vec3(-0.27, 0.1, 0.62),
    vec3(0.0, -0.04, 0.62),
    vec3(0.27, 0.1, 0.62),
    vec3(0.0, 0.08, 1.0),
];
pub const INDICES: [u16; 12] = [0, 1, 2, 0, 2, 3, 1, 4, 2, 2, 4, 3];

pub struct Mesh {
    pub vertices: Buffer<Vec3>,
    pub indices: Buffer<u16>,
}

impl Mesh {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, &VERTICES)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &INDICES)?,
        })
    }
}

/// The part of a turn from each petal to the next, as in a sunflower.
const GOLDEN_TURN: f64 = 0.381_966_011_250_105;
const RADIUS: f32 = 2.24;
/// From the centre of the flower to its rim, in linear RGB.
const COLORS: [Vec3; 6] = [
    vec3(1.5, 0.95, 0.1),
    vec3(1.5, 0.36, 0.02),
    vec3(1.2, 0.05, 0.07),
    vec3(0.6, 0.02, 0.32),
    vec3(0.12, 0.04, 0.55),
    vec3(0.01, 0.2, 0.45),
];

/// Lays the objects out as one flower, however many they are, with a ripple running outwards.
pub fn arrange(objects: &mut [Object], frame: &Frame) {
    let count = objects.len() as f32;
    let tilt = Quat::from_rotation_x(0.44);
    let stand = Mat4::from_rotation_translation(tilt, vec3(0.0, 0.88, 0.0));
    let to_clip = frame.projection * frame.view * stand;
    let to_light = vec3(-0.55, 0.8, 0.25).normalize();
    let length = (7.0 * RADIUS / count.sqrt()).min(1.2);
    for (index, object) in objects.iter_mut().enumerate() {
        // With the square root, each petal has the same area to itself.
        let out = ((index as f32 + 0.5) / count).sqrt();
        let angle = (index as f64 * GOLDEN_TURN).fract() as f32 * TAU;
        let ripple = (9.0 * out + 3.0 * angle - 1.2 * frame.time).sin();
        let around = Quat::from_rotation_y(angle);
        let turn = around * Quat::from_rotation_x(-0.25 + out * (0.2 - 0.16 * ripple));
        let size = Vec3::splat(length * (0.6 + 0.55 * out));
        let height = 0.8 * (1.0 - out * out) - 0.3;
        let place = around * vec3(0.0, height, RADIUS * out - 0.4 * size.z);
        // Every 34th petal lies on one spiral, which gets a shade of its own.
        let spiral = (index % 34 * 13 % 34) as f32 / 34.0;
        *object = Object {
            transform: to_clip * Mat4::from_scale_rotation_translation(size, turn, place),
            color: color(out * (1.0 + 0.13 * (2.0 * TAU * spiral).sin())).extend(1.0),
            to_light: (turn.inverse() * to_light).extend(0.0),
        };
    }
}

fn color(out: f32) -> Vec3 {
    let step = out.clamp(0.0, 0.999) * (COLORS.len() - 1) as f32;
    COLORS[step as usize].lerp(COLORS[step as usize + 1], step.fract())
}
