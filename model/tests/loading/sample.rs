//! A glTF file that a test can edit, write and load.

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;

use base64::Engine;
use bytemuck::{Pod, cast_slice};
use glam::Vec3;
use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};
use model::{Model, Vertex};
use serde_json::{Value, json};
use tempfile::TempDir;

pub const I16: u32 = 5122;
pub const U8: u32 = 5121;
pub const U16: u32 = 5123;
pub const U32: u32 = 5125;
pub const F32: u32 = 5126;

/// A square that faces +Z, counter-clockwise from its bottom left.
pub const SQUARE: [[f32; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
pub const UPRIGHT_UVS: [[f32; 2]; 4] = [[0., 1.], [1., 1.], [1., 0.], [0., 0.]];
pub const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];

pub struct Sample {
    pub json: Value,
    pub bytes: Vec<u8>,
    pub folder: TempDir,
}

impl Sample {
    /// One node with [`SQUARE`]. Accessor 0 has its positions, and accessor 1 its indices.
    pub fn square() -> Self {
        let mut sample = Self {
            json: json!({
                "asset": {"version": "2.0"},
                "scenes": [{"nodes": [0]}],
                "nodes": [{"mesh": 0}],
                "meshes": [{"primitives": [{}]}],
                "accessors": [], "bufferViews": [], "images": [], "textures": [],
            }),
            bytes: Vec::new(),
            folder: tempfile::tempdir().unwrap(),
        };
        sample.attribute("POSITION", &SQUARE, "VEC3", F32);
        sample.indices(&INDICES, U16);
        sample
    }

    /// The square, with a material whose colour map is at `uri`.
    pub fn textured(uri: &str) -> Self {
        let mut sample = Self::square();
        sample.attribute("TEXCOORD_0", &UPRIGHT_UVS, "VEC2", F32);
        sample.push("images", json!({"uri": uri}));
        sample.push("textures", json!({"source": 0}));
        sample.material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
        sample
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn material(&mut self, material: Value) {
        self.json["materials"] = json!([material]);
        self.primitive()["material"] = json!(0);
    }

    pub fn view(&mut self, data: &[impl Pod]) -> usize {
        let (offset, length) = (self.bytes.len(), size_of_val(data));
        self.bytes.extend(cast_slice::<_, u8>(data));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{"byteLength": self.bytes.len()}]);
        let view = json!({"buffer": 0, "byteOffset": offset, "byteLength": length});
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, data: &[impl Pod], shape: &str, number: u32) -> usize {
        let (view, count) = (self.view(data), data.len());
        let item =
            json!({"bufferView": view, "count": count, "type": shape, "componentType": number});
        self.push("accessors", item)
    }

    pub fn attribute(
        &mut self,
        name: &str,
        data: &[impl Pod],
        shape: &str,
        number: u32,
    ) -> &mut Value {
        let index = self.accessor(data, shape, number);
        self.primitive()["attributes"][name] = json!(index);
        &mut self.json["accessors"][index]
    }

    pub fn indices(&mut self, data: &[impl Pod], number: u32) {
        self.primitive()["indices"] = json!(self.accessor(data, "SCALAR", number));
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let (total, bin) = (28 + text.len() + self.bytes.len(), &self.bytes);
        let header = [*b"glTF", word(2), word(total), word(text.len()), *b"JSON"].concat();
        [&header, &text, &word(bin.len())[..], b"BIN\0", bin].concat()
    }

    /// The JSON, with its buffer at `uri`.
    pub fn gltf(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = json!(uri);
        format!("{json:#}")
    }

    pub fn open(&self, bytes: impl AsRef<[u8]>) -> anyhow::Result<Model> {
        Model::open(&self.write("model", bytes))
    }

    #[track_caller]
    pub fn load(&self) -> Model {
        self.open(self.glb()).unwrap()
    }
}

#[track_caller]
pub fn assert_refused(outcome: anyhow::Result<Model>, cause: &str) {
    let message = format!("{:#}", outcome.expect_err(cause));
    assert!(message.contains(cause), "{message}");
    assert!(message.starts_with("cannot load the model"), "{message}");
    assert!(message.contains("; "), "no next step: {message}");
}

pub fn data_uri(bytes: &[u8]) -> String {
    let text = base64::prelude::BASE64_STANDARD.encode(bytes);
    format!("data:application/octet-stream;base64,{text}")
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub const PIXEL: [u8; 4] = [200, 100, 50, 25];

pub fn png() -> Vec<u8> {
    encode(RgbaImage::from_pixel(1, 1, Rgba(PIXEL)), ImageFormat::Png)
}

/// The corners of one draw's triangles.
pub fn corners(model: &Model, draw: usize) -> Vec<Vertex> {
    let draw = model.draws[draw];
    let indices = &model.indices[draw.first_index as usize..][..draw.index_count as usize];
    let vertex = |&index: &u32| model.vertices[draw.vertex_offset as usize + index as usize];
    indices.iter().map(vertex).collect()
}

pub fn in_world(model: &Model, draw: usize) -> Vec<Vec3> {
    let place = |vertex: &Vertex| (model.draws[draw].transform).transform_point3(vertex.position);
    corners(model, draw).iter().map(place).collect()
}
