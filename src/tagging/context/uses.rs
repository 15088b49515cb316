//! The reviewed uses of each word, and how much each says about a new use.
//!
//! The weights are those of kernel ridge regression: with K for the likenesses among the reviewed
//! uses and k for theirs to the new one, they solve (K + λI) w = k. So ten copies of a use count
//! hardly more than one, and the weights add up to about 1 only for a use that is like some of them.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::surroundings::{Direction, Place, Query, Surroundings};
use crate::corpus::{Layer, Status, TagId};
use crate::matrix::Cholesky;
use crate::tagging::word::Shape;
use crate::tagging::{Example, Resources, Tally};
use crate::text::hash;

/// With fewer uses than this, the learner would give all a word's uses the tag of the last.
const FEW: f32 = 8.0;
/// A word with one tag needs only enough uses to stand against a first correction.
const MOST_OF_ONE_TAG: usize = 4;
const MOST_OF_SEVERAL_TAGS: usize = 100;
const EXCERPT_CHARS: usize = 8;

/// Likeness falls by a factor of e for each such step down in the cosine of two vectors.
const VECTOR_REACH: f32 = 0.6;
/// The likeness of two uses of a word whose surroundings have nothing in common.
const SAME_WORD: f32 = 0.12;
/// Stands for the cosine of uses in different roles, and gives a likeness of 0.
const UNRELATED: f32 = f32::NEG_INFINITY;
/// The λ above: how far a reviewed use may be wrong or odd.
const NOISE: f32 = 0.08;
/// Vectors tell a few uses apart so well that each is taken at its word, where they decide alone.
const NOISE_OF_FEW_VECTORS: f32 = 0.01;

/// The cosine that uses in different senses usually have, and that from which two are plainly alike:
/// of their surroundings, and of their vectors.
const UNLIKE_TO_ALIKE: [(f32, f32); 2] = [(0.15, 0.35), (0.64, 0.8)];

/// A reviewed use, as the inspector shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Precedent {
    pub tag: TagId,
    /// The text before the word, the word, and the text after it.
    pub excerpt: [SmolStr; 3],
    /// The hash of its sentence, and where in that it starts.
    place: (u64, usize),
    pub is_correction: bool,
}

#[derive(Serialize, Deserialize)]
struct Use {
    precedent: Precedent,
    surroundings: Surroundings,
    direction: Option<Direction>,
    role: Option<TagId>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct WordUses {
    /// Of all its reviewed uses, kept or not.
    tally: Tally,
    /// The oldest first.
    kept: Vec<Arc<Use>>,
    /// The factors of K + λI, by surroundings, by vectors, and by vectors that decide alone.
    #[serde(skip)]
    factors: [OnceLock<Cholesky>; 3],
}

/// By the hash of the folded word. Each is shared, so that teaching copies one word's uses alone.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Uses(FxHashMap<u64, Arc<WordUses>>);

/// The tag of a reviewed decision, and whether that was a correction.
type Reviewed = (TagId, bool);

fn reviewed(example: &Example<'_>, index: usize, layer: Layer) -> Option<Reviewed> {
    let decision = example.sentence.tokens[index].decision(layer)?;
    let is_word = example.words[index].shape != Shape::Punctuation;
    Some((decision.truth().filter(|_| is_word)?, decision.status == Status::Corrected))
}

/// Which of a word's uses to keep: corrections, then two of each tag, then the rest; the latest first.
fn worth_keeping(uses: &[Reviewed]) -> Vec<usize> {
    const OF_EACH_TAG: f32 = 2.0;

    let mut seen = Tally::default();
    let mut ranked = Vec::new();
    for (place, &(tag, is_correction)) in uses.iter().enumerate().rev() {
        seen.add(tag, 1.0);
        ranked.push((seen.count(tag) > OF_EACH_TAG, !is_correction, place));
    }
    ranked.sort_by_key(|&(is_further, is_plain, _)| (is_further, is_plain));
    ranked.truncate(if seen.len() == 1 { MOST_OF_ONE_TAG } else { MOST_OF_SEVERAL_TAGS });

    let mut places: Vec<usize> = ranked.into_iter().map(|(.., place)| place).collect();
    places.sort_unstable();
    places
}

impl Use {
    fn new(place: Place<'_>, (tag, is_correction): Reviewed) -> Arc<Self> {
        let span = place.word().span();
        let written = &place.seen.text.written;
        let before = span.start.saturating_sub(EXCERPT_CHARS)..span.start;
        let after = span.end..written.len().min(span.end + EXCERPT_CHARS);

        let precedent = Precedent {
            tag,
            place: (hash::of_chars(written), span.start),
            excerpt: [before, span, after].map(|part| written[part].iter().copied().collect()),
            is_correction,
        };
        let direction = place.vector().as_ref().map(Direction::new);
        Arc::new(Self {
            precedent,
            surroundings: place.surroundings(),
            direction,
            role: place.role(),
        })
    }
}

impl Uses {
    /// Those that are worth keeping.
    pub fn of(examples: &[&Example<'_>], layer: Layer, resources: &Resources) -> Self {
        let mut found: FxHashMap<u64, (Vec<_>, Vec<_>)> = FxHashMap::default();
        for example in examples {
            for (index, word) in example.words.iter().enumerate() {
                let Some(decision) = reviewed(example, index, layer) else { continue };
                let (places, decisions) = found.entry(word.key).or_default();
                places.push(Place { resources, seen: example.seen(), index });
                decisions.push(decision);
            }
        }

        let gather = |(word, (places, decisions)): (u64, (Vec<Place<'_>>, Vec<Reviewed>))| {
            let mut uses = WordUses::default();
            for (tag, _) in &decisions {
                uses.tally.add(*tag, 1.0);
            }
            let kept = worth_keeping(&decisions).into_iter();
            uses.kept.extend(kept.map(|nth| Use::new(places[nth], decisions[nth])));
            (word, Arc::new(uses))
        };
        Self(found.into_iter().map(gather).collect())
    }

    pub fn get(&self, word: u64) -> Option<&WordUses> {
        self.0.get(&word).map(|uses| &**uses)
    }

    /// Takes in a decision that was just reviewed, in place of any earlier one on the same use.
    pub fn add(
        &mut self,
        example: &Example<'_>,
        index: usize,
        layer: Layer,
        resources: &Resources,
    ) {
        let Some(decision) = reviewed(example, index, layer) else { return };
        let new = Use::new(Place { resources, seen: example.seen(), index }, decision);
        let uses = Arc::make_mut(self.0.entry(example.words[index].key).or_default());

        let is_same = |old: &mut Arc<Use>| old.precedent.place == new.precedent.place;
        for old in uses.kept.extract_if(.., is_same) {
            uses.tally.take(old.precedent.tag, 1.0);
        }
        uses.tally.add(decision.0, 1.0);
        uses.kept.push(new);

        let all: Vec<_> = uses.precedents().map(|old| (old.tag, old.is_correction)).collect();
        uses.kept = worth_keeping(&all).into_iter().map(|nth| uses.kept[nth].clone()).collect();
        uses.factors = Default::default();
    }
}

fn likeness(cosine: f32, is_of_vectors: bool) -> f32 {
    match is_of_vectors {
        true => ((cosine - 1.0) / VECTOR_REACH).exp(),
        false => (SAME_WORD + (1.0 - SAME_WORD) * cosine).max(0.0),
    }
}

impl WordUses {
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    pub fn is_few(&self) -> bool {
        self.tally.total() < FEW
    }

    pub fn is_mixed(&self) -> bool {
        self.tally.len() > 1
    }

    /// Whether a correction has given the word a second tag, while it has too few uses to learn them apart.
    pub fn has_fresh_correction(&self) -> bool {
        self.is_few() && self.is_mixed() && self.precedents().any(|one| one.is_correction)
    }

    pub fn precedents(&self) -> impl Iterator<Item = &Precedent> {
        self.kept.iter().map(|kept| &kept.precedent)
    }

    /// The uses to compare with, and whether by their vectors: only if that leaves out no tag and no correction.
    fn comparable(&self, query: &Query<'_>) -> (Vec<&Use>, bool) {
        let encoder = query.direction.as_ref().map(|direction| direction.encoder);
        let has_vector =
            |kept: &&Use| kept.direction.as_ref().is_some_and(|own| Some(own.encoder) == encoder);
        let all = || self.kept.iter().map(|kept| &**kept);
        let (with, without): (Vec<&Use>, Vec<&Use>) = all().partition(has_vector);

        let is_spare = |left: &&Use| {
            !left.precedent.is_correction
                && with.iter().any(|kept| kept.precedent.tag == left.precedent.tag)
        };
        if without.iter().all(is_spare) { (with, true) } else { (all().collect(), false) }
    }

    /// The cosine of each use with the new one, and whether they are those of vectors.
    pub fn cosines(&self, query: &Query<'_>) -> (Vec<(&Precedent, f32)>, bool) {
        let (uses, is_of_vectors) = self.comparable(query);
        let cosine = |kept: &Use| match kept.direction.as_ref().zip(query.direction.as_ref()) {
            _ if kept.role != query.role => UNRELATED,
            Some((own, new)) if is_of_vectors => own.cosine(new),
            _ => kept.surroundings.cosine(query.surroundings()),
        };
        (uses.into_iter().map(|kept| (&kept.precedent, cosine(kept))).collect(), is_of_vectors)
    }

    /// The tag of the use that is most like this one.
    pub fn nearest(&self, place: Place<'_>) -> Option<TagId> {
        let (cosines, _) = self.cosines(&Query::of(place));
        cosines.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(precedent, _)| precedent.tag)
    }

    /// The tags of the kept uses that have this role.
    pub fn tally_in(&self, role: Option<TagId>) -> Tally {
        let mut tally = Tally::default();
        for kept in self.kept.iter().filter(|kept| kept.role == role) {
            tally.add(kept.precedent.tag, 1.0);
        }
        tally
    }

    /// The share of the say that each use has, and whether that went by vectors. A share may be below zero.
    pub fn weights(&self, query: &Query<'_>, decide_alone: bool) -> (Vec<(&Precedent, f32)>, bool) {
        let (cosines, is_of_vectors) = self.cosines(query);
        let is_taken_at_word = is_of_vectors && decide_alone;
        let noise = if is_taken_at_word { NOISE_OF_FEW_VECTORS } else { NOISE };
        let factor = || {
            let (uses, _) = self.comparable(query);
            let cosine = |a: &Use, b: &Use| match a.direction.as_ref().zip(b.direction.as_ref()) {
                _ if a.role != b.role => UNRELATED,
                Some((a, b)) if is_of_vectors => a.cosine(b),
                _ => a.surroundings.cosine(&b.surroundings),
            };
            Cholesky::of(uses.len(), |row, column| match row == column {
                true => 1.0 + noise,
                false => likeness(cosine(uses[row], uses[column]), is_of_vectors),
            })
        };

        let mut weights: Vec<f32> =
            cosines.iter().map(|&(_, cosine)| likeness(cosine, is_of_vectors)).collect();
        let slot = usize::from(is_of_vectors) + usize::from(is_taken_at_word);
        self.factors[slot].get_or_init(factor).solve(&mut weights);

        // One use speaks only for those that are like it. Several also tell which tag is usual.
        let (unlike, alike) = UNLIKE_TO_ALIKE[usize::from(is_of_vectors)];
        let nearest = cosines.iter().map(|near| near.1).fold(unlike, f32::max);
        let nearness = ((nearest - unlike) / (alike - unlike)).min(1.0);
        let doubt = self.tally.total().recip().powi(if is_taken_at_word { 2 } else { 1 });
        let trust = nearness.max(1.0 - doubt);
        let weights = weights.into_iter().map(|weight| weight * trust);
        (cosines.into_iter().map(|(precedent, _)| precedent).zip(weights).collect(), is_of_vectors)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_tag_and_an_old_correction_outlast_many_later_uses() {
        let mut uses = vec![(TagId(1), false), (TagId(0), true)];
        uses.extend([(TagId(0), false); 200]);
        let kept = worth_keeping(&uses);
        assert_eq!((kept.len(), &kept[..3]), (MOST_OF_SEVERAL_TAGS, &[0, 1, 104][..]));

        assert_eq!(worth_keeping(&uses[2..]), [196, 197, 198, 199]);
    }
}
