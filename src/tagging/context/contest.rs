//! The contest among the tags that one use of a word could have.
//!
//! It starts from the learner's probabilities, and each voter then adds to their logarithms.

use smallvec::SmallVec;

use super::surroundings::Query;
use super::{Induced, Place, Precedent, WordUses};
use crate::corpus::TagId;
use crate::tagging::evidence::Evidence;
use crate::tagging::verdict::softmax;
use crate::tagging::verdict::{arg_max, highest};
use crate::tagging::{Ballot, Candidate, Detail, Verdict, Voter};

/// A tag that is no known sense of the word takes part if the learner gives it this much.
const LEAST_SHARE: f32 = 0.002;
/// Where the learner is this sure of a word that has nearly always had one tag, nearness adds nothing.
const SURE: f32 = 0.98;

/// After this many reviewed uses of a word, the other voters count half as much as for a new one.
const HALF_KNOWN: f32 = 15.0;
/// For a new word: what each of its senses is granted, and the power that flattens the learner's odds.
const GRANTED: f32 = 0.02;
const FLATTENED: f32 = 0.6;

// These pairs are for a vote by surroundings, and for one by vectors.
/// Induction's weight for a word with known senses, and for one that can only be guessed at.
const INDUCED: [f32; 2] = [2.2, 1.5];
const INDUCED_FOR_A_GUESS: [f32; 2] = [0.5, 0.8];
/// In log odds, for each step of cosine by which a sense's examples are nearer than the others'.
const EXAMPLES: [f32; 2] = [15.0, 18.0];
/// Any two surroundings may have this cosine.
const BY_CHANCE: f32 = 0.16;
/// The reviewed uses' share of the last word, where the learner has learned from them too.
const BESIDE_THE_LEARNER: [f32; 2] = [0.25, 0.2];
/// The same for a thesaurus's content words, whose senses hang on the whole sentence more than on the next word.
const ON_A_LISTED_WORD: [f32; 2] = [0.3, 1.0];

/// A person who corrects has looked harder than one who accepts.
const CORRECTION: f32 = 1.3;
/// Against a few reviewed uses, the opinion so far counts as this many.
const LEARNERS_WORTH: f32 = 2.0;
/// Keeps the uses from ruling a tag out.
const LEAST_FROM_USES: f32 = 0.02;
const SHOWN_PRECEDENTS: usize = 3;
const LEAST_SHOWN_WEIGHT: f32 = 0.05;

/// The tags that a word is known to have, each with how well it fits this use, up to 1.
pub type Senses = SmallVec<[(TagId, f32); 4]>;

/// What a layer knows of the word.
#[derive(Default)]
pub struct Grounds<'a> {
    pub senses: Senses,
    /// How many of its uses the learner has learned from.
    pub support: f32,
    pub induced: Option<&'a Induced>,
    pub examples: Option<&'a WordUses>,
    pub reviewed: Option<&'a WordUses>,
    /// Whether the reviewed uses have the last word alone.
    pub is_left_to_uses: bool,
    /// Whether it is a content word that a thesaurus or an answer has.
    pub is_listed: bool,
    /// How far to believe that the word has all those senses, up to 1.
    pub belief: f32,
}

pub struct Contest<'a> {
    tags: Vec<TagId>,
    /// The sum of the votes so far.
    scores: Vec<f32>,
    /// What the learner's odds were raised to.
    power: f32,
    votes: Vec<(&'static str, Vec<f32>)>,
    precedents: Vec<(&'a Precedent, f32)>,
}

impl Grounds<'_> {
    /// Whether a contest could change anything. Most words are spared one.
    pub fn is_open(&self) -> bool {
        self.senses.len() > 1
            || (self.senses.is_empty() && self.induced.is_some())
            || self.reviewed.is_some_and(WordUses::is_mixed)
    }
}

impl<'a> Contest<'a> {
    /// `shares` are the learner's probabilities. `None` where only one tag is in the running.
    pub fn hold(
        place: Place<'_>,
        grounds: &Grounds<'a>,
        evidence: &Evidence,
        shares: &[f32],
        detail: Detail,
    ) -> Option<Self> {
        let novelty = HALF_KNOWN / (HALF_KNOWN + grounds.support);
        let mut contest = Self::among(grounds, evidence, shares, novelty)?;

        // Describing a use's surroundings is slow, and of no use where the leader cannot be caught.
        let has_only_examples = grounds.induced.is_none() && grounds.reviewed.is_none();
        let reach =
            novelty * EXAMPLES[usize::from(place.seen.vectors.is_some())] * (1.0 - BY_CHANCE);
        if detail == Detail::Winner && has_only_examples && contest.lead() > reach {
            return Some(contest);
        }

        let query = Query::of(place);
        if let Some(induced) = grounds.induced {
            let (votes, by_vector) = induced.votes(&query, &contest.tags);
            let weight = match grounds.senses.is_empty() {
                true => INDUCED_FOR_A_GUESS[usize::from(by_vector)],
                false => grounds.belief * INDUCED[usize::from(by_vector)],
            };
            contest.add("induction", votes, novelty * weight);
        }
        if let Some(examples) = grounds.examples {
            contest.hear_examples(examples, &query, novelty);
        }

        if let Some(reviewed) = grounds.reviewed {
            let tally = reviewed.tally();
            let usual = tally.top().map_or(0.0, |tag| tally.count(tag)) / tally.total();
            if grounds.is_left_to_uses || usual.min(highest(shares)) < SURE {
                contest.hear_uses(reviewed, &query, grounds);
            }
        }
        Some(contest)
    }

    fn among(
        grounds: &Grounds<'_>,
        evidence: &Evidence,
        shares: &[f32],
        novelty: f32,
    ) -> Option<Self> {
        let fit = |tag: TagId| grounds.senses.iter().find(|sense| sense.0 == tag).map(|s| s.1);
        let is_reviewed = |tag| grounds.reviewed.is_some_and(|uses| uses.tally().count(tag) > 0.0);
        let is_running = |&tag: &TagId| {
            (shares[tag.index()] >= LEAST_SHARE || fit(tag).is_some() || is_reviewed(tag))
                && evidence.allows(tag)
        };
        let tags: Vec<TagId> = (0..shares.len()).map(TagId::at).filter(is_running).collect();
        if tags.len() < 2 {
            return None;
        }

        // The learner is calibrated on the examples, and knows nothing of the senses that they lack.
        let unproven = if grounds.is_listed { novelty } else { 0.0 };
        let flattening = if grounds.senses.len() > 1 { 1.0 - FLATTENED } else { 0.0 };
        let power = 1.0 - flattening * unproven;
        let score = |&tag: &TagId| {
            let granted = GRANTED * grounds.belief * unproven * fit(tag).unwrap_or(0.0);
            power * (shares[tag.index()] + granted).max(LEAST_SHARE * LEAST_SHARE).ln()
        };
        let scores = tags.iter().map(score).collect();
        Some(Self { tags, scores, power, votes: Vec::new(), precedents: Vec::new() })
    }

    /// By how much the best score is above the next.
    fn lead(&self) -> f32 {
        let best = arg_max(&self.scores);
        let others = self.scores.iter().enumerate().filter(|&(place, _)| place != best);
        self.scores[best] - others.map(|(_, &score)| score).fold(f32::MIN, f32::max)
    }

    /// A vote is shown as for or against, so its mean is taken off.
    fn add(&mut self, voter: &'static str, mut votes: Vec<f32>, weight: f32) {
        let mean = votes.iter().sum::<f32>() / votes.len() as f32;
        for (score, vote) in self.scores.iter_mut().zip(&mut votes) {
            *vote = weight * (*vote - mean);
            *score += *vote;
        }
        self.votes.push((voter, votes));
    }

    /// The examples have as many of each sense, so they say which is nearer and not which is commoner.
    fn hear_examples(&mut self, examples: &WordUses, query: &Query<'_>, novelty: f32) {
        if self.tags.iter().filter(|&&tag| examples.tally().count(tag) > 0.0).count() < 2 {
            return;
        }

        let (cosines, by_vector) = examples.cosines(query);
        let nearness = |&tag: &TagId| {
            let related = cosines.iter().filter(|(of, cosine)| of.tag == tag && cosine.is_finite());
            let own: Vec<f32> = related.map(|near| near.1.max(BY_CHANCE)).collect();
            let mean = own.iter().sum::<f32>() / own.len() as f32;
            (!own.is_empty()).then(|| (mean + highest(&own)) / 2.0)
        };

        let nearnesses: Vec<Option<f32>> = self.tags.iter().map(nearness).collect();
        let known: Vec<f32> = nearnesses.iter().flatten().copied().collect();
        if known.len() > 1 {
            let usual = known.iter().sum::<f32>() / known.len() as f32;
            let votes = nearnesses.into_iter().map(|own| own.unwrap_or(usual)).collect();
            self.add("starter examples", votes, novelty * EXAMPLES[usize::from(by_vector)]);
        }
    }

    /// Each use gives its weight to its tag, and what is left of 1 is shared out as things stood.
    fn hear_uses(&mut self, reviewed: &'a WordUses, query: &Query<'_>, grounds: &Grounds<'_>) {
        let (mut weights, by_vector) = reviewed.weights(query, grounds.is_left_to_uses);
        for (precedent, weight) in &mut weights {
            *weight *= if precedent.is_correction { CORRECTION } else { 1.0 };
        }
        let left = (1.0 - weights.iter().map(|(_, weight)| weight).sum::<f32>()).max(0.0);

        // Surroundings leave most of the say over, and the learner has not counted these uses.
        // So they are counted here, though one alone is no rule.
        let tally = reviewed.tally_in(query.role);
        let is_counted = grounds.is_left_to_uses && !by_vector;
        let further = if is_counted { (tally.total() - 1.0).max(0.0) } else { 0.0 };
        let counted = further / (further + LEARNERS_WORTH);

        let change = |(&tag, before): (&TagId, f32)| {
            let own = weights.iter().filter(|(of, _)| of.tag == tag).map(|(_, weight)| weight);
            let usual =
                counted * tally.count(tag) / tally.total().max(1.0) + (1.0 - counted) * before;
            let after = left * usual + own.sum::<f32>();
            let floor = (LEAST_FROM_USES * before.sqrt()).max(f32::MIN_POSITIVE);
            (after.max(floor) / before.max(f32::MIN_POSITIVE)).ln()
        };
        let votes = self.tags.iter().zip(self.shares()).map(change).collect();
        let share = match grounds {
            Grounds { is_left_to_uses: true, .. } => 1.0,
            Grounds { is_listed: true, .. } => ON_A_LISTED_WORD[usize::from(by_vector)],
            _ => BESIDE_THE_LEARNER[usize::from(by_vector)],
        };
        self.add("reviewed uses", votes, share);
        self.precedents = weights;
    }

    /// The probability of each of the tags.
    fn shares(&self) -> Vec<f32> {
        let mut shares = self.scores.clone();
        softmax(&mut shares, 1.0);
        shares
    }

    /// The winner, or the given tag where the decision is already made.
    pub fn verdict(&self, given: Option<TagId>, detail: Detail) -> Verdict {
        let tag = given.unwrap_or(self.tags[arg_max(&self.scores)]);
        Verdict::among(tag, self.tags.iter().copied().zip(self.shares()), detail)
    }

    /// The learner's ballot, cut down to the tags in the running and with this contest's voters added.
    /// Its totals are log probabilities, but for a constant.
    pub fn ballot(mut self, learned: &Ballot, sharpness: f32) -> Ballot {
        let place = |&tag: &TagId| learned.candidates.iter().position(|c| c.tag == Some(tag));
        let places: Vec<Option<usize>> = self.tags.iter().map(place).collect();
        let scale = sharpness * self.power;
        let cut = |voter: &Voter| {
            let score = |place: &Option<usize>| place.map_or(0.0, |at| voter.scores[at] * scale);
            Voter { scores: places.iter().map(score).collect(), ..voter.clone() }
        };
        let mut voters: Vec<Voter> = learned.voters.iter().map(cut).collect();
        voters.extend(self.votes.into_iter().map(|(name, scores)| Voter::named(name, scores)));

        // All that is not yet accounted for is what the word's senses were granted.
        let counted = |at: usize| voters.iter().map(|voter| voter.scores[at]).sum::<f32>();
        let rest: Vec<f32> = (0..places.len()).map(|at| self.scores[at] - counted(at)).collect();
        let least = rest.iter().copied().fold(f32::INFINITY, f32::min);
        voters.push(Voter::named("its other senses", rest.iter().map(|own| own - least).collect()));
        voters.retain(|voter| voter.scores.iter().any(|score| score.abs() > 1e-3));

        let candidate = |place: &Option<usize>| {
            place.map_or_else(Candidate::default, |at| learned.candidates[at].clone())
        };
        let candidates = places.iter().map(candidate).collect();

        self.precedents.retain(|(_, weight)| *weight >= LEAST_SHOWN_WEIGHT);
        self.precedents.sort_by(|a, b| b.1.total_cmp(&a.1));
        let shown = self.precedents.into_iter().take(SHOWN_PRECEDENTS);
        Ballot {
            precedents: shown.map(|(precedent, _)| precedent.clone()).collect(),
            ..Ballot::count(learned.title.clone(), candidates, voters).with_chances(1.0)
        }
    }
}
