//! The thesauri and the user's changes, bound to the project's classes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::corpus::{Schema, TagId, TagSet};
use crate::lexicon::Thesaurus;

use crate::tagging::word::Shape;
use crate::tagging::{Settings, Word};
use crate::text::{fold, hash};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Listing {
    pub class: TagId,
    /// The class's place among the word's in the starter thesaurus, from 1; 0 if it is not there.
    pub starter_rank: u8,
    /// In how many of the loaded thesaurus's groups of this class the word stands.
    pub groups: u8,
    /// Whether it heads one of them.
    pub heads: bool,
    pub added: bool,
}

#[derive(Clone, Default)]
pub struct Listings {
    /// As the first thesaurus that has it writes it.
    pub written: SmolStr,
    pub classes: SmallVec<[Listing; 2]>,
    /// The hash of the word's first class in the loaded thesaurus, which is evidence under any tag set.
    pub code: u64,
    /// The classes that the user took from the word.
    pub removed: Vec<TagId>,
}

#[derive(Default)]
pub struct Dictionary {
    words: FxHashMap<u64, Listings>,

    /// The first letter of each class's code, which in CILIN is its major class.
    majors: Vec<u64>,
    /// Lua's added classes, which go by a word's form or POS whatever CILIN says.
    by_shape: [Option<TagId>; 3],
    by_pos: Vec<(TagId, TagId)>,
    /// CILIN's classes that are parts of speech in all but name.
    grammatical: Vec<(TagId, TagId)>,
    /// Lua's five, when CILIN is loaded.
    beyond_cilin: Vec<TagId>,
}

impl Listings {
    /// Whether the user's own thesaurus gives the word a class.
    pub fn is_loaded(&self) -> bool {
        self.classes.iter().any(|listing| listing.groups > 0)
    }

    fn listing(&mut self, class: TagId) -> &mut Listing {
        let place =
            self.classes.iter().position(|listing| listing.class == class).unwrap_or_else(|| {
                self.classes.push(Listing { class, ..Listing::default() });
                self.classes.len() - 1
            });
        &mut self.classes[place]
    }
}

impl Dictionary {
    pub fn new(schema: &Schema, loaded: Option<&Thesaurus>, settings: &Settings) -> Self {
        let classes = schema.classes();
        let mut dictionary = Self::default();
        if !schema.blank {
            dictionary.add(Thesaurus::starter(), classes, true);
        }

        if let Some(loaded) = loaded {
            dictionary.add(loaded, classes, false);
            if !schema.blank && loaded.is_cilin {
                let added = ["Ma", "Nd", "Nr", "Pd", "Ud"];
                dictionary.beyond_cilin =
                    added.into_iter().filter_map(|code| classes.find_origin(code)).collect();
            }
            dictionary.defer_to_loaded();
        }
        dictionary.apply_changes(settings, classes);

        let major = |index| {
            classes
                .get(TagId::at(index))
                .and_then(|tag| tag.origin.chars().next())
                .map_or(0, u64::from)
        };
        dictionary.majors = (0..classes.size()).map(major).collect();
        if !schema.blank {
            dictionary.by_shape = ["Ma", "Ud", "Pd"].map(|code| classes.find_origin(code));
            let pair =
                |(pos, class)| Some((schema.pos().find_origin(pos)?, classes.find_origin(class)?));
            dictionary.by_pos = [("ns", "Nd"), ("nr", "Nr"), ("nt", "Dm"), ("q", "Dn")]
                .into_iter()
                .filter_map(pair)
                .collect();
            dictionary.grammatical =
                [("u", "Kd"), ("c", "Kc"), ("p", "Kb")].into_iter().filter_map(pair).collect();
        }
        dictionary
    }

    fn add(&mut self, thesaurus: &Thesaurus, classes: &TagSet, is_starter: bool) {
        self.words.reserve(thesaurus.len());
        let mut found: FxHashMap<&str, Option<TagId>> = FxHashMap::default();
        for group in thesaurus.groups() {
            let code = thesaurus.class(group);
            let class = *found.entry(code).or_insert_with(|| classes.find_origin(code));

            for (place, (word, key)) in group.words.iter().enumerate() {
                let listings = self
                    .words
                    .entry(*key)
                    .or_insert_with(|| Listings { written: word.clone(), ..Listings::default() });
                if !is_starter && listings.code == 0 {
                    listings.code = hash::of_str(code);
                }

                let Some(class) = class else { continue };
                let listed = listings.classes.len() as u8;
                let listing = listings.listing(class);
                if !is_starter {
                    listing.groups = listing.groups.saturating_add(1);
                    listing.heads |= place == 0;
                } else if listing.starter_rank == 0 {
                    listing.starter_rank = listed + 1;
                }
            }
        }
    }

    /// Where the user's thesaurus speaks, the starter is left only to say which of its classes is likeliest.
    fn defer_to_loaded(&mut self) {
        for listings in self.words.values_mut().filter(|listings| listings.is_loaded()) {
            listings
                .classes
                .retain(|listing| listing.groups > 0 || self.beyond_cilin.contains(&listing.class));
        }
    }

    fn apply_changes(&mut self, settings: &Settings, classes: &TagSet) {
        for (word, changes) in &settings.word_classes {
            let listings = self
                .words
                .entry(hash::of_str(&fold(word)))
                .or_insert_with(|| Listings { written: word.into(), ..Listings::default() });
            for (class, is_added) in changes
                .iter()
                .filter_map(|&(class, is_added)| Some((classes.resolve(class)?, is_added)))
            {
                listings.listing(class).added = true;
                if !is_added {
                    listings.classes.retain(|listing| listing.class != class);
                    listings.removed.push(class);
                }
            }
        }
    }

    pub fn listings(&self, word: u64) -> Option<&Listings> {
        self.words.get(&word)
    }

    /// In an order that is the same on every run.
    pub fn all(&self) -> Vec<(u64, &Listings)> {
        let mut all: Vec<_> = self.words.iter().map(|(key, listings)| (*key, listings)).collect();
        all.sort_unstable_by_key(|entry| entry.0);
        all
    }

    /// The classes that the user's own thesaurus gives the word.
    pub fn loaded_classes(&self, word: u64) -> impl Iterator<Item = TagId> {
        let listed = self.words.get(&word).into_iter().flat_map(|listings| &listings.classes);
        listed.filter(|listing| listing.groups > 0).map(|listing| listing.class)
    }

    pub fn has_cilin(&self) -> bool {
        !self.beyond_cilin.is_empty()
    }

    pub fn is_beyond_cilin(&self, class: TagId) -> bool {
        self.beyond_cilin.contains(&class)
    }

    pub fn major(&self, class: TagId) -> u64 {
        self.majors.get(class.index()).copied().unwrap_or(0)
    }

    /// The class that all the words of this part of speech have, if there is one.
    pub fn class_of_pos(&self, pos: Option<TagId>) -> Option<TagId> {
        self.by_pos
            .iter()
            .chain(&self.grammatical)
            .find(|pair| Some(pair.0) == pos)
            .map(|pair| pair.1)
    }

    /// As `overriding_class`, and also for a particle, conjunction or preposition, which Lua leaves to the dictionary.
    pub fn defined_class(&self, word: &Word, pos: Option<TagId>) -> Option<TagId> {
        let grammatical =
            || self.grammatical.iter().find(|pair| Some(pair.0) == pos).map(|pair| pair.1);
        self.overriding_class(word, pos).or_else(grammatical)
    }

    /// The class that a numeral, a foreign string, a mark, a name or a measure word has by definition.
    pub fn overriding_class(&self, word: &Word, pos: Option<TagId>) -> Option<TagId> {
        let by_pos = || self.by_pos.iter().find(|pair| Some(pair.0) == pos).map(|pair| pair.1);
        match word.shape {
            Shape::Number => self.by_shape[0],
            Shape::Latin => by_pos().or(self.by_shape[1]),
            Shape::Punctuation => self.by_shape[2],
            Shape::Han | Shape::Counted => by_pos(),
        }
    }
}
