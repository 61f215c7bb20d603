//! The book's figures from drivers for real GPUs are what those drivers give.
//!
//! Debian's sid moves, and a newer Mesa may rightly give other figures. So they are compared only
//! on the version that the book names. With [`REFRESH`] set, the tests write them instead.

mod bytes;
mod limits;
mod machine_code;

use std::io::{self, Write};
use std::path::Path;
use std::{env, fs};

use checks::{Device, Setup, course, run};
use machine::{Driver, Layer};

const REFRESH: &str = "SET_AND_BINDING_REFRESH";
const VERSION: &str = "driver-output/version.txt";

fn device(driver: Driver) -> &'static Device {
    &Setup::new(driver, Layer::Latest).devices()[0]
}

/// A file in the book's source.
fn read(path: &str) -> String {
    fs::read_to_string(course().root().join("book/src").join(path)).unwrap()
}

/// Whether the figures are to be compared or written. If not, the tests' output says so.
fn has_the_books_mesa(test: &str) -> bool {
    let version = device(Driver::Radv).text("driverInfo").unwrap();
    assert!(version.starts_with("Mesa "), "{version}");
    if env::var_os(REFRESH).is_some() {
        compare_or_write(VERSION, &format!("{version}\n"));
        return true;
    }
    let named = read(VERSION);
    let named = named.trim();
    if named != version {
        // Unlike `eprintln!`, this shows when the test passes.
        let note =
            format!("not compared: the book's {test} are from {named}, and sid has {version}");
        _ = writeln!(io::stderr(), "{note}");
    }
    named == version
}

fn compare_or_write(path: &str, text: &str) {
    if env::var_os(REFRESH).is_some() {
        return fs::write(course().root().join("book/src").join(path), text).unwrap();
    }
    let stored = read(path);
    let first = stored.lines().zip(text.lines()).find(|(a, b)| a != b);
    assert!(
        stored == text,
        "{path} is not what the drivers give: {first:#?}\n\
         Run `{REFRESH}=1 cargo test -p checks -- --ignored driver_figures`, and read the diff."
    );
}

/// The cells of each row of the table under the comment `<!-- mark -->`. The header is the first.
fn table<'a>(page: &'a str, mark: &str) -> Vec<Vec<&'a str>> {
    let (_, rest) = page
        .split_once(&format!("<!-- {mark} -->\n\n"))
        .expect(mark);
    let lines = rest.lines().take_while(|line| line.starts_with('|'));
    let cells = |line: &'a str| line.trim_matches('|').split('|').map(str::trim).collect();
    lines
        .filter(|it| !it.starts_with("|-"))
        .map(cells)
        .collect()
}

/// `page` with new text in some of its cells, which come from [`table`], in the page's order.
fn with_cells(page: &str, cells: &[(&str, String)]) -> String {
    let mut page_after = page.to_owned();
    for (cell, text) in cells.iter().rev() {
        let start = cell.as_ptr().addr() - page.as_ptr().addr();
        page_after.replace_range(start..start + cell.len(), text);
    }
    page_after
}

/// What the program `descriptor-bytes` prints on `driver`, under the validation layer.
fn ask(driver: Driver, shaders: &[&Path]) -> String {
    let program = Path::new(env!("CARGO_BIN_EXE_descriptor-bytes"));
    let mut command = driver.command(program).unwrap();
    command.envs(Layer::Latest.set_up().unwrap()).args(shaders);
    command.env("NODEVICE_SELECT", "1");
    run(&mut command).assert_clean().out.clone()
}
