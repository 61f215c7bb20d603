//! Reading and hashing Slang. The tests that need `slangc` are in the package `checks`.

use std::process::Command;
use std::{env, fs};

use shaders::internal::{Source, compile, sources_in};
use tempfile::TempDir;

/// A shader, and the files that it reaches, each in another way.
const FILES: [(&str, &str); 6] = [
    ("a.frag.slang", "import lib.two_words; import\n  glsl;\n"),
    ("lib/two-words.slang", "__exported import \"b.slang\";\n"),
    ("lib/b.slang", "module b;\n__include c; // import unused;\n"),
    ("lib/c.slang", "#include \"d.h\"\nimport b;\n"),
    ("lib/d.h", "/* A comment. */ import e;\n"),
    ("lib/e.slang", "static const int E = 1;\n"),
];

fn folder(changed: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::with_prefix("my shaders ").unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    for (name, text) in FILES.iter().chain(changed) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn only_source(folder: &TempDir) -> Source {
    let [source] = sources_in(folder.path()).unwrap().try_into().unwrap();
    source
}

#[test]
fn the_hash_follows_every_import_and_nothing_else() {
    let hash = |changed: &[(&str, &str)]| only_source(&folder(changed)).spirv_name();
    let plain = hash(&[]);
    assert!(plain.starts_with("a.frag."), "{plain}");
    assert_eq!(hash(&[("lib/unused.slang", "int x;")]), plain);
    for (name, text) in FILES {
        assert_ne!(hash(&[(name, &format!("{text}int x;"))]), plain, "{name}");
        let as_notepad = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(hash(&[(name, &as_notepad)]), plain, "{name}");
    }
}

#[test]
fn one_shader_in_two_languages_is_refused() {
    let error = sources_in(folder(&[("a.frag", "")]).path()).unwrap_err();
    assert!(error.to_string().contains("a.frag.slang"), "{error}");
}

#[test]
fn without_slangc_there_is_advice() {
    const INNER: &str = "SHADERS_TEST_HAS_NO_PATH";
    let folder = folder(&[]);
    // The PATH is the whole process's, so the test runs again in a process of its own.
    if env::var_os(INNER).is_none() {
        let mut again = Command::new(env::current_exe().unwrap());
        again.arg("without_slangc").env(INNER, "1");
        let output = again.env("PATH", folder.path()).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(log.contains("ok. 1 passed"), "{log}");
    } else {
        let error = compile(&only_source(&folder)).unwrap_err().to_string();
        for words in ["a.frag.slang", "slangc", "Vulkan SDK"] {
            assert!(error.contains(words), "{error}");
        }
    }
}
