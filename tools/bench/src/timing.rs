//! Runs and times programs.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// A successful run.
pub struct Run {
    pub seconds: f64,
    pub stdout: String,
}

/// Runs `command` to its end. A run that fails is an error.
pub fn run(command: &mut Command) -> Result<Run> {
    let start = Instant::now();
    let output = command.output();
    let seconds = start.elapsed().as_secs_f64();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|b| String::from_utf8_lossy(&b).into_owned());
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{stdout}{stderr}"
    );
    Ok(Run { seconds, stdout })
}

/// The median of each of a round's times, after one round to warm up. A round takes all its times
/// in turn, so a change in the machine's load affects them all equally.
pub fn medians<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    round()?;
    cold_medians(rounds, round)
}

/// [`medians`], with no round to warm up.
pub fn cold_medians<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let mut times = (0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|index| {
        times.sort_by(|a, b| a[index].total_cmp(&b[index]));
        times[rounds / 2][index]
    }))
}

pub fn seconds(seconds: f64) -> String {
    let decimals = if seconds < 10.0 { 2 } else { 0 };
    format!("{seconds:.decimals$} s")
}

#[test]
fn each_time_has_its_own_median_and_the_first_round_does_not_count() {
    let mut rounds = [[99.0, 99.0], [1.0, 7.0], [3.0, 6.0], [2.0, 5.0]].into_iter();
    assert_eq!(
        medians(3, || Ok(rounds.next().unwrap())).unwrap(),
        [2.0, 6.0]
    );
}
