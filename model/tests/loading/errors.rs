//! Each file that can't be drawn gets an error with its cause and a next step.

use std::fs::File;
use std::io::ErrorKind;
use std::net::TcpListener;

use image::{GrayImage, ImageFormat, RgbImage};
use model::Model;
use serde_json::{Value, json};

use crate::sample::*;

/// Changes one value in a good file.
#[track_caller]
fn refused_with(pointer: &str, value: Value, cause: &str) {
    let mut sample = Sample::textured(&data_uri(&png()));
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    sample.json.pointer_mut(parent).unwrap()[key] = value;
    assert_refused(sample.open(sample.glb()), cause);
}

#[test]
fn a_file_of_another_kind() {
    let sample = Sample::square();
    for (text, cause) in [
        ("", "it is empty"),
        ("v 0 0 0\nf 1 2 3", "not a glTF file"),
        (r#"{"name": "package"}"#, "not a glTF file"),
        (
            r#"{"asset": {"version": "1.0"}, "nodes": {}}"#,
            "not glTF version 2",
        ),
        ("glTF\x01\0\0\0\x14\0\0\0", "not glTF version 2"),
        ("glTF\x02\0\0\0\0\0\0\0", "header is damaged"),
        ("{\n\"asset\": {},,}", "line 2"),
        ("{\0}\0", "UTF-16"),
        ("version https://git-lfs.github.com/spec/v1", "git lfs pull"),
    ] {
        assert_refused(sample.open(text), cause);
    }
}

#[test]
fn a_required_extension() {
    let draco = "KHR_draco_mesh_compression";
    refused_with("/extensionsRequired", json!([draco]), draco);
}

#[test]
fn a_missing_file() {
    let sample = Sample::textured("oak.png");
    assert_refused(
        Model::open(&sample.folder.path().join("none")),
        "check the path",
    );
    assert_refused(
        sample.open(sample.glb()),
        "image 0 (oak.png): the file is missing",
    );
    sample.write("oak.png", png());
    assert_refused(
        sample.open(sample.gltf("a.bin")),
        "buffer 0 (a.bin): the file is missing",
    );
}

#[test]
fn a_file_that_is_cut_off_anywhere() {
    let sample = Sample::square();
    for whole in [sample.glb(), sample.gltf("a.bin").into_bytes()] {
        for length in 4..whole.len() {
            assert_refused(sample.open(&whole[..length]), "cut off");
        }
    }
    sample.write("a.bin", &sample.bytes[..50]);
    assert_refused(sample.open(sample.gltf("a.bin")), "has 50 of its 60 bytes");
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        let whole = encode(
            RgbImage::from_fn(40, 40, |x, y| [(x * y) as u8; 3].into()),
            format,
        );
        for length in [20, whole.len() / 2, whole.len() - 30] {
            let sample = Sample::textured(&data_uri(&whole[..length]));
            assert_refused(sample.open(sample.glb()), "cut off");
        }
    }
}

#[test]
fn an_image_of_another_kind() {
    for (bytes, cause) in [
        (&b"\xABKTX 20\xBB"[..], "a KTX image"),
        (b"RIFF\0\0\0\0WEBP", "a WEBP image"),
        (b"text", "neither PNG nor JPEG"),
    ] {
        refused_with("/images/0/uri", json!(data_uri(bytes)), cause);
    }
    refused_with(
        "/images/0/uri",
        json!("data:;base64,!"),
        "data URI is damaged",
    );
}

#[test]
fn an_index_out_of_range() {
    for (pointer, kind) in [
        ("/scene", "scene"),
        ("/nodes/0/mesh", "mesh"),
        ("/nodes/0/skin", "skin"),
        ("/meshes/0/primitives/0/indices", "accessor"),
        ("/meshes/0/primitives/0/attributes/POSITION", "accessor"),
        ("/meshes/0/primitives/0/material", "material"),
        ("/accessors/0/bufferView", "buffer view"),
        ("/bufferViews/0/buffer", "buffer"),
        (
            "/materials/0/pbrMetallicRoughness/baseColorTexture/index",
            "texture",
        ),
        ("/textures/0/source", "image"),
        ("/textures/0/sampler", "sampler"),
    ] {
        refused_with(pointer, json!(7), &format!("{kind} 7 is out of range"));
    }
    refused_with("/nodes/0/children", json!([7]), "node 7 is out of range");
    refused_with("/scenes/0/nodes", json!([7]), "node 7 is out of range");
    refused_with("/accessors/0/count", json!(3), "index 3 is out of range");
    refused_with(
        "/accessors/0/count",
        json!(5),
        "past the end of buffer view 0",
    );
    refused_with("/accessors/2/count", json!(3), "fewer elements");
    refused_with("/bufferViews/0/byteOffset", json!(u64::MAX), "past the end");
}

#[test]
fn nodes_that_are_not_a_tree() {
    refused_with("/nodes/0/children", json!([0]), "cycle");
    let cycle = json!([{"children": [1]}, {"children": [2]}, {"children": [1], "mesh": 0}]);
    refused_with("/nodes", cycle, "cycle");
    let shared = json!([{"children": [1, 2]}, {"children": [2]}, {"mesh": 0}]);
    refused_with("/nodes", shared, "node 2 has more than one parent");
}

#[test]
fn nothing_that_can_be_drawn() {
    refused_with("/meshes/0/primitives/0/mode", json!(0), "no triangles");
    refused_with("/scenes", json!([{}]), "no triangles");
    refused_with("/accessors/0/bufferView", Value::Null, "size is zero");
    refused_with("/nodes/0/scale", json!([1e60, 1, 1]), "not finite");
    let mut sample = Sample::square();
    sample.attribute("POSITION", &[[f32::NAN; 3]; 4], "VEC3", F32);
    assert_refused(sample.open(sample.glb()), "vertex 0 is not finite");
}

#[test]
fn a_size_past_a_limit() {
    refused_with(
        "/accessors/0/count",
        json!(20_000_001),
        "vertices, and the limit",
    );
    refused_with(
        "/accessors/1/count",
        json!(u64::MAX),
        "triangles, and the limit",
    );
    let wide = encode(GrayImage::new(16_385, 1), ImageFormat::Png);
    refused_with(
        "/images/0/uri",
        json!(data_uri(&wide)),
        "16385 pixels on one side",
    );

    let mut sample = Sample::square();
    sample.json["scenes"] = Value::Null;
    sample.json["nodes"] = json!(vec![json!({"mesh": 0}); 1000]);
    sample.json["meshes"][0]["primitives"] = json!(vec![sample.primitive().clone(); 101]);
    assert_refused(sample.open(sample.glb()), "101000 draws");
    sample.json["accessors"][1]["count"] = json!(150_003);
    assert_refused(sample.open(sample.glb()), "50001000 triangles");

    // Only Unix makes so long a file without using the disk.
    if cfg!(unix) {
        let path = sample.folder.path().join("long.glb");
        File::create(&path).unwrap().set_len(2_000_000_001).unwrap();
        assert_refused(Model::open(&path), "2001 MB");
    }
}

#[test]
fn images_past_the_limit_are_refused_before_any_is_decoded() {
    let mut jpeg = encode(GrayImage::new(8, 8), ImageFormat::Jpeg);
    let frame = jpeg.windows(2).position(|it| it == [0xFF, 0xC0]).unwrap();
    jpeg[frame + 5..][..4].copy_from_slice(&[0x40, 0, 0x40, 0]);
    let mut sample = Sample::square();
    sample.json["materials"] = json!([]);
    let primitives = (0..3).map(|index| {
        sample.push("images", json!({"uri": data_uri(&jpeg)}));
        sample.push("textures", json!({"source": index}));
        sample.push("materials", json!({"normalTexture": {"index": index}}));
        json!({"attributes": {"POSITION": 0}, "material": index})
    });
    sample.json["meshes"][0]["primitives"] = primitives.collect();
    assert_refused(sample.open(sample.glb()), "806 megapixels");
}

#[test]
fn a_url_is_never_fetched() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a", server.local_addr().unwrap());
    refused_with("/images/0/uri", json!(url), "never fetched");
    refused_with("/buffers/0/uri", json!(url), "never fetched");
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn only_a_regular_file_is_read_and_an_absolute_path_is_not_followed() {
    let (sample, other) = (Sample::square(), Sample::square());
    assert_refused(Model::open(sample.folder.path()), "it is a folder");
    assert_refused(sample.open(sample.gltf(".")), "it is a folder");
    let elsewhere = other.write("a.bin", &sample.bytes);
    assert_refused(
        sample.open(sample.gltf(elsewhere.to_str().unwrap())),
        "missing",
    );
    if cfg!(unix) {
        let pipe = sample.folder.path().join("pipe");
        let made = std::process::Command::new("mkfifo").arg(&pipe).status();
        assert!(made.unwrap().success());
        assert_refused(Model::open(&pipe), "not a regular file");
        assert_refused(sample.open(sample.gltf("pipe")), "not a regular file");
    }
}

#[test]
fn no_wrong_value_anywhere_gives_a_panic_or_an_index_out_of_range() {
    fn pointers(value: &Value, at: String) -> Vec<String> {
        let children: Vec<(String, &Value)> = match value {
            Value::Object(fields) => fields.iter().map(|(key, it)| (key.clone(), it)).collect(),
            Value::Array(items) => (0..)
                .map(|index: u32| index.to_string())
                .zip(items)
                .collect(),
            _ => Vec::new(),
        };
        let below = (children.iter()).flat_map(|(key, it)| pointers(it, format!("{at}/{key}")));
        below.chain([at.clone()]).collect()
    }
    let mut sample = Sample::textured(&data_uri(&png()));
    let good = sample.json.clone();
    let wrong = json!([
        null,
        0,
        1,
        2,
        -1,
        0.5,
        5120,
        5126,
        u32::MAX,
        u64::MAX,
        "",
        "MAT4",
        [],
        {}
    ]);
    for pointer in pointers(&good, String::new()) {
        for value in wrong.as_array().unwrap() {
            sample.json = good.clone();
            *sample.json.pointer_mut(&pointer).unwrap() = value.clone();
            match sample.open(sample.glb()) {
                Ok(model) => assert!(in_world(&model, 0).iter().all(|it| it.is_finite())),
                error => assert_refused(error, ""),
            }
        }
    }
}
