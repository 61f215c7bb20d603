//! The data that the shaders read, and the buffers and images that hold it.

use anyhow::Result;
use ash::vk::BufferUsageFlags as Usage;
use assets::{Instance, Scene, Vertex};
use common::{Buffer, Gpu};

pub struct Resources {
    pub scene: Scene,
    pub vertices: Buffer<Vertex>,
    pub indices: Buffer<u32>,
    pub instances: Buffer<Instance>,
}

impl Resources {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let scene = assets::still_life();
        let instances = scene.instances();
        Ok(Self {
            vertices: Buffer::upload(gpu, "vertices", Usage::VERTEX_BUFFER, &scene.vertices)?,
            indices: Buffer::upload(gpu, "indices", Usage::INDEX_BUFFER, &scene.indices)?,
            instances: Buffer::upload(gpu, "instances", Usage::VERTEX_BUFFER, &instances)?,
            scene,
        })
    }
}
