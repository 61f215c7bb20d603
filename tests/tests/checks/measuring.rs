//! Chapter 24: every strategy draws the same pixels, and `--measure` reports on each of them.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use checks::{Ended, SMALL, Setup, Shot, chapter, run};
use machine::{Driver, Layer};
use quick_xml::events::Event;
use tempfile::TempDir;

/// Each strategy, with words that its trace must have.
const STRATEGIES: [(&str, &str); 11] = [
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
];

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
            assert_ne!(setup.driver, Driver::Mesa25, "it has all that {name} needs");
            continue;
        }
        let same = setup.draws_the_same(&shot.picture(), &expected);
        assert!(same, "{}", shot.keep(name).display());
        let trace = str::from_utf8(shot.file("trace.json")).unwrap();
        assert!(trace.contains(call), "{name} has no {call}");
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

fn assert_report(setup: Setup) {
    let folder = TempDir::new().unwrap();
    let ended = measure(setup, folder.path(), &["--output", "new/folder"]);
    ended.assert_says(0, &["debug build", "include checks"]);
    assert_eq!(ended.messages().len(), 2, "{}", ended.err);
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
    let mut lines = csv.lines().map(fields);
    assert_eq!(lines.next().unwrap().len(), 16);
    let mut measured = 0;
    for (name, _) in STRATEGIES {
        let lacking = table.contains(&format!("For {name}, this device lacks"));
        let lacks = lacking.then(|| lacks(setup, name).expect("the strategy runs"));
        let lacks = lacks.as_deref();
        if let Some(extension) = lacks {
            assert_eq!(cells()[1..3], [name, "lacking"]);
            assert!(table.contains(extension) && svg.contains(extension));
        }
        for (label, draws) in [(name, "6"), ("", "60")] {
            let line = lines.next().unwrap();
            assert_eq!(line.len(), 16);
            assert_eq!(line[2..5], [name, lacks.unwrap_or_default(), draws]);
            if lacks.is_some() {
                assert_eq!(line[5..].concat(), "");
                continue;
            }
            measured += 1;
            assert_eq!(line[5..7], ["1", "2"]);
            for quartiles in line[7..].chunks(3) {
                let times = quartiles.iter().map(|time| time.parse::<f64>().unwrap());
                assert!([0.0].into_iter().chain(times).is_sorted(), "{line:?}");
            }
            let cells = cells();
            assert_eq!((cells.len(), &cells[1..3]), (8, &[label, draws][..]));
            assert!(cells[3..6].iter().all(|cell| cell.contains('±')));
        }
    }
    assert_eq!((lines.next(), rows.next()), (None, None));
    // Three phases for each, and the legend.
    assert_eq!(dots(&svg), 3 * measured + 2);
}

#[test]
fn every_strategy_is_clean_and_draws_the_same_pixels() {
    assert_same_pixels(Setup::usual());
}

#[test]
fn measuring_writes_a_table_a_csv_file_and_a_plot() {
    assert_report(Setup::usual());
}

#[test]
#[ignore = "slow, and needs Debian 12"]
fn on_every_driver_with_both_layers() {
    for driver in [Driver::Mesa22, Driver::Mesa25, Driver::SwiftShader] {
        for layer in [Layer::Old, Layer::New] {
            assert_same_pixels(Setup::new(driver, layer));
            assert_report(Setup::new(driver, layer));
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
