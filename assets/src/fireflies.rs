//! Where the fireflies start.

use std::f32::consts::TAU;

/// Five numbers for each of `count` fireflies: its angle around the table, its distance from the
/// middle, its height, its speed in radians a second, and the phase of its flash, from 0 to 1.
pub fn fireflies(count: u32) -> Vec<[f32; 5]> {
    // Multiples of an irrational number spread evenly and never repeat.
    let spread = |index: u32, prime: f32| (index as f32 * prime.sqrt()).fract();
    let firefly = |index| {
        [
            TAU * spread(index, 2.0),
            1.2 + 2.3 * spread(index, 3.0),
            0.3 + 2.0 * spread(index, 5.0),
            0.15 + 0.4 * spread(index, 7.0),
            spread(index, 11.0),
        ]
    };
    (0..count).map(firefly).collect()
}
