//! The chapters away from this checkout: in one with Windows line endings, installed, and packed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use checks::{SMALL, Setup, Shot, chapter, course, target_folder};
use tempfile::TempDir;

fn cargo() -> Command {
    let mut cargo = course::cargo::command(course().root(), &[]);
    cargo.env("CARGO_TARGET_DIR", target_folder());
    cargo
}

/// Returns what it printed. There is no time limit, as a build may queue behind others.
#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{log}");
    String::from_utf8(output.stdout).unwrap()
}

fn git(folder: &Path, arguments: &[&str]) -> String {
    succeed(Command::new("git").args(arguments).current_dir(folder))
}

fn replace_in(path: &Path, find: &str, replace: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(find), "{} has no {find:?}", path.display());
    fs::write(path, text.replace(find, replace)).unwrap();
}

/// The checkout's sources as they are on disk, in a folder with a name of its own.
fn snapshot() -> TempDir {
    let (root, copy) = (course().root(), TempDir::with_prefix("snapshot-").unwrap());
    let names = git(
        root,
        &[
            "ls-files",
            "-z",
            "--cached",
            "--others",
            "--exclude-standard",
        ],
    );
    for name in names.split('\0').filter(|name| root.join(name).is_file()) {
        let path = copy.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::copy(root.join(name), path).unwrap();
    }
    copy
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
            fs::write(path, text.replace("\r\n", "\n").replace('\n', "\r\n")).unwrap();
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
    let (repository, root) = (snapshot(), TempDir::new().unwrap());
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

#[test]
#[ignore = "builds every chapter in release mode and the book, and needs Debian 12"]
fn the_archive_runs_once_its_checkout_is_gone() {
    let (checkout, unpacked) = (snapshot(), TempDir::new().unwrap());
    // The target folder is shared. Under the same version, cargo would take what it builds here,
    // with this folder's paths in it, for the real checkout's own.
    let version = format!("version = \"{}", env!("CARGO_PKG_VERSION"));
    replace_in(
        &checkout.path().join("Cargo.toml"),
        &version,
        &format!("{version}-snapshot"),
    );
    let printed = succeed(
        cargo()
            .args(["run", "--package", "dist"])
            .current_dir(&checkout),
    );
    checkout.close().unwrap();

    let archive = Path::new(printed.trim_end());
    let mut zip = zip::ZipArchive::new(fs::File::open(archive).unwrap()).unwrap();
    zip.extract(&unpacked).unwrap();
    drop(zip);
    fs::remove_file(archive).unwrap();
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
    assert_eq!(
        fs::read_dir(top.join("bin")).unwrap().count(),
        course().chapters().len()
    );
    // This is also the test of release mode: a pointer into a dead temporary often shows only there.
    let setup = Setup::new(machine::Driver::Mesa25, machine::Layer::New);
    crate::pictures::for_every_chapter(|chapter| {
        let shot = Shot::take(&mut setup.command(&program(&chapter.package)));
        assert!(setup.draws_as_the_book(&shot.picture(), chapter));
    });
}
