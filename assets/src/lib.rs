//! The still life that every chapter draws: its meshes, its textures and its mosaic.
//!
//! All of it is computed by the code in this crate, so a chapter reads no file and runs from
//! anywhere. Nothing here calls Vulkan.

mod file;
mod fireflies;
mod lathe;
mod mosaic;
mod noise;
mod picture;
mod scene;
mod shadow;
mod shapes;
mod textures;
mod vertex;

pub use fireflies::fireflies;
pub use mosaic::{Mosaic, mosaic};
pub use picture::Picture;
pub use scene::{MAX_BEADS, Material, Prop, Scene, still_life, three_vases};
pub use textures::{brass, glaze, marble, wood};
pub use vertex::{Instance, Vertex};

/// What `common` needs to read pictures. Not part of the public API: it may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::file::{read_picture, read_picture_with_alpha, shrink_to_fit};
}
