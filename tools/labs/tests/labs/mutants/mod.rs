//! Proves each exercise's check by mutation. Every wrong mutant of the solution must be refused with
//! its cause, and every harmless one must pass.
//!
//! Mutants that don't overlap share one build, in which a variable switches one of them on.

mod rules;

use std::collections::BTreeMap;
use std::env;
use std::ops::Range;

use course::decode;
use course::diff::{self, Change};
use course::scratch::Edit;
use labs::edit::Edits;
use labs::run::build::Builder;
use labs::run::check::{Solution, check_answer};
use labs::run::runner::Runner;
use labs::task::Task;
use machine::{Driver, Layer};

use self::rules::{Mutant, Place};
use crate::course;

const VARIABLE: &str = "SET_AND_BINDING_MUTANT";
const SWITCH: &str = r#"
fn mutant() -> usize {
    std::env::var("SET_AND_BINDING_MUTANT").unwrap().parse().unwrap()
}
"#;

/// The bytes of each line of `solved` that the reader doesn't get.
fn gaps(handed_out: &str, solved: &str) -> Vec<Range<usize>> {
    let mut starts = vec![0];
    starts.extend(solved.match_indices('\n').map(|(at, _)| at + 1));
    let mut gaps = Vec::new();
    for hunk in diff::hunks(handed_out, solved) {
        let first = hunk.header.split(['+', ',', ' ']).nth(4).unwrap();
        let lines = hunk.lines.iter().filter(|it| it.change != Change::Removed);
        for (number, line) in (first.parse::<usize>().unwrap()..).zip(lines) {
            gaps.extend((line.change == Change::Added).then(|| starts[number - 1]..starts[number]));
        }
    }
    gaps
}

/// The mutants of `task`, each with its file. Those with the same name are numbered.
fn mutants(task: &Task) -> Vec<(String, Mutant)> {
    let (handed_out, solved) = (task.handed_out().unwrap(), task.solved().unwrap());
    let (mut all, mut counts) = (Vec::new(), BTreeMap::<String, usize>::new());
    for (file, bytes) in solved.iter().filter(|it| it.0.ends_with(".rs")) {
        let source = decode(bytes);
        for mut mutant in rules::mutants(&source, &gaps(&decode(&handed_out[file]), &source)) {
            let count = counts.entry(mutant.name.clone()).or_default();
            *count += 1;
            if *count > 1 {
                mutant.name += &format!(" #{count}");
            }
            all.push((file.clone(), mutant));
        }
    }
    all
}

/// Sorts the mutants into builds, by their indices.
fn builds(all: &[(String, Mutant)]) -> Vec<Vec<usize>> {
    let mut builds = Vec::<Vec<usize>>::new();
    for (index, (file, new)) in all.iter().enumerate() {
        let fits = |other: &usize| {
            let (other_file, old) = &all[*other];
            let is_apart = old.bytes.end <= new.bytes.start || new.bytes.end <= old.bytes.start;
            let is_same_place = old.bytes == new.bytes && old.place == new.place;
            ![old.place, new.place].contains(&Place::Item)
                && (other_file != file || is_apart || is_same_place)
        };
        match builds.iter_mut().find(|build| build.iter().all(fits)) {
            Some(build) => build.push(index),
            None => builds.push(vec![index]),
        }
    }
    builds
}

/// The solution with the mutants of one build.
fn edits(task: &Task, all: &[(String, Mutant)], build: &[usize]) -> Edits {
    let mut edits = Vec::new();
    for (file, bytes) in task
        .solved()
        .unwrap()
        .iter()
        .filter(|it| it.0.ends_with(".rs"))
    {
        let mut sites = BTreeMap::<_, Vec<_>>::new();
        for &index in build.iter().filter(|index| all[**index].0 == *file) {
            let Range { start, end } = all[index].1.bytes;
            sites.entry((start, end)).or_default().push(index);
        }
        let mut source = decode(bytes);
        for ((start, end), indices) in sites.into_iter().rev() {
            let arm = |index: &usize| format!("{index} => {{ {} }}", all[*index].1.text);
            let arms = String::from_iter(indices.iter().map(arm));
            let switch = format!(
                "match crate::mutant() {{ {arms} _ => {{ {} }} }}",
                &source[start..end]
            );
            let first = &all[indices[0]].1;
            let text = match first.place {
                Place::Expression => format!("({switch})"),
                Place::Statements => switch + ";",
                Place::Item => first.text.clone(),
            };
            source.replace_range(start..end, &text);
        }
        source.extend((file == "src/main.rs").then_some(SWITCH));
        edits.push(Edit::new(file, "", &source));
    }
    task.solution_with(&Edits(edits))
}

/// Tries the mutants of one exercise, and returns what went wrong.
fn try_mutants(builder: &Builder, task: &Task) -> Vec<String> {
    let (all, exercise) = (mutants(task), &task.exercise);
    assert!(!all.is_empty(), "{} has no mutant", task.name);
    let exceptions = &exercise.mutants;
    let named = exceptions.harmless.keys().chain(exceptions.wrong.keys());
    let stale = named.filter(|name| all.iter().all(|it| it.1.name != **name));
    let mut errors =
        Vec::from_iter(stale.map(|name| format!("{}: there is no mutant {name:?}", task.name)));

    let driver = Driver::for_chapter(task.chapter);
    let is_chosen = env::var_os("SET_AND_BINDING_LAYER").is_some()
        && !exercise.new_layer_only
        && !driver.is_from_sid();
    let layer = if is_chosen {
        Layer::from_env().unwrap()
    } else {
        driver.newest_layer()
    };
    let runner = || Runner::on(driver, layer).unwrap().keeping_buffers();
    let solution = Solution::run(&builder.solution(task).unwrap(), &runner(), exercise).unwrap();
    let builds = builds(&all);
    let copy = |(number, build): (usize, &Vec<_>)| {
        (
            format!("mutants-{}-{number}", task.name),
            edits(task, &all, build),
        )
    };
    let copies = Vec::from_iter(builds.iter().enumerate().map(copy));
    let run = builder.with_copies(task.chapter, &copies, |programs| {
        for (build, program) in builds.iter().zip(&programs) {
            for &index in build {
                let Mutant { name, place, .. } = &all[index].1;
                let is_wrong = all[index].1.is_wrong && !exceptions.harmless.contains_key(name)
                    || exceptions.wrong.contains_key(name);
                let runner = runner().with_variable(VARIABLE, &index.to_string());
                let failure = check_answer(exercise, program, &runner, &solution)?;
                let verdict = if is_wrong { "wrong" } else { "harmless" };
                let said = (failure.as_ref()).map(|it| format!("{} {}", it.id, it.text()));
                let said = said.unwrap_or_default().replace('\n', " ");
                println!("{} {verdict} {name:?}: {said}", task.name);
                let error = match failure {
                    None if is_wrong => "passes".to_owned(),
                    None => continue,
                    Some(_) if !is_wrong => format!("is refused: {said}"),
                    // An assertion in the program itself says what is wrong.
                    Some(failure)
                        if *place == Place::Item
                            && failure.symptom.contains("evaluation panicked") =>
                    {
                        continue;
                    }
                    // So does a panic, with its place in the reader's code.
                    Some(failure) if failure.symptom.starts_with("panicked at") => continue,
                    Some(failure) if failure.cause.is_none() => {
                        format!("gets no cause: {said}")
                    }
                    Some(_) => continue,
                };
                errors.push(format!(
                    "{}: the {verdict} mutant {name:?} {error}",
                    task.name
                ));
            }
        }
        Ok(())
    });
    run.unwrap();
    errors
}

fn prove(number: &str) {
    let course = course();
    let builder = Builder::new(&course).unwrap();
    let tasks = Task::all(&course, course.chapter(number).unwrap()).unwrap();
    let exercises = tasks.iter().filter(|it| !it.is_mystery());
    let errors = Vec::from_iter(exercises.flat_map(|task| try_mutants(&builder, task)));
    assert!(errors.is_empty(), "{}", errors.join("\n\n"));
}

macro_rules! tests {
    ($($name:ident)*) => {
        $(
            #[test]
            #[ignore = "slow: runs every mutant"]
            fn $name() {
                prove(stringify!($name).rsplit('_').next().unwrap());
            }
        )*

        #[test]
        fn every_chapter_with_an_exercise_has_a_test() {
            let (course, names) = (course(), [$(stringify!($name)),*]);
            for chapter in course.chapters() {
                let has_test = names.iter().any(|it| it.ends_with(&format!("_{:02}", chapter.number)));
                assert_eq!(has_test, !Task::all(&course, chapter).unwrap().is_empty());
            }
        }
    };
}

// Every change runs those of the barriers and the push constants.
tests! {
    slowest_01 slowest_02 slowest_03 slowest_04 slowest_05 of_06 slowest_07 slowest_08 of_09
    slowest_10 slowest_11 slowest_12 slowest_13 slowest_14 slowest_15 slowest_16 slowest_17
    slowest_18 slowest_19 slowest_20 slowest_21 slowest_22 slowest_23 slowest_25 slowest_26
    slowest_27 slowest_28 slowest_29
}
