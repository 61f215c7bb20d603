//! The descriptors on the page "What a descriptor really is". They are decoded by the page's own
//! tables, so a wrong bit position there fails the test.

use std::fmt::Write;
use std::ops::Range;

use machine::Driver;

use super::{ask, compare_or_write, has_the_books_mesa, read, table, with_cells};

const PAGE: &str = "reference/descriptor-bytes.md";
const GPUS: [(Driver, &str); 3] = [
    (Driver::Radv, "AMD"),
    (Driver::Nvk, "NVIDIA"),
    (Driver::Turnip, "Adreno"),
];

/// A row of a table.
struct Field<'a> {
    bits: Range<usize>,
    name: &'a str,
    value_cell: &'a str,
    meaning: &'a str,
}

struct Descriptor<'a> {
    bytes: Vec<u8>,
    fields: Vec<Field<'a>>,
}

/// The text after `name:` in what `descriptor-bytes` printed.
fn printed<'a>(output: &'a str, name: &str) -> &'a str {
    let value = |line: &'a str| line.strip_prefix(name)?.strip_prefix(": ");
    output.lines().find_map(value).expect(name)
}

impl<'a> Descriptor<'a> {
    /// `kind` is `buffer` or `texture`.
    fn new(page: &'a str, gpu: &str, kind: &str, output: &str) -> Self {
        let field = |row: &Vec<&'a str>| {
            let (first, last) = row[0].split_once('–').unwrap_or((row[0], row[0]));
            Field {
                bits: first.parse().unwrap()..last.parse::<usize>().unwrap() + 1,
                name: row[1],
                value_cell: row[2],
                meaning: row[3],
            }
        };
        let rows = table(page, &format!("{gpu} {kind}"));
        Self {
            bytes: serde_json::from_str(printed(output, kind)).unwrap(),
            fields: rows[1..].iter().map(field).collect(),
        }
    }

    fn value(&self, bits: Range<usize>) -> u64 {
        let bit = |index: usize| u64::from(self.bytes[index / 8] >> (index % 8) & 1);
        bits.rev().fold(0, |value, index| value << 1 | bit(index))
    }

    /// The quantity in the field whose meaning starts with `word`, such as `Address ÷ 16`.
    fn decode(&self, word: &str) -> u64 {
        let found = self.fields.iter().find(|it| it.meaning.starts_with(word));
        let field = found.expect(word);
        let value = self.value(field.bits.clone());
        match Vec::from_iter(field.meaning.split([' ', ',', '.']))[1..] {
            ["÷", unit, ..] => value * unit.parse::<u64>().unwrap(),
            ["−", "1", ..] => value + 1,
            _ => value,
        }
    }

    fn cell(&self, field: &Field) -> String {
        let Range { start, end } = field.bits;
        if field.meaning.to_lowercase().starts_with("address ") || field.meaning == "Address" {
            return format!("`{:#x}`", self.value(start..end));
        }
        // A name such as `SWIZ_X…W` stands for a field of three bits for each channel.
        let width = if field.name.contains('…') {
            3
        } else {
            end - start
        };
        let parts = (start..end).step_by(width);
        Vec::from_iter(parts.map(|it| self.value(it..it + width).to_string())).join(", ")
    }

    /// The bits that are 1, and that the table doesn't explain.
    fn unexplained(&self) -> Vec<usize> {
        let ones = (0..self.bytes.len() * 8).filter(|&bit| self.value(bit..bit + 1) == 1);
        let is_explained = |bit: &usize| self.fields.iter().any(|it| it.bits.contains(bit));
        ones.filter(|bit| !is_explained(bit)).collect()
    }

    fn hex_dump(&self) -> String {
        let line = |(index, bytes): (usize, &[u8])| {
            let words = bytes.chunks(4).map(|word| format!("{word:02x?}"));
            let words = Vec::from_iter(words)
                .join("  ")
                .replace(['[', ']', ','], "");
            format!("{:3}:  {words}\n", index * 16)
        };
        self.bytes.chunks(16).enumerate().map(line).collect()
    }

    /// The first 16 bytes, with the fields under them. A bit is three units wide.
    fn draw(&self, gpu: &str, top: usize, svg: &mut String) {
        let size = self.bytes.len();
        let note = if size > 16 {
            ", the first 16 shown"
        } else {
            ""
        };
        let title = format!(r#"<tspan class="name">{gpu}</tspan>: {size} bytes{note}"#);
        writeln!(svg, r#"  <text x="8" y="{}">{title}</text>"#, top + 18).unwrap();
        let mut cell = |bits: Range<usize>, y: usize, [class, font]: [&str; 2], text: &str| {
            let (x, width) = (8 + 3 * bits.start, 3 * bits.len());
            let place = format!(r#"x="{x}" y="{y}" width="{width}" height="26""#);
            writeln!(svg, r#"  <rect class="cell {class}" {place}/>"#).unwrap();
            let place = format!(r#"x="{}" y="{}""#, x + width / 2, y + 18);
            writeln!(
                svg,
                r#"  <text class="middle {font}" {place}>{text}</text>"#
            )
            .unwrap();
        };
        for (index, byte) in self.bytes[..16].iter().enumerate() {
            let bits = index * 8..index * 8 + 8;
            cell(bits, top + 26, ["set", "code"], &format!("{byte:02x}"));
        }
        let mut end = 0;
        for field in &self.fields {
            if field.meaning.starts_with("Address") || field.meaning.starts_with("Size") {
                let text = field.meaning.split(',').next().unwrap().to_lowercase();
                let fits = text.chars().count() * 8 <= field.bits.len() * 3;
                let text = if fits { &text } else { "size" };
                cell(field.bits.clone(), top + 56, ["resource", "label"], text);
                end = field.bits.end;
            }
        }
        let has_more = self.fields.iter().any(|it| it.bits.start >= end);
        let (class, rest) = if has_more {
            ("resource", "settings")
        } else {
            ("dashed", "unused")
        };
        cell(end..128, top + 56, [class, "label"], rest);
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn the_descriptors_decode_to_what_they_describe() {
    let page = read(PAGE);
    let (mut buffers, mut textures) = (Vec::new(), Vec::new());
    for (driver, gpu) in GPUS {
        let output = ask(driver, &[]);
        let [buffer, texture] =
            ["buffer", "texture"].map(|it| Descriptor::new(&page, gpu, it, &output));
        let address: u64 = printed(&output, "address").parse().unwrap();
        // As on x86-64, the top 16 bits of an AMD address repeat bit 47.
        let decoded = match driver {
            Driver::Radv => ((buffer.decode("Address") << 16) as i64 >> 16) as u64,
            _ => buffer.decode("Address"),
        };
        assert_eq!((decoded, buffer.decode("Size")), (address, 128), "{gpu}");
        // NVIDIA's has only two indices.
        if driver != Driver::Nvk {
            let found = ["Width", "Height", "Last mip level"].map(|it| texture.decode(it));
            assert_eq!(found, [512, 256, 9], "{gpu}");
        }
        buffers.push((gpu, buffer, address));
        textures.push((gpu, texture));
    }
    if !has_the_books_mesa("descriptor bytes") {
        return;
    }

    let mut svg = String::from(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 400 290\">\n  \
         <title>The bytes of a uniform buffer's descriptor on three GPUs. Each starts with an \
         address, which a size follows.</title>\n",
    );
    for (index, (gpu, buffer, address)) in buffers.iter().enumerate() {
        buffer.draw(gpu, index * 100, &mut svg);
        let path = format!("driver-output/{}-address.txt", gpu.to_lowercase());
        compare_or_write(&path, &format!("{address:#x}\n"));
    }
    compare_or_write("diagrams/bytes-of-a-buffer.svg", &(svg + "</svg>\n"));
    for (gpu, texture) in &textures {
        let path = format!("driver-output/{}-texture.txt", gpu.to_lowercase());
        compare_or_write(&path, &texture.hex_dump());
    }
    let mut cells = Vec::new();
    let buffers = buffers.iter().map(|(gpu, buffer, _)| (gpu, buffer));
    for (gpu, descriptor) in buffers.chain(textures.iter().map(|(gpu, it)| (gpu, it))) {
        let bits = descriptor.unexplained();
        assert!(
            bits.is_empty(),
            "{gpu}: {PAGE} needs a row for bits {bits:?}"
        );
        let fields = descriptor.fields.iter();
        cells.extend(fields.map(|it| (it.value_cell, descriptor.cell(it))));
    }
    compare_or_write(PAGE, &with_cells(&page, &cells));
}
