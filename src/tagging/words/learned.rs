//! The learned segmenter: each gap between two characters is cut or joined, from left to right.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::chunks::Lattice;
use super::short::{self, Gap};
use super::vocabulary::{Folds, Vocabulary};
use super::{Gaps, settled_gaps};
use crate::corpus::{TagId, Token};
use crate::encoder::{Focus, Sight, Vectors};
use crate::lexicon::{Lengths, MORPHOLOGY};
use crate::tagging::Seen;
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::learner::Learner;
use crate::tagging::rows::Rows;
use crate::tagging::verdict::{Detail, Verdict};
use crate::tagging::{Ballot, Candidate, Example, Resources};
use crate::text::{Folded, Kind, hash};

const CUT: TagId = TagId(1);
const MOST_BALLOTS: usize = 6;
const FEATURES_OF_A_GAP: usize = 40;
/// Blank characters on each side, so that no window leaves the text.
const PADDING: usize = 3;

// What each hint counts for before anything is learned, in log odds.
/// The short-word cut, which decides alone when nothing is trained.
const SHORT_WORDS_PRIOR: f32 = 2.5;
/// Two stranded characters that look like a new word, against the short-word cut and all else that parts them.
const PAIR_PRIOR: f32 = 5.0;
/// A sign between numbers is cut on both sides or on neither, which must outweigh the short-word cut.
const SIGN_PRIOR: f32 = 5.0;
/// A word of the user's is all but never split.
const INSIDE_USER_WORD_PRIOR: f32 = 9.0;
/// Its edge is only a nudge, since the word may be part of a longer one.
const USER_WORD_EDGE_PRIOR: f32 = 1.0;

/// Costs and margins become features in steps this wide, so that near values share their weights.
const COST_STEP: f32 = 1.5;
/// Past this, a margin is as good as certain.
const WIDEST_MARGIN: f32 = 12.0;
/// A gap with a narrower margin than this always gets the full evidence.
const PLAIN_MARGIN: f32 = 2.0;
/// A word two places from an ambiguous string says less than its neighbour.
const FAR: f32 = 0.6;
/// Inside an ambiguous string, what holds for gaps in general counts for this much, and its surroundings for the rest.
const GENERAL_WHEN_AMBIGUOUS: f32 = 0.6;

/// The longest words of one list that end at, start at and lie across a gap.
#[derive(Clone, Copy, Default)]
struct Reach {
    ending: u8,
    starting: u8,
    across: u8,
}

impl Reach {
    fn of_gaps(matches: &[Lengths]) -> Vec<Self> {
        let mut gaps = vec![Self::default(); matches.len() + 1];
        for (start, &lengths) in matches.iter().enumerate() {
            for length in lengths {
                let capped = length.min(4) as u8;
                gaps[start].starting = capped;
                gaps[start + length].ending = gaps[start + length].ending.max(capped);
                for gap in gaps[start + 1..start + length].iter_mut() {
                    gap.across = gap.across.max(capped);
                }
            }
        }
        gaps
    }

    fn key(self) -> u64 {
        u64::from_le_bytes([self.ending, self.starting, self.across, 0, 0, 0, 0, 0])
    }
}

/// The evidence that goes by one character at a gap, and by the gap's bond.
#[derive(Clone, Copy)]
enum Lone {
    FarLeft,
    Left,
    Right,
    FarRight,
    PlainLeft,
    PlainRight,
}

impl Lone {
    const ALL: [Self; 6] =
        [Self::FarLeft, Self::Left, Self::Right, Self::FarRight, Self::PlainLeft, Self::PlainRight];

    #[inline(always)]
    fn observe(self, c: u64, bond: u64, evidence: &mut Evidence) {
        match self {
            Self::FarLeft => evidence.add(Source::At(-2), "l2", [c]),
            Self::Left => evidence.add(Source::At(-1), "l1", [c, bond]),
            Self::Right => evidence.add(Source::At(0), "r1", [c, bond]),
            Self::FarRight => evidence.add(Source::At(1), "r2", [c]),
            Self::PlainLeft => evidence.add(Source::At(-1), "plain l1", [c, bond]),
            Self::PlainRight => evidence.add(Source::At(0), "plain r1", [c, bond]),
        }
    }
}

/// A character's weight for a cut, by the bond and by its place at the gap.
type Weights = [[f32; Lone::ALL.len()]; short::Bond::COUNT];
pub type CharacterRow = OnceLock<Box<Weights>>;

#[cold]
fn weights_of(c: u64, learner: &Learner) -> Box<Weights> {
    let mut evidence = Evidence::default();
    let mut weight = |lone: Lone, bond: usize| {
        let mut scores = [0.0; 2];
        evidence.clear();
        lone.observe(c, bond as u64, &mut evidence);
        learner.finish(&evidence, &mut scores);
        scores[CUT.index()]
    };
    Box::new(std::array::from_fn(|bond| Lone::ALL.map(|lone| weight(lone, bond))))
}

/// What the lexicons and the other methods make of one sentence.
pub struct Survey<'a> {
    text: &'a Folded,
    vectors: Option<&'a Arc<Vectors>>,
    /// With all digits alike and all letters alike.
    chars: Vec<u64>,
    kinds: Vec<u64>,
    short: Vec<Gap>,
    chunk_cuts: Vec<bool>,
    general: Vec<Reach>,
    known: Vec<Reach>,
    user: Vec<Reach>,
    known_words: Vec<Lengths>,
    /// The accepted word across each gap that has also been seen split, as its start and length.
    ambiguous: Vec<Option<(u32, u8)>>,
}

impl<'a> Survey<'a> {
    pub fn new(
        resources: &Resources,
        vocabulary: &Vocabulary,
        Seen { text, vectors, .. }: Seen<'a>,
        fold: Option<Folds>,
    ) -> Self {
        let mut listed = resources.lexicon.general_matches(text);
        let user = resources.lexicon.user().matches(&text.chars);
        for (all, own) in listed.iter_mut().zip(&user) {
            *all |= *own;
        }

        let mut known_words = vec![Lengths::default(); text.len()];
        let mut ambiguous = vec![None; text.len() + 1];
        for (start, lengths) in known_words.iter_mut().enumerate() {
            vocabulary.words.prefixes(&text.chars[start..], |length, known| {
                if known.is_known_outside(fold) {
                    lengths.insert(length);
                    if known.split_count > 1 && length <= 3 {
                        ambiguous[start + 1..start + length]
                            .fill(Some((start as u32, length as u8)));
                    }
                }
            });
        }

        let (short, general) =
            (short::gaps(&resources.lexicon, text, &listed), Reach::of_gaps(&listed));
        // Over the accepted words alone, the chunks speak for the user's own standard.
        let mut chunk_cuts = vec![false; text.len() + 1];
        let nothing_counted = Vocabulary::default();
        Lattice::new(
            resources,
            &nothing_counted,
            text,
            known_words.clone(),
            &settled_gaps(text, [].iter()),
        )
        .walk(|word, _| chunk_cuts[word.end] = true);
        let (mut chars, mut kinds) =
            (vec![0; text.len() + 2 * PADDING], vec![0; text.len() + 2 * PADDING]);
        for (at, (&c, &kind)) in text.chars.iter().zip(&text.kinds).enumerate() {
            (chars[at + PADDING], kinds[at + PADDING]) =
                (if kind.is_alphanumeric() { kind as u64 } else { c.into() }, kind as u64 + 1);
        }
        Self {
            text,
            vectors,
            chars,
            kinds,
            short,
            chunk_cuts,
            general,
            known: Reach::of_gaps(&known_words),
            user: Reach::of_gaps(&user),
            known_words,
            ambiguous,
        }
    }

    /// The evidence for the gap before `at`, in a word that began at `start`.
    fn observe(&self, at: usize, start: usize, evidence: &mut Evidence) {
        self.observe_with(at, start, evidence, Lone::observe);
    }

    /// The same, with `lone` to deal with the evidence of single characters.
    /// Returns what that evidence is to be multiplied by.
    #[inline(always)]
    fn observe_with(
        &self,
        at: usize,
        start: usize,
        evidence: &mut Evidence,
        mut lone: impl FnMut(Lone, u64, u64, &mut Evidence),
    ) -> f32 {
        evidence.clear();
        evidence.sight = Sight::of(self.vectors, Focus::Gap(at));
        let [l2, l1, r1, r2] = std::array::from_fn(|offset| self.chars[at + 1 + offset]);
        let kinds = self.kinds[at + 1..at + 5].iter().fold(0, |key, kind| key * 8 + kind);
        let (gap, before) = (self.short[at], self.short[at - 1]);
        let (general, known) = (self.general[at], self.known[at]);
        let (bond, chunk_cut) = (gap.bond as u64, u64::from(self.chunk_cuts[at]));
        let so_far = at - start;
        let ahead = self.known_words[start];
        let state = so_far.min(4) as u64 * 4
            + u64::from(ahead.contains(so_far)) * 2
            + u64::from(ahead.longest() > so_far);

        let vote = if gap.is_cut() { 1.0 } else { -1.0 };
        evidence.hint(Source::ShortWords, "short", [], (CUT, vote), SHORT_WORDS_PRIOR);
        if self.is_plain(at) {
            evidence.add(Source::Characters, "l1 r1", [l1, r1]);
            lone(Lone::PlainLeft, l1, bond, evidence);
            lone(Lone::PlainRight, r1, bond, evidence);
            evidence.add(Source::Accepted, "plain", [known.key(), state, chunk_cut, bond]);
            return 1.0;
        }

        lone(Lone::FarLeft, l2, bond, evidence);
        lone(Lone::Left, l1, bond, evidence);
        lone(Lone::Right, r1, bond, evidence);
        lone(Lone::FarRight, r2, bond, evidence);
        evidence.add(Source::At(-2), "l2 l1", [l2, l1]);
        evidence.add(Source::Characters, "l1 r1", [l1, r1]);
        evidence.add(Source::At(1), "r1 r2", [r1, r2]);
        evidence.add(Source::At(-2), "l2 l1 r1", [l2, l1, r1]);
        evidence.add(Source::At(1), "l1 r1 r2", [l1, r1, r2]);
        evidence.add(Source::Shape, "kinds", [kinds, bond]);
        evidence.add(Source::Lexicon, "general", [general.key()]);
        evidence.add(Source::Accepted, "known", [known.key(), bond]);
        evidence.add(Source::Chunks, "state", [state, chunk_cut, bond]);
        evidence.add(Source::At(0), "state r1", [state, r1, known.starting.min(2).into()]);
        evidence.add(Source::At(-1), "state l1", [state, l1]);
        let margin =
            (gap.margin.clamp(-WIDEST_MARGIN, WIDEST_MARGIN) / COST_STEP).round() as i64 as u64;
        evidence.add(Source::ShortWords, "margin", [margin, chunk_cut, known.across.min(1).into()]);
        let lengths = u64::from(before.length.min(5)) * 8 + u64::from(gap.length.min(5));
        evidence.add(Source::ShortWords, "tags", [before.pos, gap.pos, lengths, bond]);
        if gap.bond == short::Bond::Cut {
            if before.length.min(gap.length) == 1
                && self.text.kinds[at - 1] != Kind::Punctuation
                && self.text.kinds[at] != Kind::Punctuation
            {
                // Two neighbours that no lexicon joins may be parts of a new word.
                let rarity = |gap: Gap| (gap.cost / COST_STEP) as u64;
                let roles = [at - 1, at]
                    .map(|index| u64::from(MORPHOLOGY.roles(self.text.chars[index]) >> 6));
                evidence.add(Source::ShortWords, "rarity", [rarity(before), rarity(gap), lengths]);
                evidence.add(Source::Characters, "roles", [roles[0], roles[1], lengths]);
                evidence.add(
                    Source::At(0),
                    "tag, word",
                    [before.pos, before.length.into(), gap.word],
                );
                evidence.add(
                    Source::At(-1),
                    "word, tag",
                    [before.word, gap.pos, gap.length.into()],
                );
            }
        } else {
            evidence.add(
                Source::ShortWords,
                "inside",
                [(gap.cost / COST_STEP) as u64, lengths, known.across.into(), chunk_cut],
            );
            evidence.add(Source::ShortWords, "entry", [gap.word, l1]);
        }

        if gap.parts_a_pair && so_far == 1 && known.across == 0 {
            evidence.hint(Source::Characters, "pair", [], (CUT, -1.0), PAIR_PRIOR);
        }
        if let Some((sign, following)) = self.sign_between_numbers(at) {
            // The gaps on both sides of the sign share this evidence, so that 6-9月 is cut at both or at neither.
            evidence.add(Source::Numbers, "sign, following", [sign, following, bond]);
            evidence.add(
                Source::Numbers,
                "sign, side",
                [sign, u64::from(sign == l1), so_far.min(2) as u64],
            );
            if sign == l1 {
                let follows = if so_far == 1 { 1.0 } else { -1.0 };
                evidence.hint(
                    Source::Numbers,
                    "as before the sign",
                    [sign],
                    (CUT, follows),
                    SIGN_PRIOR,
                );
            }
        }
        if let Some((word_start, length)) = self.ambiguous[at] {
            for feature in &mut evidence.features {
                feature.value *= GENERAL_WHEN_AMBIGUOUS;
            }
            self.observe_surroundings(
                word_start as usize..word_start as usize + usize::from(length),
                evidence,
            );
        }

        let user = self.user[at];
        if user.key() != 0 {
            let (vote, prior) = if user.across > 0 {
                (-1.0, INSIDE_USER_WORD_PRIOR)
            } else {
                (1.0, USER_WORD_EDGE_PRIOR)
            };
            evidence.hint(
                Source::UserWords,
                "user",
                [user.across.min(1).into()],
                (CUT, vote),
                prior,
            );
        }
        if self.ambiguous[at].is_some() { GENERAL_WHEN_AMBIGUOUS } else { 1.0 }
    }

    /// Whether nothing known speaks against the short-word cut, so that the two characters at the gap are evidence
    /// enough.
    fn is_plain(&self, at: usize) -> bool {
        let (before, gap) = (self.short[at - 1], self.short[at]);
        if self.user[at].key() != 0
            || self.ambiguous[at].is_some()
            || gap.margin.abs() < PLAIN_MARGIN
        {
            return false;
        }

        let (left, right) = (self.text.kinds[at - 1], self.text.kinds[at]);
        let is_beside_mark = (left == Kind::Han && right == Kind::Punctuation)
            || (left == Kind::Punctuation && right == Kind::Han);
        let is_between_words =
            left == Kind::Han && right == Kind::Han && before.length.min(gap.length) > 1;
        match gap.bond {
            short::Bond::Cut => self.known[at].across == 0 && (is_beside_mark || is_between_words),
            short::Bond::Word => {
                gap.length == 2 && !(self.chunk_cuts[at] && self.known[at].across > 0)
            }
            _ => false,
        }
    }

    /// Luo's evidence: the words on each side of a string that is seen both joined and split.
    fn observe_surroundings(&self, span: Range<usize>, evidence: &mut Evidence) {
        let word = hash::of_chars(&self.text.chars[span.clone()]);
        let before = |at: usize| at.checked_sub(1).map(|at| self.short[at]).unwrap_or_default();
        let after = |at: usize| self.short.get(at).copied().unwrap_or_default();
        let (left, right) = (before(span.start), after(span.end));
        let (far_left, far_right) = (
            before(span.start.saturating_sub(left.length.into())),
            after(span.end + usize::from(right.length)),
        );
        let character = |at: usize| self.chars[at];
        let kind = |at: usize| self.kinds[at];
        let (l1, r1) = (span.start + PADDING - 1, span.end + PADDING);
        evidence.add(Source::At(-2), "left word", [word, left.word]);
        evidence.add(Source::At(1), "right word", [word, right.word]);
        evidence.add(Source::At(-2), "left tag", [word, left.pos, kind(l1)]);
        evidence.add(Source::At(1), "right tag", [word, right.pos, kind(r1)]);
        evidence.add(Source::Neighbours, "both tags", [word, left.pos, right.pos]);
        evidence.add_faint(Source::At(-3), "far left tags", [word, far_left.pos, left.pos], FAR);
        evidence.add_faint(Source::At(2), "far right tags", [word, right.pos, far_right.pos], FAR);
        evidence.add_faint(Source::At(-3), "far left", [word, character(l1 - 1)], FAR);
        evidence.add_faint(Source::At(2), "far right", [word, character(r1 + 1)], FAR);
        evidence.add_faint(Source::At(2), "far right word", [word, far_right.word], FAR);
        evidence.add_faint(Source::At(-3), "far left word", [word, far_left.word], FAR);

        // How far accepted words reach into the string from outside, which is alike for all such strings.
        let (opening, closing) = (self.known[span.start], self.known[span.end]);
        evidence.add(
            Source::Accepted,
            "edges",
            [word, opening.across.min(1).into(), closing.across.min(1).into()],
        );
        evidence.add(
            Source::Accepted,
            "lengths",
            [word, opening.ending.min(2).into(), closing.starting.min(2).into()],
        );
    }

    /// If the gap touches a sign that stands between digits: that sign, and what follows the second number.
    fn sign_between_numbers(&self, at: usize) -> Option<(u64, u64)> {
        const LONGEST_NUMBER: usize = 12;
        let kinds = &self.text.kinds;
        let sign = if kinds[at] == Kind::Digit { at - 1 } else { at };
        (kinds.get(sign.checked_sub(1)?..sign + 2)?
            == [Kind::Digit, Kind::Punctuation, Kind::Digit])
        .then(|| {
            let digits = kinds[sign + 1..]
                .iter()
                .take(LONGEST_NUMBER)
                .take_while(|&&kind| kind == Kind::Digit)
                .count();
            (self.chars[sign + PADDING], self.chars[sign + 1 + digits + PADDING])
        })
    }

    /// For each gap: whether it is cut, and how sure that is.
    pub fn cut(
        &self,
        learner: &Learner,
        characters: &Rows<CharacterRow>,
        gaps: &Gaps,
        detail: Detail,
    ) -> Vec<(bool, f32)> {
        let mut evidence =
            Evidence { features: Vec::with_capacity(FEATURES_OF_A_GAP), ..Evidence::default() };
        let mut start = 0;
        let natural = (detail == Detail::Ranking).then(|| settled_gaps(self.text, [].iter()));
        let decide = |(at, &settled): (usize, &Option<bool>)| {
            let decided =
                match natural.as_ref().map_or(settled, |natural| natural[at].and(settled)) {
                    Some(is_cut) => (is_cut, 1.0),
                    None => {
                        let mut summed = 0.0;
                        let add = |lone: Lone, c: u64, bond: u64, evidence: &mut Evidence| {
                            match characters.at(c as usize) {
                                Some(row) => {
                                    summed += row.get_or_init(|| weights_of(c, learner))
                                        [bond as usize][lone as usize]
                                }
                                None => lone.observe(c, bond, evidence),
                            }
                        };
                        let factor = self.observe_with(at, start, &mut evidence, add);

                        let mut scores = [0.0, summed * factor];
                        let sharpness = learner.finish(&evidence, &mut scores);
                        let given = settled.map(|is_cut| TagId(is_cut.into()));
                        let verdict = Verdict::of_scores(
                            &mut scores,
                            sharpness,
                            given,
                            detail.min(Detail::Confidence),
                        );
                        (verdict.tag == CUT, verdict.confidence.unwrap_or(1.0))
                    }
                };
            start = if decided.0 { at } else { start };
            decided
        };
        gaps.iter().enumerate().map(decide).collect()
    }

    /// Shows each gap that a reviewed token settles.
    pub fn present(&self, tokens: &[Token], mut show: impl FnMut(usize, &Evidence, TagId)) {
        let natural = settled_gaps(self.text, [].iter());
        let reviewed =
            settled_gaps(self.text, tokens.iter().filter(|token| token.word.is_reviewed()));
        let (mut evidence, mut start) = (Evidence::default(), 0);
        for at in 1..self.text.len() {
            if let (None, Some(is_cut)) = (natural[at], reviewed[at]) {
                self.observe(at, start, &mut evidence);
                show(at, &evidence, TagId(is_cut.into()));
            }
            if reviewed[at].unwrap_or(self.short[at].is_cut()) {
                start = at;
            }
        }
    }

    /// A ballot for each gap inside the word at `index`, and for the gap after it.
    pub fn explain(&self, learner: &Learner, example: &Example<'_>, index: usize) -> Vec<Ballot> {
        let (text, word) = (self.text, example.words[index].span());
        let natural = settled_gaps(text, [].iter());
        let ballot = |at: usize| {
            let mut evidence = Evidence::default();
            self.observe(at, word.start, &mut evidence);
            let span = |distance: i8| match at.checked_add_signed(distance.into()) {
                Some(place) if place < text.len() => place..place + 1,
                _ => 0..0,
            };

            let mut voters = learner.voters(&evidence, 2, text, span);
            // One weight serves both outcomes. Shown as a vote for one or the other, it gives two bars.
            for voter in &mut voters {
                voter.scores = vec![(-voter.scores[1]).max(0.0), voter.scores[1].max(0.0)];
            }
            let title = format!("{} | {}", text.as_written(word.start..at), text.written[at]);
            Ballot::count(title, ["joined", "split"].map(Candidate::named).to_vec(), voters)
                .with_chances(learner.sharpness_on(&evidence))
        };
        (word.start + 1..=word.end)
            .filter(|&at| natural[at].is_none())
            .take(MOST_BALLOTS)
            .map(ballot)
            .collect()
    }
}
