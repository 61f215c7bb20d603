// Chapter 25's page shows this. A test adds it to the chapter's `main.rs`, and runs it.

/// A field of `StillLife`, called `replaced`.
#[derive(Default)]
struct Replaced {
    /// Whether a slot's frame set still points to an old map.
    stale: [bool; common::FRAMES_IN_FLIGHT],
    /// The map that was replaced in a slot's last frame.
    old_maps: [Option<ShadowMap>; common::FRAMES_IN_FLIGHT],
}

impl StillLife {
    /// Call this once in every frame, at the start of `draw`.
    fn set_map_side(&mut self, gpu: &Gpu, frame: &Frame, side: u32) -> Result<()> {
        let Replaced { stale, old_maps } = &mut self.replaced;
        let map = &mut self.resources.shadow_map;
        // This slot's last frame has finished, and so have all the frames before it.
        old_maps[frame.slot] = None;
        if side != map.side {
            old_maps[frame.slot] = Some(std::mem::replace(map, ShadowMap::new(gpu, side)?));
            stale.fill(true);
        }
        if stale[frame.slot] {
            let set = self.descriptors.frame_sets[frame.slot];
            // SAFETY: the last frame that used this set has finished, and this one hasn't bound it.
            unsafe { frame_set::write_shadow_map(gpu, set, map) };
            stale[frame.slot] = false;
        }
        Ok(())
    }
}
