//! Parses a `.gltf` or `.glb` file into the `gltf` crate's JSON types.
//!
//! `gltf::Gltf` refuses a whole file over a part that we never use, such as an animation, and its
//! readers panic on some damaged files. So each index is checked here, when it is followed.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gltf::json::{self, Index};
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::messages::{CUT_OFF, EXPORT_AGAIN, LeftOut, printable};

const NOT_GLTF: &str = "it is not a glTF file; export the model as glTF 2.0 (.glb or .gltf)";
const OLD_GLTF: &str = "it is not glTF version 2; export the model as glTF 2.0";

/// Blender marks its lights as required, but no mesh or material depends on them.
const EXTENSIONS: [&str; 4] = [
    "KHR_lights_punctual",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub struct Document<'a> {
    pub accessors: List<json::Accessor>,
    pub buffers: List<json::Buffer>,
    pub views: List<json::buffer::View>,
    pub images: List<json::Image>,
    pub materials: List<json::Material>,
    pub meshes: List<json::Mesh>,
    pub nodes: List<json::Node>,
    pub samplers: List<json::texture::Sampler>,
    pub skins: List<json::Skin>,
    pub textures: List<json::Texture>,
    /// The top nodes of the scene to draw, if the file has a scene.
    pub roots: Option<Vec<Index<json::Node>>>,
    /// The binary chunk of a `.glb` file.
    pub blob: Option<Cow<'a, [u8]>>,
}

/// One of the file's arrays.
pub struct List<T> {
    kind: &'static str,
    pub items: Vec<T>,
}

impl<T> List<T> {
    pub fn get(&self, index: Index<T>) -> Result<&T> {
        let (kind, count) = (self.kind, self.items.len());
        self.items.get(index.value()).with_context(|| {
            format!("{kind} {index} is out of range, as the file has {count}; {EXPORT_AGAIN}")
        })
    }
}

/// Unlike the `gltf` crate's scene, this one may be empty.
#[derive(serde::Deserialize)]
struct Scene {
    #[serde(default)]
    nodes: Vec<Index<json::Node>>,
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8], left_out: &mut LeftOut) -> Result<Self> {
        let (text, blob) = split(bytes)?;
        let text = String::from_utf8_lossy(&text);
        let top = Top::parse(&text)?;
        top.check_version()?;
        top.check_extensions(left_out)?;
        left_out.add_if(!top.raw_items("animations")?.is_empty(), "animation");
        left_out.add_if(!top.raw_items("cameras")?.is_empty(), "cameras");

        let scenes: List<Scene> = top.list("scenes", "scene")?;
        left_out.add_if(scenes.items.len() > 1, "other scenes");
        let scene = match top.field("scene")? {
            Some(index) if !scenes.items.is_empty() => Some(scenes.get(index)?),
            _ => scenes.items.first(),
        };
        Ok(Self {
            accessors: top.list("accessors", "accessor")?,
            buffers: top.list("buffers", "buffer")?,
            views: top.list("bufferViews", "buffer view")?,
            images: top.list("images", "image")?,
            materials: top.list("materials", "material")?,
            meshes: top.list("meshes", "mesh")?,
            nodes: top.list("nodes", "node")?,
            samplers: top.list("samplers", "sampler")?,
            skins: top.list("skins", "skin")?,
            textures: top.list("textures", "texture")?,
            roots: scene.map(|scene| scene.nodes.clone()),
            blob,
        })
    }
}

type Chunk<'a> = Cow<'a, [u8]>;

/// The JSON, and the binary chunk if there is one. The first bytes tell the format.
fn split(bytes: &[u8]) -> Result<(Chunk<'_>, Option<Chunk<'_>>)> {
    if !bytes.starts_with(b"glTF") {
        ensure!(
            !matches!(
                bytes,
                [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [b'{', 0, ..] | [0, b'{', ..]
            ),
            "it is UTF-16 text; save it as UTF-8"
        );
        let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        ensure!(text.trim_ascii_start().starts_with(b"{"), NOT_GLTF);
        return Ok((text.into(), None));
    }
    let header = bytes.get(..12).context(CUT_OFF)?;
    let [_, version, length] = bytemuck::pod_read_unaligned::<[u32; 3]>(header).map(u32::from_le);
    ensure!(version == 2, OLD_GLTF);
    ensure!(length >= 20, "its header is damaged; {EXPORT_AGAIN}");
    let whole = bytes.get(..length as usize).context(CUT_OFF)?;
    let glb = gltf::Glb::from_slice(whole)
        .map_err(|error| anyhow!("it is damaged ({error}); {EXPORT_AGAIN}"))?;
    Ok((glb.json, glb.bin))
}

/// The fields of the outermost JSON object, not yet parsed.
struct Top<'a>(HashMap<String, &'a RawValue>);

impl<'a> Top<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        // Some exporters pad the JSON with zeros, and not with spaces.
        match serde_json::from_str(text.trim_end_matches('\0')) {
            Ok(fields) => Ok(Self(fields)),
            Err(error) if error.is_eof() => bail!(CUT_OFF),
            Err(error) => bail!("its JSON is invalid ({error}); fix that, or {EXPORT_AGAIN}"),
        }
    }

    fn check_version(&self) -> Result<()> {
        let asset: Value = self.field("asset")?.context(NOT_GLTF)?;
        let version = asset["version"].to_string();
        ensure!(version.trim_matches('"').starts_with('2'), OLD_GLTF);
        Ok(())
    }

    fn check_extensions(&self, left_out: &mut LeftOut) -> Result<()> {
        let names = |key| {
            self.field::<Vec<String>>(key)
                .map(Option::unwrap_or_default)
        };
        let mut lacking = names("extensionsRequired")?;
        lacking.retain(|name| !EXTENSIONS.contains(&name.as_str()));
        ensure!(
            lacking.is_empty(),
            "it requires {}, which this loader lacks; export it without extensions or compression",
            printable(&lacking.join(" and "), 200)
        );
        for name in names("extensionsUsed")? {
            left_out.add_if(name == "KHR_lights_punctual", "lights");
            left_out.add_if(!EXTENSIONS.contains(&name.as_str()), &name);
        }
        Ok(())
    }

    fn field<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let parse = |raw: &&RawValue| typed(raw).with_context(|| format!("`{key}`"));
        self.0.get(key).map_or(Ok(None), parse)
    }

    fn raw_items(&self, key: &str) -> Result<Vec<&'a RawValue>> {
        let text = self.0.get(key).map_or("null", |raw| raw.get());
        serde_json::from_str(text)
            .map(Option::unwrap_or_default)
            .map_err(|_| anyhow!("`{key}` is not an array; {EXPORT_AGAIN}"))
    }

    fn list<T: DeserializeOwned>(&self, key: &str, kind: &'static str) -> Result<List<T>> {
        let parse = |(index, raw)| typed(raw).with_context(|| format!("{kind} {index}"));
        let items = self.raw_items(key)?.into_iter().enumerate().map(parse);
        let items = items.collect::<Result<_>>()?;
        Ok(List { kind, items })
    }
}

fn typed<T: DeserializeOwned>(raw: &RawValue) -> Result<T> {
    let parse = |mut value| {
        tidy(&mut value);
        serde_json::from_value(value)
    };
    serde_json::from_str(raw.get())
        .and_then(parse)
        .map_err(|error| anyhow!("{}; {EXPORT_AGAIN}", printable(&error.to_string(), 120)))
}

/// Removes what exporters write and the `gltf` crate refuses: `extras` that are not objects,
/// `null` for a missing field, and `3.0` for an integer.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|key, value| key != "extras" && !value.is_null());
            fields.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) => {
            let whole = number.as_f64().filter(|&it| f64::from(it as u32) == it);
            if let Some(whole) = whole {
                *number = (whole as u32).into();
            }
        }
        _ => {}
    }
}
