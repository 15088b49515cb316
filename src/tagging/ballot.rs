//! The form in which every method on every layer explains a suggestion.

use std::ops::Range;

use super::context::Precedent;
use super::context::doubt::Calibration;
use super::verdict::softmax;
use crate::corpus::{TagId, TagSet};
use crate::text::Folded;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Candidate {
    pub label: String,
    /// `None` where the candidates are ways to cut words.
    pub tag: Option<TagId>,
    pub total: f32,
    /// The chance that it is right. The papers' methods have only their totals.
    pub chance: Option<f32>,
    /// Why it cannot win, whatever its total.
    pub excluded: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Voter {
    pub name: String,
    /// Where it stands, if it is a piece of the sentence. Its name is then never translated.
    pub span: Option<Range<usize>>,
    /// One for each candidate.
    pub scores: Vec<f32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ballot {
    pub title: String,
    /// The winner first, and the excluded last.
    pub candidates: Vec<Candidate>,
    pub voters: Vec<Voter>,
    /// What decided, where the totals alone did not.
    pub remark: Option<String>,
    /// The word's reviewed uses that had most say, the weightiest first.
    pub precedents: Vec<Precedent>,
}

impl Candidate {
    pub fn named(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn of_tag(set: &TagSet, tag: TagId) -> Self {
        let excluded = set
            .get(tag)
            .is_none_or(|tag| tag.removed)
            .then(|| "removed from the tag set".to_owned());
        Self { label: set.code(tag).to_owned(), tag: Some(tag), excluded, ..Self::default() }
    }

    /// A candidate for each id in the set.
    pub fn all_of(set: &TagSet) -> Vec<Self> {
        (0..set.size()).map(|index| Self::of_tag(set, TagId::at(index))).collect()
    }
}

impl Voter {
    pub fn named(name: impl Into<String>, scores: Vec<f32>) -> Self {
        Self { name: name.into(), span: None, scores }
    }

    pub fn token(text: &Folded, span: Range<usize>, scores: Vec<f32>) -> Self {
        Self { name: text.as_written(span.clone()), span: Some(span), scores }
    }
}

impl Ballot {
    /// Adds up the votes and ranks the candidates. Ties keep the order given.
    pub fn count(
        title: impl Into<String>,
        mut candidates: Vec<Candidate>,
        voters: Vec<Voter>,
    ) -> Self {
        for (index, candidate) in candidates.iter_mut().enumerate() {
            candidate.total = voters.iter().map(|voter| voter.scores[index]).sum::<f32>() + 0.0;
        }

        let mut order: Vec<usize> = (0..candidates.len()).collect();
        order.sort_by(|&a, &b| {
            let (a, b) = (&candidates[a], &candidates[b]);
            a.excluded.is_some().cmp(&b.excluded.is_some()).then(b.total.total_cmp(&a.total))
        });
        Self { title: title.into(), candidates, voters, ..Self::default() }.reordered(&order)
    }

    /// Turns the totals into chances, as the learner does. It must come before any candidate is cut.
    pub fn with_chances(mut self, sharpness: f32) -> Self {
        let total = |candidate: &Candidate| match candidate.excluded {
            Some(_) => f32::MIN,
            None => candidate.total,
        };
        let mut chances: Vec<f32> = self.candidates.iter().map(total).collect();
        softmax(&mut chances, sharpness);
        for (candidate, chance) in self.candidates.iter_mut().zip(chances) {
            candidate.chance = Some(chance);
        }
        self
    }

    /// Allows for the chance that what the vote rested on is wrong, as [`super::Verdict::discount`] does.
    pub fn discount(&mut self, reliability: f32) {
        for chance in self.candidates.iter_mut().filter_map(|candidate| candidate.chance.as_mut()) {
            *chance *= reliability;
        }
    }

    /// The other candidates keep their proportions to the doubt, as in [`super::Verdict::calibrated`].
    pub fn calibrate(&mut self, calibration: Calibration) {
        let Some(before) = self.winner().and_then(|winner| winner.chance) else { return };
        let after = calibration.apply(before);
        self.discount((1.0 - after) / (1.0 - before).max(f32::MIN_POSITIVE));
        self.candidates[0].chance = Some(after);
    }

    /// The chance that none of the candidates is right, if they have chances.
    pub fn chance_of_none(&self) -> Option<f32> {
        self.winner()?.chance?;
        let listed: f32 = self.candidates.iter().filter_map(|candidate| candidate.chance).sum();
        Some((1.0 - listed).max(0.0))
    }

    fn reordered(mut self, order: &[usize]) -> Self {
        self.candidates = order.iter().map(|&index| self.candidates[index].clone()).collect();
        for voter in &mut self.voters {
            voter.scores = order.iter().map(|&index| voter.scores[index]).collect();
        }
        self
    }

    pub fn best(self, count: usize) -> Self {
        let order: Vec<usize> = (0..self.candidates.len().min(count)).collect();
        self.reordered(&order)
    }

    /// The likeliest candidates, among which are all of `kept`.
    pub fn likeliest_with(self, count: usize, kept: &[TagId]) -> Self {
        let chance = |index: usize| self.candidates[index].chance.unwrap_or(0.0);
        let by_chance = |&a: &usize, &b: &usize| chance(b).total_cmp(&chance(a));
        let is_kept =
            |index: usize| self.candidates[index].tag.is_some_and(|tag| kept.contains(&tag));

        let mut order: Vec<usize> = (0..self.candidates.len()).collect();
        order.retain(|&index| self.candidates[index].excluded.is_none());
        order.sort_by(|a, b| is_kept(*b).cmp(&is_kept(*a)).then(by_chance(a, b)));
        order.truncate(count);
        order.sort_by(by_chance);
        self.reordered(&order)
    }

    /// Puts a candidate first, for a reason other than its total.
    pub fn decided_for(self, tag: TagId, remark: impl Into<String>) -> Self {
        let mut order: Vec<usize> = (0..self.candidates.len()).collect();
        order.sort_by_key(|&index| self.candidates[index].tag != Some(tag));
        let mut ballot = self.reordered(&order);
        for winner in ballot.candidates.iter_mut().filter(|winner| winner.tag == Some(tag)) {
            winner.excluded = None;
        }
        Self { remark: Some(remark.into()), ..ballot }
    }

    /// For each candidate, from 0 to 1: its chance, or else its total beside the highest.
    /// Totals below zero are drawn from just under the lowest, so that longer is better.
    pub fn bar_lengths(&self) -> Vec<f32> {
        const SHORTEST: f32 = 0.1;
        if let Some(chances) = self.candidates.iter().map(|candidate| candidate.chance).collect() {
            return chances;
        }

        let totals = || self.candidates.iter().map(|candidate| candidate.total);
        let (low, high) = (totals().fold(f32::MAX, f32::min), totals().fold(f32::MIN, f32::max));

        let length = |total: f32| match low {
            0.0.. => total / high.max(f32::MIN_POSITIVE),
            _ if low == high => 1.0,
            _ => SHORTEST + (1.0 - SHORTEST) * (total - low) / (high - low),
        };
        totals().map(length).collect()
    }

    pub fn winner(&self) -> Option<&Candidate> {
        self.candidates.first()
    }

    /// The voters that most separate the winner from the runner-up, with their margins.
    pub fn strongest_voters(&self, count: usize) -> Vec<(&Voter, f32)> {
        let margin = |voter: &Voter| {
            voter.scores.first().unwrap_or(&0.0) - voter.scores.get(1).unwrap_or(&0.0)
        };
        let mut voters: Vec<_> = self.voters.iter().map(|voter| (voter, margin(voter))).collect();
        voters.retain(|(_, margin)| margin.abs() >= 0.05);
        voters.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        voters.truncate(count);
        voters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_are_sums_and_an_excluded_leader_comes_last() {
        let mut candidates = ["date", "fraction", "meter"].map(Candidate::named).to_vec();
        candidates[0].excluded = Some("no month has 32 days".into());
        let voters =
            vec![Voter::named("3", vec![2.0, 1.0, 0.0]), Voter::named("拍", vec![0.5, 0.25, 1.5])];
        let ballot = Ballot::count("", candidates, voters);
        let ranked: Vec<_> =
            ballot.candidates.iter().map(|c| (c.label.as_str(), c.total)).collect();
        assert_eq!(ranked, [("meter", 1.5), ("fraction", 1.25), ("date", 2.5)]);
        assert_eq!(ballot.voters[1].scores, [1.5, 0.25, 0.5]);
    }

    #[test]
    fn bars_are_chances_from_zero_however_large_the_scores() {
        let candidates = ["a", "b"].map(Candidate::named).to_vec();
        let scores = vec![13.0 + 3f32.ln(), 13.0];
        let mut ballot = Ballot::count("", candidates, vec![Voter::named("x", scores)]);
        ballot = ballot.with_chances(1.0);
        ballot.discount(0.8);

        let percent = |chance: f32| (chance * 100.0).round();
        assert_eq!(ballot.bar_lengths().into_iter().map(percent).collect::<Vec<_>>(), [60.0, 20.0]);
        assert_eq!(ballot.chance_of_none().map(percent), Some(20.0));
    }
}
