//! Luo, Sun and Tsou's vector model for strings that are sometimes one word and sometimes several.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::vocabulary::Vocabulary;
use crate::lexicon::{Lengths, Thesaurus};
use crate::tagging::settings::{InverseFrequency, Polysemy, TermFrequency, WordSettings};
use crate::tagging::{Ballot, Candidate, Example, Resources, Voter};
use crate::text::{Folded, Kind, hash};

const JOINED: usize = 0;
const SPLIT: usize = 1;
const MOST_PARTS: usize = 3;

/// A context word or a thesaurus code, in one of the four regions.
type Term = (u8, u64);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Ambiguous {
    /// How often each form was seen.
    forms: [u32; 2],
    /// Where the first split form that was seen is cut.
    cuts: Vec<usize>,
    /// Raw words, so that the thesaurus can change without a refit.
    counts: BTreeMap<Term, [u32; 2]>,
    #[serde(skip)]
    vectors: OnceLock<Vectors>,
}

#[derive(Clone, Default)]
struct Vectors {
    weights: FxHashMap<Term, [f32; 2]>,
    word_totals: FxHashMap<u64, u32>,
}

/// One ambiguous string in a sentence whose words are known, and what each model makes of it.
pub struct Case {
    /// Its place among the sentence's words.
    pub run: Range<usize>,
    /// Where it is cut when split, counted from its start.
    pub cuts: Vec<usize>,
    /// Equation 11.
    pub imbalance: f32,
    pub is_model_right: bool,
    pub is_majority_right: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Covering {
    words: FxHashMap<u64, Ambiguous>,
}

/// The words within reach of `words[run]`, each with its region: further before, just before, just after, further
/// after.
fn window(words: usize, run: Range<usize>, reach: usize) -> impl Iterator<Item = (u8, usize)> {
    let before = (run.start.saturating_sub(reach)..run.start)
        .map(move |index| (u8::from(index + 1 == run.start), index));
    before.chain(
        (run.end..words.min(run.end + reach))
            .map(move |index| (2 + u8::from(index > run.end), index)),
    )
}

/// Visits each run of adjacent words from `first` that could be one word, with its hash.
fn runs(
    text: &Folded,
    spans: &[Range<usize>],
    first: usize,
    mut visit: impl FnMut(Range<usize>, u64),
) {
    let mut key = 0;
    for last in first..spans.len().min(first + MOST_PARTS) {
        let span = &spans[last];
        if (last > first && spans[last - 1].end != span.start)
            || !text.kinds[span.start].is_han()
            || span.end - spans[first].start > Lengths::MAX
        {
            return;
        }
        key = text.chars[span.clone()].iter().fold(key, |key, &c| hash::mix(key, c.into()));
        if span.end - spans[first].start > 1 {
            visit(first..last + 1, key);
        }
    }
}

impl Covering {
    /// Finds the strings seen both joined and split, and notes in the vocabulary how often each was split.
    pub fn fit(
        examples: &[&Example<'_>],
        vocabulary: &mut Vocabulary,
        settings: &WordSettings,
    ) -> Self {
        let mut words: FxHashMap<u64, Ambiguous> = FxHashMap::default();
        let each_run = |visit: &mut dyn FnMut(&Example<'_>, Range<usize>, u64)| {
            for example in examples {
                let spans: Vec<Range<usize>> =
                    example.words.iter().map(|word| word.span()).collect();
                let reviewed = |run: &Range<usize>| {
                    example.sentence.tokens[run.clone()]
                        .iter()
                        .all(|token| token.word.is_reviewed())
                };
                for first in 0..spans.len() {
                    runs(&example.text, &spans, first, |run, key| {
                        if reviewed(&run) {
                            visit(example, run, key)
                        }
                    })
                }
            }
        };
        each_run(&mut |example, run, key| {
            let parts = &example.words[run];
            let chars = &example.text.chars[parts[0].start..parts[parts.len() - 1].span().end];
            if parts.len() > 1
                && let Some(known) = vocabulary.words.get_mut(chars)
            {
                known.split_count += 1;
                let cuts = || parts[1..].iter().map(|part| part.start - parts[0].start).collect();
                words
                    .entry(key)
                    .or_insert_with(|| Ambiguous { cuts: cuts(), ..Ambiguous::default() })
                    .forms = [known.count, known.split_count];
            }
        });
        each_run(&mut |example, run, key| {
            let Some(word) =
                words.get_mut(&key).filter(|word| word.imbalance() <= settings.majority_above)
            else {
                return;
            };

            let form = if run.len() == 1 { JOINED } else { SPLIT };
            for (region, index) in window(example.words.len(), run, settings.reach) {
                word.counts.entry((region, example.words[index].key)).or_default()[form] += 1;
            }
        });
        Self { words }
    }

    /// Fitted apart from any segmenter, for the paper's experiments.
    pub fn alone(examples: &[&Example<'_>], settings: &WordSettings) -> Self {
        let mut vocabulary = Vocabulary::default();
        for example in examples {
            for word in 0..example.words.len() {
                vocabulary.count(example, word, super::vocabulary::EVERY_FOLD);
            }
        }
        Self::fit(examples, &mut vocabulary, settings)
    }

    /// Equation 11 for each ambiguous string.
    pub fn imbalances(&self) -> impl Iterator<Item = f32> {
        self.words.values().map(Ambiguous::imbalance)
    }

    /// The reviewed occurrences of the ambiguous strings, judged among their true neighbours.
    pub fn cases(&self, resources: &Resources, example: &Example<'_>) -> Vec<Case> {
        let (spans, mut cases): (Vec<Range<usize>>, _) =
            (example.words.iter().map(|word| word.span()).collect(), Vec::new());
        for first in 0..spans.len() {
            runs(&example.text, &spans, first, |run, key| {
                let is_reviewed = || {
                    example.sentence.tokens[run.clone()]
                        .iter()
                        .all(|token| token.word.is_reviewed())
                };
                let Some(word) = self.words.get(&key).filter(|_| is_reviewed()) else { return };

                let truth = if run.len() == 1 { JOINED } else { SPLIT };
                let is_model_right =
                    word.decide(&word.votes(resources, &example.text, &spans, run.clone())).0
                        == truth;
                let (cuts, imbalance) = (word.cuts.clone(), word.imbalance());
                cases.push(Case {
                    run,
                    cuts,
                    imbalance,
                    is_model_right,
                    is_majority_right: word.majority() == truth,
                });
            });
        }
        cases
    }

    pub fn forget_vectors(&mut self) {
        for word in self.words.values_mut() {
            word.vectors = OnceLock::new();
        }
    }

    /// The longest ambiguous string that starts with the word at `first`.
    fn find(
        &self,
        text: &Folded,
        spans: &[Range<usize>],
        first: usize,
    ) -> Option<(Range<usize>, &Ambiguous)> {
        let mut found = None;
        runs(text, spans, first, |run, key| {
            found = self.words.get(&key).map(|word| (run, word)).or(found.take())
        });
        found
    }

    /// Joins or splits each ambiguous string among the decided gaps.
    pub fn resolve(&self, resources: &Resources, text: &Folded, gaps: &mut [(bool, f32)]) {
        let mut spans = Vec::with_capacity(text.len());
        let mut start = 0;
        for end in (1..gaps.len()).filter(|&at| gaps[at].0) {
            spans.extend((text.kinds[start] != Kind::Space).then_some(start..end));
            start = end;
        }

        let mut first = 0;
        while first < spans.len() {
            let Some((run, word)) = self.find(text, &spans, first) else {
                first += 1;
                continue;
            };

            let (form, share) = word.decide(&word.votes(resources, text, &spans, run.clone()));
            let whole = spans[first].start..spans[run.end - 1].end;
            if form == JOINED || run.len() == 1 {
                for gap in gaps[whole.start + 1..whole.end].iter_mut() {
                    gap.0 = false;
                }
                for cut in word.cuts.iter() {
                    gaps[whole.start + cut] = (form == SPLIT, share);
                }
            }
            first = if form == JOINED { run.end } else { first + 1 };
        }
    }

    /// The two bars for the ambiguous string that holds the word at `index`, if one does.
    pub fn explain(
        &self,
        resources: &Resources,
        text: &Folded,
        spans: &[Range<usize>],
        index: usize,
    ) -> Option<Ballot> {
        let mut found = (index.saturating_sub(MOST_PARTS - 1)..=index)
            .filter_map(|first| self.find(text, spans, first));
        let (run, word) = found.find(|(run, _)| run.contains(&index))?;
        let votes = word.votes(resources, text, spans, run);
        let mut voters: Vec<Voter> = votes
            .iter()
            .map(|(at, vote)| Voter::token(text, spans[*at].clone(), vote.to_vec()))
            .collect();
        if totals(&votes)[JOINED] == totals(&votes)[SPLIT] {
            voters
                .push(Voter::named("majority form", word.forms.map(|count| count as f32).to_vec()));
        }
        Some(Ballot::count(
            "covering ambiguity",
            ["joined", "split"].map(Candidate::named).to_vec(),
            voters,
        ))
    }
}

type Votes = SmallVec<[(usize, [f32; 2]); 6]>;

fn totals(votes: &Votes) -> [f32; 2] {
    [JOINED, SPLIT].map(|form| votes.iter().map(|vote| vote.1[form]).sum())
}

impl Ambiguous {
    /// Equation 11.
    fn imbalance(&self) -> f32 {
        self.forms[JOINED].max(self.forms[SPLIT]) as f32
            / self.forms[JOINED].min(self.forms[SPLIT]) as f32
    }

    fn majority(&self) -> usize {
        if self.forms[SPLIT] > self.forms[JOINED] { SPLIT } else { JOINED }
    }

    /// Each context word's part in equation 4; none where the majority form always wins.
    fn votes(
        &self,
        resources: &Resources,
        text: &Folded,
        spans: &[Range<usize>],
        run: Range<usize>,
    ) -> Votes {
        let (settings, thesaurus) =
            (&resources.settings.words, resources.first_grown().thesaurus.map(|own| &**own));
        if self.imbalance() > settings.majority_above {
            return Votes::new();
        }

        let vectors = self.vectors.get_or_init(|| self.vectors(settings, thesaurus));
        let vote = |(region, index): (u8, usize)| {
            let word = hash::of_chars(&text.chars[spans[index].clone()]);
            let terms = terms(
                word,
                vectors.word_totals.get(&word).copied().unwrap_or(0),
                settings,
                thesaurus,
            );
            let weights = || terms.iter().filter_map(|&term| vectors.weights.get(&(region, term)));
            (
                index,
                [JOINED, SPLIT].map(|form| {
                    weights().map(|weight| weight[form]).sum::<f32>() / sharers(&terms, settings)
                }),
            )
        };
        window(spans.len(), run, settings.reach).map(vote).collect()
    }

    /// The form with the higher total, or the majority form on a tie, and its share.
    fn decide(&self, votes: &Votes) -> (usize, f32) {
        let mut scores = totals(votes);
        if scores[JOINED] == scores[SPLIT] {
            scores = self.forms.map(|count| count as f32);
        }
        let form = if scores[SPLIT] > scores[JOINED] { SPLIT } else { JOINED };
        (form, scores[form] / (scores[JOINED] + scores[SPLIT]))
    }

    fn vectors(&self, settings: &WordSettings, thesaurus: Option<&Thesaurus>) -> Vectors {
        let mut vectors = Vectors::default();
        for (&(_, word), counts) in &self.counts {
            *vectors.word_totals.entry(word).or_default() += counts[JOINED] + counts[SPLIT];
        }
        for (&(region, word), counts) in &self.counts {
            let terms = terms(word, vectors.word_totals[&word], settings, thesaurus);
            for &term in &terms {
                let frequencies = vectors.weights.entry((region, term)).or_default();
                for form in [JOINED, SPLIT] {
                    frequencies[form] += counts[form] as f32 / sharers(&terms, settings);
                }
            }
        }

        for frequencies in vectors.weights.values_mut() {
            *frequencies = self.weigh(*frequencies, settings);
        }
        vectors
    }

    /// Equation 1, which with the default settings is equation 13.
    fn weigh(&self, frequencies: [f32; 2], settings: &WordSettings) -> [f32; 2] {
        let [joined, split] = frequencies;
        let inverse = match settings.inverse_frequency {
            InverseFrequency::Classic => {
                (2.0 / frequencies.iter().filter(|&&count| count > 0.0).count() as f32).ln()
            }
            // For two values, the standard deviation over the mean is their difference over their sum.
            InverseFrequency::Spread => {
                (settings.h * (joined - split).abs() / (joined + split)).exp()
            }
        };
        [JOINED, SPLIT].map(|form| {
            let count = frequencies[form];
            inverse
                * match settings.term_frequency {
                    TermFrequency::Raw => count,
                    TermFrequency::LogPlusOne if count > 0.0 => (count.ln() + 1.0).max(0.0),
                    TermFrequency::LogPlusOne => 0.0,
                    TermFrequency::Balanced if form != self.majority() => {
                        (self.imbalance() * count).ln_1p()
                    }
                    TermFrequency::Log | TermFrequency::Balanced => count.ln_1p(),
                }
        })
    }
}

/// Among how many of its terms a word's count is divided.
fn sharers(terms: &[u64], settings: &WordSettings) -> f32 {
    if settings.polysemy == Polysemy::Shared { terms.len() as f32 } else { 1.0 }
}

/// What stands for a word in the vectors: its codes if it is rare or has several, and otherwise itself.
fn terms(
    word: u64,
    occurrences: u32,
    settings: &WordSettings,
    thesaurus: Option<&Thesaurus>,
) -> SmallVec<[u64; 4]> {
    let groups = thesaurus
        .into_iter()
        .flat_map(|thesaurus| thesaurus.groups_of(word).map(|group| thesaurus.fine_class(group)));
    let mut codes: SmallVec<[u64; 4]> = groups.map(|code| !hash::of_str(code)).collect();
    codes.sort_unstable();
    codes.dedup();
    if codes.len() > 1 && settings.polysemy == Polysemy::Discarded {
        SmallVec::new()
    } else if codes.is_empty() || (codes.len() == 1 && occurrences >= settings.rare_below) {
        smallvec::smallvec![word]
    } else {
        codes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tagging::Settings;

    #[test]
    fn equation_13_by_hand() {
        // u = 2, and a term seen 3 times joined and once split has θ = 0.5.
        let word = Ambiguous { forms: [4, 2], ..Ambiguous::default() };
        let weights = word.weigh([3.0, 1.0], &Settings::default().words);
        let expected = [4f32.ln() * 0.8f32.exp(), 3f32.ln() * 0.8f32.exp()];
        assert!(
            weights.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-5),
            "{weights:?}"
        );
    }

    #[test]
    fn the_original_tf_idf_ignores_a_term_seen_with_both_forms() {
        let (term_frequency, inverse_frequency) = (TermFrequency::Raw, InverseFrequency::Classic);
        let settings =
            WordSettings { term_frequency, inverse_frequency, ..Settings::default().words };
        let word = Ambiguous { forms: [4, 2], ..Ambiguous::default() };
        assert_eq!(word.weigh([3.0, 1.0], &settings), [0.0, 0.0]);
        assert_eq!(word.weigh([3.0, 0.0], &settings), [3.0 * 2f32.ln(), 0.0]);
    }

    #[test]
    fn rare_and_polysemous_words_give_way_to_their_codes() {
        let thesaurus = Thesaurus::parse("Di02A01= 国家 江山\nBe01A01= 江山\n").unwrap().0;
        let of = |word, count| {
            terms(hash::of_str(word), count, &Settings::default().words, Some(&thesaurus))
        };
        assert_eq!(of("国家", 35).as_slice(), [hash::of_str("国家")]);
        assert_eq!(of("国家", 34).as_slice(), [!hash::of_str("Di02")]);
        assert_eq!(of("江山", 99).len(), 2);

        let weighed = [Polysemy::Discarded, Polysemy::Repeated, Polysemy::Shared].map(|polysemy| {
            let settings = WordSettings { polysemy, ..Settings::default().words };
            let terms = terms(hash::of_str("江山"), 6, &settings, Some(&thesaurus));
            terms.iter().map(|_| 6.0 / sharers(&terms, &settings)).collect::<Vec<_>>()
        });
        assert_eq!(weighed, [vec![], vec![6.0, 6.0], vec![3.0, 3.0]]);
    }

    #[test]
    fn the_window_has_four_regions_and_stops_at_the_edges() {
        assert_eq!(window(6, 2..4, 3).collect::<Vec<_>>(), [(0, 0), (1, 1), (2, 4), (3, 5)]);
    }
}
