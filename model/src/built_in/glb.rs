//! Writes a `.glb` file in memory.

use std::collections::BTreeMap;

use anyhow::Result;
use assets::Picture;
use bytemuck::{Pod, cast_slice};
use glam::{Mat4, Vec3};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use serde_json::{Value, json};

use super::shapes::Shape;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;

#[derive(Clone)]
pub struct Node {
    pub name: &'static str,
    pub mesh: usize,
    pub transform: Mat4,
    pub children: Vec<Node>,
}

#[derive(Default)]
pub struct Writer {
    lists: BTreeMap<&'static str, Vec<Value>>,
    bytes: Vec<u8>,
    /// The triangles of each mesh.
    corners: Vec<Vec<Vec3>>,
}

impl Writer {
    /// Adds to one of the file's arrays, and returns the index there.
    pub fn push(&mut self, list: &'static str, item: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(item);
        list.len() - 1
    }

    pub fn texture(&mut self, name: &str, picture: &Picture, sampler: usize) -> Result<usize> {
        let (mut png, rgba) = (Vec::new(), ExtendedColorType::Rgba8);
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Up).write_image(
            picture.rgba(),
            picture.width(),
            picture.height(),
            rgba,
        )?;
        let image = json!({"name": name, "bufferView": self.view(&png), "mimeType": "image/png"});
        let source = self.push("images", image);
        Ok(self.push("textures", json!({"source": source, "sampler": sampler})))
    }

    /// Adds a mesh, and returns a node that draws it at the origin.
    pub fn mesh(&mut self, name: &'static str, shape: &Shape, material: usize) -> Node {
        let colors = Vec::from_iter(shape.light.iter().map(|&light| Vec3::splat(light)));
        let attributes = json!({
            "POSITION": self.positions(&shape.positions),
            "NORMAL": self.accessor(&shape.normals, "VEC3", FLOAT, json!({})),
            "TEXCOORD_0": self.accessor(&shape.uvs, "VEC2", FLOAT, json!({})),
            "COLOR_0": self.accessor(&colors, "VEC3", FLOAT, json!({})),
        });
        let indices = self.accessor(&shape.indices, "SCALAR", UNSIGNED_INT, json!({}));
        let primitive = json!({"attributes": attributes, "indices": indices, "material": material});
        let corners = shape.indices.iter().map(|&it| shape.positions[it as usize]);
        self.corners.push(corners.collect());
        Node {
            name,
            mesh: self.push("meshes", json!({"name": name, "primitives": [primitive]})),
            transform: Mat4::IDENTITY,
            children: Vec::new(),
        }
    }

    /// The triangles that `nodes` and their children draw.
    pub fn triangles(&self, nodes: &[Node]) -> Vec<[Vec3; 3]> {
        let mut all = Vec::new();
        for node in nodes {
            let own = self.corners[node.mesh].chunks_exact(3);
            let own = own.map(|it| [it[0], it[1], it[2]]);
            let place = |it: [Vec3; 3]| it.map(|point| node.transform.transform_point3(point));
            all.extend(own.chain(self.triangles(&node.children)).map(place));
        }
        all
    }

    pub fn finish(mut self, root: &Node) -> Result<Vec<u8>> {
        let root = self.node(root);
        self.push("scenes", json!({"nodes": [root]}));
        self.push("buffers", json!({"byteLength": self.bytes.len()}));
        let mut document = json!(self.lists);
        document["asset"] = json!({"version": "2.0"});
        let glb = gltf::Glb {
            // `to_vec` works out the length.
            header: gltf::binary::Header {
                magic: *b"glTF",
                version: 2,
                length: 0,
            },
            json: serde_json::to_vec(&document)?.into(),
            bin: Some(self.bytes.into()),
        };
        Ok(glb.to_vec()?)
    }

    fn node(&mut self, node: &Node) -> usize {
        let matrix = node.transform.to_cols_array();
        let mut item = json!({"name": node.name, "mesh": node.mesh, "matrix": matrix});
        if !node.children.is_empty() {
            item["children"] = node.children.iter().map(|it| self.node(it)).collect();
        }
        self.push("nodes", item)
    }

    fn positions(&mut self, points: &[Vec3]) -> usize {
        let bound = |pick| points.iter().copied().reduce(pick).map(<[f32; 3]>::from);
        let [min, max] = [Vec3::min as fn(_, _) -> _, Vec3::max].map(bound);
        self.accessor(points, "VEC3", FLOAT, json!({"min": min, "max": max}))
    }

    fn accessor(&mut self, data: &[impl Pod], shape: &str, number: u32, mut item: Value) -> usize {
        item["bufferView"] = self.view(cast_slice(data)).into();
        item["count"] = data.len().into();
        item["type"] = shape.into();
        item["componentType"] = number.into();
        self.push("accessors", item)
    }

    fn view(&mut self, data: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": data.len()});
        self.bytes.extend(data);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }
}
