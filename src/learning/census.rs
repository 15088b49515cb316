//! The words of a project, counted by corpus, and ranked by what an answer about each is worth.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::new_words;
use super::questions::{Asking, Question, Subject, Usage};
use super::{Cell, Table};
use crate::corpus::{Key, Sentence, TagId};
use crate::lexicon::readings;
use crate::tagging::semantic::Entry;
use crate::tagging::{Ballot, Engine, Resources};
use crate::text::{Folded, Kind, hash};

const CONTEXTS: usize = 6;
/// An answer also teaches the model about words like it, the more so the less was known. In uses.
const TAUGHT_ABOUT_OTHERS: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub key: Key,
    pub at: usize,
    /// The hash of the characters on each side, by which contexts are kept varied.
    surroundings: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// As it was first written.
    pub word: SmolStr,
    pub key: u64,
    /// One for each corpus.
    pub counts: SmallVec<[u32; 4]>,
    /// For each corpus: the uses whose class is unreviewed, and does not follow from their form or POS.
    pub open: SmallVec<[u32; 4]>,
    pub places: SmallVec<[Place; 1]>,
    pub entry: Entry,
    /// Whether it is a string that looks like a word, and that no lexicon has.
    pub is_new: bool,
    /// Whether it now stands as several words.
    pub is_in_pieces: bool,
    pub usage: Usage,
    pub asking: Asking,
}

#[derive(Clone, Default)]
pub struct Census {
    pub corpora: Vec<String>,
    /// The commonest first.
    pub rows: Vec<Row>,
}

/// A census while sentences are still coming in.
#[derive(Default)]
pub struct Count {
    pub(super) words: FxHashMap<u64, Row>,
    /// Runs of words that might be one.
    pub(super) runs: FxHashMap<u64, new_words::Run>,
}

fn in_corpus(counts: &[u32], corpus: Option<usize>) -> usize {
    corpus.map_or_else(|| counts.iter().sum(), |corpus| counts.get(corpus).copied().unwrap_or(0))
        as usize
}

fn add_to(counts: &mut SmallVec<[u32; 4]>, corpus: usize, count: u32) {
    counts.resize(counts.len().max(corpus + 1), 0);
    counts[corpus] += count;
}

impl Row {
    pub fn count(&self, corpus: Option<usize>) -> usize {
        in_corpus(&self.counts, corpus)
    }

    pub fn open(&self, corpus: Option<usize>) -> usize {
        in_corpus(&self.open, corpus)
    }

    /// How many of a corpus's tags an answer to its question is expected to change.
    pub fn worth(&self, corpus: Option<usize>) -> f32 {
        self.at_rate(self.asking.rate, corpus)
    }

    /// The same for an answer that only gives its classes, as one in a file does.
    pub fn worth_of_classes(&self, corpus: Option<usize>) -> f32 {
        self.at_rate(self.asking.class_rate, corpus)
    }

    fn at_rate(&self, rate: f32, corpus: Option<usize>) -> f32 {
        let is_taught = self.asking.question == Question::Class && self.open(corpus) > 0;
        rate * (self.count(corpus) as f32 + if is_taught { TAUGHT_ABOUT_OTHERS } else { 0.0 })
    }

    pub fn look_up(&mut self, engine: &Engine) {
        self.entry = engine.entry(&self.word, self.usage.pos.top());
        let subject = Subject {
            entry: &self.entry,
            key: self.key,
            length: self.word.chars().count(),
            is_in_pieces: self.is_in_pieces,
        };
        self.asking = self.usage.asking(&subject, self.open(None), &engine.resources);

        // The entry goes by the word's form, which says nothing of a name.
        if self.asking.name.is_some() {
            self.entry.classes = self.asking.classes.to_vec();
        }
    }

    /// The candidates for an answer, among which are all the classes in use.
    pub fn ballot(&self, engine: &Engine) -> Ballot {
        let with_share = |&class: &TagId| (class, self.usage.share_by_pos(class));
        let in_use: Vec<_> = self.asking.classes.iter().map(with_share).collect();
        engine.entry_ballot(&self.word, self.usage.pos.top(), &in_use)
    }

    pub(super) fn note(
        &mut self,
        corpus: usize,
        key: Key,
        text: &Folded,
        span: std::ops::Range<usize>,
    ) {
        if self.word.is_empty() {
            self.word = text.written[span.clone()].iter().copied().collect();
        }
        add_to(&mut self.counts, corpus, 1);

        if self.places.len() < CONTEXTS {
            let side = |at: usize| text.chars.get(at).map_or(0, |&c| u64::from(c));
            self.add_place(Place {
                key,
                at: span.start,
                surroundings: hash::mix(side(span.start.wrapping_sub(1)) << 32, side(span.end)),
            });
        }
    }

    fn add_place(&mut self, place: Place) {
        let is_fresh = self
            .places
            .iter()
            .all(|other| other.surroundings != place.surroundings && other.key != place.key);
        if is_fresh && self.places.len() < CONTEXTS {
            self.places.push(place);
        }
    }

    pub(super) fn absorb(&mut self, later: Self) {
        if self.word.is_empty() {
            *self = later;
            return;
        }

        for (own, more) in [(&mut self.counts, &later.counts), (&mut self.open, &later.open)] {
            for (corpus, &count) in more.iter().enumerate() {
                add_to(own, corpus, count);
            }
        }
        for place in later.places {
            self.add_place(place);
        }
        self.usage.absorb(&later.usage);
    }
}

impl Count {
    /// Counts sentences that have been cut into words, on all cores.
    pub fn add(&mut self, engine: &Engine, corpus: usize, sentences: &[(Key, Sentence)]) {
        let count_share = |share: &[(Key, Sentence)]| {
            let mut count = Self::default();
            for (key, sentence) in share {
                count.add_sentence(corpus, *key, sentence, &engine.resources);
            }
            count
        };

        let size = sentences.len().div_ceil(rayon::current_num_threads()).max(1);
        for part in sentences.par_chunks(size).map(count_share).collect::<Vec<_>>() {
            for (key, row) in part.words {
                self.words.entry(key).or_default().absorb(row);
            }
            for (key, run) in part.runs {
                self.runs.entry(key).or_default().absorb(run);
            }
        }
    }

    /// In a blank project no class follows from a word's form.
    fn add_sentence(
        &mut self,
        corpus: usize,
        key: Key,
        sentence: &Sentence,
        resources: &Resources,
    ) {
        let is_blank = resources.schema.blank;
        let text = Folded::new(&sentence.text);
        for token in &sentence.tokens {
            let kinds = &text.kinds[token.span()];
            if kinds.iter().all(|&kind| kind == Kind::Punctuation) && !is_blank {
                continue;
            }

            let word = hash::of_chars(&text.chars[token.span()]);
            let row = self.words.entry(word).or_insert_with(|| Row { key: word, ..Row::default() });
            row.note(corpus, key, &text, token.span());

            let is_open = row.usage.add(token, resources);
            let is_plain = is_blank || (kinds.contains(&Kind::Han) && kinds[0] != Kind::Digit);
            add_to(&mut row.open, corpus, u32::from(is_open && is_plain));
        }
        new_words::count_runs(&mut self.runs, corpus, key, sentence, &text);
    }

    pub fn finish(self, engine: &Engine, corpora: Vec<String>) -> Census {
        let mut rows = new_words::mark(self, &engine.resources);
        rows.par_iter_mut().for_each(|row| row.look_up(engine));
        rows.sort_by(|a, b| b.count(None).cmp(&a.count(None)).then_with(|| a.word.cmp(&b.word)));
        Census { corpora, rows }
    }
}

impl Census {
    pub fn place_of(&self, corpus: Option<&str>) -> Option<usize> {
        self.corpora.iter().position(|name| Some(name.as_str()) == corpus)
    }

    /// The rows that are worth asking about, the best first.
    pub fn worth_asking(&self, worth: impl Fn(&Row) -> f32) -> Vec<usize> {
        let mut rows: Vec<(usize, f32)> = self.rows.iter().map(worth).enumerate().collect();
        rows.retain(|row| row.1 > 0.0);
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        rows.into_iter().map(|row| row.0).collect()
    }

    /// The words of a corpus, or else the strings in it that look like words, the commonest first.
    pub fn listed(&self, corpus: Option<usize>, wants_new: bool) -> Vec<usize> {
        let is_wanted = |row: &Row| {
            row.count(corpus) > 0 && if wants_new { row.is_new } else { !row.is_in_pieces }
        };
        let mut rows: Vec<usize> =
            (0..self.rows.len()).filter(|&index| is_wanted(&self.rows[index])).collect();
        rows.sort_by_key(|&index| std::cmp::Reverse(self.rows[index].count(corpus)));
        rows
    }

    pub fn table(&self, engine: &Engine, rows: &[usize], corpus: Option<usize>) -> Table {
        let by_corpus: Vec<String> = self.corpora.iter().map(|name| format!("in {name}")).collect();
        let mut columns =
            vec!["word", "count", "unreviewed", "classes", "confidence", "source", "worth"];
        columns.extend(by_corpus.iter().map(String::as_str).chain(["pinyin", "gloss", "question"]));

        let cells = |&index: &usize| {
            let row = &self.rows[index];
            let classes: Vec<&str> = row
                .entry
                .classes
                .iter()
                .map(|&class| engine.resources.schema.classes().code(class))
                .collect();
            let usual = readings::of(&row.word).into_iter().next().unwrap_or_default();

            let mut cells = vec![
                row.word.as_str().into(),
                row.count(corpus).into(),
                row.open(corpus).into(),
                Cell::Text(classes.join(" ")),
                Cell::Number(row.entry.confidence.into(), 2),
                <&str>::from(row.entry.basis).into(),
                Cell::Number(row.worth_of_classes(corpus).into(), 1),
            ];
            cells.extend((0..self.corpora.len()).map(|place| Cell::from(row.count(Some(place)))));
            cells.extend([
                Cell::Text(usual.pinyin),
                Cell::Text(usual.senses[..usual.senses.len().min(3)].join("; ")),
                <&str>::from(row.asking.question).into(),
            ]);
            cells
        };
        Table::new("words", "Words", &columns, rows.iter().map(cells))
    }
}
