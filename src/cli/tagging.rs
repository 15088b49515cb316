//! `tag` and `speak`, which stream their input through the models.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow};
use rustc_hash::FxHashMap;

use super::arguments;
use super::console::{Console, open_input, open_source};
use crate::corpus::{Rankings, Schema, Sentence};
use crate::formats::{Format, Style, Writer};
use crate::learning::starter_engine;
use crate::progress::Progress;
use crate::project::{Overrides, Project, Slot, check_resource};
use crate::speech::Reading;
use crate::tagging::{Detail, Engine, Keep, Request, Settings};
use crate::text::{Encoding, Script, sentences};

/// Enough to keep every core busy, and little enough that memory does not grow with the input.
const BATCH_BYTES: usize = 1 << 18;
const SSML_NAMESPACE: &str = "http://www.w3.org/2001/10/synthesis";

pub fn load(flags: &arguments::Models, console: &Console) -> Result<(Engine, Option<Project>)> {
    let project = flags.project.as_deref().map(Project::open_for_reading).transpose()?;
    let mut schema =
        project.as_ref().map_or_else(Schema::built_in, |project| project.schema.clone());
    let mut read = |slot: Slot, path: &Option<PathBuf>| -> Result<Option<String>> {
        let Some(path) = path else { return Ok(None) };
        let mut input = crate::lexicon::open_list(path)?;
        let text = input.rest_as_lines()?;
        console.tell(
            input
                .warnings()
                .into_iter()
                .chain(check_resource(slot, &input.name, &text, &mut schema)?.1),
        );
        Ok(Some(text))
    };

    let overrides = Overrides {
        thesaurus: read(Slot::Thesaurus, &flags.thesaurus)?,
        lexicon: read(Slot::Lexicon, &flags.lexicon)?,
    };
    let own = project.as_ref().map_or_else(Settings::default, |project| project.settings.clone());
    let encoder = flags.encoder.as_deref().map_or(Ok(own.encoder.clone()), |name| {
        crate::encoder::chosen(name, None, &console.progress)
    })?;
    let has_new_encoder = encoder.is_some() && encoder != own.encoder;
    let settings = Settings { encoder, ..own };

    console.progress.begin("loading the models");
    let engine = match &project {
        Some(project) => {
            let resources =
                overrides.resources(schema, settings, |slot| project.store.text(slot))?;
            let resources = project.with_own_findings(resources)?;
            if has_new_encoder {
                project.train(&resources, &console.progress)?
            } else {
                let warning = "the project has changed since its models were fitted; `zhupi train` fits them again";
                console.tell(project.has_outdated_models()?.then_some(warning));
                let has_new_classes = resources.schema.classes() != project.schema.classes();
                let engine = project.engine(resources, &console.progress)?;
                match has_new_classes {
                    true => project.refit(&engine, &[Default::default()], &console.progress)?,
                    false => engine,
                }
            }
        }
        None => starter_engine(
            overrides.resources(schema, settings, |_| Ok(String::new()))?,
            &console.progress,
        )?,
    };
    console.warn(&engine.resources.encoder_fault);
    if flags.thesaurus.is_some() {
        console.warn_of_classes(&engine.resources);
    }
    console.progress.begin("");
    Ok((engine, project))
}

type Tagged = (Vec<Sentence>, Vec<Rankings>);

/// Tags one batch while the caller writes the one before it and reads the one after.
struct Pipeline {
    engine: Arc<Engine>,
    request: Request,
    running: Option<JoinHandle<Result<Tagged>>>,
}

impl Pipeline {
    /// Starts on a batch, and returns the one before it.
    fn exchange(&mut self, mut batch: Vec<Sentence>) -> Result<Option<Tagged>> {
        let earlier = self.finish()?;
        let engine = self.engine.clone();
        let request = self.request;
        self.running = Some(std::thread::Builder::new().spawn(move || {
            engine.resources.encode(batch.iter(), &Progress::default())?;
            let rankings = engine.suggest_all(batch.iter_mut(), request);
            Ok((batch, rankings))
        })?);
        Ok(earlier)
    }

    fn finish(&mut self) -> Result<Option<Tagged>> {
        let ended = self.running.take().map(JoinHandle::join);
        ended.map(|ended| ended.map_err(|_| anyhow!("tagging stopped unexpectedly"))?).transpose()
    }
}

pub fn tag(flags: &arguments::Tag, console: &mut Console) -> Result<()> {
    if flags.to == Format::BRAT {
        super::usage("brat is two files: import the text, and export it with -o");
    }
    let with_scores = flags.scores && flags.to == Format::JSONL;
    console.tell((flags.scores && !with_scores).then_some("only jsonl can hold scores"));
    let (mut engine, _) = load(&flags.models, console)?;
    if flags.signs {
        let mut resources = crate::tagging::Resources::clone(&engine.resources);
        resources.schema.show_signs(true)?;
        engine.resources = resources.into();
    }

    let request = Request {
        method: flags.models.method,
        keep: Keep::All,
        detail: if with_scores { Detail::Ranking } else { Detail::Winner },
    };
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let mut writer = Writer::new(
        &mut out,
        Style {
            format: flags.to,
            encoding: Encoding::Utf8,
            statuses: false,
            predictions: flags.predictions,
        },
    );
    // The input's own labels are added to this copy, after the ids that the models know.
    let mut schema = engine.resources.schema.clone();
    let mut pipeline = Pipeline { engine: engine.into(), request, running: None };
    let mut write = |tagged: Option<Tagged>, schema: &Schema| {
        let Some((sentences, rankings)) = tagged else { return Ok(()) };
        writer.write(&sentences, if with_scores { &rankings } else { &[] }, schema)
    };
    console.each_file(&flags.files, |console, path| {
        let mut source = open_source(path, flags.reading.options())?;
        // A bar would garble results that go to the same terminal.
        if let Some(file) =
            path.metadata().ok().filter(|_| !std::io::IsTerminal::is_terminal(&std::io::stdout()))
        {
            console.progress.begin("tagging");
            console.progress.expect(file.len() as usize);
        }

        let (mut batch, mut bytes) = (Vec::new(), 0);
        let read = source.read(&mut schema, |sentence, schema| {
            bytes += sentence.text.len() + 16;
            batch.push(sentence);
            if bytes >= BATCH_BYTES {
                console.progress.advance(std::mem::take(&mut bytes))?;
                write(pipeline.exchange(std::mem::take(&mut batch))?, schema)?;
            }
            Ok(())
        });
        console.tell(source.warnings());
        write(pipeline.exchange(batch)?, &schema)?;
        write(pipeline.finish()?, &schema)?;
        read.context("tagging stopped short")
    })?;
    console.tell(writer.finish(&schema)?);
    Ok(())
}

pub fn speak(flags: &arguments::Speak, console: &mut Console) -> Result<()> {
    let (engine, project) = load(&flags.models, console)?;
    let accepted = project
        .map(|project| project.store.with_readings(&project.catalog.ranges(None)))
        .transpose()?
        .unwrap_or_default();
    let reviewed: FxHashMap<&str, &Sentence> =
        accepted.iter().map(|(_, sentence)| (sentence.text.trim(), sentence)).collect();
    let request =
        Request { method: flags.models.method, keep: Keep::Reviewed, detail: Detail::Winner };
    let mut out = BufWriter::new(std::io::stdout().lock());
    console.each_file(&flags.files, |console, path| {
        let mut input = open_input(path, flags.encoding)?;
        let file_script = Script::of(&input.head().chars().take(2000).collect::<String>());
        let file_script = input.encoding.script().or(file_script).unwrap_or_default();
        while let Some(line) = input.next_line()? {
            let script = Script::of(&line).unwrap_or(file_script);
            let parts = if reviewed.contains_key(line.trim()) { vec![(line.trim(), "")] } else { sentences(&line) };
            let read = |(text, gap): (&str, &str)| {
                let mut sentence = reviewed.get(text).map_or_else(|| Sentence::new(text), |&known| known.clone());
                engine.resources.schema.mark_all_symbols(&mut sentence, &text.chars().collect::<Vec<_>>());
                engine
                    .resources
                    .encode(Some(&sentence).filter(|sentence| !sentence.symbols.is_empty()), &Progress::default())?;
                engine.suggest_senses(&mut sentence, request);
                let reading = Reading::of(&sentence, &engine.resources.schema, script);
                Ok(if flags.ssml { reading.ssml() + &crate::text::escape_xml(gap) } else { reading.plain() + gap })
            };

            let spoken: String = parts.into_iter().map(read).collect::<Result<_>>()?;
            let language = if script == Script::Traditional { "zh-TW" } else { "zh-CN" };
            if flags.ssml {
                writeln!(
                    out,
                    r#"<speak version="1.1" xmlns="{SSML_NAMESPACE}" xml:lang="{language}">{spoken}</speak>"#
                )?;
            } else {
                writeln!(out, "{spoken}")?;
            }
        }
        console.tell(input.warnings());
        Ok(())
    })?;
    Ok(out.flush()?)
}
