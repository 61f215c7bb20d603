//! A small checkout with two chapters, and the real book's configuration.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use mdbook_driver::MDBook;
use mdbook_preprocessor::PreprocessorContext;
use tempfile::TempDir;

/// The page under test.
pub const PAGE: &str = "book/src/chapters/01-next.md";

const RUST: &str = r#"// <script> *a* {{#diff}}

/// The eye.
#[repr(C)]
struct Camera {
    zoom: f32,
}

impl Camera {
    /// Starts close.
    fn new() -> Self {
        Self { zoom: 1.0 }
    }
}

impl Make for Light {
    fn new() {}
}

fn pool() {
    // One of each.
    let sizes = [Size::default()
        .count(1)];
    for size in sizes {
        add("}}", size);

        log();
    }
    done()
}
"#;

const SLANG: &str = "import sets;
struct Material { Sampler2D map; };
[[vk::binding(0, 1)]] ParameterBlock<Material> material;
Texture2D plain : register(t0, space2);
[shader(\"fragment\")]
float4 main(float2 uv : UV) : SV_Target {
    return 1;
}
static const int LAST = 1;
";

const GLSL: &str = "#version 450
/* void main() {
*/
// The eye.
layout(set = 0) uniform Camera {
    mat4 view; // }
} camera;
layout(set = 1) uniform sampler2D maps[2];
const vec3 UP = vec3(0, 1, 0);
struct Light { vec3 at; };

void main() {
    if (true) { go(); }
}
";

pub fn real_checkout() -> PathBuf {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().nth(2).unwrap().to_owned()
}

/// Our driver, to be run in `checkout`.
pub fn book(checkout: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_book"));
    command.current_dir(checkout);
    command
}

pub struct Checkout(TempDir);

impl Checkout {
    /// A checkout in which [`PAGE`] has `text` from its third line on.
    pub fn with_page(text: &str) -> Self {
        let checkout = Self(tempfile::tempdir().unwrap());
        let real = |path| fs::read_to_string(real_checkout().join(path)).unwrap();
        // This checkout has no package for cargo to run.
        let binary = env!("CARGO_BIN_EXE_book").replace('\\', "/");
        let config =
            real("book/book.toml").replace("cargo run -q -p book --", &format!("'{binary}'"));
        let manifest = |number, title| {
            format!(
                "[package]\nname = 'chapter-{number}'\n\
                 [package.metadata.chapter]\ntitle = '{title}'\n"
            )
        };
        let svg = |body| format!("<svg viewBox=\"0 0 9 9\">\n\n{body}\n</svg>\n");
        let summary = "- [Start](chapters/00-start.md)\n- [Next](chapters/01-next.md)\n";
        let coloured = svg("<title>A</title><rect fill=\"red\"/>");
        let next = manifest("01", "Next") + "base = 'chapter-00'\n";
        let headings = "# It's `vk` name\n\n## It's *vk* name\n";
        for (path, text) in [
            ("Cargo.toml", "[workspace]\n"),
            ("chapters/00-start/Cargo.toml", &manifest("00", "Start")),
            ("chapters/00-start/src/main.rs", "fn old() {}\n"),
            ("chapters/01-next/Cargo.toml", &next),
            ("chapters/01-next/src/main.rs", RUST),
            ("shaders/01-next/scene.vert", GLSL),
            ("shaders/01-next/scene.frag.slang", SLANG),
            ("book/book.toml", &config),
            ("book/src/SUMMARY.md", summary),
            ("book/src/note.txt", "A note.\n"),
            ("book/src/pictures/00.png", ""),
            ("book/src/pictures/01.png", ""),
            ("book/src/diagrams/good.svg", &svg("<title>Good</title>")),
            ("book/src/diagrams/untitled.svg", &svg("<rect/>")),
            ("book/src/diagrams/coloured.svg", &coloured),
            ("book/src/chapters/00-start.md", headings),
            (PAGE, &format!("# One\n\n{text}\n")),
        ] {
            checkout.write(path, text);
        }
        for path in config.split('"') {
            if path.starts_with("css/") || path.starts_with("js/") {
                checkout.write(&format!("book/{path}"), "");
            }
        }
        checkout
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Builds with our driver, which must succeed without a warning, and returns [`Self::built_page`].
    pub fn page_html(&self) -> String {
        let output = book(self.0.path()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!(output.status.success());
        self.built_page()
    }

    /// What the last build made of [`PAGE`], without the menus around it.
    pub fn built_page(&self) -> String {
        let html = self.read("book/book/chapters/01-next.html");
        html[html.find("<main>").unwrap()..html.find("</main>").unwrap()].to_owned()
    }

    /// Builds with our driver, which must fail, and returns what it said.
    pub fn failure(&self) -> String {
        let output = book(self.0.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", self.read(PAGE));
        String::from_utf8(output.stderr).unwrap()
    }

    /// What `book names` refuses, each as `PATH:LINE: NAME`.
    pub fn unknown_names(&self) -> Vec<String> {
        let output = book(self.0.path()).arg("names").output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap().replace('`', "");
        assert_eq!(output.status.success(), said.is_empty(), "{said}");
        assert!(said.is_empty() || said.contains("ash has none"), "{said}");
        said.lines().skip(1).map(str::to_owned).collect()
    }

    /// Hands the book to our preprocessor as mdBook does. It must fail; returns what it said.
    /// mdBook itself would let that through to the terminal, among the tests' results.
    pub fn preprocessor_failure(&self) -> String {
        let loaded = MDBook::load(self.path("book")).unwrap();
        let context = PreprocessorContext::new(loaded.root, loaded.config, "html".into());
        let input = serde_json::to_string(&(context, loaded.book)).unwrap();
        self.write("input.json", &input);
        let mut command = book(&self.path("book"));
        command.stdin(fs::File::open(self.path("input.json")).unwrap());
        let output = command.arg("preprocess").output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", self.read(PAGE));
        String::from_utf8(output.stderr).unwrap()
    }

    /// Does what `mdbook build` does, which runs the preprocessor as a command.
    pub fn build_as_mdbook(&self) -> anyhow::Result<()> {
        MDBook::load(self.path("book"))?.build()
    }
}
