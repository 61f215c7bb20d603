//! Proves that labs and exercises do what their files state, and records the labs for the book.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use course::screenshot::Screenshot;
use course::task::TaskName;
use course::{Chapter, Course, files};
use machine::{Driver, Layer, Machine, Need};

use super::build::{Builder, Built};
use super::check::{Solution, check_answer};
use super::runner::{Run, Runner};
use crate::exercise::{Exercise, Fails};
use crate::lab::{Lab, OtherDriver, TextOutcome, mentions_all};
use crate::record::Record;
use crate::task::Task;

/// Proves the labs, exercises and mysteries of `chapter`, or only those in `names`. With `record`, it
/// saves each proved lab's record, and skips the others unless they are named. Returns each thing
/// that it tried, with the result.
pub fn prove(
    course: &Course,
    chapter: &Chapter,
    names: &[&str],
    record: bool,
) -> Result<Vec<(String, Result<()>)>> {
    let mut labs = Lab::all(course, chapter)?;
    labs.retain(|lab| names.is_empty() || names.contains(&&*lab.name));
    let name_of = |task: &Task| match task.name {
        TaskName::Exercise(_) => "exercise".to_owned(),
        TaskName::SecondExercise(_) => "exercise-b".to_owned(),
        mystery => mystery.to_string(),
    };
    let mut tasks = Task::all(course, chapter)?;
    tasks.retain(|task| names.contains(&&*name_of(task)) || names.is_empty() && !record);
    for name in names {
        ensure!(
            labs.iter().any(|lab| lab.name == *name) || tasks.iter().any(|it| name_of(it) == *name),
            "{} has no lab, exercise or mystery called `{name}`",
            chapter.package
        );
    }
    let lab_copies =
        (labs.iter()).map(|lab| (format!("lab-{}", lab.key(chapter)), lab.edit.clone()));
    let mut copies: Vec<_> = lab_copies.collect();
    for task in &tasks {
        for (index, answer) in task.exercise.answers().iter().enumerate() {
            let name = format!("answer-{}-{index}", task.name);
            copies.push((name, task.solution_with(&answer.edit)));
        }
    }
    if copies.is_empty() {
        return Ok(Vec::new());
    }
    let needs = |need| copies.iter().any(|it| it.1.compilers().contains(&need));
    if needs(Need::Glslc) {
        Machine::current().provide(&[Need::Glslc], &[])?;
    }
    let mut builder = Builder::new(course)?;
    if needs(Need::Slangc) {
        builder.environment = Machine::current().set_up_slangc()?;
    }
    let mut prover = Prover {
        program: builder.chapter(chapter)?,
        driver: Driver::for_chapter(chapter),
        right: HashMap::new(),
    };
    builder.with_copies(chapter, &copies, |built| {
        let mut results = Vec::new();
        for (lab, built) in labs.iter().zip(&built) {
            let result = match prover.lab(lab, built) {
                Ok(proved) if record => proved.save(course, chapter, lab),
                result => result.map(drop),
            };
            results.push((lab.name.clone(), result));
        }
        let mut built = built[labs.len()..].iter();
        for task in &tasks {
            let (exercise, name) = (&task.exercise, name_of(task));
            let program = builder.solution(task)?;
            let runner = Runner::on(prover.driver, prover.driver.newest_layer())?;
            let solution = Solution::run(&program, &runner.keeping_buffers(), exercise)?;
            for (answer, built) in exercise.answers().iter().zip(&mut built) {
                let result = prover.answer(exercise, built, &solution, answer.fails.as_ref());
                results.push((format!("{name}, {}", answer.name), result));
            }
            let result = prover.answer(exercise, &Ok(program), &solution, None);
            results.push((format!("{name}, the solution"), result));
        }
        Ok(results)
    })
}

/// What the book shows of a lab.
#[derive(Default)]
struct Proved {
    record: Record,
    /// The right one and the wrong one.
    pictures: Option<[Screenshot; 2]>,
    trace: Option<String>,
}

impl Proved {
    fn save(self, course: &Course, chapter: &Chapter, lab: &Lab) -> Result<()> {
        for (picture, path) in (self.pictures.iter().flatten()).zip(Record::pictures(chapter, lab))
        {
            picture.save(&course.root().join("book/src").join(path))?;
        }
        if let Some(trace) = self.trace {
            files::save(&Record::trace(course, chapter, &lab.name), trace)?;
        }
        let record = toml::to_string(&self.record)?;
        let text = format!("# Written by `cargo tutor pictures`.\n{record}");
        files::save(&Record::path(course, chapter, lab), text).map(drop)
    }
}

struct Prover {
    /// The unedited chapter.
    program: PathBuf,
    /// The driver for an outcome that names none.
    driver: Driver,
    /// Its runs, by driver and number of frames.
    right: HashMap<(String, u32), Run>,
}

impl Prover {
    fn right(&mut self, driver: Driver, frames: u32) -> Result<&Run> {
        Ok(match self.right.entry((driver.to_string(), frames)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(
                Runner::on(driver, driver.newest_layer())?.run_chapter(&self.program, frames)?,
            ),
        })
    }

    fn lab(&mut self, lab: &Lab, built: &Built) -> Result<Proved> {
        let mut proved = Proved::default();
        let record = &mut proved.record;
        let program = match (built, &lab.compiler) {
            (Ok(program), None) => program,
            (Ok(_), Some(_)) => bail!("it compiles"),
            (Err(log), Some(stated)) if stated.matches(log) => {
                record.compiler = Some(log.clone());
                return Ok(proved);
            }
            (Err(log), _) => bail!("it does not compile, and does not state this error:\n{log}"),
        };
        let mut errors = Vec::new();
        for on in [None].into_iter().chain(lab.other_driver().map(Some)) {
            let driver = match on {
                None => self.driver,
                Some(OtherDriver::Mesa22) => Driver::Mesa22,
                Some(OtherDriver::SwiftShader) => Driver::SwiftShader,
            };
            for layer in layers(driver, lab.new_layer_only) {
                let run = Runner::on(driver, layer)?.run(program, lab.frames)?;
                let right = self.right(driver, lab.frames)?.picture.as_ref();
                let right = right.context("the chapter saved no picture")?;
                for error in mismatches(lab, on, layer, &run, right) {
                    errors.push(format!("on {driver} with the {layer} layer, {error}"));
                }
                if layer != Layer::Old {
                    // An outcome is recorded from the first driver that shows it.
                    if let (None, Some(message)) = (&record.id, run.messages.first()) {
                        record.id = Some(message.id.clone());
                        record.message = Some(message.text.clone());
                    }
                    let findings = Some(run.findings.join("\n")).filter(|it| !it.is_empty());
                    record.inspector = record.inspector.take().or(findings);
                    record.error = record.error.take().or(run.error);
                    proved.trace = proved.trace.or(run.trace.filter(|_| lab.trace));
                    if lab.picture.as_ref().is_some_and(|stated| stated.on == on) {
                        proved.pictures = run.picture.map(|wrong| [right.clone(), wrong]);
                    }
                }
            }
        }
        ensure!(errors.is_empty(), "{}", errors.join("\n"));
        record.check(lab)?;
        Ok(proved)
    }

    fn answer(
        &self,
        exercise: &Exercise,
        built: &Built,
        solution: &Solution,
        fails: Option<&Fails>,
    ) -> Result<()> {
        let mut errors = Vec::new();
        for layer in layers(self.driver, exercise.new_layer_only) {
            let runner = Runner::on(self.driver, layer)?.keeping_buffers();
            let error = match (check_answer(exercise, built, &runner, solution)?, fails) {
                (None, None) => continue,
                (None, Some(_)) => "it passes".to_owned(),
                (Some(found), Some(stated))
                    if found.is_at(stated.at)
                        && (found.id).contains(id_for(layer, &stated.id, &stated.old_id))
                        && mentions_all(&found.text(), &stated.mentions) =>
                {
                    continue;
                }
                (Some(it), _) => format!("it fails at `{}` ({}):\n{}", it.stage, it.id, it.text()),
            };
            errors.push(format!("with the {layer} layer, {error}"));
        }
        ensure!(errors.is_empty(), "{}", errors.join("\n"));
        Ok(())
    }
}

fn layers(driver: Driver, new_only: bool) -> impl Iterator<Item = Layer> {
    let with_old = !new_only && !driver.is_from_sid();
    std::iter::once(driver.newest_layer()).chain(with_old.then_some(Layer::Old))
}

fn id_for<'a>(layer: Layer, new: &'a str, old: &'a Option<String>) -> &'a str {
    (old.as_deref().filter(|_| layer == Layer::Old)).unwrap_or(new)
}

/// Each way in which a run on the driver `on` (the chapter's own if none) is not what `lab` states.
pub fn mismatches(
    lab: &Lab,
    on: Option<OtherDriver>,
    layer: Layer,
    run: &Run,
    right: &Screenshot,
) -> Vec<String> {
    let applies = |only_on: Option<OtherDriver>| only_on.is_none() || only_on == on;
    let mut found = Vec::new();

    let validation = lab.validation.as_ref().filter(|it| applies(it.on));
    let id = validation.map(|it| id_for(layer, &it.id, &it.old_id));
    for message in (run.messages.iter()).filter(|message| Some(&*message.id) != id) {
        found.push(format!("the layer says {}:\n{}", message.id, message.text));
    }
    if let Some(id) = id.filter(|_| run.messages.is_empty()) {
        found.push(format!("the layer does not say {id}"));
    }

    // On another driver the run may stop before it gets to the usual driver's outcome.
    let stopped_early = |only_on| only_on != on && run.picture.is_none();
    let mut compare = |who: &str, stated: &Option<TextOutcome>, said: &[String]| {
        let stated = stated.as_ref().filter(|it| applies(it.on));
        for text in (said.iter()).filter(|text| stated.is_none_or(|it| !it.matches(text))) {
            found.push(format!("{who} says: {text}"));
        }
        if let Some(stated) = stated.filter(|it| said.is_empty() && !stopped_early(it.on)) {
            found.push(format!("{who} does not mention {:?}", stated.mentions));
        }
    };
    compare("the program", &lab.error, run.error.as_slice());
    compare("the inspector", &lab.inspector, &run.findings);

    let is_stopped = run.picture.is_none() && run.messages.is_empty() && run.error.is_none();
    if is_stopped != lab.stopped_by_inspector {
        found.push(format!("`stopped_by_inspector` should be {is_stopped}"));
    }

    let difference = (run.picture.as_ref()).and_then(|it| it.wrong_percent(right));
    match (lab.picture.as_ref().filter(|it| applies(it.on)), difference) {
        (None, Some(percent)) => found.push(format!("{percent:.1}% of the pixels are wrong")),
        (Some(it), None) if !stopped_early(it.on) => found.push("the picture is right".into()),
        _ => {}
    }
    found
}
