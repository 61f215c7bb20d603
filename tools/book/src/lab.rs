//! `{{#labs}}`, `{{#exercise}}`, `{{#mysteries}}` and `{{#messages}}`: what the book generates from `labs/`.

use anyhow::{Context, Result, ensure};
use course::Chapter;
use course::task::TaskName;
use labs::lab::{Lab, OtherDriver};
use labs::record::Record;
use labs::task::Task;

use crate::chapter;
use crate::html::{escape, escape_line};
use crate::page::{Page, page_of};

const MESSAGES: &str = "reference/validation-messages.md";

/// The section "Break it": each lab's question and edit, and its answer folded.
pub fn labs(page: &Page) -> Result<String> {
    let chapter = page.chapter()?;
    let labs = Lab::all(page.course, chapter)?;
    ensure!(
        !labs.is_empty(),
        "labs/{} has no labs. Write one, or remove the directive.",
        chapter.folder
    );
    let mut blocks = vec![
        "## Break it".to_owned(),
        "Each lab makes one mistake on purpose. Predict what will happen, then open the answer, or \
         run the command to see it on your own GPU. It edits a copy, and leaves the chapter alone."
            .to_owned(),
    ];
    for lab in &labs {
        let edit = lab.edit.diff(chapter, &lab.name)?;
        let edit: String = edit.iter().map(chapter::file).collect();
        let edit = edit.replace("<details>", "<details open>");
        let (number, name) = (chapter.number, &lab.name);
        blocks.extend([
            format!("### {} {{#lab-{name}}}", lab.title),
            lab.question.trim().to_owned(),
            format!("<div class=\"diff\">\n{edit}</div>"),
            format!("```console\ncargo tutor break {number:02} {name}\n```"),
        ]);
        blocks.extend(lab.hints.iter().map(|hint| folded("A hint", hint)));
        blocks.push(folded("The answer", &answer(page, chapter, lab)?));
    }
    Ok(blocks.join("\n\n"))
}

fn answer(page: &Page, chapter: &Chapter, lab: &Lab) -> Result<String> {
    let record = Record::of(page.course, chapter, lab)?;
    let (kind, sentence) = lab.kind();
    let mut blocks = vec![
        lab.explanation.trim().to_owned(),
        format!("**{kind}.** {sentence}"),
    ];
    // The cause comes before its symptoms.
    let both = lab.inspector.as_ref().zip(record.inspector.as_ref());
    blocks.extend(both.map(|(stated, said)| output("The inspector", stated.on, said)));
    if let (Some(stated), Some(message)) = (&lab.validation, &record.message) {
        let text = format!("{}\n{message}", stated.id);
        blocks.push(output("The validation layer", stated.on, &text));
        let parts = stated.parts.iter().map(|part| {
            let means = part.means.trim().replace('\n', " ");
            format!("- `` {} ``<br>{means}", part.quote)
        });
        blocks.push(parts.collect::<Vec<_>>().join("\n"));
        let link = |id: &str| format!("[`{id}`]({}#{})", page.link_to(MESSAGES), id.to_lowercase());
        let old = stated.old_id.as_deref().map(link);
        let old = old.map_or_else(String::new, |old| format!(" Older layers call it {old}."));
        blocks.push(format!("See also {}.{old}", link(&stated.id)));
    }
    if let Some(stated) = &lab.picture {
        let [right, wrong] = Record::pictures(chapter, lab).map(|path| page.link_to(&path));
        let (shows, on) = (escape_line(&stated.shows), on(stated.on));
        blocks.push(format!(
            "<div class=\"lab-pictures\">\n\
             <figure><img src=\"{right}\" alt=\"What the chapter draws\" loading=\"lazy\">\
             <figcaption>The chapter.</figcaption></figure>\n\
             <figure><img src=\"{wrong}\" alt=\"{shows}\" loading=\"lazy\">\
             <figcaption>With the edit{on}. {shows}</figcaption></figure>\n</div>"
        ));
    }
    for (who, stated, said) in [
        ("The compiler", &lab.compiler, &record.compiler),
        ("The program", &lab.error, &record.error),
    ] {
        let both = stated.as_ref().zip(said.as_ref());
        blocks.extend(both.map(|(stated, said)| output(who, stated.on, said)));
    }
    Ok(blocks.join("\n\n"))
}

/// The section "Exercise", with the chapter's second exercise and its challenge.
pub fn exercise(page: &Page) -> Result<String> {
    let chapter = page.chapter()?;
    let (number, folder) = (chapter.number, &chapter.folder);
    let first = Task::find(page.course, TaskName::Exercise(chapter))?.with_context(|| {
        format!("there is no labs/{folder}/exercise.toml. Write it, or remove the directive.")
    })?;
    let mut text = format!(
        "## Exercise\n\n```console\ncargo tutor exercise {number:02}\n```\n\n\
         This puts a copy of the chapter in `exercises/{folder}/`, with some lines left for you to \
         write.\n\n{}\n\n\
         `cargo tutor check {number:02}` says what is still wrong, and passes any answer that \
         behaves correctly. `cargo tutor hint {number:02}` gives one more hint each time, and \
         finally the solution.",
        first.exercise.task.trim()
    );
    if let Some(second) = Task::find(page.course, TaskName::SecondExercise(chapter))? {
        text += &format!(
            "\n\n### Second exercise: {}\n\n```console\ncargo tutor exercise {}\n```\n\n\
             This one has other shaders, so the listings on this page won't pass it.\n\n{}",
            lowercase_start(second.exercise.title.as_deref().unwrap_or_default()),
            second.name,
            second.exercise.task.trim()
        );
    }
    if let Some(challenge) = &first.exercise.challenge {
        text += &format!("\n\n### A challenge\n\n{}", challenge.trim());
    }
    Ok(text)
}

fn lowercase_start(title: &str) -> String {
    let mut characters = title.chars();
    let first = characters.next().map(|it| it.to_ascii_lowercase());
    first.into_iter().chain(characters).collect()
}

/// A table of the mysteries.
pub fn mysteries(page: &Page) -> Result<String> {
    let mut table = "| Mystery | Symptom | After chapter |\n|--:|---|---|\n".to_owned();
    for (number, task) in (1..).zip(Task::mysteries(page.course)?) {
        let (title, chapter) = (task.exercise.title.unwrap_or_default(), task.chapter);
        let link = page.link_to(&page_of(chapter));
        table += &format!("| {number} | {title} | [{:02}]({link}) |\n", chapter.number);
    }
    Ok(table)
}

/// An entry for each validation id that a lab raises.
pub fn messages(page: &Page) -> Result<String> {
    let mut blocks = Vec::new();
    for (id, labs) in labs::messages::by_id(page.course)? {
        // The chapters print this anchor.
        blocks.push(format!("## {id} {{#{}}}", id.to_lowercase()));
        let mut stated = labs.iter().filter_map(|(_, lab)| lab.validation.as_ref());
        let first = stated.next().context("an id has no lab")?;
        blocks.push(first.meaning.trim().to_owned());
        let mut causes = vec![first.cause.trim()];
        for cause in stated.map(|stated| stated.cause.trim()) {
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        }
        blocks.push(format!("**Usual cause:** {}", causes.join("\n\n**Or:** ")));
        let links = labs.iter().map(|(chapter, lab)| {
            let (page, number) = (page.link_to(&page_of(chapter)), chapter.number);
            format!("[{number:02} · {}]({page}#lab-{})", lab.title, lab.name)
        });
        let links: Vec<_> = links.collect();
        blocks.push(format!("**See it happen:** {}", links.join("; ")));
        if first.id != id {
            let (new, anchor) = (&first.id, first.id.to_lowercase());
            blocks.push(format!(
                "Newer layers call that lab's mistake [`{new}`](#{anchor})."
            ));
        }
    }
    Ok(blocks.join("\n\n"))
}

fn folded(summary: &str, markdown: &str) -> String {
    let markdown = markdown.trim();
    format!("<details class=\"lab\">\n<summary>{summary}</summary>\n\n{markdown}\n\n</details>")
}

/// A program's real output. It is written on one line, because a blank line would end the HTML block.
fn output(who: &str, driver: Option<OtherDriver>, text: &str) -> String {
    format!(
        "<figure class=\"listing lab-output\"><figcaption>{who}{}</figcaption>\
         <pre tabindex=\"0\">{}</pre></figure>",
        on(driver),
        escape(text).replace('\n', "&#10;")
    )
}

fn on(driver: Option<OtherDriver>) -> String {
    driver.map_or_else(String::new, |driver| format!(", on {driver}"))
}
