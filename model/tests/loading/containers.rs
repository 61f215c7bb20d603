//! The ways in which a file can hold its data all give the same model.

use serde_json::json;

use crate::sample::{PIXEL, Sample, data_uri, png};

#[test]
fn a_buffer_may_be_in_a_data_uri() {
    let sample = Sample::square();
    let padded = data_uri(
        &sample.bytes[..]
            .iter()
            .chain(&[0])
            .copied()
            .collect::<Vec<_>>(),
    );
    assert!(padded.ends_with("=="));
    let escaped = String::from_iter(sample.bytes.iter().map(|byte| format!("%{byte:02X}")));
    for uri in [
        padded.clone(),
        padded.replace('=', ""),
        padded.replace('=', "%3D").replace("AAAA", "AA\r\nAA"),
        format!("data:,{escaped}"),
    ] {
        assert_eq!(sample.open(sample.gltf(&uri)).unwrap(), sample.load());
    }
}

#[test]
fn a_buffer_may_be_in_a_file_of_any_name() {
    for (name, uri) in [
        ("my data.bin", "my data.bin"),
        ("my data.bin", "my%20data.bin"),
        ("my%20data.bin", "my%20data.bin"),
        ("100% #1+.bin", "100% #1+.bin"),
        ("茶.bin", "%E8%8C%B6.bin"),
        ("茶.bin", "./茶.bin"),
        ("parts/a.bin", r"parts\a.bin"),
        ("parts/a.bin", r".\parts\..\parts%5Ca.bin"),
        ("a.bin", r"C:\Users\me\a.bin"),
        ("a.bin", "file:///C:/Users/me/a.bin"),
        ("a.bin", r"\\server\share\a.bin"),
        ("a.bin", "/home/me/a.bin"),
    ] {
        let sample = Sample::square();
        sample.write(name, &sample.bytes);
        assert_eq!(sample.open(sample.gltf(uri)).expect(uri), sample.load());
    }
}

#[test]
fn an_image_may_be_in_a_file_a_data_uri_or_a_buffer() {
    let mut sample = Sample::textured("my%20maps/old%20oak.jpg");
    sample.write("my maps/old oak.jpg", png());
    let image = &sample.load().images[0];
    assert_eq!((&*image.name, &*image.rgba), ("old oak.jpg", &PIXEL[..]));
    let view = sample.view(&png());
    for image in [
        json!({"uri": data_uri(&png())}),
        json!({"bufferView": view}),
    ] {
        sample.json["images"][0] = image;
        let image = &sample.load().images[0];
        assert_eq!((&*image.name, &*image.rgba), ("image 0", &PIXEL[..]));
    }
}

#[test]
fn the_quirks_of_exporters_and_editors_change_nothing() {
    let mut sample = Sample::square();
    let expected = sample.load();
    sample.json["nodes"][0] = json!({"mesh": 0.0, "extras": "text", "skin": null, "name": "café"});
    sample.json["scene"] = json!(0);
    sample.push("buffers", json!({"uri": "unused.bin", "byteLength": 4}));
    let text = sample.gltf(&data_uri(&sample.bytes));
    let windows = format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"));
    let latin_1 = Vec::from_iter(text.chars().map(|letter| letter as u8));
    let padded = [sample.glb(), vec![0; 5]].concat();
    for bytes in [windows.into_bytes(), latin_1, padded] {
        assert_eq!(sample.open(bytes).unwrap(), expected);
    }
}

#[test]
fn what_is_left_out_is_said_in_one_line() {
    let mut sample = Sample::square();
    assert_eq!(sample.load().left_out, None);
    sample.json["animations"] = json!([{"channels": [{"target": {"path": "pointer"}}]}]);
    sample.json["extensionsUsed"] = json!(["KHR_materials_sheen", "KHR_lights_punctual"]);
    sample.json["extensionsRequired"] = json!(["KHR_lights_punctual"]);
    sample.push("scenes", json!({}));
    let lines = json!({"attributes": {"POSITION": 0}, "mode": 1});
    sample.material(json!({"alphaMode": "BLEND"}));
    sample.json["meshes"][0]["primitives"] = json!([sample.primitive().clone(), lines]);
    assert_eq!(
        sample.load().left_out.unwrap(),
        "Left out of this model: animation, blending, lights, lines, other scenes, KHR_materials_sheen."
    );
}
