//! No upload and no draw: what a frame costs before it has any objects.

use anyhow::Result;
use common::Gpu;

use super::{Kind, Strategy, push_constants};
use crate::flower::Object;
use crate::pipeline::Pass;

pub const KIND: Kind = Kind {
    name: "empty-frame",
    new: |_| Ok(Box::new(EmptyFrame)),
    ..push_constants::KIND
};

struct EmptyFrame;

impl Strategy for EmptyFrame {
    unsafe fn update(&mut self, _: &Gpu, _: &[Object]) -> Result<()> {
        Ok(())
    }

    unsafe fn record(&self, _: &Pass, _: &[Object]) {}
}
