//! What chapter 24's page says is faster than what, and the check that both runs agree.

use anyhow::{Result, ensure};

use super::results::Results;
use super::{REFERENCE, RUNS};

/// "Faster" means that the other takes at least this many times as long.
const MARGIN: f64 = 1.1;

const ALL: &str = "RADV, NVK, Honeykrisp, Turnip";
const NEW_SETS: &str = "pool-reset freed-sets copied-sets templates";
const BINDS_OR_PUSHES: &str = "pool-reset freed-sets copied-sets templates cached-sets \
    dynamic-offsets push-constants push-descriptors device-addresses descriptor-buffer \
    descriptor-heap";

struct Order {
    text: &'static str,
    drivers: &'static str,
    /// Each of these strategies is faster than each of `slower`.
    faster: &'static str,
    slower: &'static str,
}

const ORDERS: [Order; 7] = [
    Order {
        text: "One instanced draw is faster than a draw command for each object",
        drivers: ALL,
        faster: "instanced",
        slower: "storage-buffer",
    },
    Order {
        text: "An index into one buffer is faster than any bind or push for each draw",
        drivers: ALL,
        faster: "storage-buffer indirect instanced",
        slower: BINDS_OR_PUSHES,
    },
    Order {
        text: "Cached sets are faster than a new set for each draw, however it is made",
        drivers: "RADV, NVK, Turnip",
        faster: REFERENCE,
        slower: NEW_SETS,
    },
    Order {
        text: "One indirect command is faster than a draw command for each object",
        drivers: "RADV, NVK, Turnip",
        faster: "indirect",
        slower: "storage-buffer",
    },
    Order {
        text: "Resetting a pool is faster than freeing its sets",
        drivers: "RADV, Turnip",
        faster: "pool-reset",
        slower: "freed-sets",
    },
    Order {
        text: "Push descriptors are faster than a new set for each draw",
        drivers: "NVK",
        faster: "push-descriptors",
        slower: NEW_SETS,
    },
    Order {
        text: "Push constants and device addresses are faster than cached sets",
        drivers: "NVK",
        faster: "push-constants device-addresses",
        slower: REFERENCE,
    },
];

impl Order {
    /// A line for each pair of strategies that is not in this order.
    fn failures(&self, results: &Results, run: usize, driver: &str) -> Vec<String> {
        let ratio = |strategy| results.get(run, driver, strategy)?.ratio;
        let mut failures = Vec::new();
        for faster in self.faster.split(' ') {
            for slower in self.slower.split(' ') {
                let (low, high) = (ratio(faster), ratio(slower));
                let holds = match (low, high) {
                    (Some(low), Some(high)) => low * MARGIN <= high,
                    // The driver lacks the slower one.
                    (Some(_), None) => results.strategies().contains(&slower),
                    (None, _) => false,
                };
                if !holds {
                    let pair = format!("{faster} has {low:.2?} and {slower} has {high:.2?}");
                    failures.push(format!("  {driver}, run {run}: {pair}"));
                }
            }
        }
        failures
    }
}

pub fn check(results: &Results) -> Result<()> {
    let mut failures = Vec::new();
    for order in &ORDERS {
        for driver in order.drivers.split(", ") {
            failures.extend((1..=RUNS).flat_map(|run| order.failures(results, run, driver)));
        }
    }
    ensure!(
        failures.is_empty(),
        "the page claims orders that do not hold, so no file was changed:\n{}\n\
         Run this again on an idle machine. If a driver has changed, correct the page and {}",
        failures.join("\n"),
        file!()
    );
    Ok(())
}

pub fn table() -> String {
    let line = |Order { text, drivers, .. }: &Order| {
        let drivers = drivers.replace(ALL, "All four");
        format!("| {text} | {drivers} |\n")
    };
    "| On the CPU | Holds on |\n|---|---|\n".to_owned()
        + &String::from_iter(ORDERS.iter().map(line))
}

#[test]
fn an_order_that_fails_in_only_the_second_run_is_refused() {
    let [fast, slow] = [",instanced,", ",storage-buffer,"];
    let swap = |line: &str| match line.starts_with("2,NVK,") {
        true if line.contains(fast) => line.replace(fast, slow) + "\n",
        true => line.replace(slow, fast) + "\n",
        false => format!("{line}\n"),
    };
    let results = Results::parse(&String::from_iter(super::COMMITTED.lines().map(swap))).unwrap();
    let error = check(&results).unwrap_err().to_string();
    assert!(error.contains("NVK, run 2: instanced has"), "{error}");
    assert!(!error.contains("run 1"), "{error}");
}
