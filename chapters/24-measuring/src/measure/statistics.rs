//! Summarises repeated timings, so that one bad run does not change the result.

/// What is timed. In each frame, the total is the sum of the three before it.
pub const PHASES: [&str; 5] = ["CPU update", "CPU record", "CPU submit", "CPU total", "GPU"];
const TOTAL: usize = 3;
pub const GPU: usize = 4;

/// The seconds that some draws took, in each of the [`PHASES`].
pub type Sample = [f64; PHASES.len()];

/// The median, and the quartiles between which the middle half of the samples lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Summary {
    /// `None` if there are no samples.
    pub fn of(mut samples: Vec<f64>) -> Option<Self> {
        samples.sort_by(f64::total_cmp);
        let last = samples.len().checked_sub(1)?;
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| {
            let place = share * last as f64;
            let (below, above) = (samples[place as usize], samples[place.ceil() as usize]);
            below + (above - below) * place.fract()
        });
        Some(Self { low, median, high })
    }

    pub fn of_each_phase(samples: &[Sample]) -> [Option<Self>; PHASES.len()] {
        std::array::from_fn(|phase| Self::of(samples.iter().map(|each| each[phase]).collect()))
    }

    /// Divides each round's CPU total by that of `reference` in the same round. If the machine was
    /// slow in that round, it was slow for both.
    pub fn of_ratios(samples: &[Sample], reference: &[Sample]) -> Option<Self> {
        let ratio = |(sample, reference): (&Sample, &Sample)| sample[TOTAL] / reference[TOTAL];
        Self::of(samples.iter().zip(reference).map(ratio).collect())
    }

    /// Half the distance between the quartiles, as a share of the median.
    pub fn spread(&self) -> f64 {
        if self.median > 0.0 {
            (self.high - self.low) / 2.0 / self.median
        } else {
            0.0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figures(samples: &[f64]) -> [f64; 4] {
        let summary = Summary::of(samples.to_vec()).unwrap();
        [summary.low, summary.median, summary.high, summary.spread()]
    }

    #[test]
    fn neither_the_order_nor_an_outlier_matters() {
        assert_eq!(figures(&[5.0, 3.0, 900.0, 4.0, 1.0]), [3.0, 4.0, 5.0, 0.25]);
    }

    #[test]
    fn slow_rounds_do_not_change_a_ratio() {
        let totals = |times: [f64; 3]| times.map(|time| [0.0, 0.0, 0.0, time, 7.0]);
        let ratio = Summary::of_ratios(&totals([3.0, 30.0, 6.0]), &totals([2.0, 20.0, 4.0]));
        assert_eq!(ratio.map(|it| [it.low, it.high]), Some([1.5, 1.5]));
    }

    #[test]
    fn a_figure_between_two_samples_is_interpolated() {
        assert_eq!(figures(&[1.0, 2.0, 3.0, 4.0]), [1.75, 2.5, 3.25, 0.3]);
    }

    #[test]
    fn one_sample_or_a_clock_that_stood_still_has_no_spread() {
        assert_eq!(figures(&[7.0]), [7.0, 7.0, 7.0, 0.0]);
        assert_eq!(figures(&[0.0, 0.0]), [0.0; 4]);
        assert_eq!(Summary::of(Vec::new()), None);
    }
}
