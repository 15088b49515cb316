//! The list of words, and answering for them one after another.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::jobs::Finish;
use super::{Bulk, JobKind, Workbench};
use crate::corpus::{Layer, Status, TagId};
use crate::learning::census::{Census, Row};
use crate::project::Edit;
use crate::project::search::Query;
use crate::tagging::Ballot;
use crate::tagging::semantic::Basis;
use crate::text::fold;

/// A project larger than this is first counted in part, so that the list is there at once.
const MOST_CHARS_AT_FIRST: usize = 300_000;
/// How many of the coming words are looked up again after each answer.
const RERANKED: usize = 150;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
pub enum WordOrder {
    #[default]
    #[strum(serialize = "worth asking first")]
    Worth,
    #[strum(serialize = "commonest first")]
    Count,
    #[strum(serialize = "least sure first")]
    Doubt,
    #[strum(serialize = "by class")]
    Class,
    #[strum(serialize = "new words")]
    New,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct WordListing {
    pub order: WordOrder,
    /// Part of a word, or a class's code.
    pub sought: String,
    pub basis: Option<Basis>,
}

#[derive(Clone, Debug)]
pub enum WordAction {
    /// Counts the words again, unless nothing has changed.
    Count,
    List(WordListing),
    Select(usize),
    Tick(TagId),
    /// With the ticked classes. A string that stands in pieces is first made a word.
    Answer,
    NotKnown,
    /// Adds a word to the lexicon, which re-cuts the unreviewed text.
    Add(String),
    /// After this many characters, wherever the word is unreviewed.
    Split(usize),
}

/// Made once for each selection, so that a digit ticks the class that was on screen.
pub struct WordDetail {
    pub row: Row,
    pub ballot: Ballot,
}

#[derive(Default)]
pub struct Wordbook {
    pub census: Option<Census>,
    /// Whether only the start of each corpus has been counted so far.
    pub is_partial: bool,
    pub listing: WordListing,
    /// Places in the census. An answered word stays listed, so that nothing jumps.
    pub rows: Vec<usize>,
    pub selected: usize,
    pub ticked: Vec<TagId>,
    /// Whether the ticks are the user's. The first of those replaces what the machine had ticked.
    has_own_ticks: bool,
    pub detail: Option<Rc<WordDetail>>,
    /// Whether the text or its cutting has changed since the count.
    pub(super) is_stale: bool,
}

impl Workbench {
    pub(super) fn perform_on_words(&mut self, action: WordAction) -> Result<()> {
        match action {
            WordAction::Count if self.jobs.is_running(JobKind::Census) => {}
            WordAction::Count if self.words.census.is_some() && !self.words.is_stale => {
                self.list_words()
            }
            WordAction::Count => self.count_words(self.words.census.is_none())?,
            WordAction::List(listing) => {
                self.words.listing = listing;
                self.list_words();
            }
            WordAction::Select(row) => self.select_word(row),
            WordAction::Tick(class) => self.tick(class),
            WordAction::Answer => {
                ensure!(!self.words.ticked.is_empty(), "tick a class first");
                self.answer(self.words.ticked.clone())?;
            }
            WordAction::NotKnown => self.answer(Vec::new())?,
            WordAction::Add(word) => self.add_word(&word)?,
            WordAction::Split(length) => {
                let query = Query {
                    text: self.word_selected()?.word.to_string(),
                    layer: Layer::WORD,
                    status: Some(Status::Suggested),
                    ..Query::default()
                };
                self.change_everywhere(query, Bulk::Split(length))?;
                self.select_word(self.words.selected + 1);
            }
        }
        Ok(())
    }

    pub(super) fn count_words(&mut self, is_first: bool) -> Result<()> {
        let (catalog, engine, request) =
            (self.project.catalog.clone(), self.engine.clone(), self.request());
        let size: usize =
            self.outline.summaries().iter().map(|summary| summary.length as usize).sum();
        let is_partial = is_first && size > MOST_CHARS_AT_FIRST;
        let most =
            if is_partial { MOST_CHARS_AT_FIRST / catalog.corpora.len() } else { usize::MAX };

        self.words.is_stale = false;
        self.jobs.abandon(JobKind::Census);
        self.start(JobKind::Census, move |store, progress| {
            let census = store.census(&catalog, &engine, request, most, progress)?;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.take_census(census, is_partial);
                if is_partial { workbench.count_words(false) } else { Ok(()) }
            }) as Finish)
        })
    }

    /// The word in hand stays selected, with its ticks.
    fn take_census(&mut self, census: Census, is_partial: bool) {
        let in_hand =
            (self.words.detail.clone(), self.words.ticked.clone(), self.words.has_own_ticks);
        let key = in_hand.0.as_ref().map(|detail| detail.row.key);
        let place = census.rows.iter().position(|row| Some(row.key) == key);

        (self.words.census, self.words.is_partial) = (Some(census), is_partial);
        self.list_words();
        if let Some(row) = self.words.rows.iter().position(|&index| Some(index) == place) {
            self.words.selected = row;
            (self.words.detail, self.words.ticked, self.words.has_own_ticks) = in_hand;
        }
    }

    /// The place in the census of the corpus on screen.
    pub fn corpus_of_words(&self) -> Option<usize> {
        self.words.census.as_ref()?.place_of(self.outline.corpus.as_deref())
    }

    pub(super) fn list_words(&mut self) {
        let (Some(census), corpus) = (&self.words.census, self.corpus_of_words()) else { return };
        let WordListing { order, sought, basis } = &self.words.listing;
        let (code, sought) =
            (self.project.schema.classes().find(sought.trim()), fold(sought.trim()));

        // A word that is searched for is wanted even if it is not worth asking about.
        let mut rows = match order {
            WordOrder::Worth if sought.is_empty() && basis.is_none() => {
                census.worth_asking(&self.engine, corpus)
            }
            _ => census.listed(corpus, *order == WordOrder::New),
        };
        rows.retain(|&index| {
            let Row { word, entry, .. } = &census.rows[index];
            let is_sought = sought.is_empty()
                || fold(word).contains(&sought)
                || code.is_some_and(|code| entry.classes.contains(&code));
            is_sought && basis.is_none_or(|basis| basis == entry.basis)
        });

        let entry = |index: usize| &census.rows[index].entry;
        match order {
            WordOrder::Doubt => {
                rows.sort_by(|&a, &b| entry(a).confidence.total_cmp(&entry(b).confidence))
            }
            WordOrder::Class => rows.sort_by_key(|&index| entry(index).classes.first().copied()),
            _ => {}
        }
        self.words.rows = rows;
        self.select_word(0);
    }

    fn select_word(&mut self, row: usize) {
        let words = &mut self.words;
        words.selected = row.min(words.rows.len().saturating_sub(1));
        let found = words
            .census
            .as_mut()
            .zip(words.rows.get(words.selected))
            .map(|(census, &index)| &mut census.rows[index]);
        let Some(row) = found else {
            words.detail = None;
            return;
        };

        row.look_up(&self.engine);
        let known = if row.entry.basis < Basis::Guess { usize::MAX } else { 1 };
        (words.ticked, words.has_own_ticks) =
            (row.entry.classes.iter().copied().take(known).collect(), false);
        words.detail = Some(Rc::new(WordDetail {
            ballot: self.engine.entry_ballot(&row.word, row.usual_pos()),
            row: row.clone(),
        }));
    }

    fn word_selected(&self) -> Result<Row> {
        Ok(self.words.detail.as_ref().context("there is no word here")?.row.clone())
    }

    fn tick(&mut self, class: TagId) {
        let words = &mut self.words;
        if !std::mem::replace(&mut words.has_own_ticks, true) {
            words.ticked.clear();
        }
        match words.ticked.iter().position(|&ticked| ticked == class) {
            Some(place) => _ = words.ticked.remove(place),
            None => words.ticked.push(class),
        }
    }

    fn answer(&mut self, classes: Vec<TagId>) -> Result<()> {
        let row = self.word_selected()?;
        let mut changes = self.project.answer_changes([(row.word.to_string(), classes.clone())]);
        if row.is_in_pieces && !classes.is_empty() {
            changes.extend(
                self.project.resource_changes(crate::project::Slot::Words, &row.word, &row.word)?.0,
            );
        }

        self.commit(&Edit::new(format!("answer {}", row.word), changes))?;
        self.rerank_words();
        self.select_word(self.words.selected + 1);
        Ok(())
    }

    /// Puts the coming words in the order of what the model now knows.
    pub(super) fn rerank_words(&mut self) {
        let (corpus, words) = (self.corpus_of_words(), &mut self.words);
        let Some(census) = &mut words.census else { return };
        let start = (words.selected + 1).min(words.rows.len());
        let coming = &mut words.rows[start..];
        let count = coming.len().min(RERANKED);

        for &index in &coming[..count] {
            census.rows[index].look_up(&self.engine);
        }
        if words.listing == WordListing::default() {
            let worth = |index: usize| census.rows[index].worth(&self.engine, corpus);
            coming[..count].sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        }
    }

    /// Brings the models and the list into line with answers that were given or taken back.
    pub(super) fn absorb_answers(&mut self, answered: &[&str]) {
        self.engine.set_answers(Arc::clone(&self.project.answers), &[]);
        self.learning.note([Layer::SEM]);

        let keys: rustc_hash::FxHashSet<u64> =
            answered.iter().map(|word| crate::text::hash::of_str(word)).collect();
        for row in self
            .words
            .census
            .iter_mut()
            .flat_map(|census| &mut census.rows)
            .filter(|row| keys.contains(&row.key))
        {
            row.look_up(&self.engine);
        }
    }

    /// Selects a word whose answer was just undone or redone, if it is listed.
    pub(super) fn return_to_word(&mut self, folded: &str) {
        let (key, Some(census)) = (crate::text::hash::of_str(folded), &self.words.census) else {
            return;
        };
        if let Some(row) = self.words.rows.iter().position(|&index| census.rows[index].key == key) {
            self.select_word(row);
        }
    }

    /// The listed words that are most like this one, each with its likeliest class. Empty until they have been indexed.
    pub fn like_words(&self, word: &str) -> Vec<(String, TagId)> {
        const LIKE_WORDS: usize = 5;
        let dictionary = &self.engine.resources.dictionary;
        let nearest =
            self.likeness.as_ref().map(|index| index.nearest(word, LIKE_WORDS)).unwrap_or_default();
        let listed = |key: u64| {
            dictionary
                .listings(key)
                .and_then(|found| Some((found.written.to_string(), found.classes.first()?.class)))
        };
        nearest.into_iter().filter_map(listed).collect()
    }

    pub(super) fn index_like_words(&mut self) -> Result<()> {
        let dictionary = self.engine.resources.dictionary.clone();
        self.jobs.abandon(JobKind::Index);
        self.start(JobKind::Index, move |_, _| {
            let index = crate::tagging::semantic::Likeness::new(&dictionary);
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.likeness = Some(index);
                Ok(())
            }) as Finish)
        })
    }
}
