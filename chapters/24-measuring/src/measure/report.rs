//! The outcome of a run, from which the table, the CSV file and the plot are made.

use ash::vk;
use common::Gpu;

use super::statistics::{PHASES, Sample, Summary};

pub struct Report {
    /// As the driver spells them, so each format has to escape these two.
    pub device: String,
    pub driver: String,
    pub counts: Vec<usize>,
    pub rounds: usize,
    pub caveats: Vec<&'static str>,
    /// Why the device gave no times of its own, if it gave none.
    pub no_gpu_time: Option<&'static str>,
    /// The strategies, and then the empty frame.
    pub rows: Vec<Row>,
}

pub struct Row {
    pub strategy: &'static str,
    /// What the device lacks for this strategy, which then has no figures.
    pub lacks: Option<String>,
    /// One for each count. The empty frame has one, with no draws.
    pub figures: Vec<Figures>,
}

pub struct Figures {
    pub draws: usize,
    /// How many frames shared the draws.
    pub frames: usize,
    /// Seconds for each of the [`PHASES`]. The last is `None` if the device gave no time.
    pub phases: [Option<Summary>; PHASES.len()],
    /// The CPU total over that of the reference strategy at this count, if that was measured.
    pub ratio: Option<Summary>,
}

impl Figures {
    pub fn of(draws: usize, frames: usize, samples: &[Sample]) -> Self {
        Self {
            draws,
            frames,
            phases: Summary::of_each_phase(samples),
            ratio: None,
        }
    }
}

impl Report {
    /// Whether any draws were shared among several frames.
    pub fn has_split(&self) -> bool {
        let mut figures = self.rows.iter().flat_map(|row| &row.figures);
        figures.any(|figures| figures.frames > 1)
    }
}

/// The name of the device, and that of its driver with the version.
pub fn names(gpu: &Gpu) -> [String; 2] {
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
    [device, format!("{name} {info}").trim().to_owned()]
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
    let of = |draws, frames, sample: Sample| {
        let mut figures = Figures::of(draws, frames, &[sample]);
        figures.phases[super::statistics::GPU] = None;
        figures.ratio = Summary::of(vec![1.5]).filter(|_| draws > 0);
        figures
    };
    let figures = vec![
        of(1_000, 1, [0.0, 0.001, 0.0, 0.001, 0.0]),
        of(10_000, 2, [0.002, 0.007, 0.001, 0.01, 0.0]),
    ];
    let empty = of(0, 1, [0.0, 0.0, 2e-5, 2e-5, 0.0]);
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
        no_gpu_time: Some("this queue has no timestamps"),
        rows: vec![
            row("here", None, figures),
            row("absent", Some("VK_a, VK_b".into()), Vec::new()),
            row("empty", None, vec![empty]),
        ],
    }
}
