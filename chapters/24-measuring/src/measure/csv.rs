//! The figures for a spreadsheet: a line for each strategy and count, with times in milliseconds.

use super::report::{Figures, Report};
use super::statistics::Summary;

const HEADING: &str = "device,driver,strategy,lacks,draws,frames,rounds,\
                       update_q1_ms,update_median_ms,update_q3_ms,\
                       record_q1_ms,record_median_ms,record_q3_ms,\
                       gpu_q1_ms,gpu_median_ms,gpu_q3_ms,\
                       submit_q1_ms,submit_median_ms,submit_q3_ms,\
                       cpu_q1_ms,cpu_median_ms,cpu_q3_ms,\
                       ratio_q1,ratio_median,ratio_q3,no_gpu_time\n";

pub fn render(report: &Report) -> String {
    let (device, driver) = (quote(&report.device), quote(&report.driver));
    let no_gpu_time = report.no_gpu_time.map(quote).unwrap_or_default();
    let mut text = HEADING.to_owned();
    for row in &report.rows {
        let start = format!("{device},{driver},{}", row.strategy);
        if let Some(lacks) = row.lacks.as_deref().map(quote) {
            let empty = ",".repeat(HEADING.split(',').skip(5).count());
            for draws in &report.counts {
                text += &format!("{start},{lacks},{draws}{empty}\n");
            }
        }
        for figures in &row.figures {
            let (draws, frames, rounds) = (figures.draws, figures.frames, report.rounds);
            let times = times(figures);
            text += &format!("{start},,{draws},{frames},{rounds}{times},{no_gpu_time}\n");
        }
    }
    text
}

fn times(figures: &Figures) -> String {
    let [update, record, submit, total, gpu] = figures.phases;
    let times = [update, record, gpu, submit, total].map(|phase| quartiles(phase, 1e3));
    times.concat() + &quartiles(figures.ratio, 1.0)
}

fn quartiles(summary: Option<Summary>, scale: f64) -> String {
    let values = summary.map(|it| [it.low, it.median, it.high]);
    let fields = values.map(|all| all.map(|each| format!(",{:.6}", each * scale)));
    fields.map_or(",,,".into(), |fields| fields.concat())
}

/// A spreadsheet runs a field that starts like a formula, quoted or not. An apostrophe stops that.
fn quote(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

#[test]
fn names_stay_text_and_what_was_not_measured_is_empty() {
    let text = render(&super::report::example());
    let lines: Vec<_> = text.lines().collect();
    let names = r#""'=SUM(1,2) ""<b>"" & co","' @home""#;
    let times = "2.000000,2.000000,2.000000,7.000000,7.000000,7.000000,,,,\
                 1.000000,1.000000,1.000000,10.000000,10.000000,10.000000,\
                 1.500000,1.500000,1.500000,\"this queue has no timestamps\"";
    assert_eq!(lines.len(), 6);
    assert_eq!(lines[2], format!("{names},here,,10000,2,1,{times}"));
    assert_eq!(
        lines[3],
        format!(r#"{names},absent,"VK_a, VK_b",1000,,,,,,,,,,,,,,,,,,,,,"#)
    );
    assert!(lines[5].starts_with(&format!("{names},empty,,0,1,1,")));
}
