//! The order of review: least sure first, weighted by how many like cases one decision would settle.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::corpus::{Decision, Key, Layer, Sentence, Shape, Target};
use crate::tagging::Engine;
use crate::text::{Folded, Kind, hash};

/// Decisions surer than this are not worth keeping in the queue.
const SETTLED: f32 = 0.995;
/// Below this a suggestion is marked in the text, and Tab stops at it.
const DOUBTFUL: f32 = 0.6;

/// A decision settles its near-copies only in part, so a group counts as this power of its size.
const CARRY: f32 = 0.3;
/// Each further case of a group counts as the group's size over this power of its place.
const FALL: f32 = 2.0;
/// A word whose boundaries are this doubtful may be a fragment, whose tags are not worth asking about.
const FRAGMENT: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub key: Key,
    pub target: Target,
    /// Decisions of one group are near-copies: the same form with the same suggestion.
    pub group: u64,
    pub doubt: f32,
    /// What the doubt is multiplied by.
    pub weight: f32,
}

/// From 0 for a reviewed decision to 1 for a blind guess.
/// A suggestion from a file has no confidence, and counts as middling.
pub fn doubt(decision: Option<&Decision>) -> f32 {
    match decision {
        Some(decision) if decision.is_reviewed() => 0.0,
        Some(decision) => 1.0 - decision.confidence().unwrap_or(0.75),
        None => 1.0,
    }
}

pub fn is_doubtful(decision: &Decision) -> bool {
    1.0 - doubt(Some(decision)) < DOUBTFUL
}

/// The sentence's open decisions on these layers, with the empty places for tags among them.
/// The words' come first, in order, then the symbols', then the spans'.
pub fn open_targets(engine: &Engine, sentence: &Sentence, layers: &[Layer]) -> Vec<Target> {
    let mut targets: Vec<Target> =
        layers.iter().flat_map(|&layer| engine.targets_in_scope(sentence, layer)).collect();
    targets.retain(|&target| !sentence.decision(target).is_some_and(Decision::is_reviewed));
    targets.sort_by_key(|target| (target.layer.shape.max(Shape::Tag), *target));
    targets
}

/// Whether the decision is about a plain mark: one with no digit or letter beside it, of which the
/// machine is not unsure. Their slight doubts would add up, since they are so many.
fn is_plain_mark(text: &Folded, span: &Range<usize>, decision: Option<&Decision>) -> bool {
    let around = span.start.saturating_sub(1)..text.len().min(span.end + 1);
    text.kinds[span.clone()].iter().all(|&kind| kind == Kind::Punctuation)
        && !text.kinds[around].iter().any(|kind| kind.is_alphanumeric())
        && decision.is_some_and(|decision| !is_doubtful(decision))
}

pub fn items(engine: &Engine, key: Key, sentence: &Sentence, layers: &[Layer]) -> Vec<Item> {
    let text = Folded::new(&sentence.text);
    let item = |target: Target| {
        let (decision, mut span) = (sentence.decision(target), sentence.span(target)?);
        if target.layer.shape == Shape::Tag
            && doubt(sentence.decision(Target::new(target.at, Layer::WORD))) > FRAGMENT
        {
            return None;
        }

        if is_plain_mark(&text, &span, decision) {
            return None;
        }

        if target.layer.shape == Shape::Symbol {
            span = span.start.saturating_sub(1)..text.len().min(span.end + 1);
        }
        let form = span.fold(0, |key, at| {
            hash::mix(key, if text.kinds[at] == Kind::Digit { 0 } else { text.chars[at].into() })
        });
        let group = hash::mix(
            form,
            (target.layer.index() as u64) << 16
                | decision.map_or(0, |decision| decision.tag.0.into()),
        );
        Some(Item { key, target, group, doubt: doubt(decision), weight: 1.0 })
    };
    open_targets(engine, sentence, layers)
        .into_iter()
        .filter_map(item)
        .filter(|item| 1.0 - item.doubt < SETTLED)
        .collect()
}

/// Sorts the items. The first of a large group goes up, and its near-copies go down.
pub fn rank(items: &mut [Item]) {
    let by_priority = |a: &Item, b: &Item| (b.doubt * b.weight).total_cmp(&(a.doubt * a.weight));
    // The expected number of errors in each group, and how many of it have been placed.
    let mut groups: FxHashMap<u64, (f32, f32)> = FxHashMap::default();
    for item in items.iter() {
        groups.entry(item.group).or_default().0 += item.doubt;
    }
    items.sort_by(by_priority);
    for item in items.iter_mut() {
        let (errors, placed) = groups.entry(item.group).or_default();
        let settled = *errors / item.doubt.max(f32::MIN_POSITIVE);
        item.weight = (settled / (1.0 + *placed).powf(FALL)).powf(CARRY);
        *placed += 1.0;
    }
    items.sort_by(by_priority);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::corpus::TagId;
    use crate::tagging::Method;
    use crate::testing::{STARTER, tagged};

    #[test]
    fn a_colon_between_words_is_not_asked_about_unless_it_is_doubtful() {
        let is_queued = |text: &str, confidence: f32| {
            let mut sentence = tagged(&STARTER, text, Method::Learned);
            sentence.symbols[0].sense = Some(Decision::suggested(TagId(0), Some(confidence)));
            !items(&STARTER, 0, &sentence, &[Layer::SENSE]).is_empty()
        };
        let colon = &tagged(&STARTER, "他說：好", Method::Learned).tokens[2];
        assert!(doubt(colon.decision(Layer::SEM)) < 0.1);
        assert!(!is_queued("他說：好", 0.8));
        assert!(is_queued("他說：好", 0.4) && is_queued("比數3：2", 0.8));
    }

    #[test]
    fn a_common_case_goes_first_but_its_copies_do_not_all_follow() {
        let item = |group, doubt| Item {
            key: 0,
            target: Target::new(0, Layer::SEM),
            group,
            doubt,
            weight: 1.0,
        };
        let mut items = [vec![item(1, 0.55)], vec![item(2, 0.5); 20]].concat();
        rank(&mut items);
        assert_eq!(items[0].group, 2);
        assert!(items.iter().position(|item| item.group == 1).unwrap() < 5);
    }

    #[test]
    fn a_thousand_fairly_sure_copies_come_before_one_blind_guess() {
        let item = |group, doubt| Item {
            key: 0,
            target: Target::new(0, Layer::SEM),
            group,
            doubt,
            weight: 1.0,
        };
        let mut items = [vec![item(1, 1.0)], vec![item(2, 0.2); 1000]].concat();
        rank(&mut items);
        assert_eq!(items[0].group, 2);
    }
}
