//! Finds the SPIR-V for this chapter's shaders, and compiles any that were edited.

fn main() {
    shaders::build();
}
