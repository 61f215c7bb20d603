//! `--explain`, `--trace` and the checks, in the chapters and in copies with a mistake.

use std::fs;

use checks::{Ended, SMALL, Screenshot, Setup, Shot, chapter, course, edited, run};
use course::scratch::Edit;
use inspector::call::Call;
use inspector::trace::Trace;
use machine::{Driver, Layer};
use tempfile::TempDir;

const INSPECTED: &[&str] = &[
    "--size",
    "160x100",
    "--frames",
    "5",
    "--explain",
    "--trace",
    "trace.json",
];

fn read(json: &[u8]) -> Trace {
    Trace::from_json(str::from_utf8(json).unwrap()).unwrap()
}

/// Runs an edited copy in a new folder, where it may save `picture.png`.
fn run_copy(base: &str, name: &str, edits: &[Edit], flags: &[&str]) -> (Ended, TempDir) {
    let folder = TempDir::new().unwrap();
    let mut command = Setup::usual().command(edited(chapter(base), name, edits));
    command
        .args(SMALL)
        .args(["--screenshot", "picture.png"])
        .args(flags);
    (run(command.current_dir(&folder)), folder)
}

/// With `exactly`, on the driver that the traces come from. Otherwise only the calls' names are compared.
fn assert_fresh_traces(setup: Setup, exactly: bool) {
    let mut stale = Vec::new();
    for chapter in course().chapters() {
        // Not a `Shot`, whose `--dump` makes buffers that would be in the trace.
        let folder = TempDir::new().unwrap();
        let setup = match exactly && chapter.needs_mesa26 {
            true => Setup::new(Driver::Mesa26, Layer::Latest),
            false => setup,
        };
        let mut command = setup.chapter(chapter);
        command.args(["--frames", "3", "--screenshot", "picture.png"]);
        // At another size, chapter 25 replaces its shadow map.
        let needs_size = exactly || chapter.number == 25;
        command.args(if needs_size { &[][..] } else { &SMALL[..2] });
        let ended = run(command.args(["--trace", "trace.json"]).current_dir(&folder));
        if ended.clean_or_lacks().is_some() {
            continue;
        }
        let (new, old) = (
            read(&fs::read(folder.path().join("trace.json")).unwrap()),
            read(&fs::read(&chapter.trace).unwrap()),
        );
        let names = |trace: &Trace| {
            trace
                .calls
                .iter()
                .map(|call| call.name.clone())
                .collect::<Vec<_>>()
        };
        if names(&new) != names(&old) || exactly && new != old {
            stale.push(&chapter.package);
        }
    }
    assert!(
        stale.is_empty(),
        "the traces of {stale:?} are stale; run `cargo tutor pictures`"
    );
}

#[test]
fn every_chapter_makes_the_calls_of_its_committed_trace() {
    assert_fresh_traces(Setup::usual(), false);
}

#[test]
#[ignore = "needs Debian 12"]
fn every_committed_trace_is_exactly_what_mesa25_gives() {
    assert_fresh_traces(Setup::new(Driver::Mesa25, Layer::New), true);
}

#[test]
fn the_inspector_changes_no_pixel_and_repeats_itself() {
    for chapter in ["00", "05", "09"].map(chapter) {
        let setup = Setup::usual();
        let unvalidated = |flags| {
            Shot::take(
                setup
                    .chapter(chapter)
                    .args(flags)
                    .args(["--validation", "off"]),
            )
        };
        let (off, on, validated) = (
            unvalidated(SMALL),
            unvalidated(INSPECTED),
            setup.shot(chapter, INSPECTED),
        );
        assert!(off.file("picture.png") == on.file("picture.png"));
        assert!(on.file("trace.json") == validated.file("trace.json"));
        assert_eq!(on.ended.out, validated.ended.out);
        let trace = read(on.file("trace.json"));
        assert_eq!((trace.frames.len(), trace.stopped), (5, None));
    }
}

#[test]
fn chapter_05_is_explained_in_two_screens() {
    let report = &Setup::usual()
        .shot(chapter("05"), INSPECTED)
        .ended
        .assert_clean()
        .out;
    for line in [
        "binding 0: uniform Object object  (UNIFORM_BUFFER, vertex + fragment)",
        "binding 4: isamplerBuffer relief  (UNIFORM_TEXEL_BUFFER, fragment)",
        r#""frame set 1" -> "lights 1", bytes 0..224"#,
        r#"both sets -> "tiles", bytes 0..9216, as R8_UINT"#,
        r#""brass set"  -> "brass finish", bytes 0..12   draw 6"#,
        "6 of 6    UNIFORM_TEXEL_BUFFER",
    ] {
        assert!(report.contains(line), "no {line:?} in\n{report}");
    }
    assert!(
        report.lines().count() <= 70 && report.lines().all(|line| line.len() <= 80),
        "{report}"
    );
}

#[test]
fn a_small_pool_is_an_error_once_the_picture_is_saved() {
    let edits = [Edit::new(
        "src/descriptors.rs",
        ".descriptor_count(frames)",
        ".descriptor_count(1)",
    )];
    let words = [r#"the pool "pool""#, "UNIFORM_BUFFER", "2 instead of 1"];
    for flags in [&[][..], &["--validation", "off", "--explain"]] {
        let (ended, folder) = run_copy("01", "small-pool", &edits, flags);
        // A driver that keeps to the counts refuses the set itself.
        if ended.err.contains("A descriptor pool ran out") {
            ended.assert_says(1, &[]);
            return;
        }
        ended.assert_says(1, &words);
        assert_eq!(
            Screenshot::open(&folder.path().join("picture.png"))
                .unwrap()
                .size,
            (160, 100)
        );
    }
    run_copy("01", "small-pool", &edits, &["--validation", "off"])
        .0
        .assert_clean();

    let needs = "impl Chapter for StillLife { fn needs() -> common::Needs { common::Needs::default().outgrows_pools() }";
    let edits = [
        edits[0].clone(),
        Edit::new("src/main.rs", "impl Chapter for StillLife {", needs),
    ];
    run_copy("01", "outgrown-pool", &edits, &[])
        .0
        .assert_clean();
}

#[test]
fn a_struct_that_differs_from_its_block_is_an_error() {
    let edits = [Edit::new(
        "src/resources.rs",
        "    view: Mat4,\n    projection: Mat4,",
        "    projection: Mat4,\n    view: Mat4,",
    )];
    let (ended, folder) = run_copy("01", "swapped-fields", &edits, &[]);
    ended.assert_says(
        1,
        &[
            r#""camera 0""#,
            "`Camera.view` is at offset 64 in Rust, but at 0 in the shader",
        ],
    );
    assert_eq!(ended.messages().len(), 1, "{}", ended.err);
    assert!(folder.path().join("picture.png").is_file());
}

/// One copy has several edits, since each copy takes seconds to build.
#[test]
fn what_is_legal_is_at_most_a_note() {
    let attributes = "let attributes = [&Vertex::ATTRIBUTES[..], &Instance::ATTRIBUTES].concat();";
    let flat = format!(
        "{} attributes[0].format = vk::Format::R32G32_SFLOAT;",
        attributes.replace("let", "let mut")
    );
    let edits = [
        Edit::new("src/pipelines.rs", attributes, &flat),
        Edit::new(
            "src/lights.rs",
            "colors: [Vec4; LAMPS]",
            "colors: [glam::Vec3A; LAMPS]",
        ),
        Edit::new(
            "src/lights.rs",
            "colors.map(padded)",
            "colors.map(Into::into)",
        ),
        Edit::new("src/lights.rs", "rig: [Vec4; 3]", "rig: glam::Mat3A"),
        Edit::new(
            "src/lights.rs",
            "[rig.x_axis, rig.y_axis, rig.z_axis].map(padded)",
            "rig.into()",
        ),
    ];
    let (ended, _) = run_copy("03", "flat-positions", &edits, &["--explain"]);
    let report = &ended.assert_clean().out;
    let notes: Vec<_> = report
        .lines()
        .filter(|line| line.starts_with("note:"))
        .collect();
    assert!(
        matches!(notes[..], [note] if note.contains("`in_position`") && note.contains("R32G32_SFLOAT")),
        "{report}"
    );
    let is_beside =
        |line: &str| line.contains("vec3 in_position") && line.contains("from R32G32_SFLOAT");
    assert!(report.lines().any(is_beside), "{report}");
}

#[test]
fn a_destroyed_sampler_is_named_before_the_layer_speaks() {
    let made = "let descriptors = Descriptors::new(gpu, &resources)?;";
    let dropped = "let mut resources = resources; \
        let other = unsafe { gpu.device().create_sampler(&Default::default(), None)? }; \
        resources.sampler = unsafe { gpu.own(\"other\", other) };";
    let edits = [Edit::new("src/main.rs", made, &format!("{made} {dropped}"))];
    let (ended, _) = run_copy("03", "dropped-sampler", &edits, &["--explain"]);
    let messages = ended.assert_says(1, &["`albedo_map`"]).messages();
    assert!(messages[0].starts_with("error: inspector:") && messages[0].contains("\"sampler\""));
    assert!(messages[1].starts_with("validation error"), "{messages:?}");
    assert!(
        ended.out.contains("with \"sampler\" (destroyed)"),
        "{}",
        ended.out
    );
}

#[test]
fn a_validation_error_ends_with_the_report_and_the_invalid_call() {
    let bind =
        "device.cmd_bind_descriptor_sets(commands, graphics, layout, first_set, &[set], &[]);";
    let edits = [Edit::new(
        "src/main.rs",
        bind,
        &format!("if frame.number < 7 {{ {bind} }}"),
    )];
    let flags = ["--frames", "9", "--explain", "--trace", "trace.json"];
    let (ended, folder) = run_copy("01", "late-unbound-set", &edits, &flags);
    ended.assert_says(1, &["validation error"]);
    let (_, last_call) = ended
        .out
        .split_once("The validation error happened in vkCmdDrawIndexed")
        .unwrap();
    assert!(
        last_call.contains("NOTHING: no set 0 is bound"),
        "{last_call}"
    );
    let trace = read(&fs::read(folder.path().join("trace.json")).unwrap());
    let last = trace.calls.last().unwrap();
    assert_eq!(
        (&*last.name, last.error.as_deref()),
        ("vkCmdDrawIndexed", Some(Call::REFUSED))
    );
    assert_eq!(trace.stopped.unwrap(), "after 5 frames");
}

#[test]
fn a_trace_that_cannot_be_saved_is_refused_before_the_run() {
    let shot = Shot::take(
        Setup::usual()
            .chapter(chapter("01"))
            .args(["--trace", "missing/trace.json"]),
    );
    shot.ended
        .assert_says(1, &["cannot save missing/trace.json", "--trace"]);
    assert_eq!(shot.names().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn watch_refuses_a_shader_that_does_not_fit_even_without_validation() {
    // The test may edit this copy. Making it again undoes the edit.
    let program = edited(chapter("01"), "watched-layout", &[]);
    let file = checks::target_folder().join("tmp/check-watched-layout/shaders/scene.vert");
    let (x11, good) = (
        checks::display::X11::start(),
        fs::read_to_string(&file).unwrap(),
    );
    let mut command = Setup::usual().command(program);
    let mut window =
        x11.open(command.args(["--watch", "--validation", "off", "--size", "160x100"]));
    checks::wait_until("the watch", || window.program.out().contains("Watching"));
    fs::write(&file, good.replace("binding = 0", "binding = 3")).unwrap();
    checks::wait_until("the refusal", || {
        window.program.err().contains("last good shaders")
    });
    let sentence = r#"scene.vert uses `camera` at set 0, binding 3, but the pipeline layout "pipeline layout" has no descriptor there"#;
    assert!(window.program.err().contains(sentence));
    window.next_frame();
    fs::write(&file, good).unwrap();
    checks::wait_until("the reload", || window.program.out().contains("Reloaded"));
}
