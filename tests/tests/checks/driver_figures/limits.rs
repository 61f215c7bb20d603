//! The table of Mesa's drivers on the page "Limits".

use machine::Driver;

use super::{compare_or_write, device, has_the_books_mesa, read, table, with_cells};

const PAGE: &str = "reference/limits.md";

/// `guarantee` is the row's second cell, which tells a feature from a limit.
fn cell(name: &str, guarantee: &str, value: u64) -> String {
    match value {
        0 if guarantee == "no" => "no".into(),
        1 if guarantee == "no" => "yes".into(),
        0 => "–".into(),
        _ if name.ends_with("Range") => {
            let units = [("GiB", 30), ("MiB", 20), ("KiB", 10)].into_iter();
            let mut units = units.map(|(unit, shift)| (unit, value as f64 / f64::from(1 << shift)));
            let (unit, size) = units.find(|(_, size)| *size > 0.99).unwrap();
            format!("{size:.0} {unit}")
        }
        1_000_000.. => "1M+".into(),
        1_000.. => format!("{},{:03}", value / 1000, value % 1000),
        _ => value.to_string(),
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn the_limits_are_what_the_drivers_report() {
    let page = read(PAGE);
    let table = table(&page, "Mesa's drivers");
    assert_eq!(table[0][2..], ["RADV", "NVK", "Honeykrisp", "Turnip"]);
    let mut cells = Vec::new();
    for row in &table[1..] {
        let name = row[0].trim_matches('`');
        let values = Driver::STUBBED.map(|driver| device(driver).number(name));
        assert_ne!(values, [None; 4], "no driver reports `{name}`");
        let texts = values.map(|value| cell(name, row[1], value.unwrap_or(0)));
        cells.extend(row[2..].iter().copied().zip(texts));
    }
    if has_the_books_mesa("limits") {
        compare_or_write(PAGE, &with_cells(&page, &cells));
    }
}
