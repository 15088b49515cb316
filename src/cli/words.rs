//! `words` and `teach`: asking about words, and answering.

use std::io::Write;
use std::path::Path;

use anyhow::Result;

use super::arguments;
use super::console::{Console, open_input};
use crate::project::{Overrides, Project};
use crate::tagging::Request;

pub fn list(flags: &arguments::Words, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(&flags.project)?;
    if flags.answers {
        return Ok(std::io::stdout().write_all(project.answers_as_thesaurus().as_bytes())?);
    }
    project.catalog.check_corpus(flags.corpus.as_deref())?;

    // What is worth asking depends on all that has been taught so far.
    let resources = project.resources(&Overrides::default())?;
    let engine = match project.has_outdated_models()? {
        true => project.train(&resources, &console.progress)?,
        false => project.engine(resources, &console.progress)?,
    };

    console.progress.begin("counting words");
    let request = Request::new(project.settings.method);
    let census =
        project.store.census(&project.catalog, &engine, request, usize::MAX, &console.progress)?;
    let corpus = census.place_of(flags.corpus.as_deref());
    let mut rows = if flags.ask.is_some() && !flags.new {
        census.worth_asking(&engine, corpus)
    } else {
        census.listed(corpus, flags.new)
    };
    rows.truncate(flags.ask.unwrap_or(usize::MAX));

    console.end_progress();
    console.tell(rows.is_empty().then_some("there are no such words"));
    super::reports::print(&[census.table(&engine, &rows, corpus)], &flags.report)
}

pub fn teach(path: &Path, file: &Path, annotator: &str, console: &Console) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    let mut input = open_input(file, None)?;
    let text = input.rest_as_lines()?;

    let (edit, notes) = project.teaching(&input.name, &text)?;
    project.commit(&edit)?;
    console.tell(input.warnings().into_iter().chain(notes));
    Ok(())
}
