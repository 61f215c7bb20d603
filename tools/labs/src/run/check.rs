//! Checks an answer to an exercise by what it does.

use anyhow::{Context, Result};
use course::screenshot::Screenshot;

use super::build::Built;
use super::lesson;
use super::runner::{Run, Runner};
use crate::exercise::{Exercise, Stage};
use crate::layer_text::in_paragraphs;

/// The first thing that is wrong with an answer.
pub struct Failure {
    /// The stage that found it.
    pub stage: Stage,
    /// The layer's id, or the name of the requirement. Empty at other stages.
    pub id: String,
    /// What the reader is told.
    pub text: String,
    /// For a wrong picture: the right one, the answer's, and their difference.
    pub comparison: Option<Screenshot>,
}

/// Runs `answer`, and compares it with `right`, a run of the chapter on the same device.
pub fn check_answer(
    exercise: &Exercise,
    answer: &Built,
    runner: &Runner,
    right: &Run,
) -> Result<Option<Failure>> {
    let fail = |stage, id: &str, text: &str, comparison| {
        Ok(Some(Failure {
            stage,
            id: id.to_owned(),
            text: text.trim_end().to_owned(),
            comparison,
        }))
    };
    let run = match answer {
        Ok(program) => runner.run(program, exercise.frames)?,
        Err(log) => return fail(Stage::Compiler, "", log, None),
    };
    // The inspector names the cause, where the layer and the program often give only a symptom.
    let causes: String = run.findings.iter().map(|it| format!("{it}\n\n")).collect();
    // A warning that the chapter gets too is about the device, and not about the answer.
    let own = (run.messages.iter()).filter(|it| right.messages.iter().all(|r| r.id != it.id));
    if let Some(message) = own.min_by_key(|message| !message.is_error) {
        let source = if causes.is_empty() {
            ""
        } else {
            "The validation layer says: "
        };
        let text = format!(
            "{causes}{source}{}\n\n{}",
            in_paragraphs(message),
            message.help
        );
        return fail(Stage::Layer, &message.id, &text, None);
    }
    if let Some(error) = &run.error {
        return fail(Stage::Run, "", &(causes + error), None);
    }
    if !run.findings.is_empty() {
        return fail(Stage::Inspector, "", &causes, None);
    }
    let traces = run.trace.as_ref().zip(right.trace.as_ref());
    let (trace, right_trace) = traces.context("the run saved no trace")?;
    if let Some((id, text)) = lesson::first_miss(&exercise.require, trace, right_trace)? {
        return fail(Stage::Lesson, id, &text, None);
    }
    let pictures = run.picture.as_ref().zip(right.picture.as_ref());
    let (picture, right) = pictures.context("the run saved no picture")?;
    let Some(percent) = picture.wrong_percent(right) else {
        return Ok(None);
    };
    let text = format!("Your picture differs from the chapter's in {percent:.1}% of its pixels.");
    fail(Stage::Picture, "", &text, Some(picture.beside(right)))
}
