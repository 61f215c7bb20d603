//! Chapter 24: every strategy draws the same pixels, and `--measure` reports on each of them.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use checks::{Ended, SMALL, Setup, Shot, chapter, run};
use machine::{Driver, Layer};
use quick_xml::events::Event;
use tempfile::TempDir;

/// Each strategy, with words that its trace must have.
const STRATEGIES: [(&str, &str); 14] = [
    ("pool-reset", "vkResetDescriptorPool"),
    ("freed-sets", "vkFreeDescriptorSets"),
    ("copied-sets", "master pool"),
    ("templates", "vkUpdateDescriptorSetWithTemplate"),
    ("cached-sets", "vkCmdBindDescriptorSets"),
    ("dynamic-offsets", "UNIFORM_BUFFER_DYNAMIC"),
    ("push-constants", "vkCmdPushConstants"),
    ("push-descriptors", "vkCmdPushDescriptorSet"),
    ("storage-buffer", "STORAGE_BUFFER"),
    ("device-addresses", "vkCmdPushConstants"),
    ("descriptor-buffer", "vkCmdSetDescriptorBufferOffsetsEXT"),
    ("descriptor-heap", "vkCmdPushDataEXT"),
    ("instanced", "STORAGE_BUFFER"),
    ("indirect", "vkCmdDrawIndexedIndirect"),
];

/// A reader's script may find these columns by their place, so others can only come after them.
const FIRST_COLUMNS: &str = "device,driver,strategy,lacks,draws,frames,rounds,\
    update_q1_ms,update_median_ms,update_q3_ms,record_q1_ms,record_median_ms,record_q3_ms,\
    gpu_q1_ms,gpu_median_ms,gpu_q3_ms,";
const COLUMNS: usize = 26;

/// What the device lacks for a strategy, by its own answer.
fn lacks(setup: Setup, strategy: &str) -> Option<String> {
    let mut command = setup.chapter(chapter("24"));
    command.args(["--size", "8x8", "--frames", "1", "--objects", "1"]);
    (Shot::take(command.args(["--strategy", strategy])).ended).clean_or_lacks()
}

fn assert_same_pixels(setup: Setup) {
    let take = |flags: &[&str]| {
        // Two whole batches of writes, and a part of a third.
        let mut command = setup.chapter(chapter("24"));
        Shot::take(command.args(SMALL).args(["--objects", "123"]).args(flags))
    };
    let expected = take(&[]).picture();
    let colors: HashSet<_> = expected.pixels().iter().collect();
    assert!(colors.len() > 1000, "only {} colours", colors.len());
    for (name, call) in STRATEGIES {
        let shot = take(&["--strategy", name, "--trace", "trace.json"]);
        if shot.ended.lacks().is_some() {
            let has_all = setup.driver == Driver::Mesa26
                || setup.driver == Driver::Mesa25 && name != "descriptor-heap";
            assert!(!has_all, "{} has all that {name} needs", setup.driver);
            continue;
        }
        let same = setup.draws_the_same(&shot.picture(), &expected);
        assert!(same, "{}", shot.keep(name).display());
        let trace = str::from_utf8(shot.file("trace.json")).unwrap();
        assert!(trace.contains(call), "{name} has no {call}");
        let draws = trace.matches("vkCmdDrawIndexed").count();
        let has_one_draw = ["instanced", "indirect"].contains(&name);
        assert_eq!(draws < 123, has_one_draw, "{name} has {draws} draws");
    }
}

/// A short `--measure` in `folder`, under validation.
fn measure(setup: Setup, folder: &Path, flags: &[&str]) -> Ended {
    let mut command = setup.chapter(chapter("24"));
    command.args(["--measure", "--objects", "60,6", "--frames", "2"]);
    run(command.args(flags).current_dir(folder))
}

/// The fields of a line of CSV. Their quotes are dropped.
fn fields(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let fields = line.split(|each| {
        quoted ^= each == '"';
        each == ',' && !quoted
    });
    fields.map(|field| field.trim_matches('"')).collect()
}

/// The number of dots in an SVG, which must be well-formed.
fn dots(svg: &str) -> usize {
    let mut reader = quick_xml::Reader::from_str(svg);
    let (mut dots, mut depth) = (0, 0);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            Event::Empty(tag) => dots += usize::from(tag.starts_with("circle".as_ref())),
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(depth, 0);
    dots
}

/// Checks a line of CSV that has figures, and returns why it has no GPU time, or "".
fn assert_figures<'a>(line: &[&'a str]) -> &'a str {
    let median = |first: usize| {
        let fields = &line[first..first + 3];
        if fields.concat().is_empty() {
            return None;
        }
        let quartiles = Vec::from_iter(fields.iter().map(|it| it.parse::<f64>().unwrap()));
        assert!(quartiles[0] >= 0.0 && quartiles.is_sorted(), "{line:?}");
        Some(quartiles[1])
    };
    let [update, record, submit, total] = [7, 10, 16, 19].map(|first| median(first).unwrap());
    assert!(submit > 0.0, "{line:?}");
    assert!(total >= update.max(record).max(submit), "{line:?}");
    match (line[2], median(22)) {
        ("empty-frame", ratio) => assert_eq!(ratio, None),
        ("cached-sets", ratio) => assert_eq!(ratio, Some(1.0)),
        (_, ratio) => assert!(ratio > Some(0.0), "{line:?}"),
    }
    assert_eq!(median(13).is_some(), line[25].is_empty(), "{line:?}");
    line[25]
}

/// Returns whether the report has GPU times.
fn assert_report(setup: Setup) -> bool {
    let folder = TempDir::new().unwrap();
    let ended = measure(setup, folder.path(), &["--output", "new/folder"]);
    ended.assert_says(0, &["debug build", "include checks"]);
    let is_software = setup.devices()[setup.device_index()].text("deviceType") == Some("CPU");
    assert_eq!(ended.out.contains("a software driver"), is_software);
    let warnings = 2 + usize::from(is_software);
    assert_eq!(ended.messages().len(), warnings, "{}", ended.err);
    let output = Path::new("new/folder");
    assert_eq!(fs::read_dir(folder.path().join(output)).unwrap().count(), 3);
    let [table, csv, svg] = ["md", "csv", "svg"].map(|ending| {
        let path = output.join(format!("measurements.{ending}"));
        assert!(ended.out.contains(&format!("Saved {}", path.display())));
        fs::read_to_string(folder.path().join(path)).unwrap()
    });
    assert!(ended.out.starts_with(&table));

    let mut rows = table.lines().filter(|line| line.starts_with('|')).skip(2);
    let mut cells = || Vec::from_iter(rows.next().unwrap().split('|').map(str::trim));
    assert!(csv.starts_with(FIRST_COLUMNS), "{csv}");
    assert!(csv.lines().all(|line| fields(line).len() == COLUMNS));
    let mut lines = csv.lines().skip(1).map(fields);
    let no_gpu_time = fields(csv.lines().last().unwrap())[25];
    let has_gpu_time = no_gpu_time.is_empty();
    let says_why = table.contains(&format!("The GPU column is empty: {no_gpu_time}."));
    assert!(says_why != has_gpu_time && svg.contains(no_gpu_time));

    let mut measured = 0;
    let strategies = STRATEGIES.map(|(name, _)| (name, &["6", "60"][..]));
    for (name, counts) in strategies.into_iter().chain([("empty-frame", &["0"][..])]) {
        let lacking = table.contains(&format!("For {name}, this device lacks"));
        let lacks = lacking.then(|| lacks(setup, name).expect("the strategy runs"));
        let lacks = lacks.as_deref();
        if let Some(extension) = lacks {
            assert_eq!(cells()[1..3], [name, "lacking"]);
            assert!(table.contains(extension) && svg.contains(extension));
        }
        for (label, &draws) in [name, ""].into_iter().zip(counts) {
            let line = lines.next().unwrap();
            assert_eq!(line[2..5], [name, lacks.unwrap_or_default(), draws]);
            if lacks.is_some() {
                assert_eq!(line[5..].concat(), "");
                continue;
            }
            measured += 1;
            assert_eq!(line[5..7], ["1", "2"]);
            assert_eq!(assert_figures(&line), no_gpu_time);
            let cells = cells();
            assert_eq!((cells.len(), &cells[1..3]), (11, &[label, draws][..]));
            assert!(cells[3..7].iter().all(|cell| cell.contains('±')));
            assert_eq!(cells[8].is_empty(), !has_gpu_time, "{cells:?}");
        }
    }
    assert_eq!((lines.next(), rows.next()), (None, None));
    // A dot for each phase, and two in the legend.
    assert_eq!(dots(&svg), (4 + usize::from(has_gpu_time)) * measured + 2);
    has_gpu_time
}

#[test]
fn every_strategy_is_clean_and_draws_the_same_pixels() {
    assert_same_pixels(Setup::usual());
}

#[test]
fn measuring_writes_a_table_a_csv_file_and_a_plot() {
    let setup = Setup::usual();
    assert!(assert_report(setup) || !setup.is_reference(), "no GPU time");
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn on_every_driver_with_both_layers() {
    for driver in [Driver::Mesa22, Driver::Mesa25, Driver::SwiftShader] {
        for layer in [Layer::Old, Layer::New] {
            assert_same_pixels(Setup::new(driver, layer));
            assert!(assert_report(Setup::new(driver, layer)), "no GPU time");
        }
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn mesa26_draws_the_same_pixels_with_every_strategy() {
    assert_same_pixels(Setup::new(Driver::Mesa26, Layer::Latest));
}

/// The stub of the kernel runs no commands, so any GPU time from it would be false.
#[test]
#[ignore = "slow, and needs Debian 12"]
fn drivers_for_real_gpus_give_cpu_times_and_no_gpu_time() {
    for driver in Driver::STUBBED {
        let setup = Setup::new(driver, Layer::Latest);
        assert!(!assert_report(setup), "{driver} has a GPU time");

        // The default counts, which would take minutes under the layer.
        let (mut command, folder) = (setup.chapter(chapter("24")), TempDir::new().unwrap());
        command.args(["--measure", "--frames", "1", "--validation", "off"]);
        run(command.current_dir(&folder)).assert_says(0, &[]);
        let csv = fs::read_to_string(folder.path().join("measurements.csv")).unwrap();
        let lines = Vec::from_iter(csv.lines().skip(1).map(fields));
        assert_eq!(lines.len(), 3 * STRATEGIES.len() + 1);
        for line in lines.iter().filter(|line| line[3].is_empty()) {
            assert_ne!(assert_figures(line), "", "{driver} has a GPU time");
        }
    }
}

/// Past the system's limit on mappings, this driver would crash.
#[test]
#[ignore = "slow, and needs Debian 12"]
fn more_sets_than_mesa25_can_map_are_refused_or_shared_among_frames() {
    let (setup, folder) = (
        Setup::new(Driver::Mesa25, Layer::New),
        TempDir::new().unwrap(),
    );
    let limit = fs::read_to_string("/proc/sys/vm/max_map_count").unwrap();
    let too_many = limit.trim().parse::<u64>().unwrap() < 140_000;
    let many = ["--validation", "off", "--frames", "1", "--objects", "70000"];
    let flags = [&many[..], &["--strategy", "copied-sets"]].concat();
    let ended = measure(setup, folder.path(), &flags);
    assert_eq!(ended.assert_says(0, &[]).out.contains("†70,000"), too_many);
    if too_many {
        let shot = Shot::take(setup.chapter(chapter("24")).args(flags));
        shot.ended
            .assert_says(1, &["vm.max_map_count", "fewer --objects"]);
    }
}

#[test]
fn measuring_needs_no_layer_unless_it_is_asked_for() {
    let folder = TempDir::new().unwrap();
    let mut command = Setup::usual().chapter(chapter("24"));
    command.args([
        "--measure",
        "--objects",
        "1",
        "--frames",
        "1",
        "--validation",
        "auto",
    ]);
    let ended = run(command
        .env("VK_LAYER_PATH", folder.path())
        .current_dir(&folder));
    // A debug build that looked for the layer would warn that there is none.
    let said = ended.assert_says(0, &[]).messages().concat();
    assert!(!said.contains("validation"), "{said}");
}

#[test]
fn a_run_that_fails_leaves_earlier_files_as_they_were() {
    let (setup, folder) = (Setup::usual(), TempDir::new().unwrap());
    let table = folder.path().join("measurements.md");
    fs::write(&table, "earlier").unwrap();
    let mut command = setup.chapter(chapter("24"));
    command
        .args(["--measure", "--objects", "6"])
        .current_dir(&folder);
    command.env(
        "SET_AND_BINDING_INJECT",
        "vkQueueSubmit2:9:ERROR_OUT_OF_DEVICE_MEMORY",
    );
    run(&mut command).assert_says(1, &["cannot time", "Memory ran out"]);

    fs::create_dir(folder.path().join("measurements.svg")).unwrap();
    let ended = measure(setup, folder.path(), &[]);
    ended.assert_says(1, &["measurements.svg", "--output"]);
    assert_eq!(ended.out, "");
    assert_eq!(fs::read_to_string(table).unwrap(), "earlier");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn wrong_usage_says_what_would_do() {
    for (flags, advice) in [
        ("--strategy fastest", "pool-reset, freed-sets"),
        ("--objects 0", "from 1 to 1000000"),
        ("--objects -5", "from 1 to 1000000"),
        ("--objects 1000001", "from 1 to 1000000"),
        ("--objects 5,50", "one count"),
        ("--output here", "--measure"),
        ("--measure --objects 10,500,000", "no separators"),
        ("--measure --objects 1,2,3,4,5", "at most 4"),
        ("--measure --screenshot a.png", "leave out --screenshot"),
    ] {
        let (mut command, folder) = (
            Setup::usual().chapter(chapter("24")),
            TempDir::new().unwrap(),
        );
        run(command.args(flags.split(' ')).current_dir(&folder)).assert_says(2, &[advice]);
    }
}
