//! `search` and `study`: the Concordance's hits and the Study view's tables.

use anyhow::Result;

use super::arguments;
use super::console::Console;
use crate::corpus::SetId;
use crate::corpus::cql::exactly;
use crate::learning::Table;
use crate::project::Project;
use crate::project::search::{Hit, MOST_HITS, Query};
use crate::project::study::{Question, Reading};

pub fn search(flags: &arguments::Search, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(&flags.project)?;
    project.catalog.check_corpus(flags.corpus.as_deref())?;
    let engine = project.engine(console.resources(&project)?, &console.progress)?;

    console.progress.begin("searching");
    let query = Query { text: flags.query.clone(), is_part: flags.part, ..Query::default() };
    let ranges = project.catalog.ranges(flags.corpus.as_deref());
    let hits = project.store.search(
        &ranges,
        &query,
        Some((&engine, project.settings.method)),
        &console.progress,
    )?;
    console.end_progress();
    console.tell(
        (hits.len() == MOST_HITS).then(|| format!("only the first {MOST_HITS} hits are listed")),
    );

    let row = |hit: &Hit| {
        let tags: Vec<&str> =
            hit.tags.iter().map(|&(set, tag)| project.schema.code(set, tag)).collect();
        let file = project.catalog.document_of(hit.key).map_or("", |document| &document.name);
        [hit.left.as_str(), &hit.form, &hit.right, &tags.join(" "), hit.status.name(), file]
            .map(Into::into)
            .to_vec()
    };
    let table = Table::new(
        "hits",
        "Hits",
        &["left", "word", "right", "tags", "status", "file"],
        hits.iter().map(row),
    );
    super::reports::print(&[table], &flags.report)
}

pub fn study(flags: &arguments::Study, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(&flags.project)?;
    let question = match (&flags.word, &flags.class, &flags.query, &flags.compare[..]) {
        (Some(word), ..) => Question::Around(exactly("word", word)),
        (_, Some(class), ..) => {
            anyhow::ensure!(
                project.schema.set(SetId::CLASSES).find(class).is_some(),
                "`{class}` is not a class"
            );
            Question::Around(exactly("sem", class))
        }
        (_, _, Some(query), _) => Question::Around(query.clone()),
        (.., [first, second]) => Question::Contrast(first.clone(), second.clone()),
        _ => Question::Tags,
    };

    let (engine, progress) =
        (project.engine(console.resources(&project)?, &console.progress)?, &console.progress);
    progress.begin("counting");
    let reading = Reading {
        store: &project.store,
        catalog: &project.catalog,
        engine: &engine,
        method: project.settings.method,
        progress,
    };
    let tables: Vec<Table> =
        reading.answer(&question)?.into_iter().map(|finding| finding.table).collect();
    console.end_progress();
    super::reports::print(&tables, &flags.report)
}
