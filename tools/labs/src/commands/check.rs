//! `cargo tutor check`.

use anyhow::Result;
use course::Course;
use course::progress::Progress;
use course::task::TaskName;

use super::exercise::{started, update_manifest};
use super::terminal::{heading, markdown, quote, short, verbatim};
use crate::exercise::Stage;
use crate::run::build::Builder;
use crate::run::check::{Failure, Solution, check_answer};
use crate::run::runner::Runner;
use crate::task::Task;
use crate::topic::Topic;

/// Each stage of a check, and what is true of an answer that passes it.
const STAGES: [(Stage, &str); 7] = [
    (Stage::Compiler, "It builds."),
    (Stage::Layer, "The validation layer says nothing."),
    (Stage::Run, "It runs to its end."),
    (Stage::Inspector, "The inspector finds no mistake."),
    (
        Stage::Barriers,
        "No shader's write is left without a barrier.",
    ),
    (Stage::Lesson, "It uses what the chapter teaches."),
    (Stage::Picture, "It draws the right picture."),
];

/// Checks the reader's answer, and returns whether it passes.
pub fn check(course: &Course, task: &Task, gpu: Option<&str>) -> Result<bool> {
    let (exercise, folder) = (&task.exercise, started(course, task)?);
    let compilers = task.solution_with(&exercise.edit).compilers();
    let runner = Runner::for_reader(gpu, &compilers)?.keeping_buffers();
    update_manifest(course, &folder)?;
    say!("Building and running {}", short(&folder));
    let builder = Builder::with_progress(course)?;
    let failure = match builder.exercise(&folder, &task.name.package())? {
        Err(log) => Some(Failure::to_compile(&log)),
        answer => {
            let solution = Solution::run(&builder.solution(task)?, &runner, exercise)?;
            check_answer(exercise, &answer, &runner, &solution)?
        }
    };
    say!("");
    let Some(failure) = failure else {
        print_stages(None);
        print_pass(course, task)?;
        if let Err(error) = Progress::update(&folder, |progress| progress.passed = true) {
            eprintln!("\nwarning: this pass was not saved: {error:#}");
        }
        return Ok(true);
    };
    // Finding a mystery's cause is the reader's job. A new mistake of their own is explained.
    if task.is_mystery() && [exercise.fails.at, Stage::Picture].contains(&failure.stage) {
        say!("{} is not solved yet.", task.label());
        markdown(&exercise.task);
        prose!("This page says how to look for a cause: book/book/mysteries.html#how-to-look");
    } else {
        print_failure(task, &failure);
    }
    if let Some(comparison) = failure.comparison {
        let path = (builder.labs_folder()).join(format!("{}.png", task.name.package()));
        comparison.save(&path)?;
        prose!("This file has the right picture on the left, then yours, then their difference:");
        verbatim(&short(&path));
    }
    if Progress::read(&folder).is_ok_and(|it| it.passed) {
        prose!(
            "This has passed before. If you have changed nothing since, the check has become \
             stricter, or this device shows more. Your progress is kept."
        );
    }
    prose!(
        "Fix that, and check again. `cargo tutor hint {}` gives a hint.",
        task.name
    );
    Ok(false)
}

fn print_stages(failed: Option<Stage>) {
    for (stage, sentence) in STAGES.iter().take_while(|it| Some(it.0) != failed) {
        say!("ok     {stage:9}  {sentence}");
    }
}

fn print_pass(course: &Course, task: &Task) -> Result<()> {
    heading(&format!("{} passes.", task.label()));
    if let Some(explanation) = &task.exercise.explanation {
        markdown(explanation);
    }
    let second = TaskName::SecondExercise(task.chapter);
    if matches!(task.name, TaskName::Exercise(_)) && Task::find(course, second)?.is_some() {
        prose!("Now bind something that the page doesn't show: `cargo tutor exercise {second}`.");
    }
    if let Some(challenge) = &task.exercise.challenge {
        prose!("A challenge, if you want more: {challenge}");
    }
    Ok(())
}

fn print_failure(task: &Task, failure: &Failure) {
    print_stages(Some(failure.stage));
    say!("WRONG  {}", failure.stage);
    if failure.stage == Stage::Compiler {
        verbatim(&failure.symptom);
        if failure.symptom.contains("type with padding") {
            prose!("Read {}", task.section(Topic::Block));
        }
        return;
    }
    quote(&failure.text());
    let topic = failure.cause.as_ref().map_or(Topic::Idea, |cause| cause.0);
    prose!("Read {}", task.section(topic));
}
