//! The list of words, and answering for them one after another.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

use super::jobs::Finish;
use super::{Bulk, JobKind, Workbench};
use crate::corpus::{Asked, Layer, Status, TagId};
use crate::learning::census::Census;
use crate::learning::questions::Question;
use crate::learning::word_row::Row;
use crate::project::search::Query;
use crate::project::{Edit, Slot};
use crate::tagging::semantic::Basis;
use crate::tagging::{Ballot, Name, NameKind};
use crate::text::{Kind, fold};

/// A project larger than this is first counted in part, so that the list is there at once.
const MOST_CHARS_AT_FIRST: usize = 300_000;
/// A project up to this size is counted again after every refit.
const MOST_CHARS_RECOUNTED: usize = 1_000_000;
/// So many words after the one in hand keep their places through a recount. Those further on are ranked anew.
const STEADY_ROWS: usize = 10;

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
    /// Turns to another layer, which is grown from now on.
    Grow(Layer),
    List(WordListing),
    Select(usize),
    Tick(TagId),
    /// Ticks the class of this kind of name. If that is the whole answer, the POS follows.
    TickName(NameKind),
    /// Shows the word's uses in groups, or with `false` its classes.
    ShowGroups(bool),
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
    /// The kind of name that was ticked by its key, or by the machine.
    name: Option<Name>,
    pub detail: Option<Rc<WordDetail>>,
    /// Whether the list was opened before its count was in, and the user has not begun on it.
    /// Only then may a count put another word in hand.
    pub(super) awaits_count: bool,
    /// The words that have been made since the count, which it still has in pieces.
    joined: Vec<String>,
    /// Whether the word in hand is best asked about in groups, and has not been grouped yet.
    pub wants_groups: bool,
    /// Whether the text or its cutting has changed since the count.
    pub(super) is_stale: bool,
}

impl Wordbook {
    /// Whether the row is a piece of a word that has just been made.
    pub fn is_joined(&self, row: &Row) -> bool {
        let is_piece = row.word.chars().count() > 1 || row.asking.question == Question::Word;
        is_piece && self.joined.iter().any(|word| word.contains(row.word.as_str()))
    }

    fn rows_listed(&self) -> impl Iterator<Item = &Row> {
        self.census.iter().flat_map(|census| self.rows.iter().map(|&index| &census.rows[index]))
    }

    /// The kind of name that the ticks make of every use.
    fn sole_name(&self, names: &[Name]) -> Option<Name> {
        let is_meant = |name: &&Name| name.follows_from_class() || self.name == Some(**name);
        names.iter().filter(is_meant).find(|name| self.ticked == [name.class]).copied()
    }

    fn tick(&mut self, class: TagId) {
        if !std::mem::replace(&mut self.has_own_ticks, true) {
            self.ticked.clear();
            self.name = None;
        }
        match self.ticked.iter().position(|&ticked| ticked == class) {
            Some(place) => _ = self.ticked.remove(place),
            None => self.ticked.push(class),
        }
    }
}

impl Workbench {
    pub(super) fn perform_on_words(&mut self, action: WordAction) -> Result<()> {
        let is_looking = match action {
            WordAction::ShowGroups(_) => self.words.wants_groups,
            WordAction::List(_) => true,
            _ => false,
        };
        self.words.awaits_count &= is_looking;
        self.words.wants_groups = false;
        match action {
            WordAction::Count => {
                self.list_words()?;
                let is_current = self.words.census.is_some() && !self.words.is_stale;
                if !is_current && !self.jobs.is_running(JobKind::Census) {
                    self.count_words(self.words.census.is_none())?;
                } else {
                    self.count_changes()?;
                }
                self.words.awaits_count = self.jobs.is_running(JobKind::Census);
            }
            WordAction::Grow(layer) => self.grow(layer)?,
            WordAction::List(listing) => {
                self.words.listing = listing;
                self.list_words()?;
            }
            WordAction::Select(row) => self.select_word(row)?,
            WordAction::Tick(class) => {
                self.stop_grouping();
                self.words.tick(class);
            }
            WordAction::TickName(kind) => {
                let name = self
                    .engine
                    .resources
                    .grown(self.grown)
                    .names
                    .iter()
                    .find(|name| name.kind == kind);
                let name = *name.context("this project's tags have no such kind of name")?;
                self.stop_grouping();
                self.words.tick(name.class);
                self.words.name = Some(name);
            }
            WordAction::ShowGroups(true) => self.group_selected()?,
            WordAction::ShowGroups(false) => self.stop_grouping(),
            WordAction::Answer => {
                ensure!(!self.words.ticked.is_empty(), "tick a class first");
                self.answer(self.words.ticked.clone())?;
            }
            WordAction::NotKnown => self.answer(Vec::new())?,
            WordAction::Add(word) => {
                self.begin_round()?;
                self.add_word(&word)?;
                self.words.joined.push(word);
                self.select_next_word()?;
            }
            WordAction::Split(length) => {
                let query = Query {
                    text: self.word_selected()?.word.to_string(),
                    layer: Layer::WORD,
                    status: Some(Status::Suggested),
                    ..Query::default()
                };
                self.begin_round()?;
                self.change_everywhere(query, Bulk::Split(length))?;
                self.select_next_word()?;
            }
        }
        Ok(())
    }

    pub(super) fn count_words(&mut self, is_first: bool) -> Result<()> {
        let (catalog, engine, request) =
            (self.project.catalog.clone(), self.engine.clone(), self.request());
        let layer = self.grown;
        let is_partial = is_first && self.size() > MOST_CHARS_AT_FIRST;
        let most =
            if is_partial { MOST_CHARS_AT_FIRST / catalog.corpora.len() } else { usize::MAX };

        self.words.is_stale = false;
        self.count_changes()?;
        self.jobs.abandon(JobKind::Census);
        self.start(JobKind::Census, move |store, progress| {
            let census = store.census(&catalog, &engine, layer, request, most, progress)?;
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.take_census(census, is_partial)?;
                if is_partial { workbench.count_words(false) } else { Ok(()) }
            }) as Finish)
        })
    }

    /// In characters.
    fn size(&self) -> usize {
        self.outline.summaries().iter().map(|summary| summary.length as usize).sum()
    }

    /// Follows a refit of these layers, if the words have been counted at all.
    pub(super) fn recount_words(&mut self, layers: &[Layer]) -> Result<()> {
        self.words.is_stale = true;
        let is_cheap = self.size() <= MOST_CHARS_RECOUNTED;
        let is_wanted = self.words.census.is_some() && (is_cheap || layers.contains(&Layer::WORD));
        if is_wanted { self.count_words(false) } else { self.count_changes() }
    }

    /// A list that is in use keeps its word in hand, and the order of the words round it.
    fn take_census(&mut self, census: Census, is_partial: bool) -> Result<()> {
        self.words.is_partial = is_partial;
        let is_untouched = self.words.awaits_count || self.words.detail.is_none();
        self.words.awaits_count &= is_partial;
        if is_untouched && self.grouped.as_ref().is_none_or(|own| !own.is_alone) {
            self.words.census = Some(census);
            return self.list_words();
        }

        let steady = self.words.selected + 1 + STEADY_ROWS;
        let listed: Vec<Row> = self.words.rows_listed().take(steady).cloned().collect();
        let places: FxHashMap<u64, usize> =
            census.rows.iter().map(|row| row.key).zip(0..).collect();
        self.words.census = Some(census);
        let fresh = self.ranked_words();

        // A word that has been joined or split away keeps its line.
        let census = self.words.census.get_or_insert_default();
        let mut place = |row: Row| {
            places.get(&row.key).copied().unwrap_or_else(|| {
                census.rows.push(Row { word: row.word, key: row.key, ..Row::default() });
                census.rows.len() - 1
            })
        };
        let mut rows: Vec<usize> = listed.into_iter().map(&mut place).collect();
        let kept: FxHashSet<usize> = rows.iter().copied().collect();
        rows.extend(fresh.into_iter().filter(|index| !kept.contains(index)));
        self.words.rows = rows;
        Ok(())
    }

    /// The place in the census of the corpus on screen.
    pub fn corpus_of_words(&self) -> Option<usize> {
        self.words.census.as_ref()?.place_of(self.outline.corpus.as_deref())
    }

    pub(super) fn list_words(&mut self) -> Result<()> {
        self.words.rows = self.ranked_words();
        self.words.joined.clear();
        self.select_word(0)
    }

    fn ranked_words(&self) -> Vec<usize> {
        let Some(census) = &self.words.census else { return Vec::new() };
        let corpus = self.corpus_of_words();
        let WordListing { order, sought, basis } = &self.words.listing;
        let (code, sought) =
            (self.project.schema.set(self.grown_set()).find(sought.trim()), fold(sought.trim()));

        // A word that is searched for is wanted even if it is not worth asking about.
        let mut rows = match order {
            WordOrder::Worth if sought.is_empty() && basis.is_none() => {
                census.worth_asking(|row| row.worth(corpus))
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
        rows
    }

    /// Passes over the words that have been joined or split away.
    fn select_next_word(&mut self) -> Result<()> {
        let words = &self.words;
        let next = words.selected + 1;
        let is_gone = |row: &&Row| row.count(None) == 0 || words.is_joined(row);
        self.select_word(next + words.rows_listed().skip(next).take_while(is_gone).count())
    }

    pub(super) fn select_word(&mut self, row: usize) -> Result<()> {
        self.stop_grouping();
        let words = &mut self.words;
        words.selected = row.min(words.rows.len().saturating_sub(1));
        let found = words
            .census
            .as_mut()
            .zip(words.rows.get(words.selected))
            .map(|(census, &index)| &mut census.rows[index]);
        let Some(row) = found else {
            words.detail = None;
            return Ok(());
        };

        row.look_up(&self.engine, self.grown);
        words.ticked = row.asking.classes.to_vec();
        words.name = row.asking.name;
        words.has_own_ticks = false;
        words.detail = Some(Rc::new(WordDetail {
            ballot: row.ballot(&self.engine, self.grown),
            row: row.clone(),
        }));

        // Grouping waits for the view, since the list is also made while no one is looking at it.
        words.wants_groups = row.asking.question == Question::Senses;
        Ok(())
    }

    fn group_selected(&mut self) -> Result<()> {
        let detail = self.words.detail.clone().context("there is no word here")?;
        let digits =
            detail.ballot.candidates.iter().filter_map(|candidate| candidate.tag).collect();
        self.start_grouping(detail.row.word.to_string(), self.grown, digits, false)
    }

    /// How many suggestions, in all the corpora, the ticked classes would rule out.
    pub fn changed_by_ticks(&self) -> usize {
        let Some(row) = self.words.detail.as_ref().map(|detail| &detail.row) else { return 0 };
        if row.is_in_pieces {
            return row.count(None);
        }

        let is_name = self.words.sole_name(self.engine.resources.grown(self.grown).names).is_some();
        row.usage.ruled_out(&self.words.ticked, row.word.chars().count() == 1 && !is_name)
    }

    fn word_selected(&self) -> Result<Row> {
        Ok(self.words.detail.as_ref().context("there is no word here")?.row.clone())
    }

    fn answer(&mut self, classes: Vec<TagId>) -> Result<()> {
        let row = self.word_selected()?;
        let mut changes =
            self.project.answer_changes(self.grown, [(row.word.to_string(), classes.clone())]);
        if let Some(line) = self.line_for_word_list(&row).filter(|_| !classes.is_empty()) {
            changes.extend(self.project.resource_changes(Slot::Words, &row.word, &line)?.0);
        }

        self.begin_round()?;
        self.commit(&Edit::new(format!("answer {}", row.word), changes))?;
        self.select_next_word()
    }

    /// What an answer says beside the classes: that the string is a word, or an organisation's name.
    fn line_for_word_list(&self, row: &Row) -> Option<String> {
        let name = self.words.sole_name(self.engine.resources.grown(self.grown).names);
        // Only an answer about its class gives a word a POS by itself.
        let is_implied = |name: &Name| name.follows_from_class() && self.grown == Layer::default();
        match name.filter(|name| !is_implied(name)) {
            Some(name) => {
                Some(format!("{} {}", row.word, self.project.schema.pos().code(name.pos)))
            }
            None => {
                // Otherwise a later fit could cut the word in two, and the answer would be lost on it.
                let chars: Vec<char> = fold(&row.word).chars().collect();
                let is_unlisted = self.engine.resources.lexicon.entry(&chars, row.key).is_none()
                    && chars.iter().all(|&c| Kind::of(c) == Kind::Han);
                let is_in_doubt = is_unlisted || row.asking.question == Question::Word;
                (row.is_in_pieces || (is_in_doubt && chars.len() > 1)).then(|| row.word.to_string())
            }
        }
    }

    /// Brings the models and the list into line with answers that were given or taken back.
    pub(super) fn absorb_answers(&mut self, answered: &[Asked]) {
        self.engine.set_answers(Arc::clone(&self.project.answers), &[]);
        self.learning.note(answered.iter().map(|asked| asked.layer));

        let keys: FxHashSet<u64> = answered.iter().map(Asked::key).collect();
        for row in self
            .words
            .census
            .iter_mut()
            .flat_map(|census| &mut census.rows)
            .filter(|row| keys.contains(&row.key))
        {
            row.look_up(&self.engine, self.grown);
        }
    }

    /// Selects a word whose answer was just undone or redone, if it is listed.
    pub(super) fn return_to_word(&mut self, asked: &Asked) -> Result<()> {
        let key = asked.key();
        let place =
            self.words.rows_listed().position(|row| row.key == key && asked.layer == self.grown);
        place.map_or(Ok(()), |row| self.select_word(row))
    }
}
