//! Chen and Liu's choice among three-word chunks.

use std::ops::Range;

use smallvec::SmallVec;

use super::vocabulary::Vocabulary;
use super::{Gaps, compounds, units};
use crate::lexicon::{Lengths, MORPHOLOGY, Role, UNKNOWN_COST};
use crate::tagging::Resources;
use crate::tagging::settings::LastRule;
use crate::text::{Folded, Kind, hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// Only one word fits.
    Unopposed,
    Longest,
    FewestWords,
    EvenLengths,
    FewestBound,
    FewestInCompounds,
    FrequentSingles,
    Likeliest,
}

impl Rule {
    pub const IN_ORDER: [Self; 7] = [
        Self::Longest,
        Self::FewestWords,
        Self::EvenLengths,
        Self::FewestBound,
        Self::FewestInCompounds,
        Self::FrequentSingles,
        Self::Likeliest,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unopposed => "only one word fits",
            Self::Longest => "rule 1: the longest chunk",
            Self::FewestWords => "rule 1: the fewest words",
            Self::EvenLengths => "rule 2: the most even lengths",
            Self::FewestBound => "rule 3: the fewest bound morphemes",
            Self::FewestInCompounds => "rule 4: the least in determinative-measure compounds",
            Self::FrequentSingles => "rule 5: frequent one-character words",
            Self::Likeliest => "rule 6: the likeliest words",
        }
    }

    /// How often the rule was right in the paper's Table 2, which serves as its confidence.
    pub fn published_success(self) -> f32 {
        [1.0, 0.997, 0.997, 0.936, 1.0, 0.98, 0.959, 0.675][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Chunk {
    pub words: SmallVec<[Range<usize>; 3]>,
    pub lost_on: Option<Rule>,
}

pub struct Lattice<'a> {
    resources: &'a Resources,
    vocabulary: &'a Vocabulary,
    text: &'a Folded,
    /// The words that may start at each place.
    words: Vec<Lengths>,
    /// Those among them that only a determinative-measure rule made.
    by_rule: Vec<Lengths>,
}

impl<'a> Lattice<'a> {
    /// `listed` holds the lexicon's matches. No word will cross a gap that is settled as cut.
    pub fn new(
        resources: &'a Resources,
        vocabulary: &'a Vocabulary,
        text: &'a Folded,
        mut listed: Vec<Lengths>,
        gaps: &Gaps,
    ) -> Self {
        let mut by_rule = vec![Lengths::default(); text.len()];
        let mut room = 0;
        for at in (0..text.len()).rev() {
            room = if gaps[at + 1] == Some(true) { 1 } else { room + 1 };
            let words = &mut listed[at];
            words.insert(1);
            let kind = text.kinds[at];
            if kind.is_alphanumeric() && (at == 0 || text.kinds[at - 1] != kind) {
                words.insert(
                    if kind == Kind::Digit {
                        units::number_end(text, at)
                    } else {
                        units::letters_end(text, at)
                    } - at,
                );
            }
            compounds::determinative_measures(text, at, &mut |length, _| {
                by_rule[at].insert(if words.contains(length) { 0 } else { length });
            });
            *words |= by_rule[at];
            *words = words.up_to(room);
        }
        Self { resources, vocabulary, text, words: listed, by_rule }
    }

    pub fn is_by_rule(&self, word: &Range<usize>) -> bool {
        self.by_rule[word.start].contains(word.len())
    }

    /// Visits each chosen word from left to right, with the rule that chose it.
    pub fn walk(&self, mut visit: impl FnMut(Range<usize>, Rule)) {
        let mut at = 0;
        while at < self.words.len() {
            let (length, rule) = self.choose(at);
            visit(at..at + length, rule);
            at += length;
        }
    }

    /// Rule 1 settles most choices, and needs no list of chunks.
    fn choose(&self, at: usize) -> (usize, Rule) {
        if self.words[at].longest() == 1 {
            return (1, Rule::Unopposed);
        }
        let one_word = |from: usize| from + self.words.get(from).map_or(0, |words| words.longest());
        let two_words = |from: usize| {
            self.words
                .get(from)
                .and_then(|w| w.into_iter().map(|n| one_word(from + n)).max())
                .unwrap_or(from)
        };

        let (mut farthest, mut first, mut tied) = (0, 1, false);
        for length in self.words[at] {
            let reach = two_words(at + length);
            if reach >= farthest {
                (tied, farthest, first) = (reach == farthest, reach, length);
            }
        }

        if !tied {
            return (first, Rule::Longest);
        }
        let (chunks, rule) = self.contest(at, farthest);
        (
            chunks
                .iter()
                .find(|chunk| chunk.lost_on.is_none())
                .map_or(first, |chunk| chunk.words[0].len()),
            rule,
        )
    }

    /// The chunks at `at` that reach at least to `reach`, each marked with the rule it lost on, and the last rule used.
    pub fn contest(&self, at: usize, reach: usize) -> (SmallVec<[Chunk; 8]>, Rule) {
        let mut chunks = SmallVec::new();
        self.extend(&mut SmallVec::new(), at, reach, &mut chunks);
        let mut decided_by = Rule::Unopposed;
        for rule in Rule::IN_ORDER {
            let mut firsts = chunks
                .iter()
                .filter(|chunk| chunk.lost_on.is_none())
                .map(|chunk| chunk.words[0].end);
            let first = firsts.next();
            if firsts.all(|other| Some(other) == first) {
                break;
            }
            decided_by = rule;
            let merit = |chunk: &Chunk| {
                if chunk.lost_on.is_none() { self.merit(rule, &chunk.words) } else { f32::MIN }
            };
            let merits: SmallVec<[f32; 8]> = chunks.iter().map(merit).collect();
            let best = merits.iter().copied().fold(f32::MIN, f32::max);
            for (chunk, _) in chunks.iter_mut().zip(merits).filter(|(_, merit)| *merit < best) {
                chunk.lost_on.get_or_insert(rule);
            }
        }
        (chunks, decided_by)
    }

    fn extend(
        &self,
        words: &mut SmallVec<[Range<usize>; 3]>,
        at: usize,
        reach: usize,
        chunks: &mut SmallVec<[Chunk; 8]>,
    ) {
        if words.len() == 3 || at == self.words.len() {
            chunks.extend((at >= reach).then(|| Chunk { words: words.clone(), lost_on: None }));
            return;
        }

        // Longest first, so that a tie on every rule goes to the longer first word.
        let mut lengths = self.words[at];
        while !lengths.is_empty() {
            let length = lengths.longest();
            words.push(at..at + length);
            self.extend(words, at + length, reach, chunks);
            words.pop();
            lengths = lengths.up_to(length - 1);
        }
    }

    /// What a rule thinks of a chunk. More is better.
    fn merit(&self, rule: Rule, words: &[Range<usize>]) -> f32 {
        let singles = |role| {
            words
                .iter()
                .filter(|w| w.len() == 1 && MORPHOLOGY.is(self.text.chars[w.start], role))
                .count() as f32
        };
        match rule {
            Rule::Unopposed | Rule::Longest => words.iter().map(Range::len).sum::<usize>() as f32,
            Rule::FewestWords => -(words.len() as f32),
            // With the length and the number of words equal, the variance follows the sum of squares.
            Rule::EvenLengths => {
                -(words.iter().map(|word| word.len().pow(2)).sum::<usize>() as f32)
            }
            Rule::FewestBound => -singles(Role::Bound),
            Rule::FewestInCompounds => {
                -(words.iter().filter(|word| self.is_by_rule(word)).map(Range::len).sum::<usize>()
                    as f32)
            }
            Rule::FrequentSingles => singles(Role::FrequentSingle),
            Rule::Likeliest => self.likelihood(words),
        }
    }

    fn likelihood(&self, words: &[Range<usize>]) -> f32 {
        let chars = |word: &Range<usize>| &self.text.chars[word.clone()];
        let alone = |word: &Range<usize>| {
            let entry = self.resources.lexicon.entry(chars(word), hash::of_chars(chars(word)));
            self.vocabulary
                .probability(chars(word), (-entry.map_or(UNKNOWN_COST, |entry| entry.cost)).exp())
        };

        match self.resources.settings.words.last_rule {
            LastRule::SummedFrequency => words.iter().map(alone).sum(),
            LastRule::Bigram => {
                let after = |pair: &[Range<usize>]| {
                    self.vocabulary.probability_after(
                        chars(&pair[0]),
                        chars(&pair[1]),
                        alone(&pair[1]),
                    )
                };
                alone(&words[0]).ln() + words.windows(2).map(|pair| after(pair).ln()).sum::<f32>()
            }
        }
    }
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::lexicon::WordList;

    /// The first word chosen in `text`, and the rule that chose it.
    fn first_word(listed: &str, text: &str, last_rule: LastRule) -> (String, Rule) {
        let mut resources = Resources::built_in().unwrap();
        let listed = WordList::parse(&listed.replace(',', "\n")).0;
        resources.lexicon = crate::lexicon::Lexicon::new(Some(listed), WordList::default());
        resources.settings.words.last_rule = last_rule;
        let (text, vocabulary) = (Folded::new(text), Vocabulary::default());
        let gaps = super::super::settled_gaps(&text, [].iter());
        let lattice =
            Lattice::new(&resources, &vocabulary, &text, resources.lexicon.matches(&text), &gaps);
        let (length, rule) = lattice.choose(0);
        let (chunks, rule_in_full) = lattice.contest(0, 0);
        assert_eq!(
            (chunks.iter().find(|c| c.lost_on.is_none()).unwrap().words[0].len(), rule_in_full),
            (length, rule)
        );
        (text.as_written(0..length), rule)
    }

    #[test]
    fn each_rule_decides_its_own_kind_of_case() {
        for (listed, text, word, rule) in [
            ("完成,鑑定,報告", "完成鑑定報告", "完成", Rule::Longest),
            ("他本,本人,他本人", "他本人", "他本人", Rule::FewestWords),
            ("研究,研究生,生命,起源", "研究生命起源", "研究", Rule::EvenLengths),
            ("本人", "三本人", "三", Rule::FewestInCompounds),
            ("的確,確跑,人數", "的確跑人數", "的", Rule::FrequentSingles),
        ] {
            assert_eq!(
                first_word(listed, text, LastRule::Bigram),
                (word.to_owned(), rule),
                "{text}"
            );
        }
    }

    #[test]
    fn a_bound_morpheme_is_not_left_alone() {
        assert_eq!(
            first_word("跑步,步民", "跑步民", LastRule::Bigram),
            ("跑".to_owned(), Rule::FewestBound)
        );
    }

    #[test]
    fn the_two_forms_of_rule_six_can_disagree() {
        // A sum favours the chunk with one very common word, and a product the chunk with no rare one.
        let listed = "跑跳 90000,游 1,跑 5000,跳游 5000";
        assert_eq!(
            first_word(listed, "跑跳游", LastRule::SummedFrequency),
            ("跑跳".to_owned(), Rule::Likeliest)
        );
        assert_eq!(
            first_word(listed, "跑跳游", LastRule::Bigram),
            ("跑".to_owned(), Rule::Likeliest)
        );
    }
}
