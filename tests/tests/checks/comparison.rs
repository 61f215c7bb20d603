//! The comparison of pictures from different drivers passes another GPU, and fails a mistake.
//!
//! `--nocapture` shows each distance, and the margin on both sides of the limit, which is 1.

use std::fs;

use checks::{Screenshot, Setup, Shot, chapter, course, edited};
use course::scratch::Edit;
use machine::{Driver, Layer};

/// A distance must be this many times under or over the limit.
const MARGIN: f64 = 1.25;

/// Rounds results to the 11 bits of a half float. Vulkan asks for more than that.
const LOW_PRECISION: &str = "#version 450
#define HALF(v) uintBitsToFloat(floatBitsToUint(v) + 0x1000u & 0xFFFFE000u)
#define normalize(v) HALF(normalize(v))
#define texture(map, uv) HALF(texture(map, uv))
#define pow(x, y) HALF(pow(HALF(x), y))
#define exp(x) HALF(exp(x))";

/// Moves the scene a quarter of a pixel each way, so that every sample falls elsewhere.
const MOVED_SAMPLES: &str = "void place();
void main() { place(); gl_Position.xy += gl_Position.w * 0.25 / vec2(480, 300); }
void place() {";

const LOD_BIAS: &str =
    r#".mip_lod_bias(std::env::var("BIAS").unwrap().parse().unwrap()).mipmap_mode("#;

/// Prints the distance of `found` from the picture in the book's file `right`.
fn distance(name: &str, found: &Screenshot, right: &std::path::Path) -> f64 {
    let distance = found.distance(&Screenshot::open(right).unwrap());
    println!("{distance:6.2}  {name}");
    distance
}

#[test]
fn every_wrong_picture_of_every_lab_is_refused() {
    let folder = course().root().join("book/src/pictures/labs");
    let names = fs::read_dir(&folder).unwrap();
    let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let (right, wrong): (Vec<_>, Vec<_>) = names.partition(|name| name.contains(".frame-"));
    let mut distances = Vec::new();
    for name in &wrong {
        let found = Screenshot::open(&folder.join(name)).unwrap();
        for right in right.iter().filter(|right| right[..2] == name[..2]) {
            distances.push(distance(name, &found, &folder.join(right)));
        }
    }
    assert!(distances.len() >= wrong.len());
    let nearest = distances.into_iter().reduce(f64::min).unwrap();
    println!("The nearest wrong picture is at {nearest:.2} times the limit.");
    assert!(nearest > MARGIN);
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn what_another_gpu_may_draw_is_accepted() {
    let mut distances = Vec::new();
    // Fine patterns, nearest filtering, small sprites, and edges with one sample.
    for chapter in ["03", "11", "13", "14"].map(chapter) {
        let mut edits = vec![Edit::new("src/resources.rs", ".mipmap_mode(", LOD_BIAS)];
        for entry in fs::read_dir(&chapter.shader_folder).unwrap() {
            let file = format!("shaders/{}", entry.unwrap().file_name().display());
            if file.ends_with(".vert") {
                edits.push(Edit::new(&file, "void main() {", MOVED_SAMPLES));
            } else if file.ends_with(".frag") {
                edits.push(Edit::new(&file, "#version 450", LOW_PRECISION));
            }
        }
        let program = edited(chapter, &format!("other-gpu-{}", chapter.number), &edits);
        // The bounds that the specification sets on a GPU's estimate of the level of detail.
        for bias in ["-0.5", "1"] {
            let mut command = Setup::new(Driver::Mesa25, Layer::New).command(program);
            let found = Shot::take(command.env("BIAS", bias)).picture();
            assert!(found.difference(&Screenshot::open(&chapter.picture).unwrap()) > 0.01);
            let name = format!("{} with a mip bias of {bias}", chapter.package);
            distances.push(distance(&name, &found, &chapter.picture));
        }
    }
    for chapter in course().chapters() {
        if let Some(shot) = Setup::new(Driver::SwiftShader, Layer::New).clean_shot(chapter, &[]) {
            let name = format!("{} on SwiftShader", chapter.package);
            distances.push(distance(&name, &shot.picture(), &chapter.picture));
        }
    }
    let farthest = distances.into_iter().reduce(f64::max).unwrap();
    println!("The farthest right picture is at {farthest:.2} times the limit.");
    assert!(farthest < 1.0 / MARGIN);
}
