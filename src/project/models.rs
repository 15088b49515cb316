//! A project's resources and stored models, put together as an engine.

use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::{Change, Edit, Project, Slot, Store, Summary, thesauri};
use crate::corpus::{Key, Layer, LayerSet, Schema, Sentence, Shape};
use crate::learning::induction::{self, Corpus, Goal, Round};
use crate::learning::{Training, decode_models, encode_models};
use crate::lexicon::{Lexicon, WordList};
use crate::progress::Progress;
use crate::tagging::{Engine, Models, Request, Resources, Thesauri};

const MODELS: &str = "models";
const MODELS_REVISION: &str = "models revision";
/// Induction takes its lessons from an even sample of about this many characters of each corpus, and then tags all of
/// it.
const MOST_INDUCED_CHARS: usize = 1_000_000;

pub struct OpenCorpus {
    pub name: String,
    pub keys: Vec<std::ops::Range<Key>>,
    /// Of its sentences that the machine still has a say in.
    pub open: Vec<Summary>,
}

/// Resources for one run, in place of the project's own.
#[derive(Default)]
pub struct Overrides {
    pub thesaurus: Option<String>,
    pub lexicon: Option<String>,
}

impl Overrides {
    pub fn resources(
        &self,
        schema: Schema,
        settings: crate::tagging::Settings,
        own: impl Fn(Slot) -> Result<String>,
    ) -> Result<Resources> {
        let text = |slot, replacement: Option<&String>| {
            replacement
                .cloned()
                .map_or_else(|| own(slot), Ok)
                .map(|text| Some(text).filter(|text| !text.is_empty()))
        };

        let mut thesauri = Thesauri::new();
        for layer in schema.grown_layers() {
            let replacement = self.thesaurus.as_ref().filter(|_| layer == Layer::default());
            if let Some(text) = text(Slot::thesaurus(layer), replacement)? {
                thesauri.insert(layer, Arc::new(thesauri::read(&text, layer)?.0));
            }
        }

        let replacement =
            text(Slot::Lexicon, self.lexicon.as_ref())?.map(|text| WordList::parse(&text).0);
        let lexicon = Lexicon::new(replacement, WordList::parse(&own(Slot::Words)?).0);
        Resources::new(schema, settings, lexicon, &thesauri)
    }
}

/// Checks a thesaurus or word list, adding a table's own classes to the schema. Returns its size and its bad lines.
pub fn check_resource(
    slot: Slot,
    name: &str,
    text: &str,
    schema: &mut Schema,
) -> Result<(usize, Vec<String>)> {
    let (size, problems) = if let Some(layer) = slot.layer() {
        let (thesaurus, problems) = thesauri::read(text, layer).with_context(|| name.to_owned())?;
        thesauri::add_tags(&thesaurus, layer, schema).with_context(|| name.to_owned())?;
        (thesaurus.len(), problems)
    } else {
        let (list, problems) = WordList::parse(text);
        (list.len(), problems)
    };

    if size == 0 {
        bail!(
            "{name}: no words found{}",
            problems.first().map(|problem| format!("; {problem}")).unwrap_or_default()
        );
    }
    Ok((size, problems.iter().map(|problem| format!("{name}, {problem}")).collect()))
}

impl Project {
    pub fn resources(&self, overrides: &Overrides) -> Result<Arc<Resources>> {
        let resources =
            overrides.resources(self.schema.clone(), self.settings.clone(), |slot| {
                self.store.text(slot)
            })?;
        self.with_own_findings(resources)
    }

    /// Resources of which only the user's word list has changed.
    pub fn with_new_words(&self, resources: &Resources) -> Result<Arc<Resources>> {
        let words = WordList::parse(&self.store.text(Slot::Words)?).0;
        Ok(Arc::new(resources.clone().with_user_words(words)))
    }

    /// Adds what the user has taught beside their decisions: the answers, and the random checks.
    pub fn with_own_findings(&self, resources: Resources) -> Result<Arc<Resources>> {
        let calibrations = self.store.checks()?.calibrations();
        Ok(Arc::new(resources.with_answers(self.answers.clone()).with_calibrations(calibrations)))
    }

    /// The changes that copy a resource in, and the report on it. The user's words add up; the others replace.
    pub fn resource_changes(
        &self,
        slot: Slot,
        name: &str,
        text: &str,
    ) -> Result<(Vec<Change>, Vec<String>)> {
        self.resource_changes_to(self.schema.clone(), slot, name, text)
    }

    /// The same for the thesaurus of the layer with this name, which is added if it is missing.
    pub fn thesaurus_changes(
        &self,
        layer: &str,
        name: &str,
        text: &str,
    ) -> Result<(Vec<Change>, Vec<String>)> {
        let mut schema = self.schema.clone();
        let layer = schema.find_or_add_layer(layer, Shape::Tag)?;
        self.resource_changes_to(schema, Slot::thesaurus(layer), name, text)
    }

    fn resource_changes_to(
        &self,
        mut schema: Schema,
        slot: Slot,
        name: &str,
        text: &str,
    ) -> Result<(Vec<Change>, Vec<String>)> {
        let (size, mut notes) = check_resource(slot, name, text, &mut schema)?;
        notes.extend(schema.additions_since(&self.schema));
        notes.push(format!("{name}: {size} words"));
        let earlier = if slot == Slot::Words { self.store.text(slot)? } else { String::new() };
        Ok((
            vec![
                self.change(Slot::Schema, &schema)?,
                self.text_change(slot, format!("{earlier}{text}\n"))?,
            ],
            notes,
        ))
    }

    /// The stored models, and whether they have seen every edit.
    pub fn stored_models(&self) -> Result<Option<(Models, bool)>> {
        let is_current = !self.has_outdated_models()?;
        // Damaged models are only fitted again.
        Ok(self
            .store
            .value(MODELS)
            .unwrap_or_default()
            .and_then(|bytes| decode_models(&bytes))
            .map(|models| (models, is_current)))
    }

    /// Whether there are stored models that edits have left behind.
    pub fn has_outdated_models(&self) -> Result<bool> {
        let revision = self.revision()?.to_le_bytes();
        Ok(self.store.value(MODELS_REVISION)?.is_some_and(|stored| stored != revision))
    }

    /// The stored models, or else models fitted now. So is that of a layer that has been grown since.
    pub fn engine(&self, resources: Arc<Resources>, progress: &Progress) -> Result<Engine> {
        let Some((models, _)) = self.stored_models()? else {
            return self.train(&resources, progress);
        };
        let mut unserved = resources.schema.grown_layers();
        unserved.retain(|&layer| !models.serves(&resources.schema, layer));

        let engine = Engine { resources, models };
        if unserved.is_empty() { Ok(engine) } else { self.refit(&engine, &unserved, progress) }
    }

    /// Fits on everything accepted, keeping what the last induction taught.
    pub fn train(&self, resources: &Arc<Resources>, progress: &Progress) -> Result<Engine> {
        let accepted = self.store.accepted(&self.catalog.ranges(None))?;
        crate::learning::encode_for_training(resources, &accepted, progress)?;
        progress.begin("fitting");
        Training::new(resources, accepted.iter().map(|(_, sentence)| sentence))
            .with_lessons(self.lessons()?)
            .fit(progress)
    }

    /// For layers with tags or thesauri that the stored models never heard of.
    pub fn refit(&self, engine: &Engine, layers: &[Layer], progress: &Progress) -> Result<Engine> {
        let accepted = self.store.accepted(&self.catalog.ranges(None))?;
        Training::new(&engine.resources, accepted.iter().map(|(_, sentence)| sentence))
            .with_lessons(self.lessons()?)
            .updating(&engine.models, layers)
            .fit(progress)
    }

    /// The edit that lets the machine replace the suggestions that came with files, on the layers that it has examples
    /// for.
    /// Undoing it brings them back.
    pub fn releasing_file_tags(&self) -> Result<Edit> {
        let all = self.catalog.ranges(None);
        let summaries = self.store.summaries(&all)?;
        if summaries.iter().all(|summary| summary.from_file.is_empty()) {
            return Ok(Edit::new("", []));
        }

        let mut known: LayerSet = self
            .store
            .accepted(&all)?
            .iter()
            .flat_map(|(_, sentence)| sentence.reviewed_layers())
            .collect();
        for layer in self
            .schema
            .layers()
            .into_iter()
            .filter(|&layer| !self.schema.blank && self.schema.layer(layer).built_in)
        {
            known.set(layer, true);
        }

        let release = |(key, before): (Key, Sentence)| {
            let mut after = before.clone();
            after.retain_tags(|set, decision| {
                decision.from_file &= !known.contains(set.layer());
                true
            });

            for token in after.tokens.iter_mut().filter(|_| known.contains(Layer::WORD)) {
                token.word.from_file = false;
            }
            Change::Sentence { key, before: Some(before), after: Some(after) }
        };
        let keys = summaries
            .iter()
            .filter(|summary| !summary.from_file.and(known).is_empty())
            .map(|summary| summary.key);
        Ok(Edit::new(
            "replace the suggestions that came with files",
            self.store.sentences(keys)?.into_iter().map(release),
        ))
    }

    pub fn open_corpora(&self) -> Result<Vec<OpenCorpus>> {
        let layers = self.schema.layers().into_iter().collect();
        let corpus = |name: &String| {
            let keys = self.catalog.ranges(Some(name));
            let open = self
                .store
                .summaries(&keys)?
                .into_iter()
                .filter(|summary| summary.is_open(layers))
                .collect();
            Ok(OpenCorpus { name: name.clone(), keys, open })
        };
        self.catalog.corpora.iter().map(corpus).collect()
    }
}

impl Store {
    /// `revision` is the project's when the models were fitted, or `None` if they are known to be behind.
    pub fn save_models(&self, models: &Models, revision: Option<u64>) -> Result<()> {
        let bytes = encode_models(models)?;
        self.write(|| {
            self.set_value(MODELS, &bytes)?;
            self.set_value(
                MODELS_REVISION,
                &revision.map(|revision| revision.to_le_bytes().to_vec()).unwrap_or_default(),
            )
        })
    }

    /// An even sample of a corpus's open sentences.
    fn sample(&self, OpenCorpus { open, .. }: &OpenCorpus) -> Result<Vec<(Key, Sentence)>> {
        let step = open
            .iter()
            .map(|summary| summary.length as usize)
            .sum::<usize>()
            .div_ceil(MOST_INDUCED_CHARS)
            .max(1);
        self.sentences(open.iter().step_by(step).map(|summary| summary.key))
    }

    pub(super) fn optional_json<T: serde::de::DeserializeOwned + Default>(
        &self,
        name: &str,
    ) -> Result<T> {
        Ok(self
            .value(name)?
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default())
    }

    /// Runs the loop, and stores its rounds and its suggestions.
    pub fn induce(
        &self,
        resources: &Arc<Resources>,
        accepted: &[(Key, Sentence)],
        corpora: &[OpenCorpus],
        goal: Goal,
        progress: &Progress,
    ) -> Result<(Engine, Vec<Round>)> {
        let Goal { layer, method, .. } = goal;
        let sample = |corpus: &OpenCorpus| {
            Ok(Corpus {
                name: corpus.name.clone(),
                keys: corpus.keys.clone(),
                sentences: self.sample(corpus)?,
            })
        };

        let (engine, rounds) = induction::induce(
            resources,
            accepted,
            corpora.iter().map(sample).collect::<Result<_>>()?,
            goal,
            progress,
        )?;
        progress.begin("tagging");
        let keys: Vec<Key> =
            corpora.iter().flat_map(|corpus| &corpus.open).map(|summary| summary.key).collect();
        self.retag(&keys, &engine, Request::new(method), progress, |_, _| ())?;
        self.save_rounds(layer, &rounds)?;
        Ok((engine, rounds))
    }
}
