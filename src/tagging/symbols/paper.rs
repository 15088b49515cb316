//! Hwang's decision: exclusions, weighted votes, and the alternative scheme when the margin is slim.

use serde::{Deserialize, Serialize};

use super::tokens::{Context, Token};
use super::voting::{Database, raised};
use super::{Case, Guide, SymbolModel};
use crate::corpus::{TagId, TagSet};
use crate::tagging::settings::{SymbolModelKind, Unit, Variant};
use crate::tagging::{Ballot, Candidate, Resources, Voter};
use crate::text::Folded;

/// What the paper leaves to experiment.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Fitted {
    /// weight(i) is this to the power of |i| - 1.
    decay: f32,
    /// The alternative scheme decides when the normalised margin is below this.
    threshold: f32,
}

impl Default for Fitted {
    fn default() -> Self {
        Self { decay: 0.7, threshold: 0.0 }
    }
}

/// Each token's location and unweighted vote.
struct Poll(Vec<(i8, Vec<f32>)>);

fn other(unit: Unit) -> Unit {
    if unit == Unit::Character { Unit::Word } else { Unit::Character }
}

fn weight(location: i8, decay: f32) -> f32 {
    decay.powi(i32::from(location.abs()) - 1)
}

fn possible(senses: usize, exclusions: &[(TagId, &str)]) -> Vec<bool> {
    (0..senses).map(|sense| exclusions.iter().all(|excluded| excluded.0.index() != sense)).collect()
}

impl Poll {
    fn new(database: &Database, tokens: &[Token], variant: &Variant, possible: &[bool]) -> Self {
        Self(
            (0..tokens.len())
                .map(|index| {
                    (tokens[index].location, database.vote(tokens, index, variant, possible))
                })
                .collect(),
        )
    }

    fn totals(&self, decay: f32, senses: usize) -> Vec<f32> {
        let mut totals = vec![0.0; senses];
        for (location, scores) in &self.0 {
            let weight = weight(*location, decay);
            for (total, score) in totals.iter_mut().zip(scores) {
                *total += score * weight;
            }
        }
        totals
    }

    /// The best possible sense, and its lead over the next divided by the number of tokens.
    fn outcome(&self, decay: f32, possible: &[bool]) -> (usize, f32) {
        let mut ranked: Vec<(usize, f32)> = self
            .totals(decay, possible.len())
            .into_iter()
            .enumerate()
            .filter(|entry| possible[entry.0])
            .collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        match ranked.as_slice() {
            [first, second, ..] => (first.0, (first.1 - second.1) / self.0.len().max(1) as f32),
            _ => (ranked.first().map_or(0, |only| only.0), f32::INFINITY),
        }
    }
}

/// The totals of the best published combination at the default weights, for the learner to weigh.
pub fn plain_totals(database: &Database, context: &Context, senses: usize) -> Vec<f32> {
    let variant = Variant {
        unit: Unit::Character,
        location: crate::tagging::settings::Location::Individual,
        ..Variant::BASELINE
    };
    Poll::new(database, context.tokens(variant.unit), &variant, &vec![true; senses])
        .totals(Fitted::default().decay, senses)
}

impl Fitted {
    /// `without[fold]` holds every case but those of that fold.
    pub(super) fn by_cross_validation(
        cases: &[Case<'_>],
        without: &[Database],
        guide: &Guide,
        senses: usize,
        variant: Variant,
    ) -> Self {
        let poll = |case: &Case<'_>| {
            let possible = possible(
                senses,
                &if variant.rules { guide.exclusions(case.text, case.at) } else { Vec::new() },
            );
            let polls = [variant.unit, other(variant.unit)].map(|unit| {
                let variant = Variant { unit, model: SymbolModelKind::Voting, ..variant };
                Poll::new(&without[case.fold], case.context.tokens(unit), &variant, &possible)
            });
            (case.sense.index(), possible, polls)
        };

        let polled: Vec<_> = cases.iter().map(poll).collect();
        let mut best = (0, Self::default());
        for decay in [0.7, 0.6, 0.8, 0.5, 0.9, 0.4, 0.3, 1.0] {
            let outcomes: Vec<_> = polled
                .iter()
                .map(|(sense, possible, polls)| {
                    (*sense, polls.each_ref().map(|p| p.outcome(decay, possible)))
                })
                .collect();
            for threshold in [0.0, 0.001, 0.003, 0.01, 0.03] {
                let right = outcomes.iter().filter(|(sense, [main, alternative])| {
                    *sense == if main.1 < threshold { alternative.0 } else { main.0 }
                });
                let right = right.count();
                if right > best.0 {
                    best = (right, Self { decay, threshold });
                }
            }
        }
        best.1
    }
}

pub fn ballot(
    model: &SymbolModel,
    resources: &Resources,
    guide: &Guide,
    senses: &TagSet,
    text: &Folded,
    at: usize,
    mut variant: Variant,
) -> Ballot {
    let is_voting = variant.model == SymbolModelKind::Voting;
    let needs_words =
        variant.unit == Unit::Word || (variant.alternative && model.fitted.threshold > 0.0);
    let context = Context::new(text, at, needs_words.then_some(&resources.lexicon));
    let mut candidates = Candidate::all_of(senses);
    for (sense, reason) in if variant.rules { guide.exclusions(text, at) } else { Vec::new() } {
        if let Some(candidate) = candidates.get_mut(sense.index()) {
            candidate.excluded = Some(reason.to_owned());
        }
    }

    let possible: Vec<bool> =
        candidates.iter().map(|candidate| candidate.excluded.is_none()).collect();
    let decay = if variant.weights && is_voting { model.fitted.decay } else { 1.0 };
    let mut poll = Poll::new(&model.database, context.tokens(variant.unit), &variant, &possible);
    let is_slim = variant.alternative
        && is_voting
        && poll.outcome(decay, &possible).1 < model.fitted.threshold;
    if is_slim {
        variant.unit = other(variant.unit);
        poll = Poll::new(&model.database, context.tokens(variant.unit), &variant, &possible);
    }

    let voter = |(token, (location, scores)): (&Token, (i8, Vec<f32>))| {
        Voter::token(
            text,
            token.span.clone(),
            scores.iter().map(|score| score * weight(location, decay)).collect(),
        )
    };

    let mut voters: Vec<Voter> =
        context.tokens(variant.unit).iter().zip(poll.0).map(voter).collect();
    let priors = model.database.priors(senses.size());
    let is_even = |voter: &Voter| voter.scores.windows(2).all(|pair| pair[0] == pair[1]);
    if !is_voting {
        voters.insert(
            0,
            Voter::named(
                "prior",
                raised(priors.iter().map(|prior| prior.max(1e-9).ln()).collect()),
            ),
        );
    } else if voters.iter().all(is_even) {
        // With no token known, the commonest sense is a better guess than the first in the list.
        voters.insert(0, Voter::named("prior", priors));
    }
    let remark = is_slim.then(|| "the margin was slim, so the other token unit decided".to_owned());
    Ballot { remark, ..Ballot::count("votes", candidates, voters) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::trained;

    #[test]
    fn a_vote_is_weighted_by_its_distance() {
        // Next door counts 1 for the first sense. Two and three places off count 0.5 and 0.25 for the second.
        let poll = Poll(vec![(-1, vec![1.0, 0.0]), (2, vec![0.0, 1.0]), (-3, vec![0.0, 1.0])]);
        assert_eq!((poll.totals(0.5, 2), poll.totals(1.0, 2)), (vec![1.0, 0.75], vec![1.0, 2.0]));
        assert_eq!(poll.outcome(0.5, &[true, true]), (0, 0.25 / 3.0));
    }

    #[test]
    fn the_word_scheme_decides_when_the_characters_tie() {
        // 日 stands before the slash once with each sense, and so does 生 before it. As words, 生日 and 生 日 differ.
        let engine = trained("生日/‹date›\n陌生 日/‹other›");
        let (resources, text) = (&engine.resources, Folded::new("生日/"));
        let mut model = engine.models.symbols()[0].clone();
        model.fitted = Fitted { decay: 1.0, threshold: 0.01 };

        let totals = |alternative: bool| {
            let variant = Variant { alternative, ..resources.settings.symbols };
            let ballot = ballot(
                &model,
                resources,
                &resources.guides[0],
                model.senses(resources),
                &text,
                2,
                variant,
            );
            ballot.candidates.iter().map(|candidate| candidate.total).collect::<Vec<_>>()
        };
        // With no preference among the tokens, the prior of a half each is added.
        assert_eq!((totals(false), totals(true)), (vec![1.5, 1.5], vec![1.0, 0.0]));
    }
}
