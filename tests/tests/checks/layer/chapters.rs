//! Under the layer, every chapter has no finding, and binds what its own `--trace` says.

use std::fs;
use std::process::Command;

use checks::Setup;
use inspector::trace::Trace;
use machine::{Driver, Layer};
use tempfile::TempDir;

use super::{bindings, clean, record};
use crate::pictures::for_every_chapter;

/// Runs a chapter under the layer, with `--trace`. Returns the layer's trace, and then its own.
pub fn both_traces(command: &mut Command) -> Option<(Trace, Trace)> {
    let folder = TempDir::new().unwrap();
    command.args([
        "--validation",
        "off",
        "--size",
        "16x10",
        "--trace",
        "own.json",
    ]);
    let (ended, recordings) = record(command.current_dir(&folder));
    ended.clean_or_lacks().is_none().then(|| {
        let own = fs::read_to_string(folder.path().join("own.json")).unwrap();
        (clean(recordings).trace, Trace::from_json(&own).unwrap())
    })
}

fn assert_same_bindings(setup: Setup) {
    for_every_chapter(|chapter| {
        let mut command = setup.chapter(chapter);
        command.args(["--frames", "4", "--screenshot", "picture.png"]);
        if let Some((layer, own)) = both_traces(&mut command) {
            let own = bindings(&own, ..);
            assert!(own.len() >= 4);
            assert_eq!(bindings(&layer, ..), own, "{}", chapter.package);
        }
    });
}

#[test]
fn on_the_usual_driver() {
    assert_same_bindings(Setup::usual());
}

/// This driver runs the chapters that the usual one may not.
#[test]
#[ignore = "needs Debian 12"]
fn on_mesa26() {
    assert_same_bindings(Setup::new(Driver::Mesa26, Layer::Latest));
}

#[test]
#[ignore = "needs Debian 12"]
fn on_the_real_drivers() {
    for driver in Driver::STUBBED {
        assert_same_bindings(Setup::new(driver, Layer::Latest));
    }
}
