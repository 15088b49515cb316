//! Fitting the models of every layer from reviewed decisions.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{starter, starter_cache};
use crate::corpus::{Key, Layer, Schema, Sentence};
use crate::progress::Progress;
use crate::tagging::semantic::Lessons;
use crate::tagging::{
    Engine, Example, Fitting, Keep, Method, Models, Origin, Request, Resources, Settings, kind_of,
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
    let is_plain = resources.thesaurus.is_none() && resources.lexicon.size() == 0;
    let models =
        if is_plain { starter_cache::stored_or(encoder.fingerprint, fit)? } else { fit()? };
    Ok(Engine { resources, models })
}

/// The encoder's vote is learned from an even sample of the accepted text that is at most about this long.
const MOST_ENCODED_CHARS: usize = 150_000;

/// Goes by the text, so that the sample hardly changes as more is accepted.
fn encoded_sample(accepted: &[&Sentence]) -> impl Fn(&Sentence) -> bool + use<> {
    let chars: usize = accepted.iter().map(|sentence| sentence.text.chars().count()).sum();
    let step = chars.div_ceil(MOST_ENCODED_CHARS).next_power_of_two() as u64;
    move |sentence| crate::text::hash::of_str(&sentence.text).is_multiple_of(step)
}

/// The sentences whose vectors a fit would learn from.
pub fn to_encode<'a>(resources: &Resources, accepted: &[&'a Sentence]) -> Vec<&'a Sentence> {
    let is_sampled = encoded_sample(accepted);
    let mut sentences: Vec<&Sentence> =
        accepted.iter().copied().filter(|sentence| is_sampled(sentence)).collect();
    if resources
        .schema
        .layers()
        .into_iter()
        .any(|layer| starter::speaks_for(layer, &resources.schema, accepted))
    {
        sentences.extend(starter::EXAMPLES.iter());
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
    lessons: Arc<Lessons>,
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
            lessons: Arc::default(),
            earlier: None,
        }
    }

    pub fn with_lessons(self, lessons: Arc<Lessons>) -> Self {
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
            let wanted =
                layers.into_iter().filter(|&layer| changed.contains(&layer) || !models.has(layer));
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
        let Resources { schema, thesaurus, answers, .. } = &**self.resources;
        let has_more_to_go_by = layer == Lessons::LAYER
            && (thesaurus.is_some() || !answers.is_empty() || !self.lessons.is_empty());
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

    fn fit_layers(&self, models: Models, layers: &[Layer], progress: &Progress) -> Result<Engine> {
        let (later, first): (Vec<Layer>, Vec<Layer>) = layers
            .iter()
            .partition(|&&layer| kind_of(&self.resources.schema, layer).needs_filled_examples);
        let mut engine = Engine { resources: self.resources.clone(), models };
        for fitted in self.fit_side_by_side(&first, progress)? {
            engine.models.update(fitted);
        }

        for layer in later {
            engine.models.update(self.fit_on_filled(layer, &engine, progress)?);
        }
        Ok(engine)
    }

    fn fit_side_by_side(&self, layers: &[Layer], progress: &Progress) -> Result<Vec<Models>> {
        let (resources, schema) = (&**self.resources, &self.resources.schema);
        let with_starter: Vec<Layer> = layers
            .iter()
            .copied()
            .filter(|&layer| starter::speaks_for(layer, schema, &self.accepted))
            .collect();
        let shipped =
            if with_starter.is_empty() { Vec::new() } else { starter::examples_for(resources) };
        let induced = self.lessons.examples.iter().filter(|_| layers.contains(&Lessons::LAYER));
        let induced: Vec<Sentence> =
            induced.map(|sentence| starter::retagged(sentence, schema)).collect();

        let mut sources: Vec<(&Sentence, Origin)> =
            shipped.iter().map(|sentence| (sentence, Origin::Starter)).collect();
        sources.extend(induced.iter().map(|sentence| (sentence, Origin::Machine)));
        sources.extend(self.accepted.iter().map(|&sentence| (sentence, Origin::User)));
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

        let fit = |&layer: &Layer| {
            let counts = |example: &&Example<'_>| match example.origin {
                Origin::Starter => with_starter.contains(&layer),
                Origin::Machine => layer == Lessons::LAYER,
                Origin::User => true,
            };
            let examples: Vec<_> = all
                .iter()
                .filter(counts)
                .filter(|example| example.sentence.has_truth(layer))
                .collect();
            self.fit_one(layer, &examples, progress)
        };
        layers.par_iter().with_max_len(1).map(fit).collect()
    }

    /// The examples of an added layer may have no words or tags yet, so `engine` supplies them, as it will on new text.
    fn fit_on_filled(&self, layer: Layer, engine: &Engine, progress: &Progress) -> Result<Models> {
        let mut sentences: Vec<Sentence> = self
            .accepted
            .iter()
            .filter(|sentence| sentence.has_truth(layer))
            .map(|&sentence| sentence.clone())
            .collect();
        engine.suggest_all(
            &mut sentences,
            Request { keep: Keep::All, ..Request::new(Method::default()) },
        );

        let examples: Vec<Example<'_>> = sentences
            .par_iter()
            .map(|sentence| Example::new(sentence, Origin::User, self.resources))
            .collect();
        self.fit_one(layer, &examples.iter().collect::<Vec<_>>(), progress)
    }

    fn fit_one(
        &self,
        layer: Layer,
        examples: &[&Example<'_>],
        progress: &Progress,
    ) -> Result<Models> {
        let fitting = Fitting {
            layer,
            examples,
            resources: self.resources,
            lessons: &self.lessons,
            progress,
        };
        Ok(kind_of(&self.resources.schema, layer).fit(&fitting)?)
    }
}
