//! The lights, laid out by the std140 rules, which are not Rust's.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use common::Block;
use glam::{Mat3, Vec3, Vec4, vec3};

const LAMPS: usize = 3;

/// The shader's `Lights` block, byte for byte.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
pub struct Lights {
    sky: Vec3,
    /// A `vec3` takes 12 bytes but starts at a multiple of 16, so there is a gap before `ground`.
    _padding: f32,
    ground: Vec3,
    /// A scalar needs only a multiple of 4, so it can fill such a gap.
    exposure: f32,
    /// A `mat3` is three `vec3` columns, each 16 bytes from the last.
    rig: [Vec4; 3],
    positions: [Vec4; LAMPS],
    colors: [Vec4; LAMPS],
    /// The elements of any array are a multiple of 16 bytes apart, even if each is one `float`.
    powers: [Vec4; LAMPS],
}

// The offsets that std140 gives the shader's block. If the struct differs, it doesn't compile.
const _: () = {
    assert!(offset_of!(Lights, ground) == 16);
    assert!(offset_of!(Lights, exposure) == 28);
    assert!(offset_of!(Lights, rig) == 32);
    assert!(offset_of!(Lights, positions) == 80);
    assert!(offset_of!(Lights, colors) == 128);
    assert!(offset_of!(Lights, powers) == 176);
    assert!(size_of::<Lights>() == 224);
};

impl Lights {
    /// A warm lamp in front and two coloured ones at the sides, on a rig that sways.
    pub fn at(time: f32) -> Self {
        let rig = Mat3::from_rotation_y(0.5 * (0.6 * time).sin());
        let positions = [
            vec3(-2.6, 4.2, 2.4),
            vec3(3.4, 1.7, 0.9),
            vec3(-3.0, 1.6, -1.5),
        ];
        let colors = [
            vec3(1.0, 0.84, 0.62),
            vec3(0.12, 0.45, 1.0),
            vec3(1.0, 0.14, 0.34),
        ];
        let padded = |vector: Vec3| vector.extend(0.0);
        Self {
            sky: vec3(0.10, 0.13, 0.20),
            _padding: 0.0,
            ground: vec3(0.12, 0.08, 0.05),
            exposure: 1.2,
            rig: [rig.x_axis, rig.y_axis, rig.z_axis].map(padded),
            positions: positions.map(padded),
            colors: colors.map(padded),
            powers: [32.0, 15.0, 10.0].map(|power| Vec4::X * power),
        }
    }
}
