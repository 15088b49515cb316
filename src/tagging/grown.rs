//! What one grown layer consults: its thesaurus, its dictionary and the answers given on it.

use std::ops::Deref;
use std::sync::Arc;

use super::semantic::Dictionary;
use super::{Name, Resources, Settings};
use crate::corpus::{Answers, Layer, Schema, Scope, SetId, TagId, TagSet};
use crate::lexicon::Thesaurus;

/// The thesauri that the user has loaded.
pub type Thesauri = std::collections::BTreeMap<Layer, Arc<Thesaurus>>;

#[derive(Clone, Default)]
pub(super) struct Sources {
    pub thesaurus: Option<Arc<Thesaurus>>,
    dictionary: Arc<Dictionary>,
    names: Vec<Name>,
}

impl Sources {
    pub fn new(layer: Layer, schema: &Schema, settings: &Settings, thesauri: &Thesauri) -> Self {
        let thesaurus = thesauri.get(&layer).cloned();
        let dictionary = Dictionary::new(layer, schema, thesaurus.as_deref(), settings);
        Self { thesaurus, names: Name::all(schema, &dictionary), dictionary: Arc::new(dictionary) }
    }

    pub fn view<'a>(&'a self, layer: Layer, resources: &'a Resources) -> Grown<'a> {
        Grown {
            layer,
            thesaurus: self.thesaurus.as_ref(),
            dictionary: &self.dictionary,
            names: &self.names,
            answers: resources.answer_book.on(layer),
            resources,
        }
    }
}

/// The resources as one layer sees them. Its tags are called classes, whatever the layer is.
#[derive(Clone, Copy)]
pub struct Grown<'a> {
    pub layer: Layer,
    /// The one that the user loaded, if any.
    pub thesaurus: Option<&'a Arc<Thesaurus>>,
    pub dictionary: &'a Arc<Dictionary>,
    pub names: &'a [Name],
    pub answers: &'a Answers,
    pub resources: &'a Resources,
}

impl Deref for Grown<'_> {
    type Target = Resources;

    fn deref(&self) -> &Resources {
        self.resources
    }
}

impl<'a> Grown<'a> {
    pub fn classes(self) -> &'a TagSet {
        self.resources.schema.set(SetId::Of(self.layer))
    }

    /// Whether nothing that is shipped speaks for the layer.
    pub fn is_bare(self) -> bool {
        self.schema.is_bare(self.layer)
    }

    /// The layer whose tags this one's belong under.
    pub fn refines(self) -> Option<Layer> {
        self.schema.layer(self.layer).refines
    }

    /// Whether the user has given the layer a scope that leaves some words out.
    pub fn is_bounded(self) -> bool {
        matches!(self.schema.layer(self.layer).scope, Scope::Words(_) | Scope::Query(_))
    }

    pub fn answered_nothing(self) -> bool {
        self.answers.is_empty() || self.classes().size() == 0
    }

    /// The classes that a person has said the word can have. Empty if nobody has, or they did not know.
    pub fn answered(self, word: u64) -> Vec<TagId> {
        let answer = self.answers.get(word);
        answer.map_or_else(Vec::new, |answer| answer.classes_in(self.classes()).collect())
    }

    /// A starter example's class as the user would have it, or `None` where that cannot be told.
    pub fn refiled(self, word: u64, class: TagId) -> Option<TagId> {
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

    /// The thesauri in use, the loaded one first.
    pub fn thesauri(self) -> impl Iterator<Item = &'a Thesaurus> {
        let starter = self.dictionary.has_starter().then(Thesaurus::starter);
        self.thesaurus.map(Arc::as_ref).into_iter().chain(starter)
    }
}
