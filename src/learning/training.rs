//! Fitting the models of every layer from reviewed decisions.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::starter;
use crate::corpus::{Decision, Layer, Schema, Sentence, SetId};
use crate::progress::Progress;
use crate::tagging::pos::PosModel;
use crate::tagging::semantic::{Lessons, SemanticModel};
use crate::tagging::symbols::SymbolModel;
use crate::tagging::words::WordModel;
use crate::tagging::{Engine, Example, Models, Origin, Resources, Settings};
use crate::text::hash;

/// Raise this whenever features or model types change. Stored models of another number are fitted again.
const MODEL_FORMAT: u32 = 2;
/// Once the user has this many times the starter's decisions on a layer, the starter only blurs their standard.
const STARTER_OUTGROWN: usize = 3;

pub fn encode_models(models: &Models) -> Result<Vec<u8>> {
    let mut bytes = postcard::to_extend(models, MODEL_FORMAT.to_le_bytes().to_vec())?;
    bytes.extend(hash::of_bytes(&bytes).to_le_bytes());
    Ok(bytes)
}

/// `None` if they are damaged or from another version.
pub fn decode_models(bytes: &[u8]) -> Option<Models> {
    let (body, _) = bytes.split_last_chunk().filter(|(body, sum)| hash::of_bytes(body).to_le_bytes() == **sum)?;
    postcard::from_bytes(body.strip_prefix(&MODEL_FORMAT.to_le_bytes())?).ok()
}

#[derive(Clone)]
pub struct Training<'a> {
    resources: &'a Arc<Resources>,
    accepted: Vec<&'a Sentence>,
    lessons: Arc<Lessons>,
    /// Models that are still good, and the layers on which they are not.
    earlier: Option<(&'a Models, &'a [Layer])>,
}

impl<'a> Training<'a> {
    pub fn new(resources: &'a Arc<Resources>, accepted: impl IntoIterator<Item = &'a Sentence>) -> Self {
        Self { resources, accepted: accepted.into_iter().collect(), lessons: Arc::default(), earlier: None }
    }

    pub fn with_lessons(self, lessons: Arc<Lessons>) -> Self {
        Self { lessons, ..self }
    }

    /// Fits only these layers, and takes the rest from `models`.
    pub fn updating(self, models: &'a Models, layers: &'a [Layer]) -> Self {
        Self { earlier: Some((models, layers)), ..self }
    }

    pub fn fit(&self, progress: &Progress) -> Result<Engine> {
        let resources = self.resources.clone();
        let untouched: Vec<Layer> = Layer::ALL.into_iter().filter(|&layer| self.is_as_in_starter(layer)).collect();
        if self.earlier.is_some() || untouched.is_empty() {
            return Ok(Engine { resources, models: self.fit_afresh(progress)? });
        }
        let (starter, changed): (_, Vec<Layer>) =
            (starter::models(progress)?, Layer::ALL.into_iter().filter(|l| !untouched.contains(l)).collect());
        let models = Training { earlier: Some((&starter, &changed)), ..self.clone() }.fit_afresh(progress)?;
        Ok(Engine { resources, models })
    }

    /// Whether fitting this layer would only make the starter's model again.
    fn is_as_in_starter(&self, layer: Layer) -> bool {
        let resources = self.resources;
        let is_set_up_alike =
            resources.layers_changed_from(&Schema::built_in(), &Settings::default()).all(|changed| changed != layer);
        let has_more_to_go_by = layer == Layer::Sem && (resources.thesaurus.is_some() || !self.lessons.is_empty());
        is_set_up_alike
            && !has_more_to_go_by
            && !resources.schema.blank
            && !self.accepted.iter().any(|sentence| sentence.has_truth(layer))
    }

    /// Whether the starter examples still speak for this layer: not once the user's are many, or in other tags.
    fn wants_starter(&self, layer: Layer) -> bool {
        let schema = &self.resources.schema;
        let (mut reviewed, mut foreign) = (0, 0);
        for sentence in &self.accepted {
            for (target, decision) in
                sentence.decisions().filter(|(target, d)| target.layer == layer && d.is_reviewed())
            {
                reviewed += 1;
                foreign += usize::from(
                    sentence
                        .tag_set(target)
                        .is_some_and(|set| schema.set(set).get(decision.tag).is_none_or(|tag| !tag.built_in)),
                );
            }
        }
        // A few uses of a new tag are an addition to the tag set, and many are another tag set.
        let has_other_tags = foreign >= 200 && foreign * 2 > reviewed;
        let starter = || {
            starter::EXAMPLES.iter().flat_map(Sentence::decisions).filter(|(target, _)| target.layer == layer).count()
        };
        !schema.blank && !has_other_tags && reviewed <= STARTER_OUTGROWN * starter()
    }

    pub(super) fn fit_afresh(&self, progress: &Progress) -> Result<Models> {
        let resources = &**self.resources;
        let kept = |layer| self.earlier.filter(|(_, changed)| !changed.contains(&layer)).map(|(models, _)| models);
        let wanted: Vec<Layer> = Layer::ALL.into_iter().filter(|&layer| kept(layer).is_none()).collect();
        let with_starter: Vec<Layer> = wanted.iter().copied().filter(|&layer| self.wants_starter(layer)).collect();
        let starter = if with_starter.is_empty() {
            Vec::new()
        } else {
            starter::EXAMPLES.iter().map(|s| refiled(retagged(s, &resources.schema), resources)).collect()
        };
        let machine = self
            .lessons
            .examples
            .iter()
            .filter(|_| wanted.contains(&Layer::Sem))
            .map(|s| retagged(s, &resources.schema));
        let machine: Vec<Sentence> = machine.collect();
        let sources = starter.iter().map(|s| (s, Origin::Starter)).chain(machine.iter().map(|s| (s, Origin::Machine)));
        let sources: Vec<_> = sources.chain(self.accepted.iter().map(|&s| (s, Origin::User))).collect();
        let is_needed = |sentence: &Sentence| wanted.iter().any(|&layer| sentence.has_truth(layer));
        let all: Vec<Example<'_>> = sources
            .into_par_iter()
            .filter(|(s, _)| is_needed(s))
            .map(|(s, origin)| Example::new(s, origin, resources))
            .collect();
        let examples = |layer: Layer| -> Vec<&Example<'_>> {
            let counts = |example: &&Example<'_>| match example.origin {
                Origin::Starter => with_starter.contains(&layer),
                Origin::Machine => layer == Layer::Sem,
                Origin::User => true,
            };
            all.iter().filter(counts).filter(|example| example.sentence.has_truth(layer)).collect()
        };
        let words = || {
            kept(Layer::Word).map_or_else(
                || WordModel::fit(&examples(Layer::Word), resources, progress).map(Arc::new),
                |m| Ok(m.words.clone()),
            )
        };
        let pos = || {
            kept(Layer::Pos).map_or_else(
                || PosModel::fit(&examples(Layer::Pos), resources, progress).map(Arc::new),
                |m| Ok(m.pos.clone()),
            )
        };
        let semantic = || match kept(Layer::Sem) {
            Some(models) => Ok(models.semantic.clone()),
            None => SemanticModel::fit(&examples(Layer::Sem), resources, self.lessons.clone(), progress).map(Arc::new),
        };
        let symbols = || match kept(Layer::Sense) {
            Some(models) => Ok(models.symbols.clone()),
            None => {
                let examples = examples(Layer::Sense);
                let kinds = 0..resources.schema.symbols.len();
                kinds
                    .map(|kind| SymbolModel::fit(kind, &examples, resources, progress))
                    .collect::<Result<_, _>>()
                    .map(Arc::new)
            }
        };
        let ((words, symbols), (pos, semantic)) =
            rayon::join(|| rayon::join(words, symbols), || rayon::join(pos, semantic));
        Ok(Models { words: words?, pos: pos?, semantic: semantic?, symbols: symbols? })
    }
}

/// A sentence that is not in the project, after the merges and removals in the project's tag sets.
fn retagged(sentence: &Sentence, schema: &Schema) -> Sentence {
    let mut sentence = sentence.clone();
    sentence.for_each_slot(|set: SetId, slot| {
        *slot = slot
            .and_then(|old| schema.set(set).resolve(old.tag).map(|tag| Decision::given(tag, old.status, old.stamp)));
    });
    sentence
}

/// A starter example with its classes brought into line with a loaded CILIN.
fn refiled(mut sentence: Sentence, resources: &Resources) -> Sentence {
    if resources.thesaurus.is_some() {
        let text = crate::text::Folded::new(&sentence.text);
        for token in &mut sentence.tokens {
            let word = hash::of_chars(&text.chars[token.span()]);
            token.sem = token
                .sem
                .and_then(|old| resources.dictionary.refiled(word, old.tag).map(|tag| Decision { tag, ..old }));
        }
    }
    sentence
}
