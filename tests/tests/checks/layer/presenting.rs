//! Programs with a window. Each present ends a frame.

use std::path::Path;

use checks::display::X11;
use checks::{Setup, chapter};
use inspector::journal::{FRAMES_VARIABLE, Recording};
use machine::Driver;

use super::chapters::both_traces;
use super::{assert_has, bindings, clean, record};

#[test]
fn a_late_start_gives_the_bindings_that_an_early_one_does() {
    let x11 = X11::start();
    // Between them: copies, pools that are reset, freed sets, templates, and objects that go away.
    let runs: [(_, &[_]); 4] = [
        ("09", &[]),
        ("24", &["--strategy", "copied-sets"]),
        ("24", &["--strategy", "freed-sets"]),
        ("24", &["--strategy", "templates"]),
    ];
    for (name, flags) in runs {
        let mut command = Setup::usual().chapter(chapter(name));
        command.args(["--frames", "6"]).args(flags);
        x11.attach(&mut command).env(FRAMES_VARIABLE, "3..5");
        let (late, early) = both_traces(&mut command).unwrap();
        assert_eq!((late.first_frame, late.frames.len()), (3, 2));
        let expected = bindings(&early, Some(3)..Some(5));
        assert!(!expected.is_empty());
        assert_eq!(bindings(&late, Some(3)..), expected, "{name} {flags:?}");
    }
}

#[test]
fn the_record_does_not_grow_with_the_frames_before_it() {
    let x11 = X11::start();
    let run = |length: &str, frames: &str| -> Recording {
        let mut command = Setup::usual().chapter(chapter("24"));
        command.args(["--validation", "off", "--size", "16x10", "--frames", length]);
        command.args(["--strategy", "pool-reset", "--objects", "100"]);
        let (ended, recordings) = record(x11.attach(&mut command).env(FRAMES_VARIABLE, frames));
        ended.assert_clean();
        clean(recordings)
    };
    let (soon, late) = (run("8", "4..6"), run("64", "60..62"));
    assert_eq!(late.trace.calls.len(), soon.trace.calls.len());
    assert_has(
        &late.report,
        &["starts at frame 60", "100 draws in a frame"],
    );
    assert_has(
        &late.report,
        &["and 197 more. In all: 200 sets and 2 buffers"],
    );

    // This run makes over 12,000 calls, and ends while the layer still waits.
    let never = run("64", "1000..1001");
    assert!(
        never.trace.calls.len() < 6000,
        "{}",
        never.trace.calls.len()
    );
    assert_has(&never.report, &["The record ends before frame 1000"]);
}

#[test]
#[ignore = "needs Debian 12"]
fn vkcube_is_explained() {
    let x11 = X11::start();
    let mut command = Driver::Mesa22.command(Path::new("vkcube")).unwrap();
    let (ended, recordings) = record(x11.attach(&mut command).args(["--c", "8"]));
    ended.assert_says(0, &[]);
    let Recording { report, trace, .. } = clean(recordings);
    assert_eq!(trace.frames.len(), 5);
    // It records its command buffers once, before the first frame.
    let parts = [
        "1 draw in a frame (vkCmdDraw)",
        "binding 0: uniform buf ubuf  (UNIFORM_BUFFER, vertex)",
        "binding 1: sampler2D tex  (COMBINED_IMAGE_SAMPLER, fragment)",
        "256x256, with sampler",
    ];
    assert_has(&report, &parts);
}
