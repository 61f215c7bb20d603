//! The declarations that ash lacks agree with Vulkan's C headers.
//!
//! Each Rust file is compiled into a program that prints its sizes, offsets and numbers as C
//! assertions. A C program then checks those against the headers of Debian's sid.

use std::fs;
use std::process::Command;

use checks::{chapter, course, edited, run};
use course::scratch::Edit;
use machine::{Machine, Suite};
use tempfile::TempDir;

/// The assertions run in a program, because C doesn't count the header's 64-bit flags as constants.
const PRELUDE: &str = "#include <stdio.h>
#include <vulkan/vulkan_core.h>
#define CHECK(is_true, name) if (!(is_true)) { fputs(name, stderr); wrong = 1; }
static int wrong;
";

/// `p_view` as `pView`.
fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words
        .next()
        .unwrap()
        .replace("ty", if name == "ty" { "type" } else { "ty" });
    words.fold(first, |all, word| {
        all + &word[..1].to_uppercase() + &word[1..]
    })
}

/// `PushDataInfoEXT` as `PUSH_DATA_INFO_EXT`.
fn upper_case(name: &str) -> String {
    let letters = name.trim_end_matches("EXT").chars();
    let words = letters.flat_map(|it| it.is_uppercase().then_some('_').into_iter().chain([it]));
    String::from_iter(words.skip(1)).to_uppercase() + "_EXT"
}

/// Rust statements that print an assertion for each thing that `source` declares in `module`.
fn statements(module: &str, source: &str) -> String {
    let (mut all, mut owner) = (String::new(), None);
    let mut equal = |c: String, rust: String| {
        all += &format!("println!(\"CHECK({c} == {{:?}}, \\\"{module}: {c}\\\");\", {rust});\n");
    };
    for line in source.lines() {
        let line = line.trim().trim_start_matches("pub ");
        let line = line
            .trim_start_matches("struct ")
            .trim_start_matches("union ");
        let name = line.split([' ', ':']).next().unwrap();
        if name.ends_with("EXT") && line.ends_with('{') {
            owner = Some(name);
            equal(
                format!("sizeof(Vk{name})"),
                format!("size_of::<{module}::{name}>()"),
            );
            equal(
                format!("_Alignof(Vk{name})"),
                format!("align_of::<{module}::{name}>()"),
            );
            if line.contains(" = ") || source.contains(&format!("TaggedStructure for {name}")) {
                let tag = format!(
                    "<{module}::{name} as ash::vk::TaggedStructure>::STRUCTURE_TYPE.as_raw()"
                );
                equal(format!("VK_STRUCTURE_TYPE_{}", upper_case(name)), tag);
            }
        } else if line == "}" {
            owner = None;
        } else if let Some(owner) = owner.filter(|_| name.starts_with(char::is_lowercase)) {
            let (field, rust) = (camel_case(name), format!("{module}::{owner}"));
            equal(
                format!("offsetof(Vk{owner}, {field})"),
                format!("std::mem::offset_of!({rust}, {name})"),
            );
            let size = format!("field_size(|it: &{rust}| &raw const it.{name})");
            equal(format!("sizeof(((Vk{owner} *)0)->{field})"), size);
        } else if let Some((name, ty)) = line
            .strip_prefix("const ")
            .and_then(|it| it.split_once(": "))
        {
            let is_number = name.starts_with("DESCRIPTOR_MAPPING") || name.ends_with("_ALL");
            let c = format!("VK_{name}{}_EXT", if is_number { "" } else { "_BIT" });
            match &ty[..3] {
                "vk:" => equal(c, format!("{module}::{name}.as_raw()")),
                "u32" | "i32" | "u64" => equal(c, format!("{module}::{name}")),
                _ => {}
            }
        }
    }
    all
}

#[test]
#[ignore = "needs Debian 12"]
fn every_size_offset_and_number_is_the_headers() {
    let files = [
        ("ext", chapter("28").rust_folder.join("src/ext.rs")),
        (
            "recorded",
            course().root().join("inspector/src/record/ext.rs"),
        ),
    ];
    let checks = files
        .each_ref()
        .map(|(module, path)| statements(module, &fs::read_to_string(path).unwrap()));
    let main = format!(
        r#"#[path = {:?}] mod recorded;
        fn field_size<T, F>(_: fn(&T) -> *const F) -> usize {{ size_of::<F>() }}
        fn main() {{ unsafe {{
            {}
            for (value, name) in recorded::SOURCES.iter().enumerate() {{
                println!("CHECK(VK_DESCRIPTOR_MAPPING_SOURCE_{{name}}_EXT == {{value}}, \"{{name}}\");");
            }}
        }} }}
        fn unused_main()"#,
        files[1].1,
        checks.concat()
    );
    let program = edited(
        chapter("28"),
        "heap-headers",
        &[Edit::new("src/main.rs", "fn main()", &main)],
    );
    let ended = run(&mut Command::new(program));
    let assertions = &ended.assert_says(0, &[]).out;
    for part in [
        "ext: offsetof(VkBindHeapInfoEXT, heapRange)",
        "recorded: VK_STRUCTURE_TYPE_",
        "ext: VK_PIPELINE",
    ] {
        assert!(assertions.contains(part), "no {part} in\n{assertions}");
    }

    let headers = Machine::current().unpack("headers", Suite::Sid, &["libvulkan-dev"], |_| Ok(()));
    let (headers, folder) = (
        headers.unwrap().join("usr/include"),
        TempDir::new().unwrap(),
    );
    let compile = |assertions: &str| {
        let file = folder.path().join("check.c");
        fs::write(
            &file,
            format!("{PRELUDE}int main(void) {{\n{assertions}return wrong;\n}}\n"),
        )
        .unwrap();
        let mut compiler = Command::new("cc");
        let program = folder.path().join("check");
        compiler.arg("-I").args([&headers, &file]);
        run(compiler.arg("-o").arg(&program)).assert_says(0, &[]);
        run(&mut Command::new(program))
    };
    compile(assertions).assert_says(0, &[]);
    let wrong = assertions.replace("heapRange) == 16", "heapRange) == 8");
    compile(&wrong).assert_says(1, &["heapRange"]);
}
