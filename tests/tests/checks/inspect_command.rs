//! The program behind `cargo tutor inspect`: its statuses, its files and its messages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use checks::{Ended, Setup, binary, chapter, edited, inspect, run, target_folder};
use course::inspect::{MANIFEST, library, manifest};
use course::scratch::Edit;
use inspector::trace::Trace;
use tempfile::TempDir;

const TINY: [&str; 6] = ["--size", "32x20", "--frames", "2", "--screenshot", "a.png"];
/// An object's name that would end a script, start one, and hide the rest of a page.
const MARKUP: &str = "</script><img src=x onerror=alert(1)><!--";

/// A folder to run in.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let parent = target_folder().join("tmp");
        fs::create_dir_all(&parent).unwrap();
        Self(TempDir::with_prefix_in("a földer 着色 ", parent).unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn calls(&self, trace: &str, name: &str) -> usize {
        let calls = Trace::from_json(&self.read(trace)).unwrap().calls;
        calls.iter().filter(|call| call.name == name).count()
    }

    /// Runs `inner`, with its variables, under the program `tool`.
    fn under(&self, tool: &Path, flags: &[&str], inner: &Command) -> Command {
        let mut command = Command::new(tool);
        command.args(flags).arg("--").arg(inner.get_program());
        command.args(inner.get_args()).current_dir(&self.0);
        for (name, value) in inner.get_envs() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
    }

    fn inspect(&self, flags: &[&str], inner: &Command) -> Ended {
        run(&mut self.under(inspect(), flags, inner))
    }
}

/// A short run, in which only the inspector's layer looks for mistakes.
fn briefly(program: &Path) -> Command {
    let mut command = Setup::usual().command(program);
    command.args(["--validation", "off"]).args(TINY);
    command
}

fn correct() -> Command {
    briefly(binary(chapter("01")))
}

/// Chapter 01 with a range that is too short, and markup in its names.
fn mistaken() -> Command {
    let edits = [
        Edit::new("src/resources.rs", ".range(buffer.size())", ".range(64)"),
        Edit::new("src/descriptors.rs", "frame set {slot}", MARKUP),
        Edit::new("src/resources.rs", "camera {slot}", MARKUP),
    ];
    briefly(edited(chapter("01"), "inspect-command", &edits))
}

pub fn assert_explains_chapter_01(tool: &Path) {
    let folder = Folder::new();
    let ended = run(&mut folder.under(tool, &["--strict"], &correct()));
    ended.assert_says(0, &["camera", "frame set 0"]);
    assert!(!ended.out.contains("frame set"), "{}", ended.out);
    assert!(folder.path("a.png").exists());
}

#[test]
fn a_copy_in_another_folder_needs_the_layer_and_writes_its_manifest() {
    let folder = Folder::new();
    let tool = folder.0.path().join(inspect().file_name().unwrap());
    // Not a copy, which Linux refuses to start while another thread's child still has it open.
    let link = |from: &Path, to: &Path| fs::hard_link(from, to).unwrap();
    link(inspect(), &tool);
    run(&mut folder.under(&tool, &[], &correct())).assert_says(1, &[&library(), "same folder"]);

    link(
        &inspect().with_file_name(library()),
        &folder.path(&library()),
    );
    fs::write(folder.path(MANIFEST), "out of date").unwrap();
    assert_explains_chapter_01(&tool);
    assert_eq!(folder.read(MANIFEST), manifest());
}

#[test]
fn only_strict_turns_an_error_into_status_1() {
    let folder = Folder::new();
    let words = ["camera", "64", "128"];
    folder.inspect(&[], &mistaken()).assert_says(0, &words);
    let strict = folder.inspect(&["--strict", "--trace", "new földer/a b.json"], &mistaken());
    strict.assert_says(1, &words);
    assert!(folder.calls("new földer/a b.json", "vkCmdBindDescriptorSets") >= 2);
}

#[test]
fn with_nothing_recorded_it_says_why_and_keeps_the_old_file() {
    let folder = Folder::new();
    fs::write(folder.path("old.json"), "old").unwrap();
    for (flag, status, words) in [
        ("--help", 1, "never loaded"),
        ("--no-such-flag", 2, "never loaded"),
        ("--list-gpus", 1, "no device"),
    ] {
        let ended = folder.inspect(&["--trace", "old.json"], correct().arg(flag));
        ended.assert_says(status, &[words]);
    }
    let absent = folder.inspect(&["--trace", "old.json"], &Command::new("no such prögram"));
    absent.assert_says(1, &["cannot find the program `no such prögram`"]);
    assert_eq!(folder.read("old.json"), "old");
}

#[test]
fn bad_flags_are_refused_before_the_program_runs() {
    let folder = Folder::new();
    fs::write(folder.path("file"), "").unwrap();
    for (flags, status, words) in [
        (&["--frames", "5"][..], 2, "such as 100..105"),
        (&["--frames", "5..5"], 2, "greater than A"),
        (&["--trace", "a", "--html", "./a"], 2, "the same file"),
        (&["--html", "."], 1, "it is a folder"),
        (&["--html", "new/"], 1, "it is a folder"),
        (&["--trace", "file/a.json"], 1, "cannot write file/a.json"),
    ] {
        folder
            .inspect(flags, &correct())
            .assert_says(status, &[words]);
        assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1, "{flags:?}");
    }
}

fn page_with_markup(folder: &Folder) -> String {
    let ended = folder.inspect(&["--html", "ä page.html"], &mistaken());
    ended.assert_says(0, &["Saved ä page.html"]);
    folder.read("ä page.html")
}

#[track_caller]
fn assert_names_are_text(page: &str, part: &str) {
    let escaped = MARKUP.replace('<', "&lt;").replace('>', "&gt;");
    let (start, end) = part.split_once('…').unwrap();
    let inside = page.split_once(start).unwrap().1.split_once(end).unwrap().0;
    assert!(inside.contains(&escaped), "{inside}");
    assert!(!page.contains("<img") && !page.contains("<!--"));
}

#[test]
fn names_stay_text_in_the_page() {
    let page = page_with_markup(&Folder::new());
    assert_names_are_text(&page, "class=\"finding error\"…</div>");
    assert_names_are_text(&page, "class=\"report\"…</pre>");
    assert!(page.contains("default-src 'none'"));
}

#[test]
#[ignore = "needs Debian 12's chromium"]
fn the_page_draws_its_stepper_in_a_browser() {
    let folder = Folder::new();
    page_with_markup(&folder);
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--no-sandbox", "--disable-gpu"]);
    browser.args(["--disable-background-networking", "--user-data-dir=profile"]);
    browser.args(["--enable-logging=stderr", "--dump-dom"]);
    let ended = run(browser
        .arg(folder.path("ä page.html"))
        .current_dir(&folder.0));
    // An error in a script, or a breach of the page's policy, is logged to the console.
    assert!(!ended.err.contains("CONSOLE"), "{}", ended.err);
    assert!(
        ended.out.contains("<div class=\"stepper\""),
        "{}",
        ended.err
    );
    assert_names_are_text(&ended.out, "<svg…</svg>");
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::process::CommandExt;

    use checks::display::X11;
    use checks::{Running, wait_for, wait_until};
    use course::inspect::LAYER;
    use inspector::journal::{FOLDER_VARIABLE, Recording, recordings};

    use super::*;

    /// A shell that runs `script`, in which `"$@"` is `inner`.
    fn shell(script: &str, inner: &Command) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, "sh"]).arg(inner.get_program());
        shell.args(inner.get_args());
        shell.envs(
            inner
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        shell
    }

    #[test]
    fn the_users_variables_and_the_programs_status_are_kept() {
        let ours = inspect().parent().unwrap().display();
        let script = "echo $VK_INSTANCE_LAYERS $VK_LAYER_PATH, $VK_ADD_LAYER_PATH, \
                      $CARGO_MANIFEST_DIR$CARGO_PKG_NAME.; exit 42";
        let mut inner = shell(script, &Command::new("unused"));
        inner.envs([("VK_INSTANCE_LAYERS", "a:b"), ("VK_ADD_LAYER_PATH", "c")]);
        inner.envs([("CARGO_MANIFEST_DIR", "d"), ("CARGO_PKG_NAME", "e")]);
        let ended = Folder::new().inspect(&["--strict"], inner.env_remove("VK_LAYER_PATH"));
        assert_eq!(ended.out, format!("{LAYER}:a:b , {ours}:c, .\n"));
        assert_eq!(ended.status.code(), Some(42));
        let ended = Folder::new().inspect(&[], inner.env("VK_LAYER_PATH", "f"));
        assert_eq!(ended.out, format!("{LAYER}:a:b {ours}:f, c, .\n"));
    }

    #[test]
    fn a_signal_ends_the_program_and_the_report_still_comes() {
        for (signal, target, status) in [
            ("KILL", "program", 137),
            ("TERM", "inspect", 143),
            ("INT", "both, as Ctrl+C does", 130),
        ] {
            let folder = Folder::new();
            let script = format!("echo $$ ${FOLDER_VARIABLE}; exec \"$@\" --frames 1000000000");
            let inner = shell(&script, &correct());
            // A shell's background jobs, which these tests may be, start with SIGINT ignored.
            let tool = inspect().to_str().unwrap();
            let words = ["--default-signal=INT", tool, "--trace", "a.json"];
            let mut command = folder.under("env".as_ref(), &words, &inner);
            let mut running = Running::start(command.process_group(0));
            let line = wait_for("the program", || {
                running.assert_alive();
                Some(running.out().split_once('\n')?.0.to_owned())
            });
            let (program, journals) = line.split_once(' ').unwrap();
            wait_until("a draw", || {
                running.assert_alive();
                let paths = recordings(journals.as_ref());
                let read = paths.iter().flat_map(|path| Recording::read(path));
                (read.flat_map(|it| it.trace.calls)).any(|call| call.name.starts_with("vkCmdDraw"))
            });
            let id = match target {
                "program" => program.to_owned(),
                "inspect" => running.id().to_string(),
                _ => format!("-{}", running.id()),
            };
            let kill = format!("kill -s {signal} -- {id}");
            run(Command::new("sh").args(["-c", &kill])).assert_clean();
            (running.finish()).assert_says(status, &["frame set 0", &format!("SIG{signal}")]);
            assert!(folder.calls("a.json", "vkCmdBindDescriptorSets") >= 1);
            assert!(!Path::new(journals).exists());
        }
    }

    #[test]
    fn of_many_recordings_the_error_is_shown_and_the_longest_is_saved() {
        let folder = Folder::new();
        let script = r#"for n in 2 2 2 6 2 2 2 2; do "$@" --frames $n; done
                        shift; "$MISTAKEN" "$@" --frames 1"#;
        let mut inner = shell(script, &correct());
        inner.env("MISTAKEN", mistaken().get_program());
        let ended = folder.inspect(&["--strict", "--trace", "a.json"], &inner);
        ended.assert_says(
            1,
            &["1 of 9: \"chapter-01", "9 of 9: \"check-", "Only 8 of 9"],
        );
        assert_eq!(ended.err.matches("==== Recording").count(), 8);
        assert_eq!(folder.calls("a.json", "vkCmdBindDescriptorSets"), 6);
    }

    #[test]
    fn frames_chooses_what_is_recorded() {
        let (x11, folder) = (X11::start(), Folder::new());
        let mut inner = crate::x11::usual().chapter(chapter("01"));
        inner.args(["--validation", "off", "--size", "32x20", "--frames", "9"]);
        x11.attach(&mut inner);
        for (flags, frames) in [(&[][..], 5), (&["--frames", "6..8"], 2)] {
            let flags = [flags, &["--trace", "a.json"]].concat();
            folder.inspect(&flags, &inner).assert_says(0, &["camera"]);
            // The calls before the first frame only set up its state.
            let trace = Trace::from_json(&folder.read("a.json")).unwrap();
            let calls = trace.calls[trace.frames[0]..].iter();
            let binds = calls.filter(|call| call.name == "vkCmdBindDescriptorSets");
            assert_eq!(binds.count(), frames);
        }
    }
}
