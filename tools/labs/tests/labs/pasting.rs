//! A second exercise can't be solved by pasting from its chapter's page.

use course::files::{Files, read_text};
use course::scratch::{self, Edit};
use course::task::TaskName;
use course::{Course, decode};
use labs::edit::Edits;
use labs::exercise::Stage;
use labs::run::build::Builder;
use labs::run::check::{Solution, check_answer};
use labs::run::runner::Runner;
use labs::task::Task;
use machine::{Driver, Layer};

use crate::course;

/// The lines of the item that starts with `start`, such as `fn draw`, in formatted Rust.
fn item<'a>(source: &'a str, start: &str) -> Option<&'a str> {
    let ends_word = |at: usize| source[at + start.len()..].starts_with(['(', '<', ' ', ':']);
    let (at, _) = source.match_indices(start).find(|(at, _)| ends_word(*at))?;
    let first = source[..at].rfind('\n')? + 1;
    let indent = source[first..].len() - source[first..].trim_start().len();
    let end = format!("\n{}}}", " ".repeat(indent));
    Some(&source[first..at + source[at..].find(&end)? + end.len()])
}

/// The reader's copy, with each function and struct that the page lists put in place of its own.
fn with_listings(course: &Course, task: &Task, chapter: &Files) -> Files {
    let page = format!("book/src/chapters/{}.md", task.chapter.folder);
    let (page, mut files) = (
        read_text(&course.root().join(page)).unwrap(),
        task.handed_out().unwrap(),
    );
    for listing in page
        .split("{{#listing ")
        .skip(1)
        .filter(|it| it.starts_with("src/"))
    {
        let words = Vec::from_iter(listing.split("}}").next().unwrap().split_whitespace());
        if let [file, kind @ ("fn" | "struct"), name, ..] = words[..] {
            let start = format!("{kind} {}", name.rsplit("::").next().unwrap());
            let (own, listed) = (decode(&files[file]), decode(&chapter[file]));
            if let Some(old) = item(&own, &start) {
                let pasted = own.replacen(old, item(&listed, &start).unwrap(), 1);
                files.insert(file.to_owned(), pasted.into_bytes());
            }
        }
    }
    files
}

fn as_edits(files: &Files) -> Edits {
    let code = files.iter().filter(|it| it.0.contains('/'));
    Edits(
        code.map(|(file, bytes)| Edit::new(file, "", &decode(bytes)))
            .collect(),
    )
}

#[test]
#[ignore = "slow: builds two answers for each chapter"]
fn the_listings_of_chapters_01_to_09_do_not_pass_their_second_exercises() {
    let course = course();
    let builder = Builder::new(&course).unwrap();
    let runner = Runner::on(Driver::Mesa25, Layer::New)
        .unwrap()
        .keeping_buffers();
    for chapter in &course.chapters()[1..=9] {
        let task = Task::find(&course, TaskName::SecondExercise(chapter))
            .unwrap()
            .unwrap();
        let own = scratch::package(chapter, "pasted", &[]).unwrap();
        // The listings are parts of this Rust, and it compiles whatever they depend on.
        let mut all_rust = task.handed_out().unwrap();
        all_rust.extend(
            own.clone()
                .into_iter()
                .filter(|it| it.0.starts_with("src/")),
        );
        let copies = [with_listings(&course, &task, &own), all_rust].map(|it| as_edits(&it));
        let copies = Vec::from_iter(
            (0..)
                .zip(copies)
                .map(|(at, it)| (format!("pasted-{at}"), it)),
        );
        let solution = builder.solution(&task).unwrap();
        let solution = Solution::run(&solution, &runner, &task.exercise).unwrap();
        let whole_chapter = Ok(builder.chapter(chapter).unwrap());
        let stages = builder.with_copies(chapter, &copies, |built| {
            let check = |it| check_answer(&task.exercise, it, &runner, &solution).unwrap();
            Ok([&built[0], &built[1], &whole_chapter].map(|it| check(it).map(|it| it.stage)))
        });
        let stages = stages.unwrap();
        println!("{}: {stages:?}", task.name);
        assert!(
            stages.iter().all(Option::is_some),
            "{}: {stages:?}",
            task.name
        );
        assert!(
            !stages[1..].contains(&Some(Stage::Compiler)),
            "{}",
            task.name
        );
    }
}
