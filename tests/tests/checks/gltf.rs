//! Chapters 26 and 27, on small glTF files that are written here.

use std::fs;
use std::process::Command;

use checks::{SMALL, Screenshot, Setup, Shot, binary, chapter};
use glam::{Vec3, vec3};
use image::{Rgba, RgbaImage};
use machine::{Driver, Layer};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::small_devices::{self, MINIMUM, OLDER_MAC};

const FLAT: [u8; 4] = [128, 128, 255, 255];

/// A row of squares that face the camera, each with a material of its own.
#[derive(Clone)]
struct Squares {
    materials: Vec<Value>,
    /// Texture N has image N and sampler N.
    textures: Vec<(RgbaImage, Value)>,
    normal: Vec3,
    scale: Vec3,
}

impl Squares {
    fn one(material: Value, image: RgbaImage) -> Self {
        Self {
            materials: vec![material],
            textures: vec![(image, json!({"magFilter": 9729, "minFilter": 9987}))],
            normal: Vec3::Z,
            scale: Vec3::ONE,
        }
    }

    fn plain() -> Self {
        Self::one(json!({}), texel(FLAT))
    }

    fn bumpy(image: RgbaImage) -> Self {
        Self::one(json!({"normalTexture": {"index": 0}}), image)
    }

    fn painted(image: RgbaImage) -> Self {
        Self::one(painted_with(0), image)
    }

    /// So many squares with different images, and with up to 18 different samplers.
    fn many(count: usize, samplers: usize) -> Self {
        let texture = |index: usize| {
            let (wraps, kind) = ([10497, 33071, 33648], index % samplers);
            let (s, t, filter) = (wraps[kind % 3], wraps[kind / 3 % 3], 9728 + kind / 9);
            let color = |x, y| Rgba([(index * 53) as u8, 200 * x as u8, 200 * y as u8, 255]);
            let sampler = json!({"wrapS": s, "wrapT": t, "magFilter": filter});
            (RgbaImage::from_fn(2, 2, color), sampler)
        };
        Self {
            materials: (0..count).map(painted_with).collect(),
            textures: (0..count).map(texture).collect(),
            ..Self::plain()
        }
    }

    fn run(&self, mut command: Command) -> Shot {
        let folder = TempDir::new().unwrap();
        let corners = [[0., 0.], [1., 0.], [1., 1.], [0., 0.], [1., 1.], [0., 1.]];
        let mut floats: Vec<f32> = Vec::new();
        floats.extend(corners.iter().flat_map(|&[x, y]| [x, y, 0.0]));
        floats.extend(corners.iter().flat_map(|_| self.normal.to_array()));
        floats.extend(corners.iter().flat_map(|&[x, y]| [x, 1.0 - y]));
        let bytes: Vec<_> = floats.iter().flat_map(|it| it.to_le_bytes()).collect();
        fs::write(folder.path().join("square.bin"), &bytes).unwrap();
        for (index, (image, _)) in self.textures.iter().enumerate() {
            let path = folder.path().join(format!("{index}.png"));
            image.save(path).unwrap();
        }

        let list = |count, item: &dyn Fn(usize) -> Value| Value::from_iter((0..count).map(item));
        let (squares, textures) = (self.materials.len(), self.textures.len());
        let attributes = json!({"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2});
        let accessor = |offset: u32, kind: &str| {
            json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 6,
                "type": kind})
        };
        let mut positions = accessor(0, "VEC3");
        positions["min"] = json!([0, 0, 0]);
        positions["max"] = json!([1, 1, 0]);
        let file = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": list(squares, &|i| json!(i))}],
            "nodes": list(squares, &|i| json!({
                "mesh": i, "translation": [i, 0, 0], "scale": self.scale.to_array()
            })),
            "meshes": list(squares, &|i| json!({
                "primitives": [{"attributes": attributes, "material": i}]
            })),
            "materials": self.materials,
            "textures": list(textures, &|i| json!({"source": i, "sampler": i})),
            "images": list(textures, &|i| json!({"uri": format!("{i}.png")})),
            "samplers": list(textures, &|i| self.textures[i].1.clone()),
            "accessors": [positions, accessor(72, "VEC3"), accessor(144, "VEC2")],
            "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
            "buffers": [{"uri": "square.bin", "byteLength": bytes.len()}],
        });
        let path = folder.path().join("some squares.gltf");
        fs::write(&path, file.to_string()).unwrap();
        Shot::take(command.args(SMALL).arg("--model").arg(path))
    }

    fn picture(&self) -> Screenshot {
        self.run(Setup::usual().chapter(chapter("26"))).picture()
    }
}

fn painted_with(texture: usize) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}})
}

fn texel(color: [u8; 4]) -> RgbaImage {
    RgbaImage::from_pixel(1, 1, Rgba(color))
}

/// So fine that only a small mip level is read.
fn checkers(colors: [[u8; 4]; 2]) -> RgbaImage {
    RgbaImage::from_fn(256, 256, |x, y| Rgba(colors[(x + y) as usize % 2]))
}

/// The largest difference in any channel of any pixel.
fn gap(a: &Screenshot, b: &Screenshot) -> u8 {
    let gaps = a.rgb.iter().zip(&b.rgb).map(|(a, b)| a.abs_diff(*b));
    gaps.max().unwrap()
}

#[test]
fn a_flat_normal_map_gives_the_picture_of_no_normal_map() {
    let none = Squares::plain().picture();
    let flat = Squares::bumpy(RgbaImage::from_pixel(8, 8, Rgba(FLAT)));
    assert!(flat.picture() == none);
    // With a scale of 0, the normal is the mesh's own, whatever the stand-in holds.
    let unbent = json!({"normalTexture": {"index": 0, "scale": 0}});
    assert!(gap(&Squares::one(unbent, texel(FLAT)).picture(), &none) <= 2);
    // An sRGB format would turn 128 into 55.
    assert!(gap(&Squares::bumpy(texel([55, 55, 255, 255])).picture(), &none) > 20);
}

#[test]
fn a_normal_map_leans_right_and_up_even_on_a_mirrored_node() {
    for scale in [Vec3::ONE, vec3(-1.0, 1.0, 1.0)] {
        let mut by_map = Squares::bumpy(texel([189, 173, 229, 255]));
        let mut by_mesh = Squares::plain();
        by_mesh.normal = vec3(0.48, 0.36, 0.8);
        (by_map.scale, by_mesh.scale) = (scale, scale);
        let by_map = by_map.picture();
        assert!(gap(&by_map, &by_mesh.picture()) <= 3, "{scale}");
        assert!(gap(&by_map, &Squares::plain().picture()) > 10, "{scale}");
    }
}

#[test]
fn mip_levels_average_light_in_a_colour_and_bytes_in_a_normal_map() {
    // Half the light of white is 188 in sRGB.
    let mixed = Squares::painted(checkers([[0, 0, 0, 255], [255; 4]])).picture();
    let grey = |value| Squares::painted(texel([value, value, value, 255])).picture();
    assert!(gap(&mixed, &grey(188)) <= 2 && gap(&mixed, &grey(128)) > 20);
    let mixed = Squares::bumpy(checkers([[28, 28, 255, 255], [228, 228, 255, 255]]));
    assert!(gap(&mixed.picture(), &Squares::plain().picture()) <= 2);
}

#[test]
fn a_mask_and_a_back_face_hide_a_square_unless_the_material_says_otherwise() {
    let mut clear = Squares::painted(texel([255, 255, 255, 100]));
    let front = Squares::plain().picture();
    assert!(clear.picture() == front, "an opaque material ignores alpha");
    clear.materials[0]["alphaMode"] = json!("MASK");
    let nothing = clear.picture();
    assert!(gap(&nothing, &front) > 20);

    let mut back = Squares::plain();
    back.scale = vec3(-1.0, 1.0, -1.0);
    assert!(back.picture() == nothing);
    back.materials[0]["doubleSided"] = json!(true);
    assert!(gap(&back.picture(), &front) <= 2);
}

#[test]
fn a_missing_model_is_named() {
    let mut command = Setup::usual().chapter(chapter("26"));
    let shot = Shot::take(command.args(["--model", "absent.glb"]));
    shot.ended.assert_says(1, &["absent.glb"]);
    assert_eq!(shot.names().count(), 0);
}

#[test]
#[ignore = "needs Debian 12"]
fn one_indirect_command_draws_what_a_set_for_each_material_does() {
    let setup = Setup::new(Driver::Mesa25, Layer::New);
    let mut mirrored = Squares::bumpy(texel([189, 173, 229, 255]));
    mirrored.scale.x = -1.0;
    for squares in [Squares::plain(), mirrored, Squares::many(12, 12)] {
        let [sets, indirect] = ["26", "27"].map(|it| squares.run(setup.chapter(chapter(it))));
        assert!(sets.picture() == indirect.picture());
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn a_model_over_a_devices_limit_is_refused_with_the_limits_name() {
    let run = |device, number, squares: &Squares| {
        squares.run(small_devices::command(device, binary(chapter(number))))
    };
    let wide = Squares::painted(RgbaImage::new(4097, 1));
    for number in ["26", "27"] {
        let ended = run(MINIMUM, number, &wide).ended;
        ended.assert_says(1, &["4097", "maxImageDimension2D"]);
    }
    // The two stand-ins count as images.
    run(OLDER_MAC, "27", &Squares::many(126, 16))
        .ended
        .assert_clean();
    for (device, squares, limit) in [
        (OLDER_MAC, Squares::many(127, 1), "SampledImages is 128"),
        (OLDER_MAC, Squares::many(17, 17), "Samplers is 16"),
        (
            MINIMUM,
            Squares::many(1020, 1),
            "maxPerSetDescriptors is 1024",
        ),
    ] {
        run(device, "27", &squares).ended.assert_says(1, &[limit]);
    }
    // With a set for each material, those limits don't grow with the model.
    run(OLDER_MAC, "26", &Squares::many(127, 17))
        .ended
        .assert_clean();
}
