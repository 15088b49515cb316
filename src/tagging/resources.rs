//! What the taggers consult besides their fitted models.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::semantic::Dictionary;
use super::symbols::Guide;
use super::{Settings, Word};
use crate::corpus::{Layer, Schema, TagId};
use crate::lexicon::{Lexicon, Thesaurus};
use crate::text::hash;

#[derive(Clone)]
pub struct Resources {
    pub schema: Schema,
    pub settings: Settings,
    pub lexicon: Lexicon,
    /// The thesaurus that the user loaded, if any.
    pub thesaurus: Option<Arc<Thesaurus>>,
    pub dictionary: Arc<Dictionary>,
    /// One for each kind of symbol.
    pub guides: Vec<Guide>,
    pos_by_code: FxHashMap<u64, TagId>,
}

impl Resources {
    pub fn new(
        schema: Schema,
        settings: Settings,
        lexicon: Lexicon,
        thesaurus: Option<Arc<Thesaurus>>,
    ) -> Result<Self> {
        let (dictionary, guides) = rayon::join(
            || Arc::new(Dictionary::new(&schema, thesaurus.as_deref(), &settings)),
            || schema.symbols.iter().map(Guide::new).collect::<Result<_>>(),
        );
        let codes = schema.pos().iter().flat_map(|(id, tag)| [(&tag.origin, id), (&tag.code, id)]);
        let pos_by_code = codes.map(|(code, id)| (hash::of_str(code), id)).collect();
        Ok(Self { schema, settings, lexicon, thesaurus, dictionary, guides: guides?, pos_by_code })
    }

    pub fn built_in() -> Result<Self> {
        Self::new(Schema::built_in(), Settings::default(), Lexicon::default(), None)
    }

    /// The layers whose tag sets or settings differ from these.
    pub fn layers_changed_from(&self, other_schema: &Schema, other_settings: &Settings) -> Vec<Layer> {
        let (own, other) = ((&self.schema, &self.settings), (other_schema, other_settings));
        let is_changed = |&layer: &Layer| {
            other_schema.layer(layer).removed || (super::kind_of(&self.schema, layer).is_outdated_by)(layer, other, own)
        };
        self.schema.layers().into_iter().filter(is_changed).collect()
    }

    /// The lexicon's POS for the word, if the tag set has it.
    pub fn listed_pos(&self, word: &Word) -> Option<TagId> {
        self.pos_by_code.get(&word.listed_pos).copied()
    }

    /// The thesauri in use, the loaded one first.
    pub fn thesauri(&self) -> impl Iterator<Item = &Thesaurus> {
        self.thesaurus.as_deref().into_iter().chain((!self.schema.blank).then(Thesaurus::starter))
    }
}
