//! The first run as an SVG: a panel for each driver, and a bar for each strategy.

use super::results::Results;
use super::{DRAWS, DRIVERS, REFERENCE};

const PANEL: f64 = 370.0;
/// Where a panel's bars start, and the length of its longest.
const LEFT: f64 = 144.0;
const LONGEST: f64 = 180.0;
const LINE: f64 = 19.0;
const TOP: f64 = 66.0;

/// The plot has its own background, so it is readable on a page of any colour.
const STYLE: &str = "
svg { font: 13px system-ui, sans-serif; fill: #1f2630 }
.paper { fill: #fff } .name { font-weight: 600; font-size: 15px } .end { text-anchor: end }
.mark { stroke: #8891a0; stroke-dasharray: 3 3 }
text { paint-order: stroke; stroke: #fff; stroke-width: 4px }
.p0 { fill: #e08a1e } .p1 { fill: #1673c9 } .p2 { fill: #aab2bf }
@media (prefers-color-scheme: dark) {
  svg { fill: #d9dee7 } .paper { fill: #171b24 } text { stroke: #171b24 }
  .p0 { fill: #ffb04d } .p1 { fill: #4b9be8 } .p2 { fill: #6b7482 }
}
";

pub fn render(results: &Results) -> String {
    let title = format!("CPU time of a frame with {DRAWS} objects, in microseconds");
    let mut body = text("name", 16.0, 26.0, &title);
    for (phase, name) in ["update", "record", "submit"].into_iter().enumerate() {
        let x = 16.0 + 84.0 * phase as f64;
        body += &(bar(phase, x, 50.0, 13.0) + &text("", x + 18.0, 50.0, name));
    }
    let note = format!("Each driver has its own scale. The dashed line is {REFERENCE}.");
    body += &text("", 280.0, 50.0, &note);

    let panel_height = (results.strategies().len() + 2) as f64 * LINE;
    for (index, (_, driver, maker)) in DRIVERS.into_iter().enumerate() {
        let (column, row) = ((index % 2) as f64, (index / 2) as f64);
        body += &format!(
            "<g transform='translate({} {})'>\n{}{}</g>\n",
            column * PANEL,
            TOP + row * panel_height,
            text("name", LEFT, LINE, &format!("{driver} ({maker})")),
            panel(results, driver),
        );
    }
    let (width, height) = (2.0 * PANEL, TOP + 2.0 * panel_height);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}'>\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n\
         <rect class='paper' width='{width}' height='{height}' rx='6'/>\n{body}</svg>\n"
    )
}

fn panel(results: &Results, driver: &str) -> String {
    let strategies = results.strategies();
    let phases = |strategy| Some(results.get(1, driver, strategy)?.phases);
    let total = |strategy| phases(strategy).map_or(0.0, |it| it.iter().sum());
    let scale = LONGEST / strategies.iter().map(|it| total(it)).fold(0.0, f64::max);
    let (x, height) = (
        LEFT + scale * total(REFERENCE),
        strategies.len() as f64 * LINE,
    );
    let mut body = format!("<path class='mark' d='M{x:.1} {}v{height}'/>\n", LINE + 7.0);
    for (index, strategy) in strategies.iter().enumerate() {
        let (mut x, y) = (LEFT, (index + 2) as f64 * LINE + 2.0);
        body += &text("end", LEFT - 8.0, y, strategy);
        let Some(phases) = phases(strategy) else {
            body += &text("", x, y, "not supported");
            continue;
        };
        for (phase, milliseconds) in phases.into_iter().enumerate() {
            body += &bar(phase, x, y, scale * milliseconds);
            x += scale * milliseconds;
        }
        body += &text("", x + 6.0, y, &format!("{:.0}", total(strategy) * 1e3));
    }
    body
}

fn text(class: &str, x: f64, y: f64, text: &str) -> String {
    format!("<text class='{class}' x='{x:.1}' y='{y}'>{text}</text>\n")
}

/// A bar beside the text whose baseline is at `y`.
fn bar(phase: usize, x: f64, y: f64, width: f64) -> String {
    let top = y - 11.0;
    format!("<rect class='p{phase}' x='{x:.1}' y='{top}' width='{width:.1}' height='13'/>\n")
}
