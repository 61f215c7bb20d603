//! The flags that this program has in addition to the usual ones.

use common::{CommandLine, Flag};

use crate::measure::{MOST_COUNTS, Plan, USUAL_ROUNDS};
use crate::strategies::{self, Kind, MOST_OBJECTS};

const SHOWN: usize = 2_000;
/// A trace lists every call, and a few draws show the pattern.
const INSPECTED: usize = 8;
const MEASURED: [usize; 3] = [1_000, 10_000, 100_000];

pub enum Mode {
    Show(Show),
    Measure(Plan),
}

/// What the window or the screenshot shows.
#[derive(Clone, Copy)]
pub struct Show {
    pub kind: &'static Kind,
    pub count: usize,
}

pub fn flags() -> [Flag; 4] {
    let (names, default) = (names(), strategies::DEFAULT.name);
    let strategy =
        format!("Use only this strategy [default: {default}; all with --measure]\n{names}");
    let objects = format!(
        "How many objects to draw [default: {SHOWN}; {INSPECTED} with --trace or --explain]\n\
         With --measure, up to {MOST_COUNTS} counts [default: {}]",
        MEASURED.map(|count| count.to_string()).join(",")
    );
    let measure =
        format!("Time the strategies, over --frames rounds [default: up to {USUAL_ROUNDS}]");
    let output = "The folder for the files of --measure [default: the current one]";
    [
        Flag::with_value("strategy", "NAME", &strategy),
        Flag::with_value("objects", "N", &objects),
        Flag::switch("measure", &measure),
        Flag::with_value("output", "DIR", output),
    ]
}

impl Mode {
    /// The error is a sentence about what is wrong with the command line.
    pub fn read(line: &CommandLine) -> Result<Self, String> {
        let kind = line.value("strategy").map(find).transpose()?;
        let counts = line.value("objects").map(parse_counts).transpose()?;
        let inspected = line.has("trace") || line.has("explain");
        if !line.has("measure") {
            if line.has("output") {
                return Err("--output is for --measure; a picture takes --screenshot FILE".into());
            }
            let count = match counts.as_deref() {
                None if inspected => INSPECTED,
                None => SHOWN,
                Some(&[count]) => count,
                Some(_) => return Err("give --objects one count, or add --measure".into()),
            };
            let kind = kind.unwrap_or(strategies::DEFAULT);
            return Ok(Self::Show(Show { kind, count }));
        }
        let rounds = line.value("frames").map(str::parse).transpose();
        Ok(Self::Measure(Plan {
            kinds: kind.map_or(strategies::ALL.to_vec(), |kind| vec![kind]),
            counts: counts.unwrap_or(MEASURED.to_vec()),
            rounds: rounds.map_err(|_| "give --frames a smaller number")?,
            folder: line.value("output").unwrap_or(".").into(),
            checked: inspected || line.value("validation") == Some("on"),
        }))
    }
}

fn names() -> String {
    strategies::ALL.map(|kind| kind.name).join(", ")
}

fn find(name: &str) -> Result<&'static Kind, String> {
    let found = strategies::ALL.into_iter().find(|kind| kind.name == name);
    found.ok_or_else(|| format!("there is no strategy {name:?}. Give one of: {}", names()))
}

fn parse_counts(text: &str) -> Result<Vec<usize>, String> {
    let parse = |word: &str| {
        // The "000" of "10,000" is refused here, and so is the "050" of "1,050".
        let count = word.parse().ok().filter(|_| !word.starts_with('0'));
        count.filter(|count| (1..=MOST_OBJECTS).contains(count))
    };
    let counts: Option<Vec<_>> = text.split(',').map(str::trim).map(parse).collect();
    let mut counts = counts.ok_or_else(|| {
        format!(
            "give --objects whole numbers from 1 to {MOST_OBJECTS} with no separators, not {text:?}"
        )
    })?;
    counts.sort_unstable();
    counts.dedup();
    if counts.len() > MOST_COUNTS {
        return Err(format!("give --objects at most {MOST_COUNTS} counts"));
    }
    Ok(counts)
}
