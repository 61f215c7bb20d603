//! `Image::attachment` and `GraphicsPipeline::attachments` make images that can be drawn into and
//! then sampled, and refuse what a device cannot do.

use checks::{SMALL, Setup, Shot, chapter, edited};
use course::scratch::Edit;

/// With the constant `COPY`, the scene's shaders fill the picture with set 1's image.
const COPYING_VERTEX: &str = "layout(constant_id = 0) const bool COPY = false;
void place();
void main() {
    place();
    if (COPY) gl_Position = vec4(gl_VertexIndex / 2 * 4 - 1, gl_VertexIndex % 2 * 4 - 1, 0, 1);
}
void place() {";
const COPYING_FRAGMENT: &str = "layout(constant_id = 0) const bool COPY = false;
void light();
void main() {
    light();
    if (COPY) out_color = texelFetch(albedo_map, ivec2(gl_FragCoord.xy), 0);
}
void light() {";

/// Runs chapter 04 with `two_passes.rs` in place of its frame.
fn run(case: &str) -> Shot {
    let start = concat!(
        include_str!("two_passes.rs"),
        "fn main() -> std::process::ExitCode {"
    );
    let edits = [
        Edit::new(
            "src/main.rs",
            "fn main() -> std::process::ExitCode {",
            start,
        ),
        Edit::new("src/main.rs", "run::<StillLife>", "run::<TwoPasses>"),
        Edit::new("shaders/scene.vert", "void main() {", COPYING_VERTEX),
        Edit::new("shaders/scene.frag", "void main() {", COPYING_FRAGMENT),
    ];
    let mut command = Setup::usual().command(edited(chapter("04"), "two-passes", &edits));
    Shot::take(command.args(SMALL).env("CASE", case))
}

#[test]
fn a_colour_image_is_drawn_into_and_then_sampled() {
    let direct = Setup::usual().shot(chapter("04"), SMALL).picture();
    let [four, one] = ["four samples", "one sample"].map(|case| run(case).picture());
    assert!(four.difference(&direct) <= checks::TOLERATED_SHARE);
    // With one sample, only the edges differ.
    let edges = one.difference(&direct);
    assert!((0.005..0.1).contains(&edges), "{edges}");
}

#[test]
fn an_image_that_the_device_does_not_allow_is_an_error_with_the_next_step() {
    for (case, words) in [
        ("no format", "no uncompressed colour or depth format"),
        (
            "extension's format",
            "no uncompressed colour or depth format",
        ),
        ("only stencil", "no uncompressed colour or depth format"),
        ("unsupported format", "choose another format"),
        ("depth as colour", "add the usage DEPTH_STENCIL_ATTACHMENT"),
        ("storage", "remove the usage STORAGE"),
        ("no samples", "sample counts"),
        ("two counts", "sample counts"),
        ("too many samples", "sample counts"),
        ("empty", "choose one from 1x1"),
        ("too large", "choose one from 1x1"),
    ] {
        let ended = run(case).ended;
        let messages = ended.assert_says(1, &["\"mine\"", words]).messages();
        assert_eq!(messages.len(), 1, "{case}: {messages:?}");
    }
}
