//! Reads chapter 24's CSV lines, each of which has a run and a driver's name in front.

use anyhow::{Context, Result};

pub struct Results(Vec<Line>);

struct Line {
    run: usize,
    driver: String,
    version: String,
    strategy: String,
    /// `None` if the driver lacks something for the strategy.
    times: Option<Times>,
}

#[derive(Clone, Copy)]
pub struct Times {
    /// The median milliseconds to update, to record and to submit.
    pub phases: [f64; 3],
    /// The CPU time over that of the reference strategy. The empty frame has none.
    pub ratio: Option<f64>,
    /// Half the distance between the quartiles of that ratio.
    pub spread: f64,
}

impl Results {
    pub fn parse(csv: &str) -> Result<Self> {
        let mut lines = csv.lines().map(fields);
        let heading = lines.next().unwrap_or_default();
        let parse = |line: Vec<&str>| {
            let field = |name: &str| {
                let column = heading.iter().position(|it| *it == name);
                let field = column.and_then(|column| line.get(column).copied());
                field.with_context(|| format!("there is no `{name}` in {line:?}"))
            };
            let number = |name| anyhow::Ok(field(name)?.parse::<f64>()?);
            let spread = || anyhow::Ok((number("ratio_q3")? - number("ratio_q1")?) / 2.0);
            let times = || {
                anyhow::Ok(Times {
                    phases: [
                        number("update_median_ms")?,
                        number("record_median_ms")?,
                        number("submit_median_ms")?,
                    ],
                    ratio: number("ratio_median").ok(),
                    spread: spread().unwrap_or_default(),
                })
            };
            // As in "radv Mesa 26.2.6-1", where the "-1" is Debian's.
            let version = field("driver")?.rsplit(' ').next().unwrap_or_default();
            Ok(Line {
                run: field("run")?.parse()?,
                driver: field("name")?.into(),
                version: version.split('-').next().unwrap_or_default().into(),
                strategy: field("strategy")?.into(),
                times: field("lacks")?.is_empty().then(times).transpose()?,
            })
        };
        lines.map(parse).collect::<Result<_>>().map(Self)
    }

    pub fn get(&self, run: usize, driver: &str, strategy: &str) -> Option<Times> {
        let is_it = |it: &&Line| it.run == run && it.driver == driver && it.strategy == strategy;
        self.0.iter().find(is_it)?.times
    }

    /// In the chapter's order.
    pub fn strategies(&self) -> Vec<&str> {
        self.distinct(|line| &line.strategy)
    }

    pub fn versions(&self) -> Vec<&str> {
        self.distinct(|line| &line.version)
    }

    fn distinct(&self, field: fn(&Line) -> &str) -> Vec<&str> {
        let mut values = Vec::new();
        for value in self.0.iter().map(field) {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        values
    }
}

/// The fields of a line, without their quotes.
fn fields(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let fields = line.split(|each| {
        quoted ^= each == '"';
        each == ',' && !quoted
    });
    fields.map(|field| field.trim_matches('"')).collect()
}
