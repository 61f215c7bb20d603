//! The part of the report about one pipeline: all its draws, as one table.

use std::collections::BTreeSet;

use super::words;
use crate::call::{BindPoint, BufferPlace, Call};
use crate::model::{BoundVariable, Model, PipelineInputs, Target};
use crate::util::{count, plural, printable, text_if};

/// The table lists at most this many different things for one variable.
const MAX_ROWS: usize = 24;

const DESCRIPTOR_BUFFER_NOTE: &str = "Descriptors in a descriptor buffer are plain bytes. The \
    inspector sees where each set starts,\n  but not which descriptor the program put there.";

/// The runs of one pipeline. A run is a draw, a dispatch or a trace of rays.
#[derive(Default)]
pub struct Section {
    title: String,
    noun: &'static str,
    commands: Vec<String>,
    /// Runs so far in this frame.
    pub in_frame: usize,
    max_in_frame: usize,
    entries: Vec<Entry>,
    notes: Vec<String>,
}

/// Something that the pipeline reads: a variable, a push constant or a vertex buffer.
#[derive(Default)]
struct Entry {
    heading: String,
    title: String,
    rows: Vec<Row>,
    /// Whether rows were left out.
    has_more: bool,
}

/// One thing that an entry has led to.
#[derive(Default)]
struct Row {
    source: String,
    lines: Vec<String>,
    /// The runs in which it did so, numbered within their frames.
    runs: BTreeSet<usize>,
}

impl Row {
    fn new(source: &str, lines: Vec<String>) -> Self {
        Self {
            source: source.to_owned(),
            lines,
            runs: BTreeSet::new(),
        }
    }
}

impl Section {
    pub fn new(model: &Model, inputs: &PipelineInputs) -> Self {
        let info = &inputs.pipeline.info;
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
            if let Some(why) = &shader.unreadable {
                notes.push(format!("The variables of {name} are missing here: {why}."));
            }
            shaders.push(name);
        }
        let (pipeline, layout) = (model.label(info.pipeline), model.label(info.layout));
        let shaders = shaders.join(" + ");
        Self {
            title: format!("Pipeline {pipeline}: {shaders}, with {layout}"),
            noun: match info.bind_point {
                BindPoint::Graphics => "draw",
                BindPoint::Compute => "dispatch",
                BindPoint::RayTracing => "trace",
            },
            notes,
            ..Self::default()
        }
    }

    /// Adds one run of the pipeline.
    pub fn add(&mut self, model: &Model, call: &Call, inputs: &PipelineInputs) {
        self.in_frame += 1;
        self.max_in_frame = self.max_in_frame.max(self.in_frame);
        if !self.commands.contains(&call.name) {
            self.commands.push(call.name.clone());
        }
        for bound in &inputs.variables {
            self.add_variable(model, inputs, bound);
        }
        let info = &inputs.pipeline.info;
        for range in &inputs.pipeline.layout.push_ranges {
            let names = printable(&info.push_constant_names(range).join(", "));
            if !names.is_empty() {
                let title = format!("bytes {:?}: {names}  ({})", range.bytes(), range.stages);
                let lines = words::pushed(model, &inputs.pushed(range));
                // A matrix for every draw would hide the rest of the report.
                let limit = (8 / lines.len().max(1)).max(1);
                self.add_row("Push constants", &title, limit, Row::new("", lines));
            }
        }
        for binding in &info.vertex_bindings {
            let read = info.vertex_inputs(binding);
            let names: Vec<_> = read.iter().map(|input| printable(&input.name)).collect();
            let (number, names, stride) = (binding.binding, names.join(", "), binding.stride);
            let title = format!(
                "binding {number}: {names}  ({stride} bytes {})",
                binding.rate()
            );
            self.add_buffer(model, &title, inputs.commands.vertex_buffers.get(&number));
        }
        if call.name.contains("Indexed") {
            self.add_buffer(model, "indices", inputs.commands.index_buffer.as_ref());
        }
    }

    fn add_variable(&mut self, model: &Model, inputs: &PipelineInputs, bound: &BoundVariable) {
        let (variable, stages) = (bound.variable, bound.stages);
        let (set, binding, glsl) = (variable.set, variable.binding, &variable.glsl);
        let layout = inputs.pipeline.layout.sets.get(set as usize);
        let heading = match layout.and_then(|layout| model.name(layout.id)) {
            Some(layout) => format!("Set {set}, {layout:?}"),
            None => format!("Set {set}"),
        };
        let kind = (bound.binding).map_or(variable.descriptor_type, |found| found.descriptor_type);
        // A block without a name of its own has the name of its type.
        let name = format!(" {}", variable.name);
        let name = text_if(!glsl.ends_with(&name), &name);
        let declaration = printable(&format!("{glsl}{name}{}", variable.brackets()));
        let title = format!("binding {binding}: {declaration}  ({kind}, {stages})");
        let (source, lines) = words::target(model, bound);
        self.add_row(&heading, &title, MAX_ROWS, Row::new(&source, lines));
        if matches!(bound.target, Target::DescriptorBuffer(_))
            && !self.notes.iter().any(|note| note == DESCRIPTOR_BUFFER_NOTE)
        {
            self.notes.push(DESCRIPTOR_BUFFER_NOTE.to_owned());
        }
    }

    fn add_buffer(&mut self, model: &Model, title: &str, place: Option<&BufferPlace>) {
        let line = match place {
            Some(place) => words::place(model, *place),
            None => "NOTHING: no buffer is bound".to_owned(),
        };
        self.add_row("Vertex input", title, MAX_ROWS, Row::new("", vec![line]));
    }

    fn add_row(&mut self, heading: &str, title: &str, limit: usize, mut new: Row) {
        let is_same = |entry: &Entry| entry.title == title && entry.heading == heading;
        let index = self.entries.iter().position(is_same).unwrap_or_else(|| {
            self.entries.push(Entry {
                heading: heading.to_owned(),
                title: title.to_owned(),
                ..Entry::default()
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        // A row with a problem is worth showing even when the entry is full.
        let is_problem = new.lines.iter().any(|line| line.starts_with("NOTHING"));
        let has_room = entry.rows.len() < limit + if is_problem { MAX_ROWS } else { 0 };
        let mut rows = entry.rows.iter_mut();
        if let Some(row) = rows.find(|row| row.source == new.source && row.lines == new.lines) {
            row.runs.insert(self.in_frame);
        } else if has_room {
            new.runs.insert(self.in_frame);
            entry.rows.push(new);
        } else {
            entry.has_more = true;
        }
    }

    /// The table. `has_frames` says whether the runs were counted by frame.
    pub fn text(&self, has_frames: bool) -> String {
        let (runs, commands) = (
            count(self.max_in_frame, self.noun),
            self.commands.join(", "),
        );
        let each = text_if(has_frames, " in a frame");
        let mut text = format!("{}\n{runs}{each} ({commands})\n", self.title);
        let mut heading = "";
        for entry in &self.entries {
            if heading != entry.heading {
                heading = &entry.heading;
                text += &format!("\n  {heading}\n");
            }
            text += &format!("    {}\n{}", entry.title, self.entry_text(entry));
        }
        for note in &self.notes {
            text += &format!("\n  {note}\n");
        }
        text
    }

    fn entry_text(&self, entry: &Entry) -> String {
        let rows = &entry.rows;
        if rows.len() > 1 && !entry.has_more && rows.iter().all(|row| row.lines == rows[0].lines) {
            let source = match rows.len() {
                2 => "both sets",
                number => &format!("all {number} sets"),
            };
            return self.row_text(&Row::new(source, rows[0].lines.clone()), 0, 0);
        }
        let (mut sources, mut lines) = (0, 0);
        for row in rows {
            sources = sources.max(row.source.chars().count());
            lines = lines.max(row.lines.first().map_or(0, |line| line.chars().count()));
        }
        let texts = rows.iter().map(|row| self.row_text(row, sources, lines));
        texts.collect::<String>() + text_if(entry.has_more, "        and others\n")
    }

    /// `sources` and `lines` are the widths of the two columns.
    fn row_text(&self, row: &Row, sources: usize, lines: usize) -> String {
        let start = format!("{:sources$} -> ", row.source);
        let mut start = start.trim_start().to_owned();
        let mut runs = match row.runs.len() {
            number if number == 0 || number == self.max_in_frame => String::new(),
            number => plural(number, self.noun) + " " + &words::ranges(&row.runs),
        };
        let mut text = String::new();
        for line in &row.lines {
            text += format!("        {start}{line:lines$}  {runs}").trim_end();
            text.push('\n');
            (start, runs) = (" ".repeat(start.chars().count()), String::new());
        }
        text
    }
}
