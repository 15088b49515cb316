//! What the taggers consult besides their fitted models.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::context::doubt::Calibration;
use super::grown::Sources;
use super::symbols::Guide;
use super::{Grown, Method, Settings, Thesauri, Word};
use crate::corpus::{AnswerBook, Layer, Schema, Sentence, Shape, TagId};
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
    /// By the index of the layer. Those that are not grown have empty ones.
    sources: Vec<Sources>,
    pub answer_book: Arc<AnswerBook>,
    pub calibrations: Calibrations,
    pub encoder: Option<Arc<Encoder>>,
    /// Why there is no encoder although the settings name one.
    pub encoder_fault: Option<String>,
    /// One for each kind of symbol.
    pub guides: Vec<Guide>,
    /// For each layer that has been given a scope.
    pub(super) bounds: FxHashMap<Layer, Arc<Bounds>>,
    pub(super) refinements: Vec<(Layer, Layer)>,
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
        thesauri: &Thesauri,
    ) -> Result<Self> {
        let sources_at = |index| match Layer::at(index, Shape::Tag) {
            layer if schema.is_grown(layer) => Sources::new(layer, &schema, &settings, thesauri),
            _ => Sources::default(),
        };
        let count = schema.layers().last().map_or(0, |last| last.index() + 1);
        // Only the classes' thesaurus adds words, so that another layer's leaves the cuts alone.
        let loaded = thesauri.get(&Layer::default()).map(Arc::as_ref);
        let listing = loaded.into_iter().chain((!schema.blank).then(Thesaurus::starter));
        let ((sources, guides), listed) = rayon::join(
            || {
                let guides = schema.symbols.iter().map(Guide::new).collect::<Result<_>>();
                ((0..count).map(sources_at).collect(), guides)
            },
            || WordList::of_thesauri(listing),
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
            refinements: schema.refinements(),

            bounds: schema.layers().into_iter().filter_map(bounds_of).collect(),
            schema,
            settings,
            lexicon,
            sources,
            answer_book: Arc::default(),
            calibrations: Calibrations::new(),
            encoder,
            encoder_fault,
            guides: guides?,
            pos_by_code,
        })
    }

    pub fn built_in() -> Result<Self> {
        Self::new(Schema::built_in(), Settings::default(), Lexicon::default(), &Thesauri::new())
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
                || other_schema.layer(layer).model != self.schema.layer(layer).model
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

    pub fn with_user_words(self, words: WordList) -> Self {
        Self { lexicon: self.lexicon.with_user(words), serial: next_serial(), ..self }
    }

    pub fn without_thesaurus(mut self) -> Self {
        self.sources[Layer::default().index()].thesaurus = None;
        Self { serial: next_serial(), ..self }
    }

    pub fn with_answers(self, answer_book: Arc<AnswerBook>) -> Self {
        Self { answer_book, serial: next_serial(), ..self }
    }

    pub fn with_calibrations(self, calibrations: Calibrations) -> Self {
        Self { calibrations, ..self }
    }

    /// The paper's method keeps the paper's scores.
    pub fn calibration(&self, layer: Layer, method: Method) -> Calibration {
        let own = self.calibrations.get(&layer).filter(|_| method == Method::Learned);
        own.copied().unwrap_or_default()
    }

    pub fn grown(&self, layer: Layer) -> Grown<'_> {
        static NONE: LazyLock<Sources> = LazyLock::new(Sources::default);
        self.sources.get(layer.index()).unwrap_or(&NONE).view(layer, self)
    }

    /// That of the classes, which the words, the POS and a use's surroundings also go by.
    pub fn first_grown(&self) -> Grown<'_> {
        self.grown(Layer::default())
    }

    /// The lexicon's POS for the word, if the tag set has it.
    pub fn listed_pos(&self, word: &Word) -> Option<TagId> {
        self.pos_with_code(word.listed_pos)
    }

    /// By the hash of the code.
    pub(super) fn pos_with_code(&self, code: u64) -> Option<TagId> {
        self.pos_by_code.get(&code).copied()
    }
}
