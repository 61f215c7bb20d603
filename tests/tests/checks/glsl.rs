//! Mistakes in GLSL that show only on some GPUs, so the source is checked for them.

use std::fs;

use checks::{chapter, course};
use shaders::internal::{Store, sources_in};

/// These are undefined for a negative first argument.
const FUNCTIONS: [&str; 5] = ["pow", "sqrt", "inversesqrt", "log", "log2"];

/// First arguments that need no clamp, since their data is never negative.
const NEVER_NEGATIVE: [&str; 5] = [
    // A material's constant, from 0 to 1.
    "metalness",
    // A prop's colour.
    "object.tint.rgb",
    // A texel of the mosaic's UNORM palette.
    "color",
    // A vertex's place on a petal, from 0 to 1. It is not interpolated.
    "along",
    // One image's width over another's.
    "float(textureSize(drawing, 0).x) / size.x",
];

/// The arguments of the call whose opening bracket comes just before `text`.
fn arguments(text: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for (index, character) in text.char_indices() {
        match character {
            '(' => depth += 1,
            ')' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                found.push(text[start..index].trim());
                start = index + 1;
                if character == ')' {
                    break;
                }
            }
            _ => {}
        }
    }
    found
}

/// Whether `value` is `max(..., 0.0)`, or a variable that `source` sets to that.
fn is_clamped(value: &str, source: &str) -> bool {
    let definition = source.split_once(&format!(" {value} = "));
    let value = definition.map_or(value, |(_, rest)| rest.split(';').next().unwrap());
    let inner = value.strip_prefix("max(").map(|rest| arguments(rest)[0]);
    inner.is_some_and(|inner| value == format!("max({inner}, 0.0)"))
}

/// The calls in `source` whose first argument may be negative.
fn unclamped_calls(source: &str) -> Vec<String> {
    let mut calls = Vec::new();
    for (end, _) in source.match_indices('(') {
        let mut words = source[..end].rsplit(|c: char| !c.is_alphanumeric() && c != '_');
        let name = words.next().unwrap();
        if FUNCTIONS.contains(&name) {
            let value = arguments(&source[end + 1..])[0];
            let owners = ["finish.", "material.", "hit.finish.", "surface."];
            let field = owners.iter().find_map(|owner| value.strip_prefix(owner));
            if !NEVER_NEGATIVE.contains(&field.unwrap_or(value)) && !is_clamped(value, source) {
                calls.push(format!("{name}({value})"));
            }
        }
    }
    calls
}

#[test]
fn no_shader_takes_a_power_or_a_root_of_a_negative_number() {
    let sample = "float a = max(x, 0.0); y = pow(a, 2.0) + pow(1.0 - abs(dot(n, d)), 3.0);";
    assert_eq!(unclamped_calls(sample), ["pow(1.0 - abs(dot(n, d)))"]);
    for chapter in course().chapters() {
        for entry in fs::read_dir(&chapter.shader_folder).unwrap() {
            let path = entry.unwrap().path();
            let calls = unclamped_calls(&fs::read_to_string(&path).unwrap());
            assert!(calls.is_empty(), "clamp {calls:?} in {}", path.display());
        }
    }
}

/// MoltenVK can size such an array by the default, whatever the pipeline gives the constant.
#[test]
fn no_specialization_constant_is_the_length_of_an_array() {
    let mut constants = 0;
    for chapter in course().chapters() {
        for entry in fs::read_dir(&chapter.shader_folder).unwrap() {
            let path = entry.unwrap().path();
            let source = fs::read_to_string(&path).unwrap();
            for declaration in source.split("layout(constant_id").skip(1) {
                // The declaration reads ` = ID) const TYPE NAME = DEFAULT;`.
                let name = declaration.split_whitespace().nth(4).unwrap();
                let arrays = source.lines().filter(|line| line.starts_with("layout("));
                let sized = arrays.filter(|line| line.contains(&format!("[{name}]")));
                assert_eq!(sized.count(), 0, "{name} in {}", path.display());
                constants += 1;
            }
        }
    }
    assert!(constants > 0);
}

/// `nonuniformEXT` on an index alone does not reach the pair that `sampler2D(...)` makes, and on
/// the pair alone it does not declare the capability.
#[test]
fn a_texture_picked_by_index_is_marked_where_vulkan_wants_it() {
    // Numbers from the SPIR-V specification.
    const CAPABILITY: u32 = 17;
    const DECORATE: u32 = 71;
    const SAMPLE: [u32; 2] = [87, 88];
    const NON_UNIFORM: u32 = 5300;
    const SAMPLED_IMAGE_ARRAY_NON_UNIFORM_INDEXING: u32 = 5307;
    for (number, name) in [
        ("20", "scene.frag"),
        ("23", "surface.rchit"),
        ("27", "scene.frag"),
    ] {
        let sources = sources_in(&chapter(number).shader_folder).unwrap();
        let source = sources.iter().find(|source| source.name == name).unwrap();
        let store = Store::at(&course().root().join("shaders"));
        let bytes = fs::read(store.path_of(source)).unwrap();
        let words = bytes.as_chunks().0.iter().map(|it| u32::from_le_bytes(*it));
        let words: Vec<_> = words.collect();
        let (mut rest, mut instructions) = (&words[5..], Vec::new());
        while let [first, ..] = rest {
            let instruction;
            (instruction, rest) = rest.split_at(*first as usize >> 16);
            instructions.push((first & 0xFFFF, &instruction[1..]));
        }
        let has = |opcode, operands: &[u32]| instructions.contains(&(opcode, operands));
        assert!(
            has(CAPABILITY, &[SAMPLED_IMAGE_ARRAY_NON_UNIFORM_INDEXING]),
            "{name}"
        );
        let mut samples = instructions
            .iter()
            .filter(|it| SAMPLE.contains(&it.0))
            .peekable();
        assert!(samples.peek().is_some(), "{name}");
        assert!(
            samples.all(|(_, sample)| has(DECORATE, &[sample[2], NON_UNIFORM])),
            "{name}"
        );
    }
}
