//! The outcome of a run, from which the table, the CSV file and the plot are made.

use ash::vk;
use common::Gpu;

use super::statistics::Summary;
use super::{Plan, Sample};

pub const PHASES: [&str; 3] = ["CPU update", "CPU record", "GPU"];

pub struct Report {
    /// As the driver spells them, so each format has to escape these two.
    pub device: String,
    pub driver: String,
    pub counts: Vec<usize>,
    pub rounds: usize,
    pub caveats: Vec<&'static str>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub strategy: &'static str,
    /// What the device lacks for this strategy, which then has no figures.
    pub lacks: Option<String>,
    /// One for each count.
    pub figures: Vec<Figures>,
}

pub struct Figures {
    pub draws: usize,
    /// How many frames shared the draws.
    pub frames: usize,
    /// Seconds for each of the [`PHASES`]. A queue without timestamps has none for the last.
    pub phases: [Option<Summary>; 3],
}

impl Figures {
    pub fn of(draws: usize, frames: usize, samples: &[Sample], gpu_timed: bool) -> Self {
        let summary = |phase: usize| Summary::of(samples.iter().map(|each| each[phase]).collect());
        Self {
            draws,
            frames,
            phases: [summary(0), summary(1), summary(2).filter(|_| gpu_timed)],
        }
    }
}

impl Report {
    pub fn new(
        gpu: &Gpu,
        plan: &Plan,
        rounds: usize,
        caveats: Vec<&'static str>,
        rows: Vec<Row>,
    ) -> Self {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        let (instance, device) = (gpu.instance(), gpu.physical_device());
        // SAFETY: the chained struct is part of Vulkan 1.2.
        unsafe { instance.get_physical_device_properties2(device, &mut query) };
        let properties = query.properties;
        let [device, name, info] = [
            properties.device_name_as_c_str(),
            driver.driver_name_as_c_str(),
            driver.driver_info_as_c_str(),
        ]
        .map(|text| {
            text.unwrap_or_default()
                .to_string_lossy()
                .replace(char::is_control, " ")
        });
        Self {
            device,
            driver: format!("{name} {info}").trim().to_owned(),
            counts: plan.counts.clone(),
            rounds,
            caveats,
            rows,
        }
    }

    /// Whether any draws were shared among several frames.
    pub fn has_split(&self) -> bool {
        let mut figures = self.rows.iter().flat_map(|row| &row.figures);
        figures.any(|figures| figures.frames > 1)
    }
}

/// 10000 gives "10,000".
pub fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A report with every edge case: odd names, a time of 0, a split, no timestamps, a missing feature.
#[cfg(test)]
pub fn example() -> Report {
    let figures = vec![
        Figures::of(1_000, 1, &[[0.0, 0.001, 0.0]], false),
        Figures::of(10_000, 2, &[[0.002, 0.01, 0.0]], false),
    ];
    let row = |strategy, lacks, figures| Row {
        strategy,
        lacks,
        figures,
    };
    Report {
        device: r#"=SUM(1,2) "<b>" & co"#.into(),
        driver: " @home".into(),
        counts: vec![1_000, 10_000],
        rounds: 1,
        caveats: Vec::new(),
        rows: vec![
            row("here", None, figures),
            row("absent", Some("VK_a, VK_b".into()), Vec::new()),
        ],
    }
}
