//! What can be told of the labs without building them.

use std::fs;

use labs::lab::Lab;
use labs::messages;
use labs::record::Record;
use labs::task::Task;
use labs::topic::Topic;

use crate::course;

#[test]
fn every_edit_still_applies_and_changes_something() {
    let course = course();
    for chapter in course.chapters() {
        let labs = Lab::all(&course, chapter).unwrap().into_iter();
        let labs = labs.map(|lab| (lab.name, lab.edit));
        for (name, edit) in labs {
            let changed = edit.diff(chapter, &name).unwrap();
            assert!(!changed.is_empty(), "{}: {name}", chapter.folder);
        }
        for task in Task::all(&course, chapter).unwrap() {
            for answer in task.exercise.answers() {
                let edits = task.solution_with(&answer.edit);
                let files = edits.apply(chapter, &task.name.package()).unwrap();
                assert!(
                    files != task.solved().unwrap(),
                    "{}: {}",
                    task.name,
                    answer.name
                );
            }
        }
    }
}

#[test]
fn every_section_that_a_refusal_points_to_exists() {
    let course = course();
    let tasks = (course.chapters().iter()).flat_map(|it| Task::all(&course, it).unwrap());
    for task in tasks {
        for section in Topic::ALL.map(|topic| task.section(topic)) {
            let page = format!("book/src/chapters/{}.md", section.page);
            let page = fs::read_to_string(course.root().join(page)).unwrap();
            let heading = format!("# {}", section.heading);
            assert!(page.lines().any(|it| it.ends_with(&heading)), "{section}");
        }
    }
}

#[test]
fn a_mystery_has_a_symptom_hints_and_an_explanation_and_nothing_marks_its_mistake() {
    let course = course();
    let mysteries = Task::mysteries(&course).unwrap();
    let files = fs::read_dir(course.root().join("labs/mysteries")).unwrap();
    assert!(mysteries.len() >= 12 && mysteries.len() == files.count());
    for task in mysteries {
        let it = &task.exercise;
        assert!(it.title.is_some() && it.explanation.is_some() && it.hints.len() >= 3);
        let files = task.handed_out().unwrap();
        assert!(
            files
                .values()
                .all(|it| !course::decode(it).contains("TODO"))
        );
    }
}

#[test]
fn every_lab_has_a_fresh_record_and_nothing_else_is_recorded() {
    let course = course();
    let source = course.root().join("book/src");
    let (mut wanted, mut folders) = (Vec::new(), vec![source.join("pictures/labs")]);
    for chapter in course.chapters() {
        folders.push((course.root().join("labs").join(&chapter.folder)).join("recorded"));
        for lab in Lab::all(&course, chapter).unwrap() {
            Record::of(&course, chapter, &lab).unwrap();
            wanted.push(Record::path(&course, chapter, &lab));
            if lab.trace {
                wanted.push(Record::path(&course, chapter, &lab).with_extension("json"));
            }
            if lab.picture.is_some() {
                wanted.extend(Record::pictures(chapter, &lab).map(|path| source.join(path)));
            }
        }
    }
    for entry in folders.iter().flat_map(fs::read_dir).flatten() {
        let path = entry.unwrap().path();
        assert!(wanted.contains(&path), "no lab uses {path:?}; delete it");
    }
}

#[test]
fn a_record_of_another_id_is_stale() {
    let course = course();
    let chapter = course.chapter("01").unwrap();
    let mut lab = Lab::all(&course, chapter).unwrap().remove(0);
    lab.validation.as_mut().unwrap().id = "VUID-another".to_owned();
    let error = Record::of(&course, chapter, &lab).unwrap_err();
    assert!(error.to_string().contains("`cargo tutor pictures 01`"));
}

#[test]
fn common_knows_the_ids_that_the_book_explains() {
    let course = course();
    let list = fs::read_to_string(course.root().join(messages::LIST)).unwrap();
    assert_eq!(
        list.replace("\r\n", "\n"),
        messages::list(&course).unwrap(),
        "run `cargo run -p labs -- ids`"
    );
}
