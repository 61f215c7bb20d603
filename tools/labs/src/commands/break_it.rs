//! `cargo tutor break`.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use course::{Chapter, Course, Usage};

use super::terminal::{diff, heading, markdown, quote, short, verbatim, wrap};
use crate::lab::Lab;
use crate::layer_text::{RULE, in_paragraphs};
use crate::record::Record;
use crate::run::build::Builder;
use crate::run::runner::{Run, Runner};

/// Lists a chapter's labs, one a line, name first.
pub fn list(course: &Course, chapter: &Chapter) -> Result<()> {
    let (labs, number) = (Lab::all(course, chapter)?, chapter.number);
    let width = labs.iter().map(|lab| lab.name.len()).max().unwrap_or(0);
    for lab in &labs {
        say!("{:width$}  {}", lab.name, lab.title);
    }
    match labs.first().map(|lab| &lab.name) {
        Some(name) => eprintln!("\nRun one with `cargo tutor break {number:02} {name}`."),
        None => eprintln!("Chapter {number:02} has no labs."),
    }
    Ok(())
}

/// Shows a lab's question and edit, asks for a prediction, runs it, and explains.
pub fn run(course: &Course, chapter: &Chapter, name: &str, gpu: Option<&str>) -> Result<()> {
    let (labs, number) = (Lab::all(course, chapter)?, chapter.number);
    let mut rest = labs.iter().skip_while(|lab| lab.name != name);
    let Some(lab) = rest.next() else {
        bail!(Usage(format!(
            "chapter {number:02} has no lab `{name}`; `cargo tutor break {number:02}` lists its labs"
        )));
    };
    let edit = lab.edit.diff(chapter, name)?;
    let runner = Runner::for_reader(gpu, &lab.edit.compilers())?;
    heading(&format!("Chapter {number:02}: {}", lab.title));
    markdown(&lab.question);
    prose!("This edit is made in a copy. Your chapter is not changed.");
    diff(&edit);
    wait_for_prediction(lab)?;

    prose!("Building and running the chapter, and then the copy. The first build takes longest.");
    let (builder, key) = (Builder::with_progress(course)?, lab.key(chapter));
    let right = runner.run_chapter(&builder.chapter(chapter)?, lab.frames)?;
    let copy = [(format!("lab-{key}"), lab.edit.clone())];
    let run = builder.with_copies(chapter, &copy, |built| match &built[0] {
        Ok(program) => {
            let run = runner.run(program, lab.frames)?;
            let picture = builder.labs_folder().join(format!("{key}.png"));
            print_run(&run, &right, &picture)?;
            Ok(run)
        }
        Err(log) if lab.compiler.as_ref().is_some_and(|it| it.matches(log)) => {
            heading("What happened");
            prose!("The copy does not compile:");
            verbatim(log);
            Ok(Run::default())
        }
        Err(log) => bail!("the copy does not build:\n\n{log}"),
    })?;
    compare_with_record(lab, &Record::of(course, chapter, lab)?, &run);

    let (kind, sentence) = lab.kind();
    heading("The answer");
    prose!("{}\n\n{kind}. {sentence}", lab.explanation.trim());
    if let Some(next) = rest.next() {
        say!("\nNext: cargo tutor break {number:02} {}", next.name);
    }
    Ok(())
}

fn wait_for_prediction(lab: &Lab) -> Result<()> {
    let mut hints = lab.hints.iter();
    while io::stdin().is_terminal() && io::stdout().is_terminal() {
        let offer = (hints.len() > 0).then_some("For a hint, enter h.");
        let offer = offer.unwrap_or_default();
        prose!("Decide on your answer, then press Enter to run it. {offer}");
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        if !matches!(answer.trim().to_lowercase().as_str(), "h" | "hint") {
            break;
        }
        markdown(hints.next().map_or("There are no more hints.", |hint| hint));
    }
    Ok(())
}

/// Prints what a run did. If its picture is wrong, a comparison is saved in `path`.
fn print_run(run: &Run, right: &Run, path: &Path) -> Result<()> {
    heading("What happened");
    if !run.findings.is_empty() {
        prose!("The inspector found:");
        quote(&run.findings.join("\n\n"));
    }
    if run.messages.is_empty() {
        prose!("The validation layer said nothing.");
    }
    for message in &run.messages {
        markdown(if message.is_error {
            "The validation layer stopped the program, before the invalid call reached the driver:"
        } else {
            "The validation layer warned:"
        });
        quote(&in_paragraphs(message));
    }
    if let Some(error) = &run.error {
        prose!("The program failed:");
        quote(error);
    }
    if let Some((picture, right)) = run.picture.as_ref().zip(right.picture.as_ref()) {
        if let Some(percent) = picture.wrong_percent(right) {
            picture.beside(right).save(path)?;
            prose!(
                "The picture is wrong in {percent:.1}% of its pixels. This file has the right one \
                 on the left, then the wrong one, then their difference:"
            );
            verbatim(&short(path));
        } else {
            prose!("The picture is the same as the chapter's.");
        }
    }
    Ok(())
}

/// Explains the layer's message, and shows what the book's run had that this one did not.
fn compare_with_record(lab: &Lab, record: &Record, run: &Run) {
    if let (Some(stated), Some(recorded)) = (&lab.validation, &record.message) {
        let mut messages = run.messages.iter();
        let own = messages.find(|message| stated.ids().any(|id| id == message.id));
        let has_parts = |text: &str| stated.parts.iter().all(|part| text.contains(&part.quote));
        if own.is_none_or(|message| !has_parts(&message.text)) {
            match (own, stated.on) {
                (Some(_), _) => prose!("Another version of the layer reports it like this:"),
                (None, Some(driver)) => prose!("On {driver}, the same program gets this:"),
                (None, None) => prose!(
                    "This lab expects something else, perhaps because you have another version of \
                     the layer. The book's run got this:"
                ),
            }
            // One quotation from the specification is enough.
            let short = own.and(recorded.split(RULE).next());
            quote(format!("{}\n\n{}", stated.id, short.unwrap_or(recorded)).trim());
        }
        heading("The message, part by part");
        for part in &stated.parts {
            say!("");
            wrap(&part.quote, "  > ", "  > ");
            wrap(&part.means, "    ", "    ");
        }
    }
    if let (Some(stated), Some(error), None) = (&lab.error, &record.error, &run.error) {
        match stated.on {
            Some(driver) => prose!("On {driver}, the same program fails:"),
            None => prose!("In the book's run, the same program fails:"),
        }
        quote(error);
    }
    if let Some((stated, driver)) = lab.picture.as_ref().and_then(|it| Some((it, it.on?))) {
        prose!("On {driver}, the picture is wrong. {}", stated.shows);
    }
}
