//! Windows programs under Wine, and a type-check for macOS.

use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, ops};

use checks::display::{Key, X11};
use checks::{Screenshot, Setup, Shot, chapter, run, target_folder, wait_until};
use machine::cross::{self, MACOS, WINDOWS, WINE};
use machine::{Driver, Environment, Layer};

use crate::other_checkouts::succeed;
use crate::x11::SIZE;

const PART_I: ops::RangeInclusive<u32> = 0..=9;
/// There is no validation layer for Windows here.
const NO_LAYER: [&str; 2] = ["--validation", "off"];

/// The packages whose tests run under Wine.
const TESTED: &str = "assets bench chapter-24 common course dist inspect inspector inspector-layer \
    labs machine shaders tutor";

/// Parts of the names of their tests that cannot run there, because it has no cargo or glslc.
const SKIPPED: &str = "
    proofs:: labs_are_listed an_edit_that_no_longer a_lab_and_an_exercise a_solved_exercise
    an_unsolved_exercise
    an_editors_encoding the_result_is_spirv an_error_has an_include_in_a_comment a_refresh_keeps
    a_store_is_stale
    doctor:: run_passes_on run_needs_glslc each_command_names shaders_replaces book_runs test_builds
    test_gives_the_name pictures_come_only inspect_builds";

/// `flag`, once for each of `words`.
fn each(flag: &str, words: &str) -> impl Iterator<Item = String> {
    (words.split_whitespace()).map(move |word| format!("{flag}={word}"))
}

fn folder() -> PathBuf {
    target_folder().join("cross")
}

fn cargo(target: &str) -> Command {
    let mut cargo = crate::other_checkouts::cargo();
    cargo.envs(cross::set_up(target).unwrap());
    cargo.env("CARGO_TARGET_DIR", folder());
    cargo
}

/// The Windows program of `package`.
fn program(package: &str) -> PathBuf {
    folder().join(format!("{WINDOWS}/debug/{package}.exe"))
}

/// Wine, on a display of its own: its Vulkan needs one, even off-screen.
struct Wine {
    x11: X11,
    environment: Environment,
    _turn: MutexGuard<'static, ()>,
}

impl Wine {
    /// Builds the Windows programs and their tests, and starts Wine.
    fn start() -> Self {
        // All Windows programs share one desktop, which belongs to one display.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut build = cargo(WINDOWS);
        build.args(["build", "--lib", "--bins", "--tests", "--package=checks"]);
        build.args(PART_I.map(|number| format!("--package=chapter-{number:02}")));
        succeed(build.args(each("--package", TESTED)));

        let environment = [cross::set_up(WINDOWS), Driver::Mesa25.set_up()];
        let wine = Self {
            x11: X11::start(),
            environment: environment.map(Result::unwrap).concat(),
            _turn,
        };
        // The first start makes the drive C:, and says so.
        run(wine.attach(Command::new(WINE)).arg("wineboot")).assert_says(0, &[]);
        wine
    }

    fn attach(&self, mut command: Command) -> Command {
        command.envs(self.environment.clone());
        command.env("NODEVICE_SELECT", "1");
        self.x11.attach(&mut command);
        command
    }

    fn command(&self, package: &str) -> Command {
        let mut command = self.attach(Command::new(WINE));
        command.arg(program(package));
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // Ends the programs of our own drive C:, which would outlive the display.
        let server = Command::new(WINE.replace("wine64", "wineserver"));
        let _ = self.attach(server).arg("--kill").status();
    }
}

#[track_caller]
fn assert_book_picture(picture: &Screenshot, number: &str) {
    let setup = Setup::new(Driver::Mesa25, Layer::System);
    assert!(
        setup.draws_as_the_book(picture, chapter(number)),
        "{number}"
    );
}

#[test]
#[ignore = "builds for Windows, and needs Debian 12"]
fn part_i_draws_the_books_pictures_under_wine() {
    let wine = Wine::start();
    for number in PART_I.map(|number| number.to_string()) {
        let shot = Shot::take(wine.command(&chapter(&number).package).args(NO_LAYER));
        assert_book_picture(&shot.picture(), &number);
    }
}

#[test]
#[ignore = "builds for Windows, and needs Debian 12"]
fn a_window_shows_the_mosaic_until_esc_under_wine() {
    let wine = Wine::start();
    let [mosaic, plain] = ["chapter-05", "chapter-04"]
        .map(|name| Shot::take(wine.command(name).args(NO_LAYER).args(SIZE)).picture());
    let mut chapter = wine.command("chapter-05");
    let mut window = wine.x11.open(chapter.args(NO_LAYER).args(SIZE));
    // The window shows at a default size first.
    wait_until("the size", || window.size() == mosaic.size);
    // The scene moves, so no frame need be the screenshot itself.
    wait_until("the mosaic", || {
        let frame = window.next_frame();
        frame.difference(&mosaic) < frame.difference(&plain) / 2.0
    });
    window.press(Key::Escape);
    window.program.finish().assert_clean();
}

/// There is no cargo for Windows here. In its place, a batch file starts the finished chapter.
#[test]
#[ignore = "builds for Windows, and needs Debian 12"]
fn the_tutor_runs_chapter_05_under_wine() {
    let (wine, folder) = (Wine::start(), tempfile::tempdir().unwrap());
    let script = "@if \"%1 %4 %5 %6\" == \"run --package chapter-05 --\" \"%CHAPTER%\" %7 %8 %9";
    fs::write(folder.path().join("cargo.bat"), script).unwrap();
    let mut tutor = wine.command("tutor");
    tutor.args([
        "run",
        "05",
        "--",
        "--validation=off",
        "--screenshot",
        "a.png",
    ]);
    let chapter = format!("Z:{}", program("chapter-05").display());
    tutor.env("CHAPTER", chapter.replace('/', "\\"));
    run(tutor.env("CARGO", ".\\cargo.bat").current_dir(&folder)).assert_clean();
    assert_book_picture(
        &Screenshot::open(&folder.path().join("a.png")).unwrap(),
        "05",
    );
}

/// Wine has a `vulkan-1.dll` of its own in place of the loader, and that loads no layer.
#[test]
#[ignore = "builds for Windows, and needs Debian 12"]
fn inspect_finds_its_layer_and_runs_a_program_under_wine() {
    let wine = Wine::start();
    let mut inspect = wine.command("inspect");
    let ended = run(inspect.args(["--", "cmd", "/c", "echo %VK_INSTANCE_LAYERS%& exit 7"]));
    ended.assert_says(7, &["never loaded"]);
    assert_eq!(ended.out.trim(), course::inspect::LAYER);
    let manifest = program("inspect").with_file_name(course::inspect::MANIFEST);
    let manifest = fs::read_to_string(manifest).unwrap();
    assert!(manifest.contains(r#"".\\inspector_layer.dll""#));
}

#[test]
#[ignore = "builds for Windows, and needs Debian 12"]
fn the_unit_tests_pass_under_wine() {
    let wine = Wine::start();
    let mut test = wine.attach(cargo(WINDOWS));
    // Without `--tests`, cargo would give doctests to a rustdoc of another version.
    test.args(["test", "--tests", "--no-fail-fast"]);
    test.args(each("--package", TESTED));
    test.arg("--").args(each("--skip", SKIPPED));
    let log = succeed(&mut test);
    let passed = log.lines().filter(|line| line.ends_with("... ok")).count();
    println!("{passed} tests passed under Wine");
    assert!(passed >= 100, "{log}");
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn slowest_the_workspace_type_checks_for_macos() {
    succeed(cargo(MACOS).args(["check", "--workspace", "--all-targets"]));
}
