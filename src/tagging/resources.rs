//! What the taggers consult besides their fitted models.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::context::doubt::Calibration;
use super::semantic::Dictionary;
use super::symbols::Guide;
use super::{Method, Name, Settings, Word};
use crate::corpus::{Answers, Layer, Schema, Sentence, TagId};
use crate::encoder::{Encoder, Vectors};
use crate::lexicon::{Lexicon, Thesaurus, WordList};
use crate::progress::Progress;
use crate::text::hash;

/// For each layer on which the user has checked words drawn at random.
pub type Calibrations = std::collections::BTreeMap<Layer, Calibration>;

#[derive(Clone)]
pub struct Resources {
    /// Tells these resources from any others under which a word could be tagged differently.
    pub serial: u64,
    pub schema: Schema,
    pub settings: Settings,
    pub lexicon: Lexicon,
    /// The thesaurus that the user loaded, if any.
    pub thesaurus: Option<Arc<Thesaurus>>,
    pub dictionary: Arc<Dictionary>,
    pub names: Vec<Name>,
    pub answers: Arc<Answers>,
    pub calibrations: Calibrations,
    pub encoder: Option<Arc<Encoder>>,
    /// Why there is no encoder although the settings name one.
    pub encoder_fault: Option<String>,
    /// One for each kind of symbol.
    pub guides: Vec<Guide>,
    /// For each layer that has been given a scope.
    pub(super) bounds: FxHashMap<Layer, Arc<Bounds>>,
    pos_by_code: FxHashMap<u64, TagId>,
}

fn next_serial() -> u64 {
    static GIVEN: AtomicU64 = AtomicU64::new(0);
    GIVEN.fetch_add(1, Ordering::Relaxed)
}

impl Resources {
    pub fn new(
        schema: Schema,
        settings: Settings,
        lexicon: Lexicon,
        thesaurus: Option<Arc<Thesaurus>>,
    ) -> Result<Self> {
        let thesauri =
            thesaurus.as_deref().into_iter().chain((!schema.blank).then(Thesaurus::starter));
        let ((dictionary, guides), listed) = rayon::join(
            || {
                (
                    Arc::new(Dictionary::new(&schema, thesaurus.as_deref(), &settings)),
                    schema.symbols.iter().map(Guide::new).collect::<Result<_>>(),
                )
            },
            || WordList::of_thesauri(thesauri),
        );
        let lexicon = lexicon.with_listed(listed);
        let opened = settings.encoder.as_deref().map(Encoder::open);
        let encoder_fault = opened
            .as_ref()
            .and_then(|opened| opened.as_ref().err())
            .map(|error| format!("{error:#}; going on without it"));
        let encoder = opened.and_then(Result::ok);

        let codes = schema.pos().iter().flat_map(|(id, tag)| [(&tag.origin, id), (&tag.code, id)]);
        let pos_by_code = codes.map(|(code, id)| (hash::of_str(code), id)).collect();
        let bounds_of =
            |layer| Some((layer, Arc::new(Bounds::of(&schema.layer(layer).scope, &schema)?)));
        Ok(Self {
            serial: next_serial(),
            names: Name::all(&schema, &dictionary),
            bounds: schema.layers().into_iter().filter_map(bounds_of).collect(),
            schema,
            settings,
            lexicon,
            thesaurus,
            dictionary,
            answers: Arc::default(),
            calibrations: Calibrations::new(),
            encoder,
            encoder_fault,
            guides: guides?,
            pos_by_code,
        })
    }

    pub fn built_in() -> Result<Self> {
        Self::new(Schema::built_in(), Settings::default(), Lexicon::default(), None)
    }

    /// The layers whose tag sets or settings differ from these.
    pub fn layers_changed_from(
        &self,
        other_schema: &Schema,
        other_settings: &Settings,
    ) -> Vec<Layer> {
        let (own, other) = ((&self.schema, &self.settings), (other_schema, other_settings));
        let is_changed = |&layer: &Layer| {
            other_settings.encoder != self.settings.encoder
                || other_schema.layer(layer).removed
                || (super::kind_of(&self.schema, layer).is_outdated_by)(layer, other, own)
        };
        self.schema.layers().into_iter().filter(is_changed).collect()
    }

    pub fn vectors(&self, text: &str) -> Option<Arc<Vectors>> {
        self.encoder.as_ref()?.cached(text)
    }

    /// Has the encoder, if there is one, read these sentences. Only those that it has read get its vote.
    pub fn encode<'a>(
        &self,
        sentences: impl IntoIterator<Item = &'a Sentence>,
        progress: &Progress,
    ) -> Result<()> {
        let texts = sentences.into_iter().map(|sentence| sentence.text.as_str());
        self.encoder.as_ref().map_or(Ok(()), |encoder| encoder.encode(texts, progress))
    }

    pub fn without_encoder(self) -> Self {
        Self { encoder: None, ..self }
    }

    pub fn with_answers(self, answers: Arc<Answers>) -> Self {
        Self { answers, serial: next_serial(), ..self }
    }

    pub fn with_calibrations(self, calibrations: Calibrations) -> Self {
        Self { calibrations, ..self }
    }

    /// The paper's method keeps the paper's scores.
    pub fn calibration(&self, layer: Layer, method: Method) -> Calibration {
        let own = self.calibrations.get(&layer).filter(|_| method == Method::Learned);
        own.copied().unwrap_or_default()
    }

    pub fn answered_nothing(&self) -> bool {
        self.answers.is_empty() || self.schema.classes().size() == 0
    }

    /// The classes that a person has said the word can have. Empty if nobody has, or they did not know.
    pub fn answered(&self, word: u64) -> Vec<TagId> {
        self.answers
            .get(word)
            .map_or_else(Vec::new, |answer| answer.classes_in(self.schema.classes()).collect())
    }

    /// A starter example's class as the user would have it, or `None` where that cannot be told.
    pub fn refiled(&self, word: u64, class: TagId) -> Option<TagId> {
        let mut own = self.answered(word);
        if own.is_empty() && !self.dictionary.is_beyond_cilin(class) {
            own.extend(self.dictionary.loaded_classes(word));
        }
        if own.is_empty() || own.contains(&class) {
            return Some(class);
        }

        if own.len() > 1 {
            own.retain(|&other| self.dictionary.major(other) == self.dictionary.major(class));
        }
        own.first().copied().filter(|_| own.len() == 1)
    }

    /// The lexicon's POS for the word, if the tag set has it.
    pub fn listed_pos(&self, word: &Word) -> Option<TagId> {
        self.pos_with_code(word.listed_pos)
    }

    /// By the hash of the code.
    pub(super) fn pos_with_code(&self, code: u64) -> Option<TagId> {
        self.pos_by_code.get(&code).copied()
    }

    /// The thesauri in use, the loaded one first.
    pub fn thesauri(&self) -> impl Iterator<Item = &Thesaurus> {
        let starter = self.dictionary.has_starter().then(Thesaurus::starter);
        self.thesaurus.as_deref().into_iter().chain(starter)
    }
}
