//! Chapter 05's table top, against pixels that are worked out on the CPU.

use std::collections::HashMap;

use assets::{Mosaic, Scene, Vertex};
use checks::{Setup, Shot, chapter};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4, vec2, vec3};

const SIDE: i32 = 96;
const RADIUS: f32 = 2.75;
/// The last of 30 frames, which has the second slot's buffers.
const TIME: f32 = 29.0 / 60.0;
/// Out of 255: one for the rounding of each side.
const TOLERANCE: f32 = 2.0;

/// Where a point of the table lies in the mosaic, in tiles.
fn grid(point: Vec3) -> Vec2 {
    (point.xz() / RADIUS + 1.0) / 2.0 * SIDE as f32
}

struct Camera {
    eye: Vec3,
    to_clip: Mat4,
    to_world: Mat4,
    size: Vec2,
}

impl Camera {
    fn new(block: &[f32], (width, height): (u32, u32)) -> Self {
        let view = Mat4::from_cols_slice(block);
        let to_clip = Mat4::from_cols_slice(&block[16..]) * view;
        Self {
            eye: view.inverse().w_axis.truncate(),
            to_clip,
            to_world: to_clip.inverse(),
            size: vec2(width as f32, height as f32),
        }
    }

    fn project(&self, point: Vec3) -> Vec2 {
        (self.to_clip.project_point3(point).xy() + 1.0) / 2.0 * self.size
    }

    /// The point of the table top that is seen at a place in the picture.
    fn table_at(&self, place: Vec2) -> Vec3 {
        let far = (place / self.size * 2.0 - 1.0).extend(1.0);
        let ray = self.to_world.project_point3(far) - self.eye;
        self.eye - ray * self.eye.y / ray.y
    }
}

/// A pixel that shows nothing but one tile.
struct Sample {
    tile: usize,
    point: Vec3,
    openness: f32,
    pixel: Vec3,
}

/// The pixel at the centre of each tile, unless a prop may hide it or grout may darken it.
fn samples(shot: &Shot, camera: &Camera) -> Vec<Sample> {
    let (scene, picture) = (assets::still_life(), shot.picture());
    let (outlines, table) = (outlines(&scene, camera), table_by_tile(&scene));
    let sample = |tile: i32| {
        let cell = vec2((tile % SIDE) as f32, (tile / SIDE) as f32);
        let centre = ((cell + 0.5) / SIDE as f32 * 2.0 - 1.0) * RADIUS;
        let place = camera.project(vec3(centre.x, 0.0, centre.y)).floor() + 0.5;
        let within = |[low, high]: [Vec2; 2]| place.cmpge(low).all() && place.cmple(high).all();
        if centre.length() > RADIUS - 0.05
            || !within([Vec2::ZERO, camera.size])
            || outlines.iter().copied().any(within)
        {
            return None;
        }
        let point = camera.table_at(place);
        let step = |offset| (grid(camera.table_at(place + offset)) - grid(point)).abs();
        let reach = (grid(point) - cell - 0.5).abs() + step(Vec2::X) + step(Vec2::Y);
        (reach.max_element() < 0.48).then(|| Sample {
            tile: tile as usize,
            point,
            openness: (table[&tile].iter().find_map(|t| openness(t, point))).unwrap(),
            pixel: Vec3::from(picture.pixel(place.x as u32, place.y as u32).map(f32::from)),
        })
    };
    (0..SIDE * SIDE).filter_map(sample).collect()
}

fn vertices(scene: &Scene, prop: &assets::Prop) -> Vec<Vertex> {
    let indices = &scene.indices[prop.first_index as usize..][..prop.index_count as usize];
    (indices.iter().map(|&index| scene.vertices[index as usize])).collect()
}

fn bounds(points: impl Iterator<Item = Vec2>) -> [Vec2; 2] {
    points.fold([Vec2::MAX, Vec2::MIN], |[low, high], point| {
        [low.min(point), high.max(point)]
    })
}

/// A rectangle of the picture around each prop on the table.
fn outlines(scene: &Scene, camera: &Camera) -> Vec<[Vec2; 2]> {
    let props = scene.props.iter().filter(|prop| prop.name != "table");
    let outline = |prop: &assets::Prop| {
        let model = prop.model(TIME);
        let place = |vertex: &Vertex| camera.project(model.transform_point3(vertex.position));
        let [low, high] = bounds(vertices(scene, prop).iter().map(place));
        [low - 1.0, high + 1.0]
    };
    props.map(outline).collect()
}

/// The triangles of the table top that may lie under each tile.
fn table_by_tile(scene: &Scene) -> HashMap<i32, Vec<[Vertex; 3]>> {
    let table = scene.props.iter().find(|prop| prop.name == "table");
    let mut by_tile = HashMap::<_, Vec<_>>::new();
    for triangle in vertices(scene, table.unwrap()).as_chunks::<3>().0 {
        if triangle.iter().all(|corner| corner.position.y.abs() < 1e-3) {
            let corners = triangle.iter().map(|corner| grid(corner.position));
            let [low, high] =
                bounds(corners).map(|corner| corner.min(Vec2::splat(SIDE as f32 - 1.0)));
            for y in low.y.max(0.0) as i32..=high.y as i32 {
                for x in low.x.max(0.0) as i32..=high.x as i32 {
                    by_tile.entry(y * SIDE + x).or_default().push(*triangle);
                }
            }
        }
    }
    by_tile
}

/// The baked shadow at `point`, if that is in `triangle`.
fn openness(triangle: &[Vertex; 3], point: Vec3) -> Option<f32> {
    let [a, b, c] = triangle.map(|corner| (corner.position - point).xz());
    let areas = vec3(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    let weights = areas / areas.element_sum();
    let values = Vec3::from(triangle.map(|corner| corner.openness));
    (weights.is_finite() && weights.min_element() > -1e-3).then(|| weights.dot(values))
}

/// The sRGB colour, out of 255, that `sample` should have. `lights` is the std140 block.
fn shade(sample: &Sample, mosaic: &Mosaic, eye: Vec3, lights: &[f32], finish: &[f32]) -> Vec3 {
    let stone = mosaic.palette[usize::from(mosaic.tiles[sample.tile])];
    let albedo = (Vec4::from(stone.map(f32::from)).truncate() / 255.0).powf(2.2);
    let [x, z] = mosaic.relief[sample.tile].map(f32::from);
    let normal = vec3(x, 640.0, z).normalize();

    let at = |offset: usize| Vec3::from_slice(&lights[offset / 4..]);
    let (sky, ground, exposure) = (at(0), at(16), lights[7]);
    let rig = Mat3::from_cols(at(32), at(48), at(64));
    let (shininess, gloss) = (finish[0], finish[1]);
    let mut light = albedo * ground.lerp(sky, (normal.y + 1.0) / 2.0);
    for lamp in [0, 16, 32] {
        let (to_lamp, distance) = (rig * at(80 + lamp) - sample.point).normalize_and_length();
        let halfway = (to_lamp + (eye - sample.point).normalize()).normalize();
        let highlight = gloss * normal.dot(halfway).max(0.0).powf(shininess);
        let strength = at(176 + lamp).x / distance.powi(2) * normal.dot(to_lamp).max(0.0);
        light += (albedo + highlight) * at(128 + lamp) * strength;
    }
    let linear = 1.0 - (-light * sample.openness * exposure).exp();
    let encode = |value: f32| match value {
        ..0.003_130_8 => 12.92 * value,
        _ => 1.055 * value.powf(1.0 / 2.4) - 0.055,
    };
    linear.map(encode) * 255.0
}

#[test]
fn every_visible_tile_has_its_stone_and_its_tilt() {
    let shot = Setup::usual().shot(chapter("05"), &[]);
    let camera = Camera::new(&shot.floats("camera-1.bin"), shot.picture().size);
    let (lights, finish) = (shot.floats("lights-1.bin"), shot.floats("wood-finish.bin"));
    let samples = samples(shot, &camera);
    let wrong_tiles = |mosaic: &Mosaic| {
        let error = |sample| shade(sample, mosaic, camera.eye, &lights, &finish) - sample.pixel;
        let right = |error: &Vec3| error.abs_diff_eq(Vec3::ZERO, TOLERANCE);
        samples.len() - samples.iter().map(error).filter(right).count()
    };
    println!("{} tiles are in plain view", samples.len());
    assert!(samples.len() > 500);
    assert_eq!(wrong_tiles(&assets::mosaic()), 0);

    // Had the GPU read any of the three buffers in another way, the comparison would show it.
    let assert_shows = |what: &str, misread: fn(&mut Mosaic)| {
        let mut mosaic = assets::mosaic();
        misread(&mut mosaic);
        let wrong = wrong_tiles(&mosaic);
        println!("{what}: {wrong} tiles are wrong");
        assert!(wrong > samples.len() / 10, "{what} would not be noticed");
    };
    assert_shows("the next shade", |mosaic| mosaic.palette.rotate_left(1));
    assert_shows("blue for red", |mosaic| {
        mosaic.palette.iter_mut().for_each(|color| color.swap(0, 2));
    });
    assert_shows("the next tile", |mosaic| mosaic.tiles.rotate_left(1));
    assert_shows("the next tilt", |mosaic| mosaic.relief.rotate_left(1));
    assert_shows("the sign of x", |mosaic| {
        mosaic.relief.iter_mut().for_each(|tilt| tilt[0] *= -1);
    });
    assert_shows("the sign of z", |mosaic| {
        mosaic.relief.iter_mut().for_each(|tilt| tilt[1] *= -1);
    });
}
