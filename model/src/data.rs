//! What the loader hands over.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

/// A scene that is ready to upload. Every index in it is in range.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The vertices of all meshes.
    pub vertices: Vec<Vertex>,
    /// Three to a triangle. They count from a draw's [`Draw::vertex_offset`].
    pub indices: Vec<u32>,
    /// At least one. Draws of one material are next to each other.
    pub draws: Vec<Draw>,
    /// Only those that a draw uses.
    pub materials: Vec<Material>,
    /// Only those that a material uses. One that holds both colours and normals appears twice.
    pub images: Vec<Image>,
    /// Only those that a material uses. No two are equal.
    pub samplers: Vec<Sampler>,
    /// One line for the user, if the file has something that is not drawn.
    pub left_out: Option<String>,
}

/// One corner of a triangle, in its mesh's own space. What the file lacks is filled in.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// Y is up.
    pub position: Vec3,
    /// Of length 1.
    pub normal: Vec3,
    /// Towards a normal map's right. Its top is towards `cross(normal, xyz) * w`; `w` is 1 or -1.
    pub tangent: [f32; 4],
    /// Texture coordinates, for both of the material's maps.
    pub uv: Vec2,
    /// A linear RGBA colour to multiply the material's by.
    pub color: [u8; 4],
}

/// A list of triangles, with a place and a material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Draw {
    /// Where it starts in [`Model::indices`].
    pub first_index: u32,
    /// How many indices it has. Never 0.
    pub index_count: u32,
    /// Where its mesh starts in [`Model::vertices`].
    pub vertex_offset: i32,
    /// From the mesh's space to the world's, where front faces are always counter-clockwise. It may
    /// mirror: multiply a tangent's `w` by the sign of its determinant.
    pub transform: Mat4,
    /// An index into [`Model::materials`].
    pub material: usize,
}

/// How a surface looks.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// Short and printable, and different from every other material's.
    pub name: String,
    /// A linear RGBA colour, which multiplies the colour map.
    pub base_color: Vec4,
    /// The linear colour of the light that it gives off.
    pub emissive: Vec3,
    /// From 0 to 1.
    pub metallic: f32,
    /// From 0 to 1.
    pub roughness: f32,
    /// Multiplies the X and Y of the normal map.
    pub normal_scale: f32,
    /// A fragment with less alpha than this is discarded. It is 0 for an opaque material.
    pub alpha_cutoff: f32,
    /// Whether back faces are drawn too.
    pub double_sided: bool,
    /// Its image is sRGB.
    pub color_map: Option<Texture>,
    /// Its image is not sRGB.
    pub normal_map: Option<Texture>,
}

/// An image, and the way to sample it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Texture {
    /// An index into [`Model::images`].
    pub image: usize,
    /// An index into [`Model::samplers`].
    pub sampler: usize,
}

/// A decoded PNG or JPEG image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// Short and printable, and different from every other image's.
    pub name: String,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Rows of pixels from the top down, four bytes to a pixel.
    pub rgba: Vec<u8>,
    /// True for colours, and false for normals.
    pub is_srgb: bool,
}

/// How an image is filtered, and what lies beyond its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    /// For an image that is enlarged.
    pub mag: Filter,
    /// For an image that is shrunk.
    pub min: Filter,
    /// Between mip levels. `None` means that only level 0 is used.
    pub mip: Option<Filter>,
    /// For U and for V.
    pub wrap: [Wrap; 2],
}

/// How a value between texels is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// Takes the closest.
    Nearest,
    /// Blends the closest.
    Linear,
}

/// What a texture coordinate outside 0 to 1 reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// The image again, with every second copy mirrored.
    Mirror,
    /// The image's edge.
    Clamp,
}
