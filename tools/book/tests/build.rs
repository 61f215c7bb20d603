//! Builds test books as a writer would, by our driver and as mdBook itself does.

mod checkout;
mod vulkan;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use checkout::{Checkout, PAGE, book, real_checkout};

/// The one code block that `directive` gives on chapter 01's page.
fn listing(directive: &str) -> String {
    let html = Checkout::with_page(directive).page_html();
    let (_, rest) = html.split_once("<pre><code").expect("a code block");
    let code = &rest[rest.find('>').unwrap() + 1..rest.find("</code>").unwrap()];
    // mdBook drops the last newline of Rust, and keeps that of other languages.
    format!("{}\n", code.strip_suffix('\n').unwrap_or(code))
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&amp;", "&")
}

/// Both ways of building refuse `line`, and the message has its place and `advice`.
fn assert_refused(line: &str, advice: &str) {
    let checkout = Checkout::with_page(line);
    for message in [checkout.failure(), checkout.preprocessor_failure()] {
        assert!(message.contains(&format!("{PAGE}:3: ")), "{message}");
        assert!(message.contains(advice), "{message}");
    }
}

#[test]
fn rust_items_come_whole_with_their_docs() {
    assert_eq!(
        listing("{{#listing src/main.rs struct Camera}}"),
        "/// The eye.\n#[repr(C)]\nstruct Camera {\n    zoom: f32,\n}\n"
    );
    assert_eq!(
        listing("{{#listing src/main.rs fn Camera::new}}"),
        "/// Starts close.\nfn new() -> Self {\n    Self { zoom: 1.0 }\n}\n"
    );
    assert_eq!(
        listing("{{#listing src/main.rs impl Make for Light}}"),
        "impl Make for Light {\n    fn new() {}\n}\n"
    );
}

#[test]
fn text_chooses_lines_and_statements() {
    let sizes = "// One of each.\nlet sizes = [Size::default()\n    .count(1)];\n";
    let part = |part| listing(&format!("{{{{#listing src/main.rs fn pool {part}}}}}"));
    assert_eq!(part(r#"from "let sizes""#), sizes);
    assert_eq!(part(r#"from "One of""#), sizes);
    assert_eq!(
        part(r#"from "let sizes" to "for size""#),
        format!("{sizes}for size in sizes {{\n")
    );
    assert_eq!(
        part(r#"from "let sizes" through "add(\"}}\"""#),
        format!("{sizes}for size in sizes {{\n    add(\"}}}}\", size);\n\n    log();\n}}\n")
    );
}

#[test]
fn slang_declarations_are_items() {
    for (item, start, lines) in [
        ("struct Material", "struct Material {", 1),
        ("var material", "[[vk::binding(0, 1)]]", 1),
        ("var plain", "Texture2D plain", 1),
        ("fn main", "[shader(", 4),
        ("const LAST", "static const", 1),
    ] {
        let code = listing(&format!("{{{{#listing shaders/scene.frag.slang {item}}}}}"));
        assert!(code.starts_with(start), "{code}");
        assert_eq!(code.lines().count(), lines, "{code}");
    }
}

#[test]
fn glsl_declarations_are_items() {
    let item = |item| listing(&format!("{{{{#listing shaders/scene.vert {item}}}}}"));
    assert_eq!(
        item("block Camera"),
        "// The eye.\nlayout(set = 0) uniform Camera {\n    mat4 view; // }\n} camera;\n"
    );
    assert_eq!(
        item("var maps"),
        "layout(set = 1) uniform sampler2D maps[2];\n"
    );
    assert_eq!(item("const UP"), "const vec3 UP = vec3(0, 1, 0);\n");
    assert_eq!(item("struct Light"), "struct Light { vec3 at; };\n");
    assert_eq!(
        item("fn main"),
        "void main() {\n    if (true) { go(); }\n}\n"
    );
}

#[test]
fn paths_reach_other_chapters_and_the_workspace() {
    assert_eq!(listing("{{#listing 00:src/main.rs}}"), "fn old() {}\n");
    assert_eq!(listing("{{#listing /Cargo.toml}}"), "[workspace]\n");
    let in_list = "1. Look:\n\n   {{#listing 00:src/main.rs}}\n2. Go on.";
    assert_eq!(listing(in_list), "fn old() {}\n");
}

#[test]
fn a_full_page_is_the_same_by_both_ways_of_building() {
    let checkout = Checkout::with_page(
        "{{#chapter \"A <vase>\"}}\n{{#listing shaders/scene.vert}}\n{{#diagram good \"Cap\"}}\n\
         {{#listing src/main.rs fn pool}}\n{{#gallery}}\n{{#diff}}\n\
         `\\{{#diff}}` {{#include ../note.txt}} [a](00-start.md#its-vk-name-1) [b](#one)",
    );
    let html = checkout.page_html();
    for expected in [
        "src=\"../pictures/01.png\" alt=\"A &lt;vase&gt;\"",
        "cargo run -p chapter-01",
        "cargo tutor diff 01",
        "href=\"../chapters/00-start.html\">00 · Start",
        "<span>shaders/01-next/scene.vert</span>",
        "class=\"language-c glsl\"",
        "<title>Good</title>",
        "<del>-fn old() {}</del>",
        "<ins>+// &lt;script&gt; *a* {{#diff}}</ins>",
        "<code>{{#diff}}</code> A note.",
    ] {
        assert!(html.contains(expected), "no {expected} in {html}");
    }
    assert!(!html.contains("playground"));
    let linked = checkout.read("book/book/chapters/00-start.html");
    assert!(linked.contains("id=\"its-vk-name-1\""));

    fs::remove_dir_all(checkout.path("book/book")).unwrap();
    checkout.build_as_mdbook().unwrap();
    assert_eq!(checkout.built_page(), html);
}

#[test]
fn windows_line_endings_change_no_page() {
    let checkout = Checkout::with_page(
        "{{#chapter \"A\nvase\"}}\n{{#listing src/main.rs fn pool}}\n{{#diagram good}}\n\
         {{#diff}}\n- {{#include ../note.txt}}\n\n  ```glsl,sketch\n  f();\n  ```",
    );
    let html = checkout.page_html();
    let code = "chapters/01-next/src/main.rs";
    for path in [PAGE, code, "book/src/diagrams/good.svg"] {
        checkout.write(path, &checkout.read(path).replace('\n', "\r\n"));
    }
    assert_eq!(checkout.page_html(), html);
}

#[test]
fn a_broken_listing_fails() {
    assert_refused("{{#listing src/gone.rs}}", "chapters/01-next/src/gone.rs");
    assert_refused("{{#listing 07:src/main.rs}}", "no chapter `07`");
    assert_refused("{{#listing src/main.rs fn gone}}", "fn pool");
    assert_refused("{{#listing src/main.rs fn new}}", "fn Light::new");
    assert_refused("{{#listing shaders/scene.vert block Gone}}", "block Camera");
    assert_refused("{{#listing src/main.rs from \"gone\"}}", "none of lines");
    assert_refused("{{#listing src/main.rs from \"zoom\"}}", "more than one");
    assert_refused(
        "{{#listing src/main.rs from \"log()\" to \"let sizes\"}}",
        "none of lines",
    );
    assert_refused("{{#listing src/main.rs \"log()\"}}", "write `{{#listing");
}

#[test]
fn a_broken_include_or_directive_fails() {
    assert_refused("{{#include gone.txt}}", "cannot read gone.txt");
    assert_refused("{{#include ../note.txt:anchor}}", "use `listing`");
    assert_refused("{{#listnig src/main.rs}}", "no directive `listnig`");
    assert_refused("{{#listing src/main.rs", "never ends");
    assert_refused("{{#chapter \"A vase}}", "never ends");
    assert_refused("{{#chapter \"\"}}", "WHAT THE PICTURE SHOWS");
    assert_refused("See {{#diff}}", "a line of its own");
}

#[test]
fn a_broken_link_or_anchor_fails() {
    assert_refused("[a](gone.md)", "not a page of the book");
    assert_refused("<a href=\"gone.html\">a</a>", "no file chapters/gone.html");
    assert_refused("[a](../../book.toml)", "leaves the book");
    assert_refused("[a][gone]", "nothing defines");
    assert_refused("[a](#gone)", "It has: #one");
    assert_refused("[a](00-start.md#gone)", "#its-vk-name");
}

#[test]
fn a_broken_picture_or_diagram_fails() {
    assert_refused("![a](../pictures/gone.png)", "no file pictures/gone.png");
    assert_refused("![a](https://example.invalid/a.png)", "another host");
    assert_refused("<img src=\"//example.invalid/a.png\">", "another host");
    assert_refused("{{#diagram gone}}", "cannot read diagrams/gone.svg");
    assert_refused("{{#diagram coloured}}", "colour of its own");
    assert_refused("{{#diagram untitled}}", "no `<title>`");

    let checkout = Checkout::with_page("{{#chapter \"A vase\"}}");
    fs::remove_file(checkout.path("book/src/pictures/01.png")).unwrap();
    assert!(checkout.failure().contains("no file pictures/01.png"));
}

#[test]
#[cfg(target_os = "linux")]
fn open_with_no_display_prints_the_path() {
    let checkout = Checkout::with_page("Text.");
    let mut command = book(&checkout.path(""));
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"] {
        command.env_remove(name);
    }
    let output = command.arg("--open").output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stdout).contains("book/book/index.html"));
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn serve_follows_edits_and_survives_an_error() {
    let checkout = Checkout::with_page("{{#listing 00:src/main.rs}}");
    let mut command = book(&checkout.path(""));
    command.args(["--serve", "--port", "0"]);
    // The error below is deliberate, and its message would alarm whoever runs the tests.
    command.stderr(Stdio::null());
    let mut server = Running(command.stdout(Stdio::piped()).spawn().unwrap());
    let mut output = BufReader::new(server.0.stdout.take().unwrap()).lines();
    let first = output.next().unwrap().unwrap();
    let address = first.split('/').nth(2).unwrap();
    assert!(address.starts_with("127.0.0.1:"), "{first}");
    let get = |path: &str| {
        let mut stream = TcpStream::connect(address).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    };

    let (page, source) = ("/chapters/01-next.html", "chapters/00-start/src/main.rs");
    assert!(get("/").contains("text/html"));
    assert!(get(page).contains("fn old()"));
    assert!(get("/../book.toml").starts_with("HTTP/1.0 404"));
    fs::remove_file(checkout.path(source)).unwrap();
    assert!(get(page).contains(&format!("cannot read {source}")));
    checkout.write(source, "fn edited() {}\n");
    assert!(get(page).contains("fn edited()"));
}

#[test]
fn the_real_book_builds_with_no_warning() {
    let folder = tempfile::tempdir().unwrap();
    let output = book(&real_checkout())
        .env("MDBOOK_BUILD__BUILD_DIR", folder.path())
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    let index = fs::read_to_string(folder.path().join("index.html")).unwrap();
    assert!(index.contains("class=\"gallery\"") && index.contains("mdbook-searchbar"));
}

#[test]
fn a_drawing_of_a_lab_needs_that_labs_trace() {
    assert_refused("{{#bindings no-write}}", "no-write.json cannot be read");
    assert_refused("{{#bindings a b}}", "the name of a lab");
}

#[test]
fn a_key_step_is_found_by_its_caption() {
    assert_refused("{{#bindings \"A button\"}}", "for each key step");
    let trace = r#"{"version": 1, "drawing": {"size": [9, 9], "still": 0,
        "steps": [{"call": 0, "caption": "Writes"}, {"call": 1, "caption": "Binds a set", "frame": 0}]}}"#;
    let with_words = |words: &str| {
        let checkout = Checkout::with_page(&format!("{{{{#bindings \"Go\" \"{words}\"}}}}"));
        checkout.write(
            "book/src/traces/00.json",
            &trace.replacen('{', "{\"calls\": [],", 1),
        );
        checkout.write("book/src/traces/01.json", trace);
        checkout
    };
    let html = with_words("a set").page_html();
    assert!(
        html.contains("[[&quot;Go&quot;,1]]") && html.contains("[null,0]"),
        "{html}"
    );
    assert!(
        with_words("Draws")
            .failure()
            .contains("no step says \"Draws\"")
    );
}

#[test]
fn a_drawing_shows_its_still_step_and_marks_what_its_base_lacks() {
    assert_refused("{{#bindings}}", "cargo tutor pictures 00");
    let checkout = Checkout::with_page("{{#bindings}}");
    let base = r#"{"version": 1,
        "calls": [{"name": "vkSetDebugUtilsObjectNameEXT", "object": 1, "object_name": "folded"}],
        "drawing": {"still": 0, "shapes": [{"kind": "box", "key": "old", "class": ""}]}}"#;
    checkout.write("book/src/traces/00.json", base);
    let trace = r#"{"version": 1, "drawing": {"size": [9, 9], "still": 1,
        "steps": [{"call": 0, "caption": "First"}, {"call": 1, "caption": "<i>Second"}], "shapes": [
        {"kind": "box", "key": "old", "class": "pool", "at": [0, 0, 1, 1], "shown": [0, 1]},
        {"kind": "box", "key": "object folded", "class": "layout", "at": [0, 0, 1, 1], "shown": [0, 2]},
        {"kind": "box", "key": "fresh", "class": "set", "at": [0, 0, 1, 1], "shown": [1, 2], "lit": [1, 2]},
        {"kind": "text", "class": "name", "at": [0, 0], "text": "<b>", "shown": [0, 2]}]}}"#;
    checkout.write("book/src/traces/01.json", trace);
    let html = checkout.page_html();
    for part in [
        "\"pool off\"",
        "\"layout\"",
        "\"set new lit\"",
        "\"new-mark\"",
        ">&lt;b&gt;<",
        ">&lt;i&gt;Second<",
        "New since chapter 00",
    ] {
        assert!(html.contains(part), "no {part} in {html}");
    }
}
