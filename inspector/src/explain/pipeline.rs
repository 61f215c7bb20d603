//! The part of the report about one pipeline: all its draws, as one table.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::words::{self, printable};
use crate::call::{BindPoint, Call, Variable};
use crate::model::{Commands, Model, PipelineInputs, Target};

/// More different things behind one variable than this are left out.
const MOST_ROWS: usize = 24;

/// The draws, dispatches or traces of one pipeline.
pub struct Section {
    title: String,
    noun: &'static str,
    commands: Vec<String>,
    /// Runs so far in this frame.
    pub in_frame: usize,
    most_in_frame: usize,
    entries: Vec<Entry>,
    notes: Vec<String>,
}

/// Something that the pipeline reads: a variable, a push constant or a vertex buffer.
struct Entry {
    heading: String,
    title: String,
    rows: Vec<Row>,
    /// How many rows are shown, and whether there were more.
    limit: usize,
    more: bool,
}

/// One thing that an entry has led to.
struct Row {
    source: String,
    lines: Vec<String>,
    /// The numbers, within their frames, of the runs that it did so in.
    runs: BTreeSet<usize>,
}

impl Section {
    pub fn new(model: &Model, reach: &PipelineInputs) -> Self {
        let info = &reach.pipeline.info;
        let (mut shaders, mut notes) = (Vec::new(), Vec::new());
        for shader in &info.shaders {
            let name = match shader.name.as_str() {
                "" => format!("a {} shader", shader.stage),
                name => printable(name),
            };
            if shader.uses_pointers {
                notes.push(format!(
                    "{name} uses buffers by address. The inspector can't follow a pointer."
                ));
            }
            if let Some(reason) = &shader.unreadable {
                notes.push(format!(
                    "The variables of {name} are missing here: {reason}."
                ));
            }
            shaders.push(name);
        }
        Self {
            title: format!(
                "Pipeline {}: {}, with {}",
                model.label(info.pipeline),
                shaders.join(" + "),
                model.label(info.layout)
            ),
            noun: match info.bind_point {
                BindPoint::Graphics => "draw",
                BindPoint::Compute => "dispatch",
                BindPoint::RayTracing => "trace",
            },
            commands: Vec::new(),
            in_frame: 0,
            most_in_frame: 0,
            entries: Vec::new(),
            notes,
        }
    }

    /// Adds one run of the pipeline.
    pub fn add(&mut self, model: &Model, call: &Call, commands: &Commands, reach: &PipelineInputs) {
        self.in_frame += 1;
        self.most_in_frame = self.most_in_frame.max(self.in_frame);
        if !self.commands.contains(&call.name) {
            self.commands.push(call.name.clone());
        }
        self.add_variables(model, reach);
        self.add_push_constants(model, reach);
        self.add_vertex_input(model, reach);
        if call.name.contains("Indexed") {
            let indices = commands
                .index_buffer
                .map(|place| words::place(model, place));
            self.row(
                "Vertex input",
                "indices",
                MOST_ROWS,
                String::new(),
                vec![or_unbound(indices)],
            );
        }
    }

    fn add_variables(&mut self, model: &Model, reach: &PipelineInputs) {
        for reached in &reach.variables {
            let Variable {
                name,
                glsl,
                set,
                binding,
                count,
                ..
            } = reached.variable;
            let layout = reach.pipeline.layout.sets.get(*set as usize);
            let heading = match layout.and_then(|layout| model.name(layout.id)) {
                Some(layout) => format!("Set {set}, {layout:?}"),
                None => format!("Set {set}"),
            };
            let array = match count {
                Some(1) => String::new(),
                Some(count) => format!("[{count}]"),
                None => "[]".to_owned(),
            };
            let kind = reached
                .binding
                .map_or(reached.variable.descriptor_type, |binding| {
                    binding.descriptor_type
                });
            // A block with no name of its own goes by that of its type.
            let declaration = match glsl.strip_suffix(name.as_str()) {
                Some(rest) if rest.ends_with(' ') => format!("{glsl}{array}"),
                _ => format!("{glsl} {name}{array}"),
            };
            let title = format!(
                "binding {binding}: {}  ({kind}, {})",
                printable(&declaration),
                reached.stages
            );
            let (source, lines) = words::target(model, reached);
            self.row(&heading, &title, MOST_ROWS, source, lines);
            const UNSEEN: &str = "Descriptors in a descriptor buffer are plain bytes. The inspector \
                sees where each set starts,\n  but not which descriptor the program put there.";
            if matches!(reached.target, Target::DescriptorBuffer(_))
                && !self.notes.iter().any(|note| note == UNSEEN)
            {
                self.notes.push(UNSEEN.to_owned());
            }
        }
    }

    fn add_push_constants(&mut self, model: &Model, reach: &PipelineInputs) {
        for (range, words) in &reach.push_ranges {
            let (start, end) = (
                range.offset as usize,
                range.offset as usize + range.size as usize,
            );
            let mut names = Vec::new();
            for shader in &reach.pipeline.info.shaders {
                let block = shader
                    .push_constants
                    .as_ref()
                    .filter(|_| range.stages.contains(shader.stage));
                for field in block.map_or(&[][..], |block| block.fields()) {
                    let name = printable(&field.name);
                    if (start..end).contains(&field.offset) && !names.contains(&name) {
                        names.push(name);
                    }
                }
            }
            if names.is_empty() {
                continue;
            }
            let (names, lines) = (names.join(", "), words::pushed(model, words));
            let title = format!("bytes {start}..{end}: {names}  ({})", range.stages);
            // A matrix for every draw would bury the rest of the report.
            let limit = (8 / lines.len().max(1)).max(1);
            self.row("Push constants", &title, limit, String::new(), lines);
        }
    }

    fn add_vertex_input(&mut self, model: &Model, reach: &PipelineInputs) {
        for (binding, buffer) in &reach.vertex_buffers {
            let inputs = reach
                .pipeline
                .info
                .shaders
                .iter()
                .flat_map(|shader| &shader.inputs);
            let inputs = inputs.filter(|input| binding.locations.contains(&input.location));
            let names: Vec<_> = inputs.map(|input| printable(&input.name)).collect();
            let rate = if binding.per_instance {
                "instance"
            } else {
                "vertex"
            };
            let title = format!(
                "binding {}: {}  ({} bytes per {rate})",
                binding.binding,
                names.join(", "),
                binding.stride
            );
            let buffer = buffer.map(|place| words::place(model, place));
            self.row(
                "Vertex input",
                &title,
                MOST_ROWS,
                String::new(),
                vec![or_unbound(buffer)],
            );
        }
    }

    fn row(
        &mut self,
        heading: &str,
        title: &str,
        limit: usize,
        source: String,
        lines: Vec<String>,
    ) {
        let known = self
            .entries
            .iter()
            .position(|entry| entry.title == title && entry.heading == heading);
        let index = known.unwrap_or(self.entries.len());
        if known.is_none() {
            let (heading, title) = (heading.to_owned(), title.to_owned());
            self.entries.push(Entry {
                heading,
                title,
                rows: Vec::new(),
                limit,
                more: false,
            });
        }
        let entry = &mut self.entries[index];
        // What is amiss is worth showing, however many rows came before it.
        let amiss = lines.iter().any(|line| line.starts_with("NOTHING"));
        let room = entry.rows.len() < entry.limit + if amiss { MOST_ROWS } else { 0 };
        match entry
            .rows
            .iter_mut()
            .find(|row| row.source == source && row.lines == lines)
        {
            Some(row) => drop(row.runs.insert(self.in_frame)),
            None if room => entry.rows.push(Row {
                source,
                lines,
                runs: BTreeSet::from([self.in_frame]),
            }),
            None => entry.more = true,
        }
    }

    /// `frames` says whether the runs were counted by frame.
    pub fn write(&self, text: &mut String, frames: bool) {
        let (count, commands) = (self.most_in_frame, self.commands.join(", "));
        let each = if frames { " in a frame" } else { "" };
        let _ = writeln!(
            text,
            "{}\n{count} {}{each} ({commands})",
            self.title,
            self.plural(count)
        );
        let mut heading = "";
        for entry in &self.entries {
            if heading != entry.heading {
                heading = &entry.heading;
                let _ = writeln!(text, "\n  {heading}");
            }
            let _ = writeln!(text, "    {}", entry.title);
            self.write_rows(text, entry);
        }
        for note in &self.notes {
            let _ = writeln!(text, "\n  {note}");
        }
    }

    fn write_rows(&self, text: &mut String, entry: &Entry) {
        let rows = &entry.rows;
        if let [first, _, ..] = &rows[..]
            && !entry.more
            && rows.iter().all(|row| row.lines == first.lines)
        {
            let each = if rows.len() == 2 {
                "both sets".to_owned()
            } else {
                format!("all {} sets", rows.len())
            };
            let shared = Row {
                source: each,
                lines: first.lines.clone(),
                runs: BTreeSet::new(),
            };
            return self.write_row(text, &shared, (0, 0));
        }
        let width = |text: &String| text.chars().count();
        let sources = rows.iter().map(|row| width(&row.source)).max();
        let lines = rows
            .iter()
            .filter_map(|row| row.lines.first())
            .map(width)
            .max();
        for row in rows {
            self.write_row(text, row, (sources.unwrap_or(0), lines.unwrap_or(0)));
        }
        if entry.more {
            text.push_str("        and others\n");
        }
    }

    fn write_row(&self, text: &mut String, row: &Row, (sources, lines): (usize, usize)) {
        let mut lead = format!("{:sources$} -> ", row.source)
            .trim_start()
            .to_owned();
        let mut runs = match row.runs.len() {
            count if count == 0 || count == self.most_in_frame => String::new(),
            count => format!(
                "{} {}",
                self.plural(count),
                words::numbers(row.runs.iter().copied())
            ),
        };
        for line in &row.lines {
            let line = format!("        {lead}{line:lines$}  {}", std::mem::take(&mut runs));
            let _ = writeln!(text, "{}", line.trim_end());
            lead = " ".repeat(lead.chars().count());
        }
    }

    fn plural(&self, count: usize) -> String {
        match (count, self.noun) {
            (1, noun) => noun.to_owned(),
            (_, "dispatch") => "dispatches".to_owned(),
            (_, noun) => format!("{noun}s"),
        }
    }
}

fn or_unbound(buffer: Option<String>) -> String {
    buffer.unwrap_or_else(|| "NOTHING: no buffer is bound".to_owned())
}
