//! Finding recurring strings that look like words and that no lexicon has: names, terms and slang.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::word_row::Row;
use crate::corpus::{Key, Sentence, Token};
use crate::lexicon::{MORPHOLOGY, Role};
use crate::tagging::Resources;
use crate::text::{Folded, Kind, fold, hash};

const MOST_PARTS: usize = 3;
const MOST_CHARACTERS: usize = 5;
const FEWEST_USES: usize = 3;
/// A string's rarest part must stand inside it this often. Parts that go about on their own make a phrase.
const LEAST_COHESION: f32 = 0.5;

#[derive(Default)]
pub struct Run {
    row: Row,
    parts: SmallVec<[u64; MOST_PARTS]>,
}

impl Run {
    pub fn absorb(&mut self, later: Self) {
        self.row.absorb(later.row);
        self.parts = later.parts;
    }
}

/// Counts the runs of unreviewed words that have a lone character among them, which is how a new word falls apart.
pub fn count_runs(
    runs: &mut FxHashMap<u64, Run>,
    corpus: usize,
    key: Key,
    sentence: &Sentence,
    text: &Folded,
) {
    let is_lone = |token: &Token| token.span().len() == 1;
    let could_be_part = |token: &Token| {
        let is_function_word =
            is_lone(token) && MORPHOLOGY.is(text.chars[token.start], Role::FrequentSingle);
        text.kinds[token.start] == Kind::Han && !is_function_word && !token.word.is_reviewed()
    };

    for stretch in sentence.tokens.split(|token| !could_be_part(token)) {
        for parts in (2..=MOST_PARTS).flat_map(|count| stretch.windows(count)) {
            let span = parts[0].start..parts[parts.len() - 1].end;
            if span.len() > MOST_CHARACTERS
                || !parts.iter().any(is_lone)
                || text.kinds[span.clone()].contains(&Kind::Space)
            {
                continue;
            }

            let word = hash::of_chars(&text.chars[span.clone()]);
            let run = runs.entry(word).or_default();
            run.parts = parts.iter().map(|part| hash::of_chars(&text.chars[part.span()])).collect();
            (run.row.key, run.row.is_in_pieces) = (word, true);
            run.row.note(corpus, key, text, span);
        }
    }
}

/// The words, with the new ones marked, and the runs that look like words.
pub fn mark(
    mut words: FxHashMap<u64, Row>,
    runs: FxHashMap<u64, Run>,
    resources: &Resources,
) -> Vec<Row> {
    let is_unknown = |row: &Row| {
        let chars: Vec<char> = fold(&row.word).chars().collect();
        let is_chinese = chars.len() > 1
            && chars.iter().all(|&c| Kind::of(c).is_han())
            && Kind::of(chars[0]) == Kind::Han;
        is_chinese
            && chars[0] != '第'
            && resources.lexicon.entry(&chars, row.key).is_none()
            && resources.first_grown().dictionary.listings(row.key).is_none()
    };

    let coheres = |run: &Run| {
        let rarest = run
            .parts
            .iter()
            .filter_map(|part| words.get(part))
            .map(|part| part.count(None))
            .min()
            .unwrap_or(0);
        // One that is always in the same surroundings is a piece of something longer.
        run.row.places.len() > 1 && run.row.count(None) as f32 >= LEAST_COHESION * rarest as f32
    };

    let recurring = runs.into_values().filter(|run| run.row.count(None) >= FEWEST_USES);
    let found: Vec<Row> =
        recurring.filter(|run| coheres(run) && is_unknown(&run.row)).map(|run| run.row).collect();
    let is_piece = |row: &Row| {
        found.iter().any(|longer| {
            longer.key != row.key
                && longer.count(None) >= row.count(None)
                && longer.word.contains(row.word.as_str())
        })
    };

    // The segmenter may have joined only a part of a new word, and that part is not one itself.
    for row in words.values_mut() {
        row.is_new = row.count(None) >= FEWEST_USES && is_unknown(row) && !is_piece(row);
    }
    for row in found.iter().filter(|row| !is_piece(row)) {
        words.entry(row.key).or_insert_with(|| row.clone()).is_new = true;
    }
    words.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::corpus::Schema;
    use crate::testing::resources;

    /// The new words of unreviewed sentences that the segmenter has cut at the spaces.
    fn new_words(lines: &[&str]) -> Vec<String> {
        let mut words = FxHashMap::<u64, Row>::default();
        let mut runs = FxHashMap::default();
        for (key, line) in (0..).zip(lines) {
            let mut sentence = Sentence::new(line.replace(' ', ""));
            let text = Folded::new(&sentence.text);

            let mut start = 0;
            for word in line.split(' ') {
                let span = start..start + word.chars().count();
                let word = hash::of_chars(&text.chars[span.clone()]);
                let row = words.entry(word).or_default();
                row.key = word;
                row.note(0, key, &text, span.clone());
                start = span.end;
                sentence.tokens.push(Token::new(span, Default::default()));
            }
            count_runs(&mut runs, 0, key, &sentence, &text);
        }

        let rows = mark(words, runs, &resources(Schema::built_in()));
        let mut words: Vec<String> =
            rows.iter().filter(|row| row.is_new).map(|row| row.word.to_string()).collect();
        words.sort();
        words
    }

    #[test]
    fn a_piece_of_a_new_word_is_new_only_if_it_also_stands_alone() {
        let mut lines = vec!["澤汐 宮 。", "「 澤汐 宮 」", "（ 澤汐 宮 ）"];
        assert_eq!(new_words(&lines), ["澤汐宮"]);

        lines.push("澤汐 ！");
        assert_eq!(new_words(&lines), ["澤汐", "澤汐宮"]);
    }
}
