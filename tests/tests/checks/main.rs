//! The checks, with a module for each topic. They are one program, so that it is linked once and
//! tests can share a run.
//!
//! Ignored tests are slow or need Debian 12. `cargo tutor test --full` includes them.

mod attachments;
mod block_layout;
mod comparison;
#[cfg(target_os = "linux")]
mod cross;
mod debugging;
mod driver_figures;
mod dynamic_offsets;
mod error_messages;
mod fireflies;
mod flags;
mod glsl;
mod gltf;
mod growing_pools;
mod harness;
mod heaps;
mod histogram;
mod imports;
mod injected;
mod inspect_command;
mod inspector;
mod layer;
mod measuring;
mod mosaic;
mod other_checkouts;
#[cfg(target_os = "linux")]
mod overlays;
mod own_project;
mod pictures;
mod planted_bugs;
#[cfg(target_os = "linux")]
mod presenting;
mod rays;
mod real_drivers;
mod reflection;
mod released;
mod safe_api;
mod shadows;
mod skipped_shading;
mod slang;
mod small_devices;
mod sources;
mod textures;
#[cfg(target_os = "linux")]
mod watch;
#[cfg(target_os = "linux")]
mod wayland;
#[cfg(target_os = "linux")]
mod x11;
