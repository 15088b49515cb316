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
use super::model::SetUp;
use super::settings::{Location, Unit, Variant};
use super::verdict::{Detail, Verdict};
use super::{
    Ballot, Engine, Example, Fitting, Model, Models, On, Proposal, Request, Resources, Seen,
    Suggester, Tally,
};
use crate::corpus::{Layer, Sentence, SetId, Status, Symbol, TagId, TagSet, Target};
use crate::encoder::{Focus, Sight};
use crate::progress::{Cancelled, Progress};
use crate::text::Folded;

const FOLDS: usize = 5;
const PASSES: usize = 20;
const TUNING: Tuning = Tuning { rate: 0.12, hint_rate: 0.1, dropout: 0.3, binary: false };
/// Unknown tokens vote evenly, which flattens the paper's totals. This power brings their shares nearer to hit rates.
const SHARPENING_POWER: i32 = 4;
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
    sight: Option<Sight>,
    at: usize,
    sense: TagId,
    weight: f32,
    /// Whole sentences share a fold, or one dash of a date would vouch for the other.
    fold: usize,
    context: Context,
}

/// One for each kind of symbol.
#[derive(Clone, Serialize, Deserialize)]
pub struct SenseModels(Vec<SymbolModel>);

impl Model for SenseModels {
    fn fit(
        &Fitting { examples, resources, progress, .. }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let kinds = 0..resources.schema.symbols.len();
        kinds
            .map(|kind| SymbolModel::fit(kind, examples, resources, progress))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        for symbol in targets.iter().filter_map(|target| example.sentence.symbol_at(target.at)) {
            self.0.extend((self.0.len()..=symbol.kind).map(SymbolModel::empty));
            self.0[symbol.kind].teach(resources, example.seen(), symbol);
        }
    }

    fn is_outdated_by(_: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        old.0.symbols != new.0.symbols || old.1.symbols != new.1.symbols
    }
}

impl Models {
    pub fn symbols(&self) -> &[SymbolModel] {
        self.get::<SenseModels>(Layer::SENSE).map_or(&[], |models| &models.0)
    }

    fn of_symbol(&self, sentence: &Sentence, at: usize) -> Option<&SymbolModel> {
        self.symbols().get(sentence.symbol_at(at)?.kind)
    }
}

impl Engine {
    /// The ballot of one of the variants of Hwang's method.
    pub fn explain_variant(
        &self,
        sentence: &Sentence,
        at: usize,
        variant: Variant,
    ) -> Option<Ballot> {
        self.models.of_symbol(sentence, at)?.voted(
            &self.resources,
            &Folded::new(&sentence.text),
            at,
            variant,
        )
    }
}

/// Asks `decide` about each symbol, given its model, its place and the sense that is to stay.
fn each_symbol(
    on: On<'_>,
    seen: Seen<'_>,
    request: Request,
    decide: impl Fn(&SymbolModel, usize, Option<TagId>) -> Option<Verdict>,
) -> Proposal {
    let verdict = |symbol: &Symbol| {
        let model = on.models.symbols().get(symbol.kind)?;
        match symbol
            .sense
            .filter(|decision| request.keep.holds(decision))
            .map(|decision| decision.tag)
        {
            Some(given) if request.detail < Detail::Ranking => Some(Verdict::bare(given)),
            given => decide(model, symbol.at, given),
        }
    };
    Proposal::Senses(seen.sentence.symbols.iter().map(verdict).collect())
}

pub struct Learned;

impl Suggester for Learned {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        each_symbol(on, seen, request, |model, at, given| {
            if let Some(sense) = model.guide(on.resources)?.pattern(seen.text, at) {
                return Some(Verdict::among(
                    given.unwrap_or(sense),
                    [(sense, 1.0)].into_iter(),
                    request.detail,
                ));
            }
            let (evidence, _) = model.observe(on.resources, seen, at)?;
            Some(model.learner.decide(&evidence, given, request.detail, &mut Vec::new()))
        })
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let model = on.models.of_symbol(example.sentence, target.at);
        model
            .and_then(|model| model.weighed(on.resources, example.seen(), target.at))
            .into_iter()
            .collect()
    }
}

pub struct Hwang;

impl Suggester for Hwang {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        each_symbol(on, seen, request, |model, at, given| {
            let ballot = model.voted(on.resources, seen.text, at, on.resources.settings.symbols)?;
            let in_play = if ballot.remark.as_deref() == Some(BY_PATTERN) {
                1
            } else {
                ballot.candidates.len()
            };
            let possible = ballot.candidates[..in_play]
                .iter()
                .filter(|candidate| candidate.excluded.is_none());
            let sharpened = |total: f32| total.max(1e-3).powi(SHARPENING_POWER);
            let scores =
                possible.filter_map(|candidate| Some((candidate.tag?, sharpened(candidate.total))));
            Some(Verdict::among(given.or(ballot.winner()?.tag)?, scores, request.detail))
        })
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let (model, variant) =
            (on.models.of_symbol(example.sentence, target.at), on.resources.settings.symbols);
        model
            .and_then(|model| model.voted(on.resources, &example.text, target.at, variant))
            .into_iter()
            .collect()
    }

    fn has_variants(&self) -> bool {
        true
    }
}

impl SymbolModel {
    pub fn empty(kind: usize) -> Self {
        Self {
            kind,
            database: Database::default(),
            fitted: Fitted::default(),
            learner: Learner::new(0, TUNING),
        }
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
                let Some(sense) = symbol.sense.and_then(|decision| decision.truth()) else {
                    continue;
                };
                let (text, at) = (&example.text, symbol.at);
                let context = Context::new(text, at, Some(&resources.lexicon));
                let sight = Sight::of(example.vectors.as_ref(), Focus::Symbol(at));
                cases.push(Case {
                    text,
                    sight,
                    at,
                    sense,
                    weight: example.origin.weight(),
                    fold: index % FOLDS,
                    context,
                });
            }
        }

        let counted = |held_out: usize| {
            let mut database = Database::default();
            for case in cases.iter().filter(|case| case.fold != held_out) {
                database.add(&case.context, case.sense);
            }
            database
        };

        let without: Vec<Database> = (0..FOLDS).into_par_iter().map(counted).collect();
        let mut model = Self { database: counted(FOLDS), ..Self::empty(kind) };
        let (guide, senses) = (&resources.guides[kind], model.senses(resources).size());
        model.fitted = Fitted::by_cross_validation(
            &cases,
            &without,
            guide,
            senses,
            resources.settings.symbols,
        );
        let observe = |case: &Case<'_>| Evidence {
            sight: case.sight.clone(),
            ..learned::observe(
                guide,
                &without[case.fold],
                senses,
                case.text,
                case.at,
                &case.context,
            )
        };

        let evidence: Vec<Evidence> = cases.par_iter().map(observe).collect();
        model.learner.grow(senses);
        let has_vectors = resources.encoder.is_some();
        // The probe is judged on whole sentences, or one dash of a date would vouch for the other.
        let groups: Vec<&[Case<'_>]> =
            cases.chunk_by(|a, b| has_vectors && std::ptr::eq(a.text, b.text)).collect();
        let starts: Vec<usize> = groups
            .iter()
            .scan(0, |start, group| Some(std::mem::replace(start, *start + group.len())))
            .collect();
        model.learner.fit_with_probe(
            groups.len(),
            PASSES,
            progress,
            has_vectors,
            |index, lesson| {
                for (case, evidence) in groups[index].iter().zip(&evidence[starts[index]..]) {
                    lesson(evidence, case.sense, case.weight);
                }
            },
        )?;
        Ok(Self { learner: model.learner.packed(), ..model })
    }

    pub fn teach(&mut self, resources: &Resources, seen: Seen<'_>, symbol: &Symbol) {
        let Some(decision) = symbol.sense.filter(|decision| decision.is_reviewed()) else { return };
        self.learner.grow(self.senses(resources).size());
        self.database
            .add(&Context::new(seen.text, symbol.at, Some(&resources.lexicon)), decision.tag);
        if let Some((evidence, _)) = self.observe(resources, seen, symbol.at) {
            self.learner.teach(&evidence, decision.tag, decision.status == Status::Corrected);
        }
    }

    fn senses<'a>(&self, resources: &'a Resources) -> &'a TagSet {
        resources.schema.set(SetId::Senses(self.kind))
    }

    /// `None` while there are no examples.
    fn guide<'a>(&self, resources: &'a Resources) -> Option<&'a Guide> {
        resources
            .guides
            .get(self.kind)
            .filter(|_| !self.database.is_empty() && self.senses(resources).size() > 0)
    }

    fn observe(
        &self,
        resources: &Resources,
        Seen { text, vectors, .. }: Seen<'_>,
        at: usize,
    ) -> Option<(Evidence, Context)> {
        let (guide, context) = (self.guide(resources)?, Context::new(text, at, None));
        let evidence = learned::observe(
            guide,
            &self.database,
            self.senses(resources).size(),
            text,
            at,
            &context,
        );
        Some((Evidence { sight: Sight::of(vectors, Focus::Symbol(at)), ..evidence }, context))
    }

    /// The ballot of the learned method.
    fn weighed(&self, resources: &Resources, seen: Seen<'_>, at: usize) -> Option<Ballot> {
        let text = seen.text;
        let (guide, senses) = (self.guide(resources)?, self.senses(resources));
        let (evidence, context) = self.observe(resources, seen, at)?;
        let span = |distance| learned::span(&context, distance);
        let ballot = self.learner.ballot("learned", &evidence, senses, text, span);
        let ballot = ballot.best(senses.iter().count());
        Some(overruled(learned::mark_exclusions(ballot, guide, text, at), guide.pattern(text, at)))
    }

    /// The ballot of one of the paper's variants.
    fn voted(
        &self,
        resources: &Resources,
        text: &Folded,
        at: usize,
        variant: Variant,
    ) -> Option<Ballot> {
        let (guide, senses) = (self.guide(resources)?, self.senses(resources));
        let ballot = paper::ballot(self, resources, guide, senses, text, at, variant);
        Some(overruled(ballot, guide.pattern(text, at).filter(|_| variant.patterns)))
    }

    /// A token's rows of the feature database, as in the paper's Tables 5 and 6: its location, and its counts there.
    pub fn look_up(&self, token: &str, unit: Unit, location: Location) -> Vec<(i8, &Tally)> {
        self.database.rows(crate::text::hash::of_str(&crate::text::fold(token)), unit, location)
    }
}

fn overruled(ballot: Ballot, by_pattern: Option<TagId>) -> Ballot {
    match by_pattern {
        Some(sense) => {
            let mut ballot = ballot.decided_for(sense, BY_PATTERN);
            for candidate in &mut ballot.candidates {
                let chance = f32::from(candidate.tag == Some(sense));
                candidate.chance = candidate.chance.map(|_| chance);
            }
            ballot
        }
        None => ballot,
    }
}
