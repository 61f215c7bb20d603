//! The figures as an SVG: a panel for each phase, a line for each strategy, a dot for each count.
//!
//! Time runs along a logarithmic axis, so ten times the cost is the same step wherever it starts.

use super::report::{Report, Row, grouped};
use super::statistics::{GPU, PHASES};

const WIDTH: f64 = 740.0;
const MARGIN: f64 = 16.0;
const LEFT: f64 = 160.0;
const RIGHT: f64 = WIDTH - 36.0;
const LINE: f64 = 20.0;
/// The power of ten, in seconds, at which the axis starts. Less than a microsecond is noise.
const SHORTEST: i32 = -6;
/// How many counts the plot can tell apart.
pub const MOST_COUNTS: usize = 4;
/// The dots differ in size as well as in colour.
const RADII: [f64; MOST_COUNTS] = [3.0, 4.5, 6.0, 7.5];

/// The plot has its own background, so it is readable on a page of any colour.
const STYLE: &str = "
svg { font: 14px system-ui, sans-serif; fill: #1f2630 }
.paper { fill: #fff } .band { fill: #8891a0; opacity: 0.1 } .grid { stroke: #8891a0; opacity: 0.45 }
.name { font-weight: 600 } .note { font-size: 12px; opacity: 0.8 }
.end { text-anchor: end } .middle { text-anchor: middle }
.c0 { color: #1673c9 } .c1 { color: #c96a00 } .c2 { color: #a12d8f } .c3 { color: #12805c }
.dot { fill: currentColor; stroke: currentColor; stroke-width: 1.6 } .split { fill: none }
.empty { color: #7a8391 }
@media (prefers-color-scheme: dark) {
  svg { fill: #d9dee7 } .paper { fill: #171b24 }
  .c0 { color: #63b3ff } .c1 { color: #ffb04d } .c2 { color: #f08ade } .c3 { color: #4fd6a5 }
}
";

/// The drawing so far, from the top down to `y`.
struct Plot {
    body: String,
    y: f64,
    /// The power of ten at which the axis ends.
    longest: i32,
}

pub fn render(report: &Report) -> String {
    let figures = report.rows.iter().flat_map(|row| &row.figures);
    let phases = figures.flat_map(|figures| figures.phases).flatten();
    let longest = phases.map(|phase| phase.high).fold(1e-3, f64::max);
    let mut plot = Plot {
        body: String::new(),
        y: 8.0,
        longest: longest.log10().ceil() as i32,
    };
    plot.line("name", &report.device);
    plot.line("note", &report.driver);
    plot.legend(&report.counts);
    for (phase, name) in PHASES.into_iter().enumerate() {
        if let Some(why) = report.no_gpu_time.filter(|_| phase == GPU) {
            plot.y += LINE / 2.0;
            plot.line("name", &format!("There is no GPU time: {why}."));
            continue;
        }
        plot.axis(name, report.rows.len());
        for (index, row) in report.rows.iter().enumerate() {
            plot.row(row, phase, index % 2 == 0);
        }
    }
    plot.y += 8.0;
    let rounds = report.rounds;
    plot.line("note", &format!("A dot is the median of {rounds} rounds, and its line joins the quartiles. Further left is faster."));
    if report.has_split() {
        plot.line("note", "A hollow dot is the sum of several smaller frames.");
    }
    for caveat in &report.caveats {
        plot.line("note", caveat);
    }
    let (height, body, device) = (plot.y + MARGIN, plot.body, escape(&report.device));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' width='{WIDTH}'>\n\
         <title>The time that each strategy takes on {device}</title>\n<style>{STYLE}</style>\n\
         <rect class='paper' width='{WIDTH}' height='{height}' rx='6'/>\n{body}</svg>\n"
    )
}

impl Plot {
    fn x(&self, seconds: f64) -> f64 {
        let decades = (seconds.log10() - f64::from(SHORTEST)).max(0.0);
        LEFT + (RIGHT - LEFT) * decades / f64::from(self.longest - SHORTEST)
    }

    fn text(&mut self, x: f64, class: &str, text: &str) {
        let (y, text) = (self.y, escape(text));
        self.body += &format!("<text class='{class}' x='{x:.1}' y='{y}'>{text}</text>\n");
    }

    fn line(&mut self, class: &str, text: &str) {
        self.y += LINE;
        self.text(MARGIN, class, text);
    }

    /// `count` is a place in the legend. The empty frame has none.
    fn dot(&mut self, count: Option<usize>, [low, x, high]: [f64; 3], split: bool) {
        let (y, radius) = (self.y - 5.0, RADII[count.unwrap_or(0)]);
        let color = count.map_or("empty".into(), |count| format!("c{count}"));
        let split = if split { " split" } else { "" };
        self.body += &format!(
            "<g class='dot {color}{split}'><path d='M{low:.1} {y}H{high:.1}'/>\
             <circle cx='{x:.1}' cy='{y}' r='{radius}'/></g>\n"
        );
    }

    fn legend(&mut self, counts: &[usize]) {
        self.y += 1.5 * LINE;
        for (index, &draws) in counts.iter().enumerate() {
            let x = LEFT + 140.0 * index as f64;
            self.dot(Some(index), [x; 3], false);
            self.text(x + 12.0, "", &format!("{} draws", grouped(draws)));
        }
    }

    fn axis(&mut self, name: &str, rows: usize) {
        self.y += 1.8 * LINE;
        self.text(MARGIN, "name", name);
        for power in SHORTEST..=self.longest {
            let label = match power {
                SHORTEST => "≤ 1 µs".into(),
                ..-3 => format!("{} µs", 10_f64.powi(power + 6)),
                -3..0 => format!("{} ms", 10_f64.powi(power + 3)),
                0.. => format!("{} s", 10_f64.powi(power)),
            };
            let (x, top, height) = (self.x(10_f64.powi(power)), self.y + 5.0, rows as f64 * LINE);
            self.text(x, "note middle", &label);
            self.body += &format!("<path class='grid' d='M{x:.1} {top}v{height}'/>\n");
        }
    }

    fn row(&mut self, row: &Row, phase: usize, banded: bool) {
        if banded {
            let (y, width) = (self.y + 5.0, WIDTH - 2.0 * MARGIN);
            self.body +=
                &format!("<path class='band' d='M{MARGIN} {y}h{width}v{LINE}H{MARGIN}z'/>\n");
        }
        self.y += LINE;
        self.text(LEFT - 14.0, "end", row.strategy);
        if let Some(lacks) = &row.lacks {
            self.text(LEFT + 8.0, "note", &format!("this device lacks {lacks}"));
        }
        // The largest dot goes first, so that it hides no other.
        for (count, figures) in row.figures.iter().enumerate().rev() {
            if let Some(time) = figures.phases[phase] {
                let places = [time.low, time.median, time.high].map(|seconds| self.x(seconds));
                let count = (figures.draws > 0).then_some(count);
                self.dot(count, places, figures.frames > 1);
            }
        }
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

#[test]
fn names_stay_text_and_times_land_on_a_logarithmic_axis() {
    let svg = render(&super::report::example());
    assert!(svg.contains("&lt;b&gt;\" &amp; co") && !svg.contains("<b>"));
    assert!(svg.contains("lacks VK_a, VK_b") && svg.contains("no timestamps"));
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    // The axis has the four decades up to 10 ms, and 1 ms is at the end of the third.
    let x = LEFT + 0.75 * (RIGHT - LEFT);
    assert!(svg.contains(&format!("<circle cx='{x:.1}'")), "{svg}");
}
