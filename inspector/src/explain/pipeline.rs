//! The part of the report about one pipeline, or several that are alike: all draws, as one table.

use std::collections::{BTreeSet, HashSet};
use std::hash::BuildHasher;
use std::rc::Rc;

use super::rows::{MAX_ROWS, Row, Run};
use super::{heaps, words};
use crate::call::{BindPoint, Id};
use crate::model::{Model, Pipeline};
use crate::util::{count, list, plural, printable, text_if};

/// Of more rows than an entry's limit, this many are shown as examples.
pub const EXAMPLES: usize = 3;

const DESCRIPTOR_BUFFER_NOTE: &str = "Descriptors in a descriptor buffer are plain bytes. The \
    inspector sees where each set starts,\n  but not which descriptor the program put there.";

/// A run is a draw, a dispatch or a trace of rays.
#[derive(Default)]
pub struct Table {
    /// How many pipelines it stands for.
    pub pipelines: usize,
    /// Runs so far in this frame.
    pub in_frame: usize,
    /// The most runs in any frame.
    pub most: usize,
    name: String,
    made_from: String,
    noun: &'static str,
    commands: Vec<String>,
    entries: Vec<Entry>,
    notes: Vec<String>,
}

/// Something that the pipeline reads: a variable, a push constant or a vertex buffer.
#[derive(Default)]
struct Entry {
    /// Each thing that it has led to, with the runs in which it did, numbered within their frames.
    rows: Vec<(Rc<Row>, BTreeSet<usize>)>,
    /// Whether rows were left out.
    has_more: bool,
    /// Whether the rows differ in more than their sets.
    has_varied: bool,
    /// A hash of each different row, whether it is shown or not.
    different: HashSet<u64>,
    sources: HashSet<String>,
    resources: HashSet<Id>,
}

fn is_problem(row: &Row) -> bool {
    row.lines.iter().any(|line| line.starts_with("NOTHING"))
}

impl Table {
    pub fn new(model: &Model, pipeline: &Pipeline) -> Self {
        let (info, mut shaders, mut notes) = (&pipeline.info, Vec::new(), Vec::new());
        for shader in &info.shaders {
            let name = printable(&shader.label());
            if shader.uses_pointers {
                notes.push(format!(
                    "{name} uses buffers by address. The inspector can't follow a pointer."
                ));
            }
            if shader.indexes_heaps {
                notes.push(format!(
                    "{name} can index the heaps itself. The inspector can't follow that."
                ));
            }
            if let Some(why) = shader.unreadable.as_deref().map(printable) {
                notes.push(format!("The variables of {name} are missing here: {why}."));
            }
            shaders.push(name);
        }
        let layout = match info.uses_heaps {
            true => "descriptor heaps".to_owned(),
            false => model.last_label(info.layout),
        };
        notes.extend(info.uses_heaps.then(|| heaps::NOTE.to_owned()));
        let name = model.label(info.pipeline);
        Self {
            pipelines: 1,
            name: name.trim_start_matches("pipeline ").to_owned(),
            made_from: format!("{}, with {layout}", shaders.join(" + ")),
            noun: match info.bind_point {
                BindPoint::Graphics => "draw",
                BindPoint::Compute => "dispatch",
                BindPoint::RayTracing => "trace",
            },
            notes,
            ..Self::default()
        }
    }

    pub fn add(&mut self, run: &Run) {
        self.in_frame += 1;
        self.most = self.most.max(self.in_frame);
        if !self.commands.contains(&run.command) {
            self.commands.push(run.command.clone());
        }
        for row in &run.rows {
            self.add_row(row);
        }
    }

    fn add_row(&mut self, new: &Rc<Row>) {
        if new.is_in_descriptor_buffer && self.notes.iter().all(|it| it != DESCRIPTOR_BUFFER_NOTE) {
            self.notes.push(DESCRIPTOR_BUFFER_NOTE.to_owned());
        }
        let is_same =
            |it: &Entry| it.rows[0].0.title == new.title && it.rows[0].0.heading == new.heading;
        let index = self.entries.iter().position(is_same).unwrap_or_else(|| {
            self.entries.push(Entry::default());
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        // A row with a problem is worth showing even when the entry is full.
        let has_room = entry.rows.len() < new.limit + if is_problem(new) { MAX_ROWS } else { 0 };
        let mut rows = entry.rows.iter_mut();
        if let Some((_, runs)) =
            rows.find(|it| it.0.source == new.source && it.0.lines == new.lines)
        {
            runs.insert(self.in_frame);
            return;
        }
        entry.has_varied |= entry.rows.first().is_some_and(|it| it.0.lines != new.lines);
        entry.sources.insert(new.source.clone());
        entry.resources.extend(new.resource.map(|it| it.0));
        let hash = (entry.different.hasher()).hash_one((&new.source, &new.lines));
        entry.different.insert(hash);
        match has_room {
            true => entry.rows.push((new.clone(), [self.in_frame].into())),
            false => entry.has_more = true,
        }
    }

    /// Whether the program has given its pipeline a name.
    pub fn is_named(&self) -> bool {
        self.name.starts_with('"')
    }

    /// The table. `has_frames` says whether the runs were counted by frame.
    pub fn text(&self, has_frames: bool) -> String {
        let (runs, commands) = (count(self.most, self.noun), self.commands.join(", "));
        let others = match self.pipelines - 1 {
            0 => String::new(),
            others => format!(" and {others} more like it"),
        };
        let mut text = format!("Pipeline {}{others}: {}\n", self.name, self.made_from);
        text += &format!(
            "{runs}{} ({commands})\n",
            text_if(has_frames, " in a frame")
        );
        let mut heading = "";
        for entry in &self.entries {
            let first = &entry.rows[0].0;
            if heading != first.heading {
                heading = &first.heading;
                text += &format!("\n  {heading}\n");
            }
            text += &format!("    {}\n{}", first.title, self.entry_text(entry));
        }
        for note in &self.notes {
            text += &format!("\n  {note}\n");
        }
        text
    }

    fn entry_text(&self, entry: &Entry) -> String {
        let (first, mut rows) = (&entry.rows[0].0, Vec::from_iter(&entry.rows));
        if rows.len() > 1 && !entry.has_varied {
            let source = match entry.sources.len() {
                2 => "both sets",
                number => &format!("all {number} sets"),
            };
            return row_text(source, &first.lines, "", (0, 0));
        }
        if entry.has_more {
            let (examples, rest) = rows.split_at(EXAMPLES.min(rows.len()));
            let problems = rest.iter().filter(|it| is_problem(&it.0));
            rows = examples.iter().chain(problems).copied().collect();
        }
        let mut widths = (0, 0);
        for (row, _) in &rows {
            let line = row.lines.first().map_or(0, |line| line.chars().count());
            widths = (widths.0.max(row.source.chars().count()), widths.1.max(line));
        }
        let (mut text, hidden) = (String::new(), entry.different.len() - rows.len());
        for (row, runs) in rows {
            let runs = match runs.len() {
                number if number == self.most => String::new(),
                number => plural(number, self.noun) + " " + &words::ranges(runs),
            };
            text += &row_text(&row.source, &row.lines, &runs, widths);
        }
        if entry.has_more {
            let mut all = Vec::new();
            if entry.sources.len() > 1 {
                all.push(count(entry.sources.len(), "set"));
            }
            all.extend((first.resource).map(|(_, noun)| count(entry.resources.len(), noun)));
            let all = text_if(!all.is_empty(), &format!(". In all: {}", list(&all))).to_owned();
            text += &format!("        and {hidden} more{all}\n");
        }
        text
    }
}

/// `widths` are those of the two columns.
fn row_text(source: &str, lines: &[String], mut runs: &str, widths: (usize, usize)) -> String {
    let start = format!("{source:0$} -> ", widths.0);
    let (mut start, mut text) = (start.trim_start().to_owned(), String::new());
    for line in lines {
        text += format!("        {start}{line:0$}  {runs}", widths.1).trim_end();
        text.push('\n');
        (start, runs) = (" ".repeat(start.chars().count()), "");
    }
    text
}
