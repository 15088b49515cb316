//! The commands that change a project or write it out.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::arguments::{self, LayerCommand};
use super::console::{Console, open_source};
use super::words::layer_of;
use crate::corpus::{LayerSet, Scope, Shape, Status};
use crate::formats::{ReadOptions, Style};
use crate::learning::induction;
use crate::learning::induction::Goal;
use crate::project::{Edit, Import, LayerChange, Overrides, Project, Slot, Store};
use crate::tagging::{Keep, Method, Request, Settings};

fn try_import(flags: &arguments::Import, console: &mut Console) -> Result<()> {
    use std::io::Write;
    const PREVIEWED: usize = 6;

    let mut schema = Project::open_for_reading(&flags.project)?.schema.clone();
    console.each_file(&flags.files, |console, path| {
        let (mut source, mut shown) = (open_source(path, flags.reading.options())?, 0);
        let read = source.read(&mut schema, |sentence, schema| {
            shown += 1;
            if shown <= PREVIEWED {
                writeln!(std::io::stdout(), "{}", crate::formats::preview(&sentence, schema))?;
            }
            Ok(())
        });

        console.tell(source.warnings());
        read.map(|()| console.tell([source.summary(), source.contents(&schema)]))
    })
}

pub fn import(flags: &arguments::Import, annotator: &str, console: &mut Console) -> Result<()> {
    if flags.dry_run {
        return try_import(flags, console);
    }
    let mut project = Project::open(&flags.project, annotator)?;
    console.tell(std::mem::take(&mut project.warnings));
    let unmarked = if flags.accept { Status::Accepted } else { Status::Suggested };
    let options = ReadOptions { unmarked, stamp: project.stamp(), ..flags.reading.options() };
    let (mut schema, mut staged, store) =
        (project.schema.clone(), Vec::new(), Store::beside(&flags.project)?);
    console.each_file(&flags.files, |console, path| {
        console.progress.begin("importing");
        let mut source = open_source(path, options)?;
        let file = store.stage(
            &mut source,
            &mut schema,
            &Import { corpus: &flags.corpus, tagger: None, progress: &console.progress },
        )?;
        console.tell(source.warnings());
        console.tell([
            format!("{} into corpus {}", source.summary(), flags.corpus),
            source.contents(&schema),
        ]);
        staged.push(file);
        Ok(())
    })?;
    console.tell(project.admit(staged, &schema, None)?.1);
    Ok(())
}

pub fn use_resources(flags: &arguments::Use, annotator: &str, console: &mut Console) -> Result<()> {
    let mut project = Project::open(&flags.project, annotator)?;
    if let Some(is_on) = flags.signs {
        let mut schema = project.schema.clone();
        schema.show_signs(is_on)?;
        project.commit(&Edit::new("switch the signs", [project.change(Slot::Schema, &schema)?]))?;
    }

    if let Some(mixes_classes) = flags.mix_classes {
        let settings = Settings { mixes_classes, ..project.settings.clone() };
        project
            .commit(&Edit::new("change a setting", [project.change(Slot::Settings, &settings)?]))?;
    }

    if let Some(name) = &flags.encoder {
        let settings = Settings {
            encoder: crate::encoder::chosen(name, None, &console.progress)?,
            ..project.settings.clone()
        };
        project.commit(&Edit::new("use encoder", [project.change(Slot::Settings, &settings)?]))?;
    }
    for (slot, path) in [
        (Slot::Thesaurus, &flags.thesaurus),
        (Slot::Lexicon, &flags.lexicon),
        (Slot::Words, &flags.words),
    ] {
        let Some(path) = path else { continue };
        console.each_file(std::slice::from_ref(path), |console, path| {
            let mut input = crate::lexicon::open_list(path)?;
            let text = input.rest_as_lines()?;
            let (changes, notes) = match flags.layer.as_deref().filter(|_| slot == Slot::Thesaurus)
            {
                Some(layer) => project.thesaurus_changes(layer, &input.name, &text)?,
                None => project.resource_changes(slot, &input.name, &text)?,
            };
            project.commit(&Edit::new(format!("use {}", slot.name()), changes))?;
            console.tell(input.warnings().into_iter().chain(notes));
            if slot == Slot::Thesaurus
                && layer_of(&project, flags.layer.as_deref())? == Default::default()
            {
                console.warn_of_classes(&*project.resources(&Overrides::default())?);
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn scope_of(flags: &arguments::Scope) -> Scope {
    match (&flags.words, &flags.query) {
        (Some(words), _) => Scope::of_words(words),
        (_, Some(query)) => Scope::Query(query.clone()),
        _ if flags.all_words => Scope::All,
        _ => Scope::Used,
    }
}

pub fn change_layer(path: &Path, command: &LayerCommand, annotator: &str) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    let named = |name: &str| project.schema.layer_named(name);
    let change = match command {
        LayerCommand::Add { name, spans, tags, scope } => LayerChange::Add {
            name: name.clone(),
            shape: if *spans { Shape::Span } else { Shape::Tag },
            tags: tags.clone(),
            scope: scope_of(scope),
        },
        LayerCommand::Scope { name, scope } => LayerChange::Scope(named(name)?, scope_of(scope)),
        LayerCommand::Rename { name, new_name } => {
            LayerChange::Rename(named(name)?, new_name.clone())
        }
        LayerCommand::Hide { name } => LayerChange::Hide(named(name)?, true),
        LayerCommand::Show { name } => LayerChange::Hide(named(name)?, false),
        LayerCommand::Remove { name } => LayerChange::Remove(named(name)?),
    };
    project.commit(&project.layer_edit(&change)?)
}

pub fn replay(path: &Path, is_undo: bool, annotator: &str, console: &Console) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    let (edit, verb, done) = if is_undo {
        (project.undo()?, "undo", "undone")
    } else {
        (project.redo()?, "redo", "redone")
    };
    console.tell([format!(
        "{done}: {}",
        edit.with_context(|| format!("there is nothing to {verb}"))?.label
    )]);
    Ok(())
}

pub fn train(path: &Path, annotator: &str, console: &Console) -> Result<()> {
    let project = Project::open(path, annotator)?;
    let engine = project.train(&console.resources(&project)?, &console.progress)?;
    console.progress.begin("saving");
    project.store.save_models(&engine.models, Some(project.revision()?))
}

pub fn induce(
    path: &Path,
    layer: Option<&str>,
    method: Method,
    annotator: &str,
    console: &Console,
) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    let layer = layer_of(&project, layer)?;
    project.commit(&project.layer_edit(&LayerChange::Grow(layer))?)?;
    let release = project.releasing_file_tags()?;
    project.commit(&release)?;
    if !release.changes.is_empty() {
        console.tell([format!(
            "suggestions that came with files are replaced in {} sentences; `zhupi undo` brings them back",
            release.changes.len()
        )]);
    }

    let (resources, accepted) =
        (console.resources(&project)?, project.store.accepted(&project.catalog.ranges(None))?);
    crate::learning::encode_for_training(&resources, &accepted, &console.progress)?;
    if resources.encoder.is_some() {
        project.store.for_each_batch(
            &project.catalog.ranges(None),
            &crate::progress::Progress::default(),
            |batch| {
                resources
                    .encode(batch.iter().map(|(_, sentence)| sentence), &console.progress)
                    .map(std::ops::ControlFlow::Continue)
            },
        )?;
    }

    let (engine, rounds) = project.store.induce(
        &resources,
        &accepted,
        &project.open_corpora()?,
        Goal { layer, method, earlier: project.lessons()? },
        &console.progress,
    )?;
    project.store.save_models(&engine.models, Some(project.revision()?))?;
    console.end_progress();
    if rounds.is_empty() {
        console.tell([
            "there are no accepted classes and no thesaurus to start from, so the other layers were only retrained",
        ]);
        return Ok(());
    }
    super::reports::print_plain(&[induction::table(&rounds)])
}

pub fn export(flags: &arguments::Export, console: &Console) -> Result<()> {
    let project = Project::open_for_reading(&flags.project)?;
    let style = Style {
        format: flags.to,
        encoding: flags.encoding,
        statuses: true,
        predictions: flags.predictions,
    };
    let mut export = project.export(style, flags.corpus.as_deref(), flags.accepted)?;
    if flags.force {
        export.sources.clear();
    }

    // These formats would lose every sentence that has not been cut into words yet.
    let has_uncut = || {
        Ok::<_, anyhow::Error>(
            project
                .store
                .summaries(&export.ranges)?
                .iter()
                .any(|summary| summary.has_suggestions(LayerSet::EVERY)),
        )
    };

    if flags.to.needs_every_word && !flags.accepted && has_uncut()? {
        let engine =
            project.engine(project.resources(&Overrides::default())?, &console.progress)?;
        export.tagger =
            Some((engine, Request { keep: Keep::All, ..Request::new(project.settings.method) }));
    }
    console.progress.begin("exporting");
    console.tell(match &flags.output {
        Some(path) if path != Path::new("-") => {
            export.save(&project.store, path, &console.progress)?
        }
        _ => export.write(
            &project.store,
            &mut BufWriter::new(std::io::stdout().lock()),
            &console.progress,
        )?,
    });
    Ok(())
}

pub fn merge(
    path: &Path,
    others: &[PathBuf],
    annotator: &str,
    console: &mut Console,
) -> Result<()> {
    let mut project = Project::open(path, annotator)?;
    console.each_file(others, |console, other| {
        ensure!(
            !crate::files::is_same(other, path),
            "{} cannot be merged into itself",
            other.display()
        );
        console.tell([project.merge(&Project::open_for_reading(other)?)?.report]);
        Ok(())
    })
}
