//! Checks an answer to an exercise by what it does.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use course::report::Message;
use course::screenshot::Screenshot;
use inspector::trace::Trace;

use super::build::Built;
use super::difference::{first_difference, other_slots_data, wrong_format};
use super::draws::{Draw, draws};
use super::hazards::first_hazard;
use super::runner::{Run, Runner};
use super::{causes, lesson};
use crate::exercise::{Exercise, Stage};
use crate::layer_text::in_paragraphs;
use crate::topic::Topic;

/// The first thing that is wrong with an answer.
pub struct Failure {
    /// The stage that found it.
    pub stage: Stage,
    /// The layer's id, or the name of the requirement. Empty at other stages.
    pub id: String,
    /// What it is about, and its cause in the reader's terms, if that was found.
    pub cause: Option<(Topic, String)>,
    /// What was seen: the words of the layer, the compiler or the program, or how the picture differs.
    pub symptom: String,
    /// For a wrong picture: the right one, the answer's, and their difference.
    pub comparison: Option<Screenshot>,
}

impl Failure {
    fn new(stage: Stage, cause: Option<(Topic, String)>, symptom: &str) -> Self {
        Self {
            stage,
            id: String::new(),
            cause,
            symptom: symptom.trim().to_owned(),
            comparison: None,
        }
    }

    /// The failure of an answer that does not compile.
    pub fn to_compile(log: &str) -> Self {
        Self::new(Stage::Compiler, None, log)
    }

    /// Whether `stage` has found it. Some layers report a hazard before the check of barriers does.
    pub fn is_at(&self, stage: Stage) -> bool {
        let is_hazard = matches!(self.cause, Some((Topic::Barrier, _)));
        self.stage == stage || stage == Stage::Barriers && is_hazard
    }

    /// What the reader is told: the cause, and then the symptom.
    pub fn text(&self) -> String {
        let cause = self.cause.as_ref().map_or("", |cause| &cause.1);
        format!("{cause}\n\n{}", self.symptom).trim().to_owned()
    }
}

/// An exercise's solution, and its run on the device that the answers run on.
pub struct Solution {
    program: PathBuf,
    run: Run,
    draws: Vec<Draw>,
}

impl Solution {
    /// Runs `program`. An error if it doesn't run cleanly.
    pub fn run(program: &Path, runner: &Runner, exercise: &Exercise) -> Result<Self> {
        let run = runner.run_chapter(program, exercise.frames)?;
        Ok(Self {
            program: program.to_owned(),
            draws: draws(&trace_of(&run)?),
            run,
        })
    }
}

/// A run that ends before its first call saves no trace.
fn trace_of(run: &Run) -> Result<Trace> {
    let trace = run.trace.as_deref().map(Trace::from_json).transpose();
    Ok(trace.map_err(|error| anyhow!(error))?.unwrap_or_default())
}

/// Runs `answer`, and compares it with the solution.
pub fn check_answer(
    exercise: &Exercise,
    answer: &Built,
    runner: &Runner,
    solution: &Solution,
) -> Result<Option<Failure>> {
    let program = match answer {
        Ok(program) => program,
        Err(log) => return Ok(Some(Failure::to_compile(log))),
    };
    let run = runner.run(program, exercise.frames)?;
    let trace = trace_of(&run)?;
    let draws = draws(&trace);
    // The inspector names the cause, where the layer and the program often give only a symptom.
    let topic = run.topic.as_deref().and_then(Topic::named);
    let finding = (!run.findings.is_empty())
        .then(|| (topic.unwrap_or(Topic::Idea), run.findings.join("\n\n")));
    let hazard = first_hazard(&trace, &draws, exercise.cpu_rewrites).map(|it| (Topic::Barrier, it));

    // A warning that the solution gets too is about the device, and not about the answer.
    let is_own = |it: &&Message| solution.run.messages.iter().all(|other| other.id != it.id);
    if let Some(message) = (run.messages.iter().filter(is_own)).min_by_key(|it| !it.is_error) {
        let hazard = hazard.filter(|_| message.id.contains("SYNC"));
        // An older layer has this one id for every descriptor that doesn't suit a draw.
        let format =
            wrong_format(&draws, &solution.draws).filter(|_| message.id.ends_with("02699"));
        return Ok(Some(refused(
            message,
            finding.or(hazard).or(format),
            &trace,
        )));
    }
    if let Some(error) = &run.error {
        return Ok(Some(Failure::new(Stage::Run, finding, error)));
    }
    if finding.is_some() {
        return Ok(Some(Failure::new(Stage::Inspector, finding, "")));
    }
    if hazard.is_some() {
        return Ok(Some(Failure::new(Stage::Barriers, hazard, "")));
    }
    if let Some((id, cause)) =
        lesson::first_miss(&exercise.require, &trace, &draws, &solution.draws)
    {
        let failure = Failure::new(Stage::Lesson, Some(cause), "");
        return Ok(Some(Failure { id, ..failure }));
    }

    let own = (&draws[..], &run.buffers);
    let right = (&solution.draws[..], &solution.run.buffers);
    let other_slot = other_slots_data(own, right);
    let cause = other_slot.clone().or_else(|| first_difference(own, right));
    let mut frame = exercise.frames - 1;
    let mut wrong = compare_pictures(&run, &solution.run)?;
    // The last frame shows only one slot. If any data differs, the other slot may be wrong.
    if wrong.is_none() && frame > 0 && (cause.is_some() || run.buffers != solution.run.buffers) {
        let right = runner.run_chapter(&solution.program, frame)?;
        wrong = compare_pictures(&runner.run(program, frame)?, &right)?;
        frame -= 1;
    }
    if wrong.is_none() && other_slot.is_some() {
        let (id, failure) = (
            "other-slot".to_owned(),
            Failure::new(Stage::Lesson, other_slot, ""),
        );
        return Ok(Some(Failure { id, ..failure }));
    }
    Ok(wrong.map(|(percent, comparison)| {
        let mut symptom =
            format!("In frame {frame}, {percent:.1}% of your picture's pixels are wrong.");
        if cause.is_none() {
            symptom += " The descriptors and push constants that the check can follow lead to the \
                right data. So look at what it can't follow: a shader's code, the contents of an \
                image, a pipeline's state, or data that a shader finds by an index.";
        }
        let failure = Failure::new(Stage::Picture, cause, &symptom);
        Failure {
            comparison: Some(comparison),
            ..failure
        }
    }))
}

/// The failure for a message of the layer. `found` is a cause that another check has found.
fn refused(message: &Message, found: Option<(Topic, String)>, trace: &Trace) -> Failure {
    let call = causes::refused_call(trace).map_or_else(String::new, |it| it + " ");
    let known = causes::cause(&message.id);
    let known = known.map(|(topic, text)| (topic, format!("{call}{}", text.replace('\n', " "))));
    // A binding of the wrong type also overdraws the pool, which is then only a symptom.
    let is_symptom = |it: &(Topic, _)| it.0 == Topic::Pool && known.is_some();
    let cause = found.filter(|it| !is_symptom(it)).or(known);
    let start = if cause.is_some() { "" } else { &call };
    // After our own words, the layer's id and first paragraph are enough.
    let (words, help) = (in_paragraphs(message), &message.help);
    let kept = if cause.is_some() { 2 } else { usize::MAX };
    let words = Vec::from_iter(words.split("\n\n").take(kept)).join("\n\n");
    let symptom = format!("{start}The validation layer says: {words}\n\n{help}");
    Failure {
        id: message.id.clone(),
        ..Failure::new(Stage::Layer, cause, &symptom)
    }
}

/// If the pictures differ: by how many percent, and both beside their difference.
fn compare_pictures(own: &Run, right: &Run) -> Result<Option<(f64, Screenshot)>> {
    let pictures = own.picture.as_ref().zip(right.picture.as_ref());
    let (own, right) = pictures.context("the run saved no picture")?;
    Ok((own.wrong_percent(right)).map(|percent| (percent, own.beside(right))))
}
