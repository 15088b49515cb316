//! Fitting the models of every layer from reviewed decisions.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{starter, starter_cache, starter_senses};
use crate::corpus::{Key, Layer, Schema, Sentence, Shape, Status};
use crate::progress::Progress;
use crate::tagging::{
    Engine, Example, Fitting, LessonsByLayer, Models, Origin, Resources, Settings, kind_of,
};

/// The starter models, with the class layer fitted again if `resources` has a thesaurus.
pub fn starter_engine(resources: Resources, progress: &Progress) -> Result<Engine> {
    let resources = Arc::new(resources);
    let Some(encoder) = resources.encoder.as_ref() else {
        return Training::new(&resources, &[]).fit(progress);
    };

    let fit = || {
        encode_for_training(&resources, &[], progress)?;
        progress.begin("fitting");
        Ok(Training::new(&resources, &[]).fit(progress)?.models)
    };
    let is_plain = resources.first_grown().thesaurus.is_none() && resources.lexicon.size() == 0;
    let models =
        if is_plain { starter_cache::stored_or(encoder.fingerprint, fit)? } else { fit()? };
    Ok(Engine { resources, models })
}

/// The encoder's vote is learned from an even sample of the accepted text that is at most about this long.
const MOST_ENCODED_CHARS: usize = 150_000;

/// A layer is fitted twice if more than one in this many words of its examples lack its tag.
const WORDS_TO_A_GAP: usize = 20;

/// Whether a sentence is in an even sample of these, of at most about this many characters.
/// It goes by the text, so that the sample hardly changes as more is added.
pub(super) fn even_sample(
    all: &[&Sentence],
    most_chars: usize,
) -> impl Fn(&Sentence) -> bool + use<> {
    let chars: usize = all.iter().map(|sentence| sentence.text.chars().count()).sum();
    let step = chars.div_ceil(most_chars).next_power_of_two() as u64;
    move |sentence| crate::text::hash::of_str(&sentence.text).is_multiple_of(step)
}

/// A correction is always in it, since it must move the uses that are like it.
fn encoded_sample(accepted: &[&Sentence]) -> impl Fn(&Sentence) -> bool + use<> {
    let is_sampled = even_sample(accepted, MOST_ENCODED_CHARS);
    move |sentence| {
        is_sampled(sentence)
            || sentence.decisions().any(|(_, made)| made.status == Status::Corrected)
    }
}

/// The sentences whose vectors a fit would learn from.
pub fn to_encode<'a>(resources: &Resources, accepted: &[&'a Sentence]) -> Vec<&'a Sentence> {
    let is_sampled = encoded_sample(accepted);
    let mut sentences: Vec<&Sentence> =
        accepted.iter().copied().filter(|sentence| is_sampled(sentence)).collect();
    let has_starter = |layer| starter::speaks_for(layer, resources, accepted);
    if resources.schema.layers().into_iter().any(has_starter) {
        sentences.extend(starter::EXAMPLES.iter());
    }
    if has_starter(starter_senses::LAYER) {
        sentences.extend(starter_senses::EXAMPLES.iter());
    }
    sentences
}

/// Comes before a fit that is to have the encoder's vote. A fit itself never waits for the encoder.
pub fn encode_for_training(
    resources: &Resources,
    accepted: &[(Key, Sentence)],
    progress: &Progress,
) -> Result<()> {
    if resources.encoder.is_none() {
        return Ok(());
    }
    progress.begin("encoding");
    resources.encode(
        to_encode(resources, &accepted.iter().map(|(_, sentence)| sentence).collect::<Vec<_>>()),
        progress,
    )
}

#[derive(Clone)]
pub struct Training<'a> {
    resources: &'a Arc<Resources>,
    accepted: Vec<&'a Sentence>,
    lessons: LessonsByLayer,
    /// Models that are still good, and the layers on which they are not.
    earlier: Option<(&'a Models, &'a [Layer])>,
}

impl<'a> Training<'a> {
    pub fn new(
        resources: &'a Arc<Resources>,
        accepted: impl IntoIterator<Item = &'a Sentence>,
    ) -> Self {
        Self {
            resources,
            accepted: accepted.into_iter().collect(),
            lessons: LessonsByLayer::new(),
            earlier: None,
        }
    }

    pub fn with_lessons(self, lessons: LessonsByLayer) -> Self {
        Self { lessons, ..self }
    }

    /// Fits only these layers, and takes the rest from `models`.
    pub fn updating(self, models: &'a Models, layers: &'a [Layer]) -> Self {
        Self { earlier: Some((models, layers)), ..self }
    }

    pub fn fit(&self, progress: &Progress) -> Result<Engine> {
        let (models, wanted) = self.starting_point(progress)?;
        self.fit_layers(models, &wanted, progress)
    }

    /// The models that need no fitting, and the layers that do.
    fn starting_point(&self, progress: &Progress) -> Result<(Models, Vec<Layer>)> {
        let layers = self.resources.schema.layers();
        if let Some((models, changed)) = self.earlier {
            let schema = &self.resources.schema;
            let is_wanted =
                |&layer: &Layer| changed.contains(&layer) || !models.serves(schema, layer);
            let wanted = layers.into_iter().filter(is_wanted);
            return Ok((models.clone(), wanted.collect()));
        }

        let wanted: Vec<Layer> =
            layers.iter().copied().filter(|&layer| !self.is_as_in_starter(layer)).collect();
        if wanted.len() == layers.len() {
            return Ok((Models::default(), wanted));
        }
        let fit_starter = || {
            let resources = Arc::new(Resources::built_in()?);
            Ok(Training::new(&resources, &[])
                .fit_layers(Models::default(), &resources.schema.layers(), progress)?
                .models)
        };
        Ok((starter_cache::models(fit_starter)?, wanted))
    }

    /// Whether fitting this layer would only make the starter's model again.
    fn is_as_in_starter(&self, layer: Layer) -> bool {
        let schema = &self.resources.schema;
        let grown = self.resources.grown(layer);
        let has_more_to_go_by = grown.thesaurus.is_some()
            || !grown.answers.is_empty()
            || self.lessons.get(&layer).is_some_and(|lessons| !lessons.is_empty());
        !schema.blank
            && schema.layer(layer).built_in
            && !has_more_to_go_by
            && self.resources.encoder.is_none()
            && !self
                .resources
                .layers_changed_from(
                    &Schema::built_in(),
                    &Settings {
                        encoder: self.resources.settings.encoder.clone(),
                        ..Settings::default()
                    },
                )
                .contains(&layer)
            && !self.accepted.iter().any(|sentence| sentence.has_truth(layer))
    }

    /// A layer must learn from what it will see in use, where no word or earlier tag is missing.
    /// So one whose examples have gaps waits until the earlier layers can fill them.
    fn fit_layers(&self, models: Models, layers: &[Layer], progress: &Progress) -> Result<Engine> {
        let (later, first): (Vec<Layer>, Vec<Layer>) =
            layers.iter().partition(|&&layer| self.must_wait(layer));
        let mut engine = Engine { resources: self.resources.clone(), models };
        for fitted in self.fit_side_by_side(&first, &self.accepted, &[], progress)? {
            engine.models.update(fitted);
        }

        for layer in later {
            self.fit_on_filled(layer, &mut engine, progress)?;
        }
        Ok(engine)
    }

    /// The layers that this one goes by: the earlier ones, and its own tags on the words before.
    fn context_of(&self, layer: Layer) -> Vec<Layer> {
        let mut layers = self.resources.schema.layers_under(layer);
        layers.extend((layer.shape == Shape::Tag).then_some(layer));
        layers
    }

    fn must_wait(&self, layer: Layer) -> bool {
        let context = self.context_of(layer);
        let has_gaps = |sentence: &&Sentence| {
            self.resources.schema.has_gaps(sentence, &context) && sentence.has_truth(layer)
        };
        // The examples of senses come uncut, and induction's are for their own layer alone.
        (layer == starter_senses::LAYER && !self.resources.schema.blank)
            || !self.induced(&[layer]).is_empty()
            || self.accepted.iter().any(has_gaps)
    }

    /// The sentences that induction tagged, for a layer that is fitted alone.
    fn induced(&self, layers: &[Layer]) -> &[Sentence] {
        let [layer] = layers else { return &[] };
        // An undo may have left lessons to a layer that is no longer grown.
        let lessons = self.lessons.get(layer).filter(|_| self.resources.schema.is_grown(*layer));
        lessons.map_or(&[], |lessons| &lessons.examples)
    }

    /// The accepted sentences that teach this layer, less the classes that are set aside.
    fn teaching(&self, layer: Layer) -> Vec<Cow<'a, Sentence>> {
        let is_set_aside = |of: Layer, tag| self.resources.grown(of).dictionary.is_set_aside(tag);
        let without_them = |&sentence: &&'a Sentence| {
            let mut sentence = Cow::Borrowed(sentence);
            if sentence.decisions().any(|(target, made)| is_set_aside(target.layer, made.tag)) {
                sentence.to_mut().retain_tags(|set, made| !is_set_aside(set.layer(), made.tag));
            }
            sentence
        };
        self.accepted
            .iter()
            .map(without_them)
            .filter(|sentence| sentence.has_truth(layer))
            .collect()
    }

    fn fit_on_filled(&self, layer: Layer, engine: &mut Engine, progress: &Progress) -> Result<()> {
        let resources = &**self.resources;
        let fill = |engine: &Engine, layers: &[Layer], sentences: &mut [Cow<'_, Sentence>]| {
            let lacking = sentences.iter_mut().filter(|one| resources.schema.has_gaps(one, layers));
            engine.fill(layers, lacking.map(Cow::to_mut));
        };
        let mut sentences = self.teaching(layer);
        fill(engine, &resources.schema.layers_under(layer), &mut sentences);

        let has_senses =
            layer == starter_senses::LAYER && starter::speaks_for(layer, resources, &self.accepted);
        let mut senses = if has_senses { starter::senses_for(resources) } else { Vec::new() };
        engine.fill_before(layer, &mut senses);
        let fit = |engine: &mut Engine, sentences: &[Cow<'_, Sentence>]| -> Result<()> {
            let sentences: Vec<&Sentence> = sentences.iter().map(|sentence| &**sentence).collect();
            for fitted in self.fit_side_by_side(&[layer], &sentences, &senses, progress)? {
                engine.models.update(fitted);
            }
            Ok(())
        };

        let tokens = || sentences.iter().flat_map(|sentence| &sentence.tokens);
        let gaps = tokens().filter(|token| token.tag(layer).is_none()).count();
        if layer.shape == Shape::Tag && gaps * WORDS_TO_A_GAP > tokens().count() {
            fit(engine, &sentences)?;
            fill(engine, &self.context_of(layer), &mut sentences);
        }
        fit(engine, &sentences)
    }

    fn fit_side_by_side(
        &self,
        layers: &[Layer],
        accepted: &[&Sentence],
        senses: &[Sentence],
        progress: &Progress,
    ) -> Result<Vec<Models>> {
        let resources = &**self.resources;
        let schema = &resources.schema;
        let with_starter: Vec<Layer> = layers
            .iter()
            .copied()
            .filter(|&layer| starter::speaks_for(layer, resources, &self.accepted))
            .collect();
        let shipped =
            if with_starter.is_empty() { Vec::new() } else { starter::examples_for(resources) };
        let induced = self.induced(layers).iter();
        let induced: Vec<Sentence> =
            induced.map(|sentence| starter::retagged(sentence, schema)).collect();

        let mut sources: Vec<(&Sentence, Origin)> =
            shipped.iter().map(|sentence| (sentence, Origin::Starter)).collect();
        sources.extend(induced.iter().map(|sentence| (sentence, Origin::Machine)));
        sources.extend(accepted.iter().map(|&sentence| (sentence, Origin::User)));
        let is_sampled = encoded_sample(&self.accepted);
        let all: Vec<Example<'_>> = sources
            .into_par_iter()
            .filter(|(sentence, _)| layers.iter().any(|&layer| sentence.has_truth(layer)))
            .map(|(sentence, origin)| {
                match origin == Origin::Starter || (origin == Origin::User && is_sampled(sentence))
                {
                    true => Example::new(sentence, origin, resources),
                    false => Example::without_vectors(sentence, origin, resources),
                }
            })
            .collect();

        let senses: Vec<Example<'_>> =
            senses.par_iter().map(|one| Example::new(one, Origin::Starter, resources)).collect();
        let senses: Vec<&Example<'_>> = senses.iter().collect();

        let fit = |&layer: &Layer| {
            let counts = |example: &&Example<'_>| match example.origin {
                Origin::Starter => with_starter.contains(&layer),
                Origin::Machine | Origin::User => true,
            };
            let examples: Vec<_> = all
                .iter()
                .filter(counts)
                .filter(|example| example.sentence.has_truth(layer))
                .collect();
            let lessons = &self.lessons.get(&layer).cloned().unwrap_or_default();
            let fitting = Fitting {
                layer,
                examples: &examples,
                senses: &senses,
                resources,
                lessons,
                progress,
            };
            Ok(kind_of(schema, layer).fit(&fitting)?)
        };
        layers.par_iter().with_max_len(1).map(fit).collect()
    }
}
