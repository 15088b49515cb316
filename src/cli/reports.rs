//! The commands that print tables.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use strum::VariantArray;

use super::arguments::{self, Report};
use super::console::{Console, open_input, open_source};
use super::tagging::load;
use crate::corpus::{Layer, Schema, Sentence, SetId, Shape, Status, Target};
use crate::formats::ReadOptions;
use crate::learning::{Cell, Table, agreement, evaluation, model_tables};
use crate::project::Project;
use crate::tagging::Request;
use crate::workbench::simulate::{Plan, Simulation};

pub fn print_plain(tables: &[Table]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    Ok(tables
        .iter()
        .filter(|table| !table.rows.is_empty())
        .try_for_each(|table| writeln!(out, "{table}"))?)
}

fn save(tables: &[Table], report: &Report) -> Result<()> {
    let Some(folder) = &report.csv else { return Ok(()) };
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}", folder.display()))?;
    tables.iter().try_for_each(|table| {
        // A layer's name is part of some ids, and may hold anything.
        let name = table.id.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        crate::files::replace_with(&folder.join(name).with_extension("csv"), &table.to_csv()?)
    })
}

pub fn print(tables: &[Table], report: &Report) -> Result<()> {
    save(tables, report)?;
    if !report.json {
        return print_plain(tables);
    }
    let object: serde_json::Map<_, _> =
        tables.iter().map(|table| (table.id.to_owned(), table.to_json())).collect();
    Ok(writeln!(std::io::stdout(), "{}", serde_json::Value::Object(object))?)
}

pub fn eval(path: &Path, report: &Report, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(path)?;
    let engine = project.engine(console.resources(&project)?, &console.progress)?;
    let accepted = project.store.accepted(&project.catalog.ranges(None))?;
    crate::learning::encode_for_training(&engine.resources, &accepted, &console.progress)?;
    let evaluation = evaluation::evaluate(&engine, accepted, &console.progress)
        .with_context(|| path.display().to_string())?;
    for part in [evaluation::Part::Curve, evaluation::Part::PaperTables] {
        evaluation.work_out(part, &engine, &console.progress)?;
    }
    console.end_progress();
    save(&model_tables::probabilities(&engine), report)?;
    print(&evaluation.tables(&project.schema), report)
}

pub fn explain(flags: &arguments::Explain, console: &Console) -> Result<()> {
    let (engine, _) = load(&flags.models, console)?;
    let text =
        flags.text.clone().map_or_else(|| open_input(Path::new("-"), None)?.rest_as_lines(), Ok)?;
    console.end_progress();
    let schema = &engine.resources.schema;
    let asked = flags.layer.as_deref().map(|name| {
        schema.layer_named(name).unwrap_or_else(|error| super::usage(&error.to_string()))
    });

    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let mut sentence = Sentence::new(line);
        engine.resources.encode([&sentence], &console.progress)?;
        engine.suggest(&mut sentence, Request::new(flags.models.method));
        let layer =
            asked.unwrap_or(if sentence.symbols.is_empty() { Layer::SEM } else { Layer::SENSE });
        let targets =
            sentence.decisions().map(|(target, _)| target).filter(|target| target.layer == layer);
        let targets: Vec<Target> = targets.collect();
        console.tell(targets.is_empty().then(|| {
            format!("nothing is suggested on the {} layer of `{line}`", schema.layer(layer).name)
        }));
        for target in targets {
            let form = sentence.slice(sentence.span(target).unwrap_or_default());
            let ballots = engine.explain(&sentence, target, flags.models.method);
            print_plain(
                &ballots
                    .iter()
                    .map(|ballot| Table::of_ballot(&format!("{form} at {}", target.at), ballot))
                    .chain(
                        ballots.last().map(|ballot| {
                            Table::of_precedents(ballot, schema.set(SetId::Of(layer)))
                        }),
                    )
                    .collect::<Vec<_>>(),
            )?;
        }
    }
    Ok(())
}

pub fn lookup(flags: &arguments::Lookup, console: &Console) -> Result<()> {
    let (engine, _) = load(
        &arguments::Models { project: flags.project.clone(), ..arguments::Models::default() },
        console,
    )?;
    let tables = model_tables::feature_database(&engine, &flags.token);
    console.tell(
        tables[0]
            .rows
            .is_empty()
            .then(|| format!("{} stands near no symbol in the examples", flags.token)),
    );
    print(&tables, &flags.report)
}

pub fn simulate(flags: &arguments::Simulate, console: &Console) -> Result<()> {
    let mut schema = if flags.starter { Schema::built_in() } else { Schema::blank() };
    let mut source = open_source(
        &flags.gold,
        ReadOptions { unmarked: Status::Accepted, ..flags.reading.options() },
    )?;
    let gold = source.read_all(&mut schema)?;
    console.tell(source.warnings());
    let asked = flags.layer.as_deref().map(|name| {
        schema.layer_named(name).unwrap_or_else(|error| super::usage(&error.to_string()))
    });
    anyhow::ensure!(
        asked.is_none_or(|layer| layer.shape != Shape::Span),
        "a span layer cannot be simulated"
    );
    let has = |&layer: &Layer| {
        layer.shape != Shape::Span
            && asked.is_none_or(|asked| asked == layer)
            && gold.iter().any(|sentence| sentence.has_truth(layer))
    };

    let layer = schema
        .layers()
        .into_iter()
        .rfind(has)
        .with_context(|| format!("{} has no decisions to review", flags.gold.display()))?;
    let simulation =
        Simulation { schema: &schema, gold: &gold, layer, target: f64::from(flags.target) / 100.0 };
    let run = |order: Plan| {
        console.progress.begin(order.name());
        Ok((order, simulation.run(order, &console.progress)?))
    };

    let is_possible = |plan: &Plan| *plan != Plan::WordsFirst || layer == Layer::SEM;
    anyhow::ensure!(
        flags.order.is_none_or(|plan| is_possible(&plan)),
        "answers about words are for the sem layer"
    );
    let plans = Plan::VARIANTS
        .iter()
        .copied()
        .filter(is_possible)
        .filter(|plan| flags.order.is_none_or(|asked| asked == *plan));
    let runs: Vec<_> = plans.map(run).collect::<Result<_>>()?;
    console.end_progress();
    print(&simulation.tables(&runs), &flags.report)
}

pub fn agree(paths: &[PathBuf], report: &Report, console: &Console) -> Result<()> {
    let works: Vec<_> =
        paths.iter().map(|path| Project::open_for_reading(path)?.work()).collect::<Result<_>>()?;
    let found = agreement::compare(&works);
    console.tell((found.unmatched > 0).then(|| {
        format!(
            "{} sentences are not in {}, and were not compared",
            found.unmatched,
            paths[0].display()
        )
    }));
    let row = |dispute: &agreement::Disagreement| {
        let number = works[0].sentences.partition_point(|(key, _)| *key <= dispute.key);
        let answers =
            dispute.answers.iter().map(|answer| answer.clone().map_or(Cell::Empty, Cell::Text));
        [
            number.into(),
            dispute.span.start.into(),
            works[0].schema.layer(dispute.target.layer).name.as_str().into(),
            dispute.form.as_str().into(),
        ]
        .into_iter()
        .chain(answers)
        .collect()
    };

    let people: Vec<String> =
        (1..).zip(&found.names).map(|(number, name)| format!("{number}: {name}")).collect();
    let columns: Vec<&str> = ["sentence", "at", "layer", "form"]
        .into_iter()
        .chain(people.iter().map(String::as_str))
        .collect();
    print(
        &[
            found.table,
            Table::new(
                "disagreements",
                "Disagreements",
                &columns,
                found.disagreements.iter().map(row),
            ),
        ],
        report,
    )
}
