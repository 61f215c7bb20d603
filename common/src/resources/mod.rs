//! Buffers, images and pipelines, and the memory behind them. This layer uses only `device`.

mod attachment;
pub(crate) mod barrier;
mod block;
mod buffer;
mod buffer_rules;
mod image;
mod memory;
mod pipeline;
pub(crate) mod shader_code;
pub(crate) mod texture;

pub use block::Block;
pub use buffer::Buffer;
pub(crate) use buffer::{read_back, read_back_all};
pub use image::Image;
pub(crate) use image::color_layer;
pub use pipeline::{GraphicsPipeline, create_compute_pipeline};
pub use texture::load_picture;
