//! The figures as a Markdown table, padded so that it reads well in a terminal too.

use super::report::{Figures, Report, grouped};
use super::statistics::{PHASES, Summary};
use crate::strategies::REFERENCE;

const COLUMNS: usize = PHASES.len() + 4;
type Cells = [String; COLUMNS];

pub fn render(report: &Report) -> String {
    let [update, record, submit, total, gpu] = PHASES;
    let heading = [
        "Strategy", "Draws", update, record, submit, total, "Ratio", gpu, "Growth",
    ];
    let mut lines = vec![heading.map(String::from)];
    let mut notes: Vec<String> = report.caveats.iter().map(|&text| text.into()).collect();
    notes.extend((report.no_gpu_time).map(|why| format!("The GPU column is empty: {why}.")));
    for row in &report.rows {
        if let Some(lacks) = &row.lacks {
            lines.push([row.strategy, "lacking", "", "", "", "", "", "", ""].map(String::from));
            notes.push(format!("For {}, this device lacks {lacks}.", row.strategy));
        }
        let mut before = None;
        for figures in &row.figures {
            let name = if before.is_none() { row.strategy } else { "" };
            let mark = if figures.frames > 1 { "†" } else { "" };
            let draws = format!("{mark}{}", grouped(figures.draws));
            let [update, record, submit, total, gpu] =
                figures.phases.map(|it| it.map(time).unwrap_or_default());
            let ratio = (figures.ratio).map_or(String::new(), |it| with_spread(it.median, 2, it));
            let growth = before.and_then(|before| growth(before, figures));
            let growth = growth.unwrap_or_default();
            lines.push([
                name.into(),
                draws,
                update,
                record,
                submit,
                total,
                ratio,
                gpu,
                growth,
            ]);
            before = Some(figures);
        }
    }
    if report.has_split() {
        let note = "† The sum of several smaller frames: the driver maps memory for each set, and\n\
                    the system's vm.max_map_count does not allow this many at once.";
        notes.push(note.into());
    }
    let mut text = format!(
        "Device: {}. Driver: {}. Rounds: {}.\n\n\
         A time is the median of the rounds in milliseconds, ± half the distance between the quartiles.\n\
         Ratio is the CPU total, divided by that of {} in the same round.\n\
         Growth is the CPU total plus the GPU time, divided by that of the line above.\n\n{}",
        escape(&report.device),
        escape(&report.driver),
        report.rounds,
        REFERENCE.name,
        lay_out(&lines)
    );
    text.extend(notes.iter().map(|note| format!("\n{note}\n")));
    text
}

fn time(summary: Summary) -> String {
    let milliseconds = summary.median * 1e3;
    let decimals = match milliseconds {
        ..1.0 => 3,
        ..10.0 => 2,
        _ => 1,
    };
    with_spread(milliseconds, decimals, summary)
}

fn with_spread(value: f64, decimals: usize, summary: Summary) -> String {
    let percent = summary.spread() * 100.0;
    format!("{value:.decimals$} {:>4}", format!("±{percent:.0}%"))
}

/// Smaller frames that are added up say nothing of how one large frame would grow.
fn growth(before: &Figures, after: &Figures) -> Option<String> {
    let sum = |figures: &Figures| -> f64 {
        let [.., total, gpu] = figures.phases;
        [total, gpu].iter().flatten().map(|it| it.median).sum()
    };
    (after.frames == 1 && sum(before) > 0.0).then(|| format!("×{:.1}", sum(after) / sum(before)))
}

fn lay_out(lines: &[Cells]) -> String {
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        let cells = lines.iter().map(|cells| cells[column].chars().count());
        cells.max().unwrap_or(0)
    });
    let mut rule = widths.map(|width| format!("{:->width$}", ":"));
    rule[0] = "-".repeat(widths[0]);
    let mut text = String::new();
    for cells in [&lines[0], &rule].into_iter().chain(&lines[1..]) {
        text += &format!("| {:1$} |", cells[0], widths[0]);
        text.extend((1..COLUMNS).map(|column| format!(" {:>1$} |", cells[column], widths[column])));
        text.push('\n');
    }
    text
}

/// Keeps a name from being read as Markdown or HTML.
fn escape(text: &str) -> String {
    let special = |each: char| r"\`*_[]<>&|{}".contains(each);
    let escaped = |each| special(each).then_some('\\').into_iter().chain([each]);
    text.chars().flat_map(escaped).collect()
}

#[test]
fn the_table_says_what_was_not_measured() {
    let mut report = super::report::example();
    let text = render(&report);
    for part in [
        r#"Device: =SUM(1,2) "\<b\>" \& co."#,
        "|          | †10,000 |  2.00  ±0% |  7.00  ±0% |  1.00  ±0% |  10.0  ±0% | 1.50  ±0% |     |        |\n",
        "| empty    |       0 |",
        "The GPU column is empty: this queue has no timestamps.",
        "| absent   | lacking |",
        "For absent, this device lacks VK_a, VK_b.",
        "† The sum",
    ] {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
    report.rows[0].figures[1].frames = 1;
    assert!(render(&report).contains("×10.0 |"));
}
