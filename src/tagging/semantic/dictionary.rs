//! The thesauri and the user's changes, bound to the project's classes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::corpus::{Layer, Schema, SetId, TagId, TagSet};
use crate::lexicon::{Part, Thesaurus};
use crate::tagging::word::Shape;
use crate::tagging::{Settings, Word};
use crate::text::{fold, hash};

/// A thesaurus is a whole tag set, and no mere addition, with this many words in this many classes.
const WORDS_OF_A_TAG_SET: usize = 200;
const CLASSES_OF_A_TAG_SET: usize = 10;
/// What a ranked class counts for where it is listed for another part of speech.
const UNDER_ANOTHER_POS: f32 = 0.3;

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
    /// In a ranked lexicon: each class of each row, with the row's part of speech and its place there.
    ranks: Vec<(TagId, Part, u8)>,
}

#[derive(Default)]
pub struct Dictionary {
    words: FxHashMap<u64, Listings>,

    /// The hash of each class's widest parent, which in CILIN is its major class.
    majors: Vec<u64>,
    /// For each class of a layer that refines another: the tag there that it is under.
    above: Vec<Option<TagId>>,
    /// Lua's added classes, which go by a word's form or POS whatever CILIN says.
    by_shape: [Option<TagId>; 3],
    by_pos: Vec<(TagId, TagId)>,
    /// CILIN's classes that are parts of speech in all but name.
    grammatical: Vec<(TagId, TagId)>,
    /// Lua's five, when CILIN is loaded.
    beyond_cilin: Vec<TagId>,
    /// For a word with no POS of its own: the classes of names, by the hash of the lexicon's POS.
    by_listed_pos: Vec<(u64, TagId)>,

    /// Of each POS, and of each of the lexicon's by its hash.
    parts: Vec<Part>,
    listed_parts: FxHashMap<u64, Part>,
    has_starter: bool,
    is_ranked: bool,
    is_whole_tag_set: bool,
    /// For each class: whether it is a built-in one that the loaded tag set replaces.
    set_aside: Vec<bool>,
}

impl Listings {
    /// Whether the user's own thesaurus gives the word a class.
    pub fn is_loaded(&self) -> bool {
        self.classes.iter().any(|listing| listing.groups > 0)
    }

    pub fn is_ranked(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// 1/k for the k-th class of a row, and less if the row is for another part of speech.
    /// A class that the lexicon does not rank came from the user, and counts in full.
    pub fn rank_weight(&self, class: TagId, part: Part) -> f32 {
        let has_row = self.ranks.iter().any(|rank| rank.1 == part);
        let weight = |&(_, own, place): &(TagId, Part, u8)| {
            let fit = if own == part || !has_row { 1.0 } else { UNDER_ANOTHER_POS };
            fit / f32::from(place)
        };
        self.ranks.iter().filter(|rank| rank.0 == class).map(weight).reduce(f32::max).unwrap_or(1.0)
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

/// Whether the thesaurus is large, and mostly in classes that are not the built-in ones.
fn is_whole_tag_set(thesaurus: &Thesaurus, classes: &TagSet, is_bare: bool) -> bool {
    if thesaurus.is_cilin && !is_bare {
        return false;
    }
    let is_foreign = |code: &str| {
        classes
            .find_origin(code)
            .and_then(|class| classes.get(class))
            .is_some_and(|tag| !tag.built_in)
    };

    let mut sizes: FxHashMap<&str, usize> = FxHashMap::default();
    for group in thesaurus.groups() {
        *sizes.entry(thesaurus.class(group)).or_default() += group.words.len();
    }
    let all: usize = sizes.values().sum();
    sizes.retain(|code, _| is_foreign(code));
    let foreign: usize = sizes.values().sum();
    sizes.len() >= CLASSES_OF_A_TAG_SET && foreign >= WORDS_OF_A_TAG_SET && foreign * 2 > all
}

impl Dictionary {
    pub fn new(
        layer: Layer,
        schema: &Schema,
        loaded: Option<&Thesaurus>,
        settings: &Settings,
    ) -> Self {
        let classes = schema.set(SetId::Of(layer));
        let is_bare = schema.is_bare(layer);
        let mut dictionary = Self::default();
        dictionary.is_whole_tag_set =
            loaded.is_some_and(|loaded| is_whole_tag_set(loaded, classes, is_bare));
        dictionary.has_starter =
            !is_bare && (settings.mixes_classes || !dictionary.is_whole_tag_set);
        if dictionary.has_starter {
            dictionary.add(Thesaurus::starter(), classes, true);
        }

        if let Some(loaded) = loaded {
            dictionary.add(loaded, classes, false);
            if !is_bare && loaded.is_cilin {
                let added = ["Ma", "Nd", "Nr", "Pd", "Ud"];
                dictionary.beyond_cilin =
                    added.into_iter().filter_map(|code| classes.find_origin(code)).collect();
            }
            dictionary.defer_to_loaded();
            dictionary.add_ranks(loaded, classes);
        }
        if schema.layer(layer).built_in {
            dictionary.apply_changes(settings, classes);
        }

        let ids = || (0..classes.size()).map(TagId::at);
        let major = |id| classes.get(id).map_or(0, |tag| hash::of_str(tag.at_level(0)));
        dictionary.majors = ids().map(major).collect();
        dictionary.above = ids().map(|id| schema.tag_above(layer, id)).collect();
        dictionary.add_parts(schema);
        match loaded {
            _ if dictionary.has_starter => dictionary.define_built_in(classes, schema),
            Some(loaded) if dictionary.is_whole_tag_set => {
                dictionary.stand_alone(loaded, classes, schema)
            }
            _ => {}
        }
        dictionary
    }

    /// The classes that these parts of speech have by definition.
    fn pairs(schema: &Schema, classes: &TagSet, codes: &[(&str, &str)]) -> Vec<(TagId, TagId)> {
        let pair = |(pos, class): &(&str, &str)| {
            Some((schema.pos().find_origin(pos)?, classes.find_origin(class)?))
        };
        codes.iter().filter_map(pair).collect()
    }

    fn define_built_in(&mut self, classes: &TagSet, schema: &Schema) {
        self.by_shape = ["Ma", "Ud", "Pd"].map(|code| classes.find_origin(code));
        self.by_pos =
            Self::pairs(schema, classes, &[("ns", "Nd"), ("nr", "Nr"), ("nt", "Dm"), ("q", "Dn")]);
        self.grammatical = Self::pairs(schema, classes, &[("u", "Kd"), ("c", "Kc"), ("p", "Kb")]);
    }

    fn stand_alone(&mut self, loaded: &Thesaurus, classes: &TagSet, schema: &Schema) {
        const USAS_NUMBERS: &str = "N1";
        const USAS_NAMES: [(&str, &str); 3] = [("nr", "Z1"), ("ns", "Z2"), ("nt", "Z3")];

        let is_built_in = |index| classes.get(TagId::at(index)).is_some_and(|tag| tag.built_in);
        self.set_aside = (0..classes.size()).map(is_built_in).collect();
        for class in loaded.groups().iter().filter_map(|group| classes.find_origin(&group.code)) {
            self.set_aside[class.index()] = false;
        }

        // No lexicon can list all numbers and names, and USAS has a class for each.
        let named =
            |(pos, code): &(&str, &str)| Some((hash::of_str(pos), classes.find_origin(code)?));
        if self.is_ranked && USAS_NAMES.iter().all(|pair| named(pair).is_some()) {
            self.by_shape[0] = classes.find_origin(USAS_NUMBERS);
            self.by_pos = Self::pairs(schema, classes, &USAS_NAMES);
            self.by_listed_pos = USAS_NAMES.iter().filter_map(named).collect();
        }
    }

    fn add_parts(&mut self, schema: &Schema) {
        let of_tag = |index| schema.pos().get(TagId::at(index)).map(|tag| Part::named(&tag.origin));
        self.parts = (0..schema.pos().size()).filter_map(of_tag).collect();
        for (part, names) in Part::NAMES {
            self.listed_parts.extend(names.split(' ').map(|name| (hash::of_str(name), part)));
        }
    }

    fn add_ranks(&mut self, thesaurus: &Thesaurus, classes: &TagSet) {
        self.is_ranked = !thesaurus.ranks.is_empty();
        let groups = thesaurus.groups().iter().filter(|_| self.is_ranked);
        let of_groups: Vec<_> = groups.map(|group| classes.find_origin(&group.code)).collect();
        for rank in &thesaurus.ranks {
            if let Some((listings, class)) =
                self.words.get_mut(&rank.word).zip(of_groups[rank.group])
            {
                listings.ranks.push((class, rank.part, rank.place.try_into().unwrap_or(u8::MAX)));
            }
        }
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

    /// Whether the starter thesaurus and the starter's classes are in use.
    pub fn has_starter(&self) -> bool {
        self.has_starter
    }

    pub fn is_ranked(&self) -> bool {
        self.is_ranked
    }

    /// Whether the loaded thesaurus brings a tag set of its own.
    pub fn is_whole_tag_set(&self) -> bool {
        self.is_whole_tag_set
    }

    /// Such a class is neither learned nor suggested, though decisions that have it are kept.
    pub fn is_set_aside(&self, class: TagId) -> bool {
        self.set_aside.get(class.index()).copied().unwrap_or(false)
    }

    pub fn is_class_of_names(&self, class: TagId) -> bool {
        self.by_pos.iter().any(|pair| pair.1 == class)
            || self.by_listed_pos.iter().any(|pair| pair.1 == class)
    }

    /// By the word's POS, or with none by the lexicon's.
    pub fn part(&self, word: &Word, pos: Option<TagId>) -> Part {
        match pos {
            Some(_) => self.part_of(pos),
            None => self.listed_parts.get(&word.listed_pos).copied().unwrap_or_default(),
        }
    }

    pub fn part_of(&self, pos: Option<TagId>) -> Part {
        pos.and_then(|pos| self.parts.get(pos.index())).copied().unwrap_or_default()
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

    /// Whether any class is under this tag of the layer above.
    pub fn refines(&self, tag: TagId) -> bool {
        self.above.contains(&Some(tag))
    }

    pub fn above(&self, class: TagId) -> Option<TagId> {
        *self.above.get(class.index())?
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
        let by_pos = || match pos {
            Some(pos) => self.by_pos.iter().find(|pair| pair.0 == pos).map(|pair| pair.1),
            // The lexicon takes many common words for names, so a thesaurus that has the word is believed.
            None => {
                let named = self.by_listed_pos.iter().find(|pair| pair.0 == word.listed_pos);
                named.filter(|_| !self.words.contains_key(&word.key)).map(|pair| pair.1)
            }
        };
        match word.shape {
            // The starter's examples tell 萬一 from a number. With none, only the lexicon can.
            Shape::Number if !self.has_starter && self.words.contains_key(&word.key) => None,
            Shape::Number => self.by_shape[0],
            Shape::Latin => by_pos().or(self.by_shape[1]),
            Shape::Punctuation => self.by_shape[2],
            Shape::Han | Shape::Counted => by_pos(),
        }
    }
}
