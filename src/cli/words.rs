//! `words`, `uses` and `teach`: asking about words, and answering.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::arguments;
use super::console::{Console, open_input};
use crate::corpus::{Layer, Shape};
use crate::project::Project;
use crate::project::uses::{Grouping, Groups};
use crate::tagging::{Engine, Request};

/// The layer that `--layer` names, or else the classes.
pub fn layer_of(project: &Project, name: Option<&str>) -> Result<Layer> {
    name.map_or(Ok(Layer::default()), |name| project.schema.layer_named(name))
}

/// What is worth asking depends on all that has been taught so far.
fn current_engine(project: &Project, console: &Console) -> Result<Engine> {
    let resources = console.resources(project)?;
    match project.has_outdated_models()? {
        true => project.train(&resources, &console.progress),
        false => project.engine(resources, &console.progress),
    }
}

pub fn list(flags: &arguments::Words, console: &Console) -> Result<()> {
    let mut project = Project::open_for_reading(&flags.project)?;
    let layer = layer_of(&project, flags.layer.as_deref())?;
    // For this run alone, since listing changes nothing.
    project.schema.grow(layer)?;
    if flags.answers {
        return Ok(std::io::stdout().write_all(project.answers_as_thesaurus(layer).as_bytes())?);
    }
    project.catalog.check_corpus(flags.corpus.as_deref())?;

    let engine = current_engine(&project, console)?;
    console.progress.begin("counting words");
    let request = Request::new(project.settings.method);
    let census = project.store.census(
        &project.catalog,
        &engine,
        layer,
        request,
        usize::MAX,
        &console.progress,
    )?;
    let corpus = census.place_of(flags.corpus.as_deref());
    let mut rows = if flags.ask.is_some() && !flags.new {
        census.worth_asking(|row| row.worth_of_classes(corpus))
    } else {
        census.listed(corpus, flags.new)
    };
    rows.truncate(flags.ask.unwrap_or(usize::MAX));

    console.end_progress();
    console.tell(rows.is_empty().then_some("there are no such words"));
    super::reports::print(&[census.table(&engine, &rows, corpus)], &flags.report)
}

pub fn uses(flags: &arguments::Uses, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(&flags.project)?;
    project.catalog.check_corpus(flags.corpus.as_deref())?;
    let layer = layer_of(&project, flags.layer.as_deref())?;
    let name = &project.schema.layer(layer).name;
    ensure!(layer.shape == Shape::Tag, "`{name}` is not a layer of word tags");

    let engine = current_engine(&project, console)?;
    let request = Request::new(project.settings.method);
    let ranges = &project.catalog.ranges(flags.corpus.as_deref());
    let mut found = Vec::new();
    for word in &flags.words {
        console.progress.begin("grouping");
        let grouping = Grouping {
            most_groups: flags.groups.map(usize::from),
            ..Grouping::new(word, layer, ranges)
        };
        let groups = project.store.groups(&engine, request, &grouping, &console.progress)?;
        console.warn(
            groups.groups.is_empty().then(|| format!("{word} has no unreviewed use as a word")),
        );
        console.warn(
            groups
                .is_sample
                .then(|| format!("{word} is so common that its counts are of a sample")),
        );
        found.push(groups);
    }

    console.end_progress();
    super::reports::print(&[Groups::table(&found, &engine, layer)], &flags.report)
}

pub fn teach(
    path: &Path,
    file: &Path,
    layer: Option<&str>,
    annotator: &str,
    console: &Console,
) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    let mut input = open_input(file, None)?;
    let text = input.rest_as_lines()?;

    let (edit, notes) = project.teaching(layer_of(&project, layer)?, &input.name, &text)?;
    project.commit(&edit)?;
    console.tell(input.warnings().into_iter().chain(notes));
    Ok(())
}
