//! The senses of one kind of symbol: Hwang's two layers, and the learned method.

mod guide;
mod learned;
mod paper;
mod tokens;
mod voting;

pub use guide::Guide;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::paper::Fitted;
use self::tokens::Context;
use self::voting::Database;
use super::evidence::Evidence;
use super::learner::{Learner, Tuning};
use super::settings::{Location, Unit, Variant};
use super::verdict::{Detail, Verdict};
use super::{Ballot, Candidate, Example, Method, Resources, Tally};
use crate::corpus::{SetId, Status, Symbol, TagId, TagSet};
use crate::progress::{Cancelled, Progress};
use crate::text::Folded;

const FOLDS: usize = 5;
const PASSES: usize = 20;
const BY_PATTERN: &str = "decided by the pattern table";

#[derive(Clone, Serialize, Deserialize)]
pub struct SymbolModel {
    kind: usize,
    database: Database,
    fitted: Fitted,
    learner: Learner,
}

/// One reviewed symbol.
struct Case<'a> {
    text: &'a Folded,
    at: usize,
    sense: TagId,
    weight: f32,
    /// Whole sentences share a fold, or one dash of a date would vouch for the other.
    fold: usize,
    context: Context,
}

fn tuning() -> Tuning {
    Tuning { rate: 0.12, hint_rate: 0.1, dropout: 0.3, binary: false }
}

impl SymbolModel {
    pub fn empty(kind: usize) -> Self {
        Self { kind, database: Database::default(), fitted: Fitted::default(), learner: Learner::new(0, tuning()) }
    }

    pub fn fit(
        kind: usize,
        examples: &[&Example<'_>],
        resources: &Resources,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut cases = Vec::new();
        for (index, example) in examples.iter().enumerate() {
            for symbol in example.sentence.symbols.iter().filter(|symbol| symbol.kind == kind) {
                let Some(sense) = symbol.sense.and_then(|decision| decision.truth()) else { continue };
                let (text, at) = (&example.text, symbol.at);
                let context = Context::new(text, at, Some(&resources.lexicon));
                cases.push(Case { text, at, sense, weight: example.origin.weight(), fold: index % FOLDS, context });
            }
        }
        let counted = |held_out: usize| {
            let mut database = Database::default();
            cases.iter().filter(|case| case.fold != held_out).for_each(|case| database.add(&case.context, case.sense));
            database
        };
        let without: Vec<Database> = (0..FOLDS).into_par_iter().map(counted).collect();
        let mut model = Self { database: counted(FOLDS), ..Self::empty(kind) };
        let (guide, senses) = (&resources.guides[kind], model.senses(resources).size());
        model.fitted = Fitted::by_cross_validation(&cases, &without, guide, senses, resources.settings.symbols);
        let observe =
            |case: &Case<'_>| learned::observe(guide, &without[case.fold], senses, case.text, case.at, &case.context);
        let evidence: Vec<Evidence> = cases.par_iter().map(observe).collect();
        model.learner.grow(senses);
        model.learner.fit(cases.len(), PASSES, progress, |index, lesson| {
            lesson(&evidence[index], cases[index].sense, cases[index].weight)
        })?;
        Ok(Self { learner: model.learner.packed(), ..model })
    }

    pub fn teach(&mut self, resources: &Resources, text: &Folded, symbol: &Symbol) {
        let Some(decision) = symbol.sense.filter(|decision| decision.is_reviewed()) else { return };
        self.learner.grow(self.senses(resources).size());
        self.database.add(&Context::new(text, symbol.at, Some(&resources.lexicon)), decision.tag);
        if let Some((evidence, _)) = self.observe(resources, text, symbol.at) {
            self.learner.teach(&evidence, decision.tag, decision.status == Status::Corrected);
        }
    }

    fn senses<'a>(&self, resources: &'a Resources) -> &'a TagSet {
        resources.schema.set(SetId::Senses(self.kind))
    }

    /// `None` while there are no examples.
    fn guide<'a>(&self, resources: &'a Resources) -> Option<&'a Guide> {
        resources.guides.get(self.kind).filter(|_| !self.database.is_empty() && self.senses(resources).size() > 0)
    }

    fn observe(&self, resources: &Resources, text: &Folded, at: usize) -> Option<(Evidence, Context)> {
        let (guide, context) = (self.guide(resources)?, Context::new(text, at, None));
        Some((learned::observe(guide, &self.database, self.senses(resources).size(), text, at, &context), context))
    }

    pub fn tag(
        &self,
        resources: &Resources,
        text: &Folded,
        at: usize,
        given: Option<TagId>,
        method: Method,
        detail: Detail,
    ) -> Option<Verdict> {
        if let Some(tag) = given.filter(|_| detail < Detail::Ranking) {
            return Some(Verdict::bare(tag));
        }
        if method == Method::Paper {
            let ballot = self.explain(resources, text, at, Some(resources.settings.symbols))?;
            let in_play = if ballot.remark.as_deref() == Some(BY_PATTERN) { 1 } else { ballot.candidates.len() };
            let possible = ballot.candidates[..in_play].iter().filter(|candidate| candidate.excluded.is_none());
            // Unknown tokens vote evenly, which flattens the totals. A power brings the shares nearer to hit rates.
            let scores = possible.filter_map(|candidate| Some((candidate.tag?, candidate.total.max(1e-3).powi(4))));
            return Some(Verdict::among(given.or(ballot.winner()?.tag)?, scores, detail));
        }
        if let Some(sense) = self.guide(resources)?.pattern(text, at) {
            return Some(Verdict::among(given.unwrap_or(sense), [(sense, 1.0)].into_iter(), detail));
        }
        Some(self.learner.decide(&self.observe(resources, text, at)?.0, given, detail, &mut Vec::new()))
    }

    /// The ballot of one of the paper's variants, or of the learned method.
    pub fn explain(&self, resources: &Resources, text: &Folded, at: usize, variant: Option<Variant>) -> Option<Ballot> {
        let (guide, senses) = (self.guide(resources)?, self.senses(resources));
        let ballot = match variant {
            Some(variant) => paper::ballot(self, resources, guide, senses, text, at, variant),
            None => {
                let (evidence, context) = self.observe(resources, text, at)?;
                let voters =
                    self.learner.voters(&evidence, senses.size(), |distance| learned::name(text, &context, distance));
                let ballot = Ballot::count("learned", Candidate::all_of(senses), voters);
                learned::mark_exclusions(ballot.best(senses.iter().count()), guide, text, at)
            }
        };
        let pattern = guide.pattern(text, at).filter(|_| variant.is_none_or(|variant| variant.patterns));
        Some(match pattern {
            Some(sense) => ballot.decided_for(sense, BY_PATTERN),
            None => ballot,
        })
    }

    /// A token's rows of the feature database, as in the paper's Tables 5 and 6: its location, and its counts there.
    pub fn look_up(&self, token: &str, unit: Unit, location: Location) -> Vec<(i8, &Tally)> {
        self.database.rows(crate::text::hash::of_str(&crate::text::fold(token)), unit, location)
    }
}
