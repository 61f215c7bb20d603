//! The chapters away from this checkout: in one as a Windows user has it, installed, and packed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use checks::{SMALL, Setup, Shot, chapter, course, target_folder};
use course::files::{Files, write_tree};
use tempfile::TempDir;

pub fn cargo() -> Command {
    let mut cargo = course::cargo::command(course().root(), &[]);
    cargo.env("CARGO_TARGET_DIR", target_folder());
    cargo
}

/// Returns what it printed. There is no time limit, as a build may queue behind others.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    let out = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{command:?} failed:\n{out}{log}");
    out
}

fn git(folder: &Path, arguments: &[&str]) -> String {
    succeed(Command::new("git").args(arguments).current_dir(folder))
}

fn replace_in(path: &Path, find: &str, replace: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(find), "{} has no {find:?}", path.display());
    fs::write(path, text.replace(find, replace)).unwrap();
}

/// The checkout's sources as they are on disk.
fn sources() -> Files {
    let root = course().root();
    let names = git(root, &["ls-files", "-zco", "--exclude-standard"]);
    let names = names.split('\0').filter(|name| root.join(name).is_file());
    (names.map(|name| (name.to_owned(), fs::read(root.join(name)).unwrap()))).collect()
}

fn with_crlf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\n', "\r\n")
}

#[track_caller]
fn assert_draws_chapter_05(program: &Path) {
    let setup = Setup::usual();
    let picture = Shot::take(setup.command(program).args(SMALL)).picture();
    assert_eq!(
        picture.difference(&setup.shot(chapter("05"), SMALL).picture()),
        0.0
    );
}

#[cfg(unix)]
#[test]
fn sources_with_crlf_build_without_a_compiler() {
    use course::scratch::ChapterCopy;

    let target = target_folder();
    let copy = ChapterCopy::create(
        course(),
        chapter("05"),
        &target.join("tmp"),
        "check-crlf",
        &[],
    )
    .unwrap();
    for folder in ["src", "shaders"] {
        for entry in fs::read_dir(copy.folder().join(folder)).unwrap() {
            let path = entry.unwrap().path();
            let text = fs::read_to_string(&path).unwrap();
            fs::write(path, with_crlf(&text)).unwrap();
        }
    }
    // The linker is on the same PATH as glslc, so a program that always fails stands in front.
    let programs = TempDir::new().unwrap();
    let failing = machine::Machine::current().program("false").unwrap();
    std::os::unix::fs::symlink(failing, programs.path().join("glslc")).unwrap();
    let path = env::var_os("PATH").unwrap();
    let path = [programs.path().to_owned()]
        .into_iter()
        .chain(env::split_paths(&path));
    let mut build = copy.build_command(&target);
    build.env("PATH", env::join_paths(path).unwrap());

    succeed(&mut build);
    assert_draws_chapter_05(&copy.binary(&target));

    // An edit does need the compiler, which shows that it was out of reach.
    replace_in(&copy.folder().join("shaders/mosaic.glsl"), "2.75", "2.5");
    let output = build.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(
        !output.status.success() && log.contains("scene.frag"),
        "{log}"
    );
}

#[test]
#[ignore = "builds the tutor and the workspace's libraries once more"]
fn a_checkout_with_crlf_and_an_unusual_path_runs_diffs_and_checks_an_exercise() {
    let mut files = sources();
    for bytes in files.values_mut().filter(|bytes| !bytes.contains(&0)) {
        *bytes = with_crlf(str::from_utf8(bytes).unwrap()).into();
    }
    // The folder stays, so that the next run has less to build.
    let root = target_folder().join("tmp").join("Zoë's clone 教程");
    let _ = fs::remove_dir_all(root.join("exercises"));
    write_tree(&root, &files).unwrap();
    // The build cache is shared. Under the same version, cargo would take what it builds here,
    // with this folder's paths in it, for the real checkout's own.
    let version = format!("version = \"{}", env!("CARGO_PKG_VERSION"));
    let own_version = format!("{version}-copy");
    replace_in(&root.join("Cargo.toml"), &version, &own_version);

    let (setup, chapter) = (Setup::usual(), chapter("05"));
    let usual = setup.chapter(chapter);
    let tutor = |arguments: &[&str]| {
        let mut tutor = cargo();
        tutor.arg("tutor").args(arguments).current_dir(&root);
        // The finished programs go elsewhere: other checks are running those of the same names.
        tutor.env("CARGO_TARGET_DIR", root.join("target"));
        tutor.env("CARGO_BUILD_BUILD_DIR", target_folder());
        tutor.envs((usual.get_envs()).filter_map(|(name, value)| Some((name, value?))));
        tutor
    };

    let mut run = tutor(&["run", "05", "--", "--screenshot", "mosaïque 1.png"]);
    succeed(run.args(usual.get_args()).args(SMALL));
    let picture = fs::read(root.join("mosaïque 1.png")).unwrap();
    assert!(picture == setup.shot(chapter, SMALL).file("picture.png"));

    let base = course().base_of(chapter).unwrap().unwrap();
    let diff = course::diff::between(base, chapter).unwrap().to_string();
    assert!(diff.contains("\n+") && succeed(&mut tutor(&["diff", "05"])).starts_with(&diff));

    succeed(&mut tutor(&["exercise", "05"]));
    let unsolved = tutor(&["check", "05"]).output().unwrap();
    let said = String::from_utf8_lossy(&unsolved.stdout);
    assert_eq!(unsolved.status.code(), Some(1), "{unsolved:?}");
    assert!(
        said.contains("It builds.") && said.contains("WRONG"),
        "{unsolved:?}"
    );
    let exercise = root.join("exercises").join(&chapter.folder);
    for (name, bytes) in course::scratch::package(chapter, "solution", &[]).unwrap() {
        if name != "Cargo.toml" {
            fs::write(exercise.join(name), with_crlf(&course::decode(&bytes))).unwrap();
        }
    }
    assert!(succeed(&mut tutor(&["check", "05"])).contains("Exercise 05 passes."));
}

/// Removes cargo's own clone and checkout of `repository`, which it names after that folder.
fn forget(repository: &Path) -> usize {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let git = home
        .unwrap_or_else(|| env::home_dir().unwrap().join(".cargo"))
        .join("git");
    let prefix = format!("{}-", repository.file_name().unwrap().display());
    let entries = ["db", "checkouts"].map(|kind| fs::read_dir(git.join(kind)));
    let own = (entries.into_iter().flatten().flatten().flatten())
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix));
    own.map(|entry| fs::remove_dir_all(entry.path()).unwrap())
        .count()
}

#[test]
#[ignore = "builds the workspace's libraries once more"]
fn an_installed_chapter_runs_once_its_checkout_is_gone() {
    let repository = TempDir::with_prefix("snapshot-").unwrap();
    let root = TempDir::new().unwrap();
    write_tree(repository.path(), &sources()).unwrap();
    // The target folder is shared, and other checks are running the program of the usual name.
    let manifest = repository
        .path()
        .join("chapters")
        .join(&chapter("05").folder)
        .join("Cargo.toml");
    let text = fs::read_to_string(&manifest).unwrap();
    let (package, binary) = text.split_once("[[bin]]").unwrap();
    let binary = binary.replacen("chapter-05", "installed-05", 1);
    fs::write(manifest, format!("{package}[[bin]]{binary}")).unwrap();
    git(repository.path(), &["init", "--quiet"]);
    git(repository.path(), &["add", "."]);
    let nobody = [
        "-c",
        "user.name=checks",
        "-c",
        "user.email=checks@localhost",
    ];
    let commit = [
        "commit",
        "--no-gpg-sign",
        "--no-verify",
        "--message",
        "Snapshot",
    ];
    git(repository.path(), &[&nobody[..], &commit].concat());

    let path = repository.path().to_str().unwrap().replace('\\', "/");
    let address = format!("file:///{}", path.trim_start_matches('/'));
    let mut install = cargo();
    install.args([
        "install",
        "--debug",
        "--locked",
        "--git",
        &address,
        "chapter-05",
        "--root",
    ]);
    let output = install
        .arg(root.path())
        .current_dir(&root)
        .output()
        .unwrap();
    let forgotten = forget(repository.path());
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert_eq!(forgotten, 2, "cargo's checkout is still there");
    repository.close().unwrap();

    let file = format!("installed-05{}", env::consts::EXE_SUFFIX);
    assert_draws_chapter_05(&root.path().join("bin").join(file));
}

/// It is built in this checkout: the test above shows that a chapter needs none to run.
#[test]
#[ignore = "builds every chapter in release mode and the book, and needs Debian 12"]
fn slowest_the_archive_has_the_book_the_licences_and_chapters_that_run() {
    let (root, unpacked) = (course().root(), TempDir::new().unwrap());
    let printed = succeed(cargo().args(["run", "--package", "dist"]).current_dir(root));
    let archive = Path::new(printed.trim_end());
    let mut zip = zip::ZipArchive::new(fs::File::open(archive).unwrap()).unwrap();
    zip.extract(&unpacked).unwrap();
    let top = unpacked.path().join(archive.file_stem().unwrap());
    for file in [
        "README.txt",
        "LICENSE-MIT",
        "LICENSE-APACHE",
        "book/index.html",
        "book/pictures/05.png",
    ] {
        assert!(top.join(file).is_file(), "{file}");
    }
    let crates = fs::read_to_string(top.join("licences/list.txt")).unwrap();
    assert!(
        crates.contains("winit-") && !crates.contains("mdbook"),
        "{crates}"
    );
    let program = |package: &str| {
        top.join("bin")
            .join(format!("{package}{}", env::consts::EXE_SUFFIX))
    };
    // The other three are `inspect`, the layer and its manifest.
    assert_eq!(
        fs::read_dir(top.join("bin")).unwrap().count(),
        course().chapters().len() + 3
    );
    let manifest = fs::read_to_string(top.join("bin").join(course::inspect::MANIFEST));
    assert_eq!(manifest.unwrap(), course::inspect::manifest());
    crate::inspect_command::assert_explains_chapter_01(&program("inspect"));
    // This is also the test of release mode: a pointer into a dead temporary often shows only there.
    crate::pictures::for_every_chapter(|chapter| {
        let driver = machine::Driver::for_chapter(chapter);
        let setup = Setup::new(driver, driver.newest_layer());
        let release = Shot::take(setup.command(&program(&chapter.package)).args(SMALL));
        let debug = setup.shot(chapter, SMALL);
        assert!(setup.draws_the_same(&release.picture(), &debug.picture()));
    });
}
