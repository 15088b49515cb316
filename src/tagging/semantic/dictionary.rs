//! The thesauri and the user's changes, bound to the project's classes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::corpus::{Schema, TagId};
use crate::lexicon::Thesaurus;
use crate::tagging::tally::Shares;
use crate::tagging::word::Shape;
use crate::tagging::{Settings, Tally, Word};
use crate::text::{fold, fold_char, hash};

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
    pub classes: SmallVec<[Listing; 2]>,
    /// The hash of the word's first class in the loaded thesaurus, which is evidence under any tag set.
    pub code: u64,
    /// The classes that the user took from the word.
    pub removed: Vec<TagId>,
}

/// Where in a word a character stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    First,
    Last,
}

#[derive(Default)]
pub struct Dictionary {
    words: FxHashMap<u64, Listings>,
    by_character: FxHashMap<(End, char), Shares>,
    /// The first letter of each class's code, which in CILIN is its major class.
    majors: Vec<u64>,
    /// Lua's added classes, which go by a word's form or POS whatever CILIN says.
    by_shape: [Option<TagId>; 3],
    by_pos: Vec<(TagId, TagId)>,
    /// Lua's five, when CILIN is loaded.
    beyond_cilin: Vec<TagId>,
}

impl Listings {
    fn listing(&mut self, class: TagId) -> &mut Listing {
        let place = self.classes.iter().position(|listing| listing.class == class).unwrap_or_else(|| {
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
        let mut by_character: FxHashMap<(End, char), Tally> = FxHashMap::default();
        let starter = (!schema.blank).then(Thesaurus::starter);
        for (thesaurus, is_starter) in starter.map(|t| (t, true)).into_iter().chain(loaded.map(|t| (t, false))) {
            for group in thesaurus.groups() {
                let (code, class) = (thesaurus.class(group), classes.find_origin(thesaurus.class(group)));
                for (place, (word, key)) in group.words.iter().enumerate() {
                    let listings = dictionary.words.entry(*key).or_default();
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
                    for (end, c) in [(End::First, word.chars().next()), (End::Last, word.chars().last())] {
                        if let Some(c) = c {
                            by_character.entry((end, fold_char(c))).or_default().add(class, 1.0);
                        }
                    }
                }
            }
        }
        if !schema.blank && loaded.is_some_and(|thesaurus| thesaurus.is_cilin) {
            dictionary.beyond_cilin =
                ["Ma", "Nd", "Nr", "Pd", "Ud"].into_iter().filter_map(|code| classes.find_origin(code)).collect();
            // The starter only guesses at CILIN's filing. Where CILIN itself speaks, it is left to say which class is likeliest.
            for listings in dictionary.words.values_mut().filter(|listings| listings.code != 0) {
                listings
                    .classes
                    .retain(|listing| listing.groups > 0 || dictionary.beyond_cilin.contains(&listing.class));
            }
        }
        for (word, changes) in &settings.word_classes {
            let listings = dictionary.words.entry(hash::of_str(&fold(word))).or_default();
            for (class, is_added) in
                changes.iter().filter_map(|&(class, is_added)| Some((classes.resolve(class)?, is_added)))
            {
                listings.listing(class).added = true;
                if !is_added {
                    listings.classes.retain(|listing| listing.class != class);
                    listings.removed.push(class);
                }
            }
        }
        dictionary.by_character = by_character.into_iter().map(|(key, tally)| (key, tally.shares(None))).collect();
        let major =
            |index| classes.get(TagId::at(index)).and_then(|tag| tag.origin.chars().next()).map_or(0, u64::from);
        dictionary.majors = (0..classes.size()).map(major).collect();
        if !schema.blank {
            dictionary.by_shape = ["Ma", "Ud", "Pd"].map(|code| classes.find_origin(code));
            let pair = |(pos, class)| Some((schema.pos().find_origin(pos)?, classes.find_origin(class)?));
            dictionary.by_pos =
                [("ns", "Nd"), ("nr", "Nr"), ("nt", "Dm"), ("q", "Dn")].into_iter().filter_map(pair).collect();
        }
        dictionary
    }

    pub fn listings(&self, word: u64) -> Option<&Listings> {
        self.words.get(&word)
    }

    /// A starter example's class as the loaded CILIN would have it, or `None` where that cannot be told.
    pub fn refiled(&self, word: u64, class: TagId) -> Option<TagId> {
        let listed = self.words.get(&word).filter(|listings| listings.code != 0 && !self.beyond_cilin.is_empty());
        let Some(listed) = listed.map(|listings| &listings.classes).filter(|_| !self.beyond_cilin.contains(&class))
        else {
            return Some(class);
        };
        let mut nearest = listed
            .iter()
            .map(|listing| listing.class)
            .filter(|&other| listed.len() == 1 || self.major(other) == self.major(class));
        if listed.iter().any(|listing| listing.class == class) {
            Some(class)
        } else {
            nearest.next().filter(|_| nearest.next().is_none())
        }
    }

    /// The classes of the listed words that have this character at this end.
    pub fn by_character(&self, end: End, c: char) -> Option<&Shares> {
        self.by_character.get(&(end, c))
    }

    pub fn major(&self, class: TagId) -> u64 {
        self.majors.get(class.index()).copied().unwrap_or(0)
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
