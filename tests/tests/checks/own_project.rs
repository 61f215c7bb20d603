//! The book's steps for taking a chapter into a project of one's own.

use std::fs;
use std::path::Path;

use checks::{SMALL, Setup, Shot, chapter, course, target_folder};
use course::cargo::{self, Build};

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        for entry in fs::read_dir(from).unwrap() {
            let name = entry.unwrap().file_name();
            copy(&from.join(&name), &to.join(&name));
        }
    } else {
        fs::copy(from, to).unwrap();
    }
}

#[test]
fn a_chapter_copied_as_the_page_says_draws_its_picture() {
    let (root, project) = (course().root(), tempfile::tempdir().unwrap());
    let read = |name| fs::read_to_string(root.join("book/src/reference").join(name)).unwrap();
    let page = read("own-project.md");
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| From the clone"));
    for row in rows.skip(2).take_while(|row| row.starts_with('|')) {
        let cells: Vec<_> = row.split('`').collect();
        copy(&root.join(cells[1]), &project.path().join(cells[3]));
    }
    let clone = root.to_string_lossy().replace('\\', "/");
    let manifest = read("own-project.toml").replace("../set-and-binding", &clone);
    fs::write(project.path().join("Cargo.toml"), manifest).unwrap();

    let mut build = cargo::command(project.path(), &["build", "--target-dir"]);
    let build = Build::run(build.arg(target_folder())).unwrap();
    assert!(build.succeeded, "{}", build.errors);

    let setup = Setup::usual();
    let program = build.program("my-still-life").unwrap();
    let own = Shot::take(setup.command(program).args(SMALL));
    own.ended.assert_clean();
    assert!(own.file("picture.png") == setup.shot(chapter("09"), SMALL).file("picture.png"));
}
