//! The largest model that is loaded. Each limit is checked before the memory for it is allocated.

use anyhow::{Result, ensure};

pub struct Limit {
    most: u64,
    what: &'static str,
    advice: &'static str,
}

const SIMPLIFY: &str = "simplify its meshes, or export a part of it";
const SCALE_DOWN: &str = "scale its images down";

pub const MEGABYTES: Limit = limit(2_000, "MB of files", "export a part of it");
pub const DRAWS: Limit = limit(100_000, "draws", "join its meshes, or export a part of it");
pub const VERTICES: Limit = limit(20_000_000, "vertices", SIMPLIFY);
/// A mesh counts once for each node that draws it.
pub const TRIANGLES: Limit = limit(50_000_000, "triangles", SIMPLIFY);
pub const IMAGE_SIDE: Limit = limit(16_384, "pixels on one side", "scale it down");
pub const MEGAPIXELS: Limit = limit(600, "megapixels of images", SCALE_DOWN);

const fn limit(most: u64, what: &'static str, advice: &'static str) -> Limit {
    Limit { most, what, advice }
}

impl Limit {
    pub fn check(&self, amount: u64) -> Result<()> {
        let Self { most, what, advice } = self;
        ensure!(
            amount <= *most,
            "it has at least {amount} {what}, and the limit is {most}; {advice}"
        );
        Ok(())
    }
}
