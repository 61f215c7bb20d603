//! The program behind `cargo tutor bench`. The book's page on speed gives the method.
//! `cargo run -p bench -- drivers` makes the figures on chapter 24's page instead.
//!
//! This crate is internal to the workspace.

mod builds;
mod checkout;
mod drivers;
mod frames;
mod inspect;
mod screen;
mod timing;

use std::env::{self, consts};
use std::process::{Command, ExitCode};
use std::thread;

use anyhow::{Result, ensure};
use course::Course;
use machine::{Machine, Need};

use crate::checkout::CheckoutCopy;
use crate::screen::Screen;

/// The chapter that every row but `inspect` measures.
const CHAPTER: &str = "chapter-05";

type Measure = fn(&mut Bench) -> Result<Vec<Row>>;

/// The cold builds come first, since the later rows reuse their output.
const MEASURES: [(&str, Measure); 7] = [
    ("cold", builds::cold),
    ("tutor", builds::tutor),
    ("edit", builds::edit),
    ("watch", frames::watch),
    ("launch", frames::launch),
    ("steady", frames::steady),
    ("inspect", inspect::inspect),
];

/// What the measurements share.
struct Bench {
    course: Course,
    copy: CheckoutCopy,
    screen: Option<Screen>,
}

/// A line of the table.
struct Row {
    what: String,
    ours: String,
    baseline: String,
    result: String,
    target: String,
    met: bool,
}

impl Row {
    /// Two times in seconds, where `ours` may be at most `most` times `baseline`.
    fn ratio(what: &str, ours: f64, baseline: f64, most: f64) -> Self {
        Self {
            what: what.to_owned(),
            ours: timing::seconds(ours),
            baseline: timing::seconds(baseline),
            result: format!("{:.2}×", ours / baseline),
            target: format!("at most {most}×"),
            met: ours <= baseline * most,
        }
    }

    /// The peak memory of a long run and of a short one, in MiB.
    fn memory(what: &str, long: f64, short: f64) -> Self {
        Self {
            what: what.to_owned(),
            ours: format!("{long:.1} MiB"),
            baseline: format!("{short:.1} MiB"),
            result: format!("{:+.1} MiB", long - short),
            target: "at most +1 MiB".to_owned(),
            met: long - short <= 1.0,
        }
    }

    fn markdown(&self) -> String {
        let met = if self.met { "yes" } else { "no" };
        let cells = [&self.what, &self.ours, &self.baseline, &self.result];
        let cells = cells.map(String::as_str).join(" | ");
        format!("| {cells} | {} | {met} |", self.target)
    }
}

fn main() -> ExitCode {
    match bench(&Vec::from_iter(env::args().skip(1))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn bench(names: &[String]) -> Result<()> {
    if names == ["drivers"] {
        return drivers::refresh();
    }
    for name in names {
        let known = MEASURES.iter().any(|(known, _)| known == name);
        ensure!(
            known,
            "there is no row `{name}`; see `cargo tutor bench --help`"
        );
    }
    let chosen = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    let needs_screen = ["watch", "launch", "steady"].into_iter().any(chosen);
    let machine = Machine::current();
    let mut needs = vec![
        Need::Loader,
        Need::Driver,
        Need::ValidationLayer,
        Need::Glslc,
    ];
    needs.extend(chosen("launch").then_some(Need::Vkcube));
    needs.extend(Screen::needs(&machine).iter().filter(|_| needs_screen));
    machine.provide(&needs, &[])?;

    let course = Course::find()?;
    let mut bench = Bench {
        copy: CheckoutCopy::new(&course)?,
        screen: needs_screen.then(|| Screen::open(&machine)).transpose()?,
        course,
    };
    let (mut rows, mut failed) = (Vec::new(), Vec::new());
    for (name, measure) in MEASURES.into_iter().filter(|(name, _)| chosen(name)) {
        eprintln!("Measuring `{name}`.");
        // The other rows take minutes, so one failure must not lose them.
        match measure(&mut bench) {
            Ok(measured) => rows.extend(measured),
            Err(error) => {
                eprintln!("error: {error:#}");
                failed.push(name);
            }
        }
    }

    println!("| Measure | Ours | Baseline | Result | Target | Met |");
    println!("|---|---|---|---|---|---|");
    rows.iter().for_each(|row| println!("{}", row.markdown()));
    let rustc = timing::run(Command::new("rustc").arg("--version"))?.stdout;
    let (cores, rustc) = (thread::available_parallelism()?, rustc.trim());
    println!(
        "\nMeasured on {} {}, {cores} cores, {rustc}.",
        consts::OS,
        consts::ARCH
    );
    ensure!(
        failed.is_empty(),
        "not measured: {}; see above",
        failed.join(", ")
    );
    Ok(())
}

#[test]
fn a_row_says_whether_it_meets_its_target() {
    let row = |ours| Row::ratio("Build", ours, 2.0, 1.5).markdown();
    let met = "| Build | 3.00 s | 2.00 s | 1.50× | at most 1.5× | yes |";
    assert_eq!(row(3.0), met);
    assert!(row(3.1).ends_with("| 1.55× | at most 1.5× | no |"));
}

#[test]
fn the_tutor_and_the_book_know_every_row() {
    for (name, _) in MEASURES {
        assert!(include_str!("../../tutor/src/cli.rs").contains(&format!("\"{name}\"")));
        assert!(
            include_str!("../../../book/src/reference/speed.md").contains(&format!("`{name}`"))
        );
    }
}
