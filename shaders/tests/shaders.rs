//! Reading, hashing and compiling GLSL. Every test holds with either compiler.

use std::process::Command;
use std::{env, fs};

use shaders::internal::{Source, Store, compile};
use tempfile::TempDir;

const MAIN: &str = "#version 450
#include \"lib/color.glsl\"
layout(location = 0) out vec4 out_color;
void main() { out_color = color(); }
";
const COLOR: &str = "#include \"red.glsl\"\nvec4 color() { return vec4(RED); }\n";
const RED: &str = "// Très rouge.\nconst float RED = 1.0;\n";
const FILES: [(&str, &str); 3] = [
    ("a.frag", MAIN),
    ("lib/color.glsl", COLOR),
    ("lib/red.glsl", RED),
];

/// A store with one shader folder, whose shader has an include inside an include.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::with_prefix("my shaders ").unwrap());
        fs::create_dir_all(folder.path("lib")).unwrap();
        for (name, text) in FILES {
            folder.write(name, text);
        }
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        let name = name.replace('/', std::path::MAIN_SEPARATOR_STR);
        self.0.path().join("chapter").join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn hash(&self) -> String {
        Source::read(&self.path("a.frag")).unwrap().spirv_name()
    }

    fn compile(&self) -> Result<Vec<u8>, String> {
        let spirv = Source::read(&self.path("a.frag")).and_then(|source| compile(&source));
        spirv.map_err(|error| format!("{error:#}"))
    }

    #[track_caller]
    fn assert_error(&self, file: &str, line: u32, words: &str) {
        let error = self.compile().unwrap_err();
        let place = format!("{}:{line}:", self.path(file).display());
        assert!(error.contains(&place) && error.contains(words), "{error}");
    }
}

#[test]
fn the_hash_follows_the_shader_and_its_includes_and_nothing_else() {
    let hash = Folder::new().hash();
    assert_eq!(Folder::new().write("unused.glsl", "float x;").hash(), hash);
    for (name, text) in FILES {
        let edited = format!("{text}float x;");
        assert_ne!(Folder::new().write(name, edited).hash(), hash, "{name}");
    }
}

#[test]
fn an_editors_encoding_and_line_endings_change_nothing() {
    let plain = Folder::new();
    let (hash, spirv) = (plain.hash(), plain.compile().unwrap());
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for (index, encode) in encodings.into_iter().enumerate() {
        let folder = Folder::new();
        for (name, text) in FILES {
            folder.write(name, encode(text));
        }
        assert_eq!(folder.hash(), hash, "encoding {index}");
        assert_eq!(folder.compile().unwrap(), spirv, "encoding {index}");
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_result_is_spirv_that_keeps_its_names() {
    let spirv = Folder::new().compile().unwrap();
    assert_eq!(spirv[..4], 0x0723_0203_u32.to_ne_bytes());
    assert!(spirv.windows(9).any(|bytes| bytes == b"out_color"));
}

#[test]
fn an_error_has_its_file_and_line() {
    for (name, text) in FILES {
        let line = text.lines().count() as u32 + 1;
        let wrong = format!("{text}float x = typo;");
        (Folder::new().write(name, wrong)).assert_error(name, line, "typo");
    }
    let before_any_include = MAIN.replace("450\n", "450\nfloat x = typo;\n");
    (Folder::new().write("a.frag", before_any_include)).assert_error("a.frag", 2, "typo");
}

#[test]
fn a_missing_or_circular_include_has_its_file_and_line() {
    for (include, words) in [("absent.glsl", "absent.glsl"), ("../a.frag", "itself")] {
        let text = format!("{RED}#include \"{include}\"");
        (Folder::new().write("lib/red.glsl", text)).assert_error("lib/red.glsl", 3, words);
    }
}

#[test]
fn an_include_in_a_comment_is_not_followed() {
    let text = format!("{RED}// #include \"absent\"\n/*\n#include \"absent\"\n*/");
    Folder::new().write("lib/red.glsl", text).compile().unwrap();
}

#[test]
fn a_refresh_keeps_released_spirv() {
    let folder = Folder::new();
    let (store, spirv) = (Store::at(folder.0.path()), folder.0.path().join("spirv"));
    store.refresh().unwrap();
    let released = folder.hash();
    fs::write(spirv.join("released.txt"), format!("{released}\r\n")).unwrap();
    folder.write("lib/red.glsl", RED.replace("1.0", "0.5"));
    store.refresh().unwrap();
    assert!(spirv.join(released).exists() && spirv.join(folder.hash()).exists());
}

#[test]
fn a_store_is_stale_after_an_edit_until_it_is_refreshed() {
    let folder = Folder::new();
    let store = Store::at(folder.0.path());
    let stale = || (store.staleness()).map(|stale| (stale.missing.len(), stale.unused.len()));
    store.refresh().unwrap();
    assert_eq!(stale().unwrap(), (0, 0));

    folder.write("lib/red.glsl", "typo");
    assert!(store.refresh().is_err());
    assert_eq!(stale().unwrap(), (1, 1), "the old SPIR-V is kept");
    folder.write("lib/red.glsl", RED.replace("1.0", "0.5"));
    store.refresh().unwrap();
    assert_eq!(stale().unwrap(), (0, 0));
}

#[test]
fn without_glslc_there_is_advice_or_the_crate_compiles() {
    const INNER: &str = "SHADERS_TEST_HAS_NO_PATH";
    // The PATH is the whole process's, so the test runs again in a process of its own.
    if env::var_os(INNER).is_none() {
        let empty = TempDir::new().unwrap();
        let mut again = Command::new(env::current_exe().unwrap());
        again.arg("without_glslc").env(INNER, "1");
        let output = again.env("PATH", empty.path()).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(log.contains("ok. 1 passed"), "{log}");
    } else if cfg!(feature = "shaderc") {
        Folder::new().compile().unwrap();
    } else {
        let error = Folder::new().compile().unwrap_err();
        for words in ["a.frag", "Install glslc", "--features shaderc"] {
            assert!(error.contains(words), "{error}");
        }
    }
}
