//! Compares two pictures of one size, each with three bytes to a pixel, row by row.
//!
//! The book's page for maintainers gives the method and the measured margins.

/// The share of pixels that may differ on one driver, where arithmetic in another order moves a few
/// pixels across an edge.
pub const TOLERATED_SHARE: f64 = 0.001;

/// Whether a channel is off by more than arithmetic in another order explains.
pub fn pixels_differ(a: [u8; 3], b: [u8; 3]) -> bool {
    const STEP: u8 = 8;
    a[0].abs_diff(b[0]) > STEP || a[1].abs_diff(b[1]) > STEP || a[2].abs_diff(b[2]) > STEP
}

/// For pictures from one driver: the share of pixels that differ.
pub fn differing_share(found: &[u8], right: &[u8]) -> f64 {
    let pairs = found.as_chunks().0.iter().zip(right.as_chunks().0);
    let count = pairs.filter(|(a, b)| pixels_differ(**a, **b)).count();
    count as f64 / (right.len() / 3) as f64
}

/// For pictures from different drivers: how far the worst tile of `found` is from `right`'s.
/// Up to 1, another GPU explains the difference. Above 1, it is another picture.
pub fn distance(found: &[u8], right: &[u8], width: usize) -> f64 {
    let (found, right) = (found.as_chunks::<3>().0, right.as_chunks::<3>().0);
    let brightness = |[r, g, b]: [u8; 3]| (f64::from(r) + f64::from(g) + f64::from(b)) / 3.0;
    let (columns, height) = (width.div_ceil(TILE), right.len() / width);
    let mut tiles = vec![Tile::default(); columns * height.div_ceil(TILE)];
    for (index, (&a, &b)) in found.iter().zip(right).enumerate() {
        let (x, y) = (index % width, index / width);
        let tile = &mut tiles[y / TILE * columns + x / TILE];
        tile.pixels += 1.0;
        for channel in 0..3 {
            tile.color[channel] += f64::from(a[channel]) - f64::from(b[channel]);
        }
        // A slope over two pixels changes little when an edge moves by a part of one.
        let across = y * width + (x + 2).min(width - 1);
        let down = (y + 2).min(height - 1) * width + x;
        for other in [across, down] {
            let a = brightness(found[other]) - brightness(a);
            let b = brightness(right[other]) - brightness(b);
            tile.found += a * a;
            tile.right += b * b;
            tile.both += a * b;
        }
    }
    tiles.iter().map(Tile::distance).fold(0.0, f64::max)
}

/// The side of a tile, in pixels.
const TILE: usize = 20;

/// Sums over a tile.
#[derive(Clone, Default)]
struct Tile {
    pixels: f64,
    /// The difference in each channel.
    color: [f64; 3],
    /// The squares of each picture's slopes in brightness, and their products.
    found: f64,
    right: f64,
    both: f64,
}

impl Tile {
    /// The largest of four measures, each divided by its limit.
    fn distance(&self) -> f64 {
        let [found, right, both] = [self.found, self.right, self.both].map(|it| it / self.pixels);
        let detail = (found * right).sqrt();
        let color = self.color.map(f64::abs).into_iter().fold(0.0, f64::max) / self.pixels;
        // The added terms keep a nearly flat tile from counting as a pattern.
        let contrast = ((found + 400.0) / (right + 400.0)).sqrt();
        let measures = [
            // Filtering moves the mean colour only where there is detail to filter.
            color / (12.0 + 0.8 * found.max(right).sqrt()),
            // Another mip level makes a pattern stronger or weaker, but keeps it in its place.
            (detail - both) / (detail + 100.0) / 0.7,
            // Vulkan allows half a level sharper, and a whole level softer.
            (contrast - 1.0) / 0.65,
            (1.0 / contrast - 1.0) / 1.7,
        ];
        measures.into_iter().fold(0.0, f64::max)
    }
}
