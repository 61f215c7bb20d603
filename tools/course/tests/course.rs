//! Reads and diffs the chapters of scratch checkouts.

use std::fs;

use course::Course;
use course::diff::{self, Counts, Diff, Language};
use course::progress::Progress;
use course::scratch::{self, Edit};
use tempfile::TempDir;

const OLD: &str = "chapters/04-old/src/main.rs";
const NEW: &str = "chapters/05-new/src/main.rs";

/// Chapters 04 and 05, and `files`.
fn checkout(files: &[(&str, &str)]) -> TempDir {
    let root = TempDir::new().unwrap();
    let manifests = [
        (
            "chapters/05-new/Cargo.toml",
            "[package]\r\nname = 'chapter-05'\r\n\
             [package.metadata.chapter]\r\ntitle = \"A \\\"new\\\" one\"\r\nbase = 'chapter-04'\r\n",
        ),
        (
            "chapters/04-old/Cargo.toml",
            "[package]\nname = 'chapter-04'\nmetadata.chapter = { title = 'Old' }",
        ),
    ];
    for (path, text) in manifests.iter().chain(files) {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn diff_of(files: &[(&str, &str)]) -> Diff {
    let root = checkout(files);
    let course = Course::at(root.path()).unwrap();
    diff::between(&course.chapters()[0], &course.chapters()[1]).unwrap()
}

#[test]
fn a_chapter_is_read_from_its_manifest() {
    let root = checkout(&[
        ("chapters/my-experiment/Cargo.toml", ""),
        ("chapters/06-no-manifest/notes.txt", ""),
    ]);
    let course = Course::at(root.path()).unwrap();
    let [old, new] = course.chapters() else {
        panic!("{:?}", course.chapters());
    };
    assert_eq!((new.number, &*new.title), (5, "A \"new\" one"));
    assert_eq!((&*new.folder, &*new.package), ("05-new", "chapter-05"));
    assert_eq!(new.rust_folder, root.path().join("chapters/05-new"));
    assert_eq!(new.shader_folder, root.path().join("shaders/05-new"));
    assert_eq!(new.picture, root.path().join("book/src/pictures/05.png"));
    assert_eq!(course.base_of(new).unwrap(), Some(old));
    assert_eq!(course.base_of(old).unwrap(), None);
}

#[test]
fn a_chapter_has_several_names_and_a_wrong_one_gets_the_range() {
    let course = Course::at(checkout(&[]).path()).unwrap();
    for name in ["5", "05", "chapter-05", "05-new"] {
        assert_eq!(course.chapter(name).unwrap().number, 5);
    }
    for name in ["6", "", "+5", "5x", "chapter-", "99999999999999999999"] {
        let error = course.chapter(name).unwrap_err().to_string();
        assert!(error.contains("from 04 to 05"), "{error}");
    }
}

#[test]
fn a_bad_manifest_is_named() {
    let twin = "package = { name = 'x', metadata.chapter.title = 'X' }";
    for (folder, text, cause) in [
        ("06-bad", "[package", "is not valid"),
        ("06-bad", "package.name = 'x'", "chapter.title"),
        ("05-twin", twin, "same number"),
    ] {
        let root = checkout(&[(&format!("chapters/{folder}/Cargo.toml"), text)]);
        let error = Course::at(root.path()).unwrap_err().to_string();
        assert!(error.contains(folder) && error.contains(cause), "{error}");
    }
}

#[test]
fn changed_added_and_removed_files_make_a_unified_diff() {
    let diff = diff_of(&[
        (OLD, "1\n2\n3\n4\n5\n6\n"),
        (NEW, "1\n2\n3\n4\nfive\n6\n"),
        ("chapters/04-old/src/gone/mod.rs", "gone\n"),
        ("shaders/05-new/scene.frag", "come"),
    ]);
    let expected = "\
--- /dev/null
+++ shaders/05-new/scene.frag
@@ -0,0 +1 @@
+come
--- chapters/04-old/src/gone/mod.rs
+++ /dev/null
@@ -1 +0,0 @@
-gone
--- chapters/04-old/src/main.rs
+++ chapters/05-new/src/main.rs
@@ -2,5 +2,5 @@
 2
 3
 4
-5
+five
 6
";
    assert_eq!(diff.to_string(), expected);
}

#[test]
fn line_endings_and_stray_files_are_no_change() {
    let diff = diff_of(&[
        (OLD, "a\nb\n"),
        (NEW, "\u{feff}a\r\nb"),
        ("chapters/05-new/src/.#main.rs", "lock"),
        ("chapters/05-new/target/out.rs", "built"),
        ("shaders/05-new/scene.frag~", "backup"),
    ]);
    assert_eq!(diff.to_string(), "");
}

#[test]
fn counts_leave_out_blank_and_comment_lines() {
    let diff = diff_of(&[
        (OLD, "// Old.\nold();\nkept();\n"),
        (NEW, "    /// New.\n\nnew(); // Why.\n*x = 1;\nkept();\n"),
        ("shaders/05-new/light.glsl", "float f;\n"),
    ]);
    let counts = |added, removed| Counts { added, removed };
    assert_eq!(diff.counts(Language::Rust), counts(2, 1));
    assert_eq!(diff.counts(Language::Shader), counts(1, 0));
}

#[test]
fn a_shader_saved_as_utf_16_is_diffed_and_edited_as_text() {
    let root = checkout(&[
        ("shaders/04-old/a.frag", "a\nb\n"),
        ("shaders/05-new/a.frag", ""),
    ]);
    let course = Course::at(root.path()).unwrap();
    let (old, new) = (&course.chapters()[0], &course.chapters()[1]);
    let utf16 = b"\xFF\xFEa\0\r\0\n\0b\0";
    fs::write(new.shader_folder.join("a.frag"), utf16).unwrap();
    assert_eq!(diff::between(old, new).unwrap().to_string(), "");
    let edit = Edit::new("shaders/a.frag", "a\nb", "c");
    let files = scratch::package(new, "copy", &[edit]).unwrap();
    assert_eq!(files["shaders/a.frag"], b"c");
}

#[test]
fn a_copy_names_the_libraries_in_the_same_way_on_every_system() {
    let manifest = "[workspace.dependencies]\na = { path = 'tools/a' }";
    let root = checkout(&[("Cargo.toml", manifest), ("Cargo.lock", "")]);
    let course = Course::at(root.path()).unwrap();
    let files =
        scratch::workspace(&course, &course.chapters()[0], "../..".as_ref(), &["."]).unwrap();
    assert!(files["Cargo.toml"].ends_with(br#"{ path = "../../tools/a" }"#));
}

#[test]
fn progress_of_version_1_opens_and_any_other_is_left_alone() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("progress.toml");
    let hint = |before: &[u8]| {
        fs::write(&file, before).unwrap();
        Progress::update(folder.path(), |progress| progress.hints += 1)
    };
    hint(b"\xef\xbb\xbfversion = 1\r\nhints = 2\r\npassed = true").unwrap();
    let after = fs::read(&file).unwrap();
    assert_eq!(after, b"version = 1\nhints = 3\npassed = true\n");
    for (before, cause) in [
        (&b"version = 2\nstars = 3\n"[..], "newer release"),
        (b"version = 1\nhints = -1\n", "`hints` is not a count"),
        (b"version = 1\nnote = 'mine'\n", "`note` is not known"),
        (b"\xff\xfev\0", "not UTF-8"),
        (b"version = 1\nhin", "damaged"),
        (b"", "no version"),
    ] {
        assert!(hint(before).unwrap_err().to_string().contains(cause));
        assert_eq!(fs::read(&file).unwrap(), before);
    }
}
