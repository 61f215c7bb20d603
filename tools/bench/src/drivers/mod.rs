//! `cargo run -p bench -- drivers`: the figures on chapter 24's page.

mod orders;
mod plot;
mod results;

use anyhow::{Context, Result};
use course::cargo::{self, Build};
use course::{Course, files};
use machine::Driver;

use self::results::Results;
use crate::timing;

const PACKAGE: &str = "chapter-24";
const FOLDER: &str = "book/src/measurements";

/// Each driver, with its name and the maker of the GPUs that it is for.
const DRIVERS: [(Driver, &str, &str); 4] = [
    (Driver::Radv, "RADV", "AMD"),
    (Driver::Nvk, "NVK", "NVIDIA"),
    (Driver::Honeykrisp, "Honeykrisp", "Apple"),
    (Driver::Turnip, "Turnip", "Qualcomm"),
];
/// So few that another program seldom interrupts a frame.
const DRAWS: u32 = 1_000;
const ROUNDS: u32 = 100;
/// The page shows the first run. The second must agree with it.
const RUNS: usize = 2;
const REFERENCE: &str = "cached-sets";

/// Measures, and replaces the page's files if every order that the page claims holds.
pub fn refresh() -> Result<()> {
    let course = Course::find()?;
    eprintln!("Building {PACKAGE} for release.");
    let arguments = ["build", "--release", "--package", PACKAGE];
    let build = Build::run(&mut cargo::command(course.root(), &arguments))?;
    let program = build.program(PACKAGE);
    let program = program.with_context(|| format!("cannot build {PACKAGE}:\n{}", build.errors))?;

    let mut csv = String::new();
    for run in 1..=RUNS {
        for (driver, name, _) in DRIVERS {
            eprintln!("Run {run} of {RUNS}: {name}.");
            let folder = tempfile::tempdir()?;
            let mut command = driver.command(program)?;
            // Turnip chooses whether to render in tiles from what the GPU reports of earlier
            // frames. On the stub, that makes each submit slower than the last. This says "tiles".
            command.env("TU_DEBUG", "gmem");
            // Mesa's device-selection layer would look for the desktop's compositor.
            command.env("NODEVICE_SELECT", "1");
            command.arg("--measure").current_dir(&folder);
            timing::run(
                command.args([format!("--objects={DRAWS}"), format!("--frames={ROUNDS}")]),
            )?;

            let text = files::read_text(&folder.path().join("measurements.csv"))?;
            let (heading, lines) = text.split_once('\n').context("the CSV file is empty")?;
            if csv.is_empty() {
                csv = format!("run,name,{heading}\n");
            }
            csv.extend(lines.lines().map(|line| format!("{run},{name},{line}\n")));
        }
    }
    let made = make_files(&csv)?;
    for (name, text) in made.into_iter().chain([("drivers.csv", csv)]) {
        files::save(&course.root().join(FOLDER).join(name), text)?;
        println!("Saved {FOLDER}/{name}");
    }
    Ok(())
}

fn make_files(csv: &str) -> Result<[(&'static str, String); 3]> {
    let results = Results::parse(csv)?;
    orders::check(&results)?;
    Ok([
        ("drivers.svg", plot::render(&results)),
        ("ratios.md", ratios(&results)),
        ("orders.md", orders::table()),
    ])
}

fn ratios(results: &Results) -> String {
    let line = |first: &str, cell: &dyn Fn(&str) -> String| {
        let cells = DRIVERS.map(|(_, name, _)| cell(name));
        format!("| {first} | {} |\n", cells.join(" | "))
    };
    let mut text = line("Strategy", &str::to_owned) + "|---|--:|--:|--:|--:|\n";
    let ratio = |run, driver: &str, strategy| results.get(run, driver, strategy)?.ratio;
    let mut moved = 0.0_f64;
    for strategy in results.strategies() {
        let [first, second] = [1, 2].map(|run| DRIVERS.map(|it| ratio(run, it.1, strategy)));
        if first == [None; 4] {
            continue;
        }
        let both = first
            .into_iter()
            .flatten()
            .zip(second.into_iter().flatten());
        moved = both.map(|(a, b)| (a - b).abs()).fold(moved, f64::max);
        let cell = |driver: &str| {
            let times = results.get(1, driver, strategy)?;
            Some(format!("{:.2} ±{:.2}", times.ratio?, times.spread))
        };
        text += &line(&format!("`{strategy}`"), &|driver| {
            cell(driver).unwrap_or("not supported".into())
        });
    }
    let versions = results.versions().join(", ");
    text + &format!(
        "\nThe drivers are from Mesa {versions}. In a second run, no ratio differed by more than {:.2}.\n",
        (moved * 100.0).ceil() / 100.0
    )
}

#[cfg(test)]
const COMMITTED: &str = include_str!("../../../../book/src/measurements/drivers.csv");

#[test]
fn the_pages_files_come_from_its_csv_file_and_its_orders_hold_there() {
    let folder = Course::find().unwrap().root().join(FOLDER);
    for (name, text) in make_files(COMMITTED).unwrap() {
        assert_eq!(
            files::read_text(&folder.join(name)).unwrap(),
            text,
            "{name}"
        );
    }
}
