//! The words of a project, counted by corpus, and ranked by what an answer about each is worth.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::new_words;
use super::word_row::{Row, add_to};
use super::{Cell, Table};
use crate::corpus::{Key, Layer, Sentence};
use crate::lexicon::readings;
use crate::tagging::{Engine, Grown};
use crate::text::{Folded, Kind, hash};

#[derive(Clone, Default)]
pub struct Census {
    pub layer: Layer,
    pub corpora: Vec<String>,
    /// The commonest first.
    pub rows: Vec<Row>,
}

/// A census while sentences are still coming in.
#[derive(Default)]
pub struct Count {
    words: FxHashMap<u64, Row>,
    /// Runs of words that might be one.
    runs: FxHashMap<u64, new_words::Run>,
}

impl Count {
    /// Counts sentences that have been cut into words, on all cores.
    pub fn add(&mut self, grown: Grown<'_>, corpus: usize, sentences: &[(Key, Sentence)]) {
        let count_share = |share: &[(Key, Sentence)]| {
            let mut count = Self::default();
            for (key, sentence) in share {
                count.add_sentence(corpus, *key, sentence, grown);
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
    fn add_sentence(&mut self, corpus: usize, key: Key, sentence: &Sentence, grown: Grown<'_>) {
        let is_blank = grown.schema.blank;
        let text = Folded::new(&sentence.text);
        for token in &sentence.tokens {
            let kinds = &text.kinds[token.span()];
            if kinds.iter().all(|&kind| kind == Kind::Punctuation) && !is_blank {
                continue;
            }

            let word = hash::of_chars(&text.chars[token.span()]);
            let row = self.words.entry(word).or_insert_with(|| Row { key: word, ..Row::default() });
            row.note(corpus, key, &text, token.span());

            let is_open = row.usage.add(token, grown);
            let is_plain = is_blank || (kinds.contains(&Kind::Han) && kinds[0] != Kind::Digit);
            add_to(&mut row.open, corpus, u32::from(is_open && is_plain));
        }
        new_words::count_runs(&mut self.runs, corpus, key, sentence, &text);
    }

    pub fn finish(self, engine: &Engine, layer: Layer, corpora: Vec<String>) -> Census {
        let mut rows = new_words::mark(self.words, self.runs, &engine.resources);
        rows.par_iter_mut().for_each(|row| row.look_up(engine, layer));
        rows.sort_by(|a, b| b.count(None).cmp(&a.count(None)).then_with(|| a.word.cmp(&b.word)));
        Census { layer, corpora, rows }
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
                .map(|&class| engine.resources.grown(self.layer).classes().code(class))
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
