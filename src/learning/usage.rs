//! "Used like this": the accepted decisions whose context the encoder finds nearest to another's.

use std::ops::Range;

use crate::corpus::{Key, Sentence, SetId, TagId, Target};
use crate::matrix::dot;
use crate::tagging::Resources;

/// More would take over 60 MB, and too long to search between two key presses.
const MOST_CASES: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Usage {
    pub key: Key,
    pub target: Target,
    pub span: Range<usize>,
    pub set: SetId,
    pub tag: TagId,
}

/// Each stretch of text with its direction, and the tags that were accepted for it.
#[derive(Default)]
pub struct Usages(Vec<(Vec<f32>, Vec<Usage>)>);

fn direction(resources: &Resources, sentence: &Sentence, span: Range<usize>) -> Option<Vec<f32>> {
    let mean = resources.vectors(&sentence.text)?.mean(span);
    let length = dot(&mean, &mean).sqrt().max(f32::MIN_POSITIVE);
    Some(mean.into_iter().map(|value| value / length).collect())
}

impl Usages {
    /// The latest sentences are taken first.
    pub fn new(resources: &Resources, accepted: &[(Key, Sentence)]) -> Self {
        let mut cases = Vec::new();
        for (key, sentence) in accepted.iter().rev() {
            let usage = |(target, decision): (Target, &crate::corpus::Decision)| {
                Some(Usage {
                    key: *key,
                    target,
                    span: sentence.span(target)?,
                    set: sentence.tag_set(target)?,
                    tag: decision.truth()?,
                })
            };

            let usages: Vec<Usage> = sentence.decisions().filter_map(usage).collect();
            for same in usages.chunk_by(|a, b| a.span == b.span) {
                cases.extend(
                    direction(resources, sentence, same[0].span.clone())
                        .map(|direction| (direction, same.to_vec())),
                );
            }
            if cases.len() >= MOST_CASES {
                break;
            }
        }
        Self(cases)
    }

    pub fn nearest(
        &self,
        resources: &Resources,
        key: Key,
        sentence: &Sentence,
        target: Target,
        count: usize,
    ) -> Vec<Usage> {
        let own = sentence
            .span(target)
            .filter(|_| !self.0.is_empty())
            .and_then(|span| direction(resources, sentence, span));
        let Some((own, set)) = own.zip(sentence.tag_set(target)) else { return Vec::new() };

        let mut found = Vec::new();
        for (direction, usages) in &self.0 {
            let other = usages
                .iter()
                .find(|usage| usage.set == set && (usage.key, usage.target) != (key, target));
            found.extend(other.map(|usage| (dot(&own, direction), usage)));
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().take(count).map(|(_, usage)| usage.clone()).collect()
    }
}
