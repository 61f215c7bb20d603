//! What stands where on the table.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{Mat4, Quat, Vec3, Vec4, vec3};

use crate::lathe::Mesh;
use crate::shadow::{self, Blocker};
use crate::shapes;
use crate::vertex::{Instance, Vertex};

/// The most that [`Scene::beads`] ever returns.
pub const MAX_BEADS: usize = 36;

const IVORY: [f32; 3] = [0.95, 0.92, 0.86];

/// What a prop is made of. `material as usize` counts from 0, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Material {
    /// Painted porcelain: the main material.
    Glaze,
    /// The table's.
    Wood,
    /// The sphere's.
    Marble,
    /// The ring's.
    Brass,
}

/// One thing to draw: a range of [`Scene::indices`], with a place and a look.
#[derive(Clone, Copy, Debug)]
pub struct Prop {
    /// No other prop or bead of the scene has the same name.
    pub name: &'static str,
    /// Where its mesh starts in [`Scene::indices`].
    pub first_index: u32,
    /// How many indices its mesh has.
    pub index_count: u32,
    /// What it is made of.
    pub material: Material,
    /// What its foot and rim are made of, if that is something else.
    pub trim: Option<Material>,
    /// A linear RGBA colour to multiply its material by.
    pub tint: Vec4,
    position: Vec3,
    scale: f32,
    /// Radians a second, about the vertical.
    spin: f32,
}

impl Prop {
    /// From the mesh's space to the world's, `time` seconds in. It scales all axes alike.
    pub fn model(&self, time: f32) -> Mat4 {
        let turn = Quat::from_rotation_y(self.spin * (time - 1.0));
        Mat4::from_scale_rotation_translation(Vec3::splat(self.scale), turn, self.position)
    }

    fn made_of(self, material: Material, trim: Option<Material>, tint: [f32; 3]) -> Self {
        Self {
            material,
            trim,
            tint: Vec3::from(tint).extend(1.0),
            ..self
        }
    }

    /// A ball on this prop's axis, to cast a part of its shadow.
    fn ball(&self, height: f32, radius: f32) -> Blocker {
        Blocker {
            centre: self.position + Vec3::Y * height,
            radius,
        }
    }

    fn at(self, name: &'static str, x: f32, z: f32, spin: f32) -> Self {
        Self {
            name,
            position: vec3(x, 0.0, z),
            spin,
            ..self
        }
    }
}

/// Every mesh in one pair of arrays, and the props that use them.
pub struct Scene {
    /// The vertices of all meshes.
    pub vertices: Vec<Vertex>,
    /// Three to a triangle. They count from the start of [`Self::vertices`].
    pub indices: Vec<u32>,
    /// The table and what stands on it. Props of one material are next to each other.
    pub props: Vec<Prop>,
    bead: Prop,
}

/// A round table with a vase, three cups, a sphere and a ring.
pub fn still_life() -> Scene {
    use Material::{Brass, Glaze, Marble, Wood};
    let mut meshes = Meshes::default();
    let vase = meshes
        .add(shapes::vase())
        .at("vase", 0.0, -0.5, 0.25)
        .made_of(Glaze, Some(Brass), IVORY);
    let cup = meshes.add(shapes::cup());
    let cups = [
        cup.at("left cup", -1.0, 1.4, -0.5)
            .made_of(Glaze, Some(Wood), [1.0, 0.36, 0.26]),
        cup.at("middle cup", 0.15, 1.75, 0.5)
            .made_of(Glaze, Some(Marble), [0.42, 0.7, 1.0]),
        cup.at("right cup", 1.3, 1.25, -0.5)
            .made_of(Glaze, Some(Brass), [1.0, 0.78, 0.28]),
    ];
    let sphere = meshes
        .add(shapes::sphere())
        .at("sphere", -1.7, -0.1, -0.4)
        .made_of(Marble, None, [0.14, 0.66, 0.44]);
    let ring = meshes
        .add(shapes::torus())
        .at("ring", 1.7, -0.35, 0.7)
        .made_of(Brass, None, [1.0, 0.62, 0.22]);

    let mut blockers = vec![
        sphere.ball(0.56, 0.56),
        ring.ball(0.16, 0.2),
        ring.ball(0.7, 0.42),
    ];
    blockers.extend(vase_blockers(&vase));
    blockers.extend(cups.iter().map(|cup| cup.ball(0.33, 0.37)));
    meshes.set_on_table([&[vase], &cups[..], &[sphere, ring]].concat(), &blockers)
}

/// The same table with three vases side by side, for comparing one with another.
pub fn three_vases() -> Scene {
    let mut meshes = Meshes::default();
    let vase = meshes
        .add(shapes::vase())
        .made_of(Material::Glaze, None, IVORY);
    let places = [
        ("left vase", -1.7),
        ("middle vase", 0.0),
        ("right vase", 1.7),
    ];
    let vases = places.map(|(name, x)| vase.at(name, x, 0.7, 0.25));
    let blockers: Vec<_> = vases.iter().flat_map(vase_blockers).collect();
    meshes.set_on_table(vases.to_vec(), &blockers)
}

fn vase_blockers(vase: &Prop) -> [Blocker; 4] {
    [(0.25, 0.38), (0.95, 0.66), (1.6, 0.24), (1.9, 0.28)]
        .map(|(height, radius)| vase.ball(height, radius))
}

/// The arrays of a scene, while they are being filled.
#[derive(Default)]
struct Meshes {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

impl Meshes {
    /// Returns a prop of this mesh that has no place or look yet.
    fn add(&mut self, mesh: Mesh) -> Prop {
        let (first_vertex, first_index) = (self.vertices.len() as u32, self.indices.len() as u32);
        self.indices
            .extend(mesh.indices.iter().map(|index| first_vertex + index));
        self.vertices.extend(mesh.vertices);
        Prop {
            name: "",
            first_index,
            index_count: mesh.indices.len() as u32,
            material: Material::Glaze,
            trim: None,
            tint: Vec4::ONE,
            position: Vec3::ZERO,
            scale: 1.0,
            spin: 0.0,
        }
    }

    fn set_on_table(mut self, mut props: Vec<Prop>, blockers: &[Blocker]) -> Scene {
        let bead = self.add(shapes::bead()).at("bead", 0.0, 0.0, 0.0).made_of(
            Material::Marble,
            None,
            [1.0; 3],
        );
        let mut table = shapes::table();
        shadow::bake(&mut table, blockers);
        // The table is last, so the depth test skips its pixels that the other props cover.
        props.push(self.add(table).at("table", 0.0, 0.0, 0.0).made_of(
            Material::Wood,
            None,
            [0.36, 0.25, 0.19],
        ));
        let Self { vertices, indices } = self;
        Scene {
            vertices,
            indices,
            props,
            bead,
        }
    }
}

impl Scene {
    /// An instance for each of [`Self::props`], as it stands at time 0.
    pub fn instances(&self) -> Vec<Instance> {
        let instance = |prop: &Prop| Instance {
            model: prop.model(0.0),
            tint: prop.tint,
        };
        self.props.iter().map(instance).collect()
    }

    /// The beads that spiral up around the vase at `time`. They appear and vanish, so their number
    /// changes. A bead keeps its name while it lives. Beads of one tint are next to each other.
    pub fn beads(&self, time: f32) -> Vec<Prop> {
        static NAMES: LazyLock<[String; MAX_BEADS]> =
            LazyLock::new(|| std::array::from_fn(|index| format!("bead {index}")));
        const TINTS: [Vec3; 3] = [
            vec3(1.0, 0.16, 0.12),
            vec3(1.0, 0.62, 0.1),
            vec3(0.16, 0.6, 1.0),
        ];
        const PER_TINT: usize = MAX_BEADS / TINTS.len();
        let bead = |index: usize| {
            let (strand, place) = (index / PER_TINT, index % PER_TINT);
            // A bead lives while its age is below 1, and then rests.
            let age =
                (time * 0.12 + place as f32 / PER_TINT as f32 + strand as f32 * 0.03).fract() * 1.2;
            let (sin, cos) = ((strand as f32 / 3.0 + age * 0.6) * TAU).sin_cos();
            let radius = 0.95 + 0.45 * age;
            (0.0 < age && age < 1.0).then(|| Prop {
                name: &NAMES[index],
                position: self.props[0].position
                    + vec3(radius * sin, 0.55 + 1.6 * age, radius * cos),
                scale: 0.11 * (age * PI).sin().max(1e-4).sqrt(),
                tint: TINTS[strand].extend(1.0),
                ..self.bead
            })
        };
        (0..MAX_BEADS).filter_map(bead).collect()
    }
}
