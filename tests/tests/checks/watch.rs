//! `--watch`, on a copy of chapter 05, judged by the pixels in its window.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use checks::display::{Key, Window, X11};
use checks::{chapter, edited, messages, target_folder, wait_until};

const NAME: &str = "watch";
const RELOADED: &str = "Reloaded the shaders.";
const KEPT: &str = "The last good shaders are still running.";

/// A running chapter, and its reader's editor.
struct Editor<'a> {
    window: Window<'a>,
    shaders: PathBuf,
    frag: String,
}

/// Runs `edit` on a fresh copy. The tests share the copy, so they take turns.
fn with_editor(validation: &str, edit: impl FnOnce(&mut Editor)) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let (chapter, x11) = (chapter("05"), X11::start());
    let mut command = crate::x11::usual().command(edited(chapter, NAME, &[]));
    let shaders = target_folder().join(format!("tmp/check-{NAME}/shaders"));
    for file in ["scene.frag", "mosaic.glsl"] {
        fs::copy(chapter.shader_folder.join(file), shaders.join(file)).unwrap();
    }
    command.args(["--watch", "--size", "160x100", "--validation", validation]);
    let mut editor = Editor {
        window: x11.open(&mut command),
        frag: fs::read_to_string(shaders.join("scene.frag"))
            .unwrap()
            .replace("\r\n", "\n"),
        shaders,
    };
    editor.window.next_frame();
    edit(&mut editor);
    editor.window.press(Key::Escape);
    editor.window.program.finish().assert_says(0, &[]);
}

impl Editor<'_> {
    /// The fragment shader, made to paint everything in the GLSL expression `color`.
    fn painting(&self, color: &str) -> String {
        let body = self.frag.trim_end().strip_suffix('}').unwrap();
        format!("{body}    out_color = vec4({color}, 1.0);\n}}\n")
    }

    fn save(&self, file: &str, text: &str) {
        fs::write(self.shaders.join(file), text).unwrap();
    }

    /// The middle of the window shows a prop or the table, wherever the camera has got to.
    #[track_caller]
    fn assert_shows(&mut self, color: [u8; 3]) {
        // Frames from before a reload may still be on their way to the window.
        wait_until("the colour", || {
            self.window.next_frame().pixel(80, 55) == color
        });
    }

    #[track_caller]
    fn reloads(&mut self, save: impl FnOnce(&Self), color: [u8; 3]) {
        let before = self.window.program.out().matches(RELOADED).count();
        save(self);
        wait_until("a reload", || {
            self.window.program.assert_alive();
            self.window.program.out().matches(RELOADED).count() > before
        });
        self.assert_shows(color);
    }

    /// After `save`, the chapter must say `words`, and go on drawing in `color`.
    #[track_caller]
    fn refuses(&mut self, save: impl FnOnce(&Self), words: &str, color: [u8; 3]) {
        let before = self.window.program.err().len();
        save(self);
        wait_until("a refusal", || {
            self.window.program.assert_alive();
            self.window.program.err()[before..].contains(KEPT)
        });
        let said = &self.window.program.err()[before..];
        assert!(said.contains(words), "no {words:?} in:\n{said}");
        self.assert_shows(color);
    }
}

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

#[test]
fn a_shader_is_swapped_in_however_it_is_saved() {
    with_editor("on", |editor| {
        editor.reloads(|e| e.save("scene.frag", &e.painting("1, 0, 0")), RED);
        let by_rename = |e: &Editor| {
            e.save("scene.frag.new", &e.painting("0, 1, 0"));
            fs::rename(
                e.shaders.join("scene.frag.new"),
                e.shaders.join("scene.frag"),
            )
            .unwrap();
        };
        editor.reloads(by_rename, GREEN);
        let as_notepad = format!(
            "\u{FEFF}{}",
            editor.painting("0, 0, 1").replace('\n', "\r\n")
        );
        editor.reloads(|e| e.save("scene.frag", &as_notepad), BLUE);

        let included = fs::read_to_string(editor.shaders.join("mosaic.glsl")).unwrap();
        let switch = editor.painting("MOSAIC_SIDE == 96 ? vec3(1, 0, 0) : vec3(0, 1, 0)");
        editor.reloads(|e| e.save("scene.frag", &switch), RED);
        editor.reloads(
            |e| e.save("mosaic.glsl", &included.replace("= 96", "= 48")),
            GREEN,
        );
        assert_eq!(messages(&editor.window.program.err()), [""; 0]);
    });
}

#[test]
fn a_mistake_gets_its_file_and_line_and_the_last_good_shader_stays() {
    with_editor("on", |editor| {
        editor.reloads(|e| e.save("scene.frag", &e.painting("1, 0, 0")), RED);
        let line = editor.frag.trim_end().lines().count();
        let place = format!(
            "{}:{line}: error",
            editor.shaders.join("scene.frag").display()
        );
        editor.refuses(|e| e.save("scene.frag", &e.painting("colour")), &place, RED);
        let remove = |e: &Editor| fs::remove_file(e.shaders.join("scene.frag")).unwrap();
        editor.refuses(remove, "cannot read", RED);
        editor.reloads(|e| e.save("scene.frag", &e.painting("0, 1, 0")), GREEN);
        editor.refuses(
            |e| e.save("mosaic.glsl", "\nnonsense;"),
            "mosaic.glsl:2: error",
            GREEN,
        );
    });
}

fn refuse_misfits(editor: &mut Editor) {
    editor.reloads(|e| e.save("scene.frag", &e.painting("1, 0, 0")), RED);
    for (find, replace) in [
        ("set = 1, binding = 0", "set = 1, binding = 9"),
        (
            "set = 2, binding = 0) uniform",
            "set = 2, binding = 0) readonly buffer",
        ),
    ] {
        let mismatched = editor.painting("0, 0, 1").replace(find, replace);
        editor.refuses(|e| e.save("scene.frag", &mismatched), "error", RED);
    }
    editor.reloads(|e| e.save("scene.frag", &e.painting("0, 1, 0")), GREEN);
}

#[test]
fn a_shader_that_no_longer_fits_is_refused() {
    with_editor("on", refuse_misfits);
}

#[test]
fn a_shader_that_no_longer_fits_is_refused_without_the_layer() {
    with_editor("off", refuse_misfits);
}
