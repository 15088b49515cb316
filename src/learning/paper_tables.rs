//! The counterparts of the papers' tables, on the user's own accepted sentences.

use std::collections::BTreeMap;
use std::time::Instant;

use rayon::prelude::*;

use super::trial::Trial;
use super::{Cell, Proportion, Table, model_tables};
use crate::corpus::{Key, Layer, Sentence};
use crate::tagging::semantic::PICKED;
use crate::tagging::settings::{Decoder, Location, Scoring, SymbolModelKind, Unit, Variant};
use crate::tagging::words::Rule;
use crate::tagging::{Detail, Engine, Example, Model, Origin, Resources};
use crate::text::Folded;

type Sentences<'a> = [&'a (Key, Sentence)];

/// `engine` was fitted on `inside` and not on `outside`, where `trial` is the paper method's result.
pub fn all(
    engine: &Engine,
    current: &Engine,
    inside: &Sentences<'_>,
    outside: &Sentences<'_>,
    trial: &Trial,
) -> Vec<(Layer, Table)> {
    let by_layer = [
        (Layer::SENSE, hwang(engine, inside, outside)),
        (Layer::WORD, chen_liu(engine, outside, trial).into()),
        (Layer::SEM, lua_hit_rates(engine, outside)),
        (Layer::SEM, model_tables::lua_distributions(current).into()),
    ];
    let mut tables = Vec::new();
    for (layer, own) in by_layer {
        tables.extend(own.into_iter().filter(|table| !table.rows.is_empty()).map(|table| (layer, table)));
    }
    tables
}

fn hwang(engine: &Engine, inside: &Sentences<'_>, outside: &Sentences<'_>) -> Vec<Table> {
    let baseline = Variant::BASELINE;
    let merged = Variant { rules: true, ..baseline };
    let individual = Variant { location: Location::Individual, ..merged };
    let characters = Variant { unit: Unit::Character, ..individual };
    let n_gram = |model| Variant { model, ..baseline };
    let comparisons: [(_, _, &[(&str, Variant)]); 6] = [
        (
            "hwang_7",
            "Hwang, Table 7: scoring",
            &[("preference", baseline), ("winner-take-all", Variant { scoring: Scoring::WinnerTakeAll, ..baseline })],
        ),
        (
            "hwang_8",
            "Hwang, Table 8: n-gram models",
            &[
                ("voting", baseline),
                ("unigram", n_gram(SymbolModelKind::Unigram)),
                ("bigram", n_gram(SymbolModelKind::Bigram)),
            ],
        ),
        ("hwang_9", "Hwang, Table 9: the rule layer", &[("without rules", baseline), ("with rules", merged)]),
        ("hwang_10", "Hwang, Table 10: location", &[("chunk", merged), ("individual", individual)]),
        ("hwang_11", "Hwang, Table 11: token unit", &[("word", individual), ("character", characters)]),
        (
            "hwang_final",
            "Hwang, section 5: weights, patterns and the alternative",
            &[("all three", Variant { weights: true, patterns: true, alternative: true, ..characters })],
        ),
    ];
    let hits = |sentences: &Sentences<'_>, kind: usize, variant: Variant| -> Proportion {
        let judge = |(_, sentence): &&(Key, Sentence)| -> Vec<bool> {
            let symbols = sentence.symbols.iter().filter(|symbol| symbol.kind == kind);
            let said = |at| engine.explain_variant(sentence, at, variant).and_then(|ballot| ballot.winner()?.tag);
            symbols.filter_map(|symbol| Some(Some(symbol.sense?.truth()?) == said(symbol.at))).collect()
        };
        sentences.par_iter().flat_map_iter(judge).collect::<Vec<_>>().into_iter().collect()
    };
    let table = |(id, title, variants): (_, _, &[(&str, Variant)])| {
        let pairs = engine
            .resources
            .schema
            .symbols
            .iter()
            .enumerate()
            .flat_map(|symbol| variants.iter().map(move |variant| (symbol, variant)));
        let rows = pairs.filter_map(|((kind, symbol), &(name, variant))| {
            let [inside, outside] = [inside, outside].map(|sentences| hits(sentences, kind, variant));
            (inside.total > 0).then(|| vec![symbol.name.as_str().into(), name.into(), inside.into(), outside.into()])
        });
        Table::new(id, title, &["symbol", "scheme", "inside %", "outside %"], rows)
    };
    comparisons.into_iter().map(table).collect()
}

fn chen_liu(engine: &Engine, outside: &Sentences<'_>, trial: &Trial) -> [Table; 2] {
    let recall = trial.hits(Layer::WORD);
    let precision = Proportion { hits: recall.hits, total: trial.words_said };
    let totals = (recall.total > 0).then(|| {
        vec![recall.total.into(), precision.total.into(), recall.hits.into(), recall.into(), precision.into()]
    });
    let mut by_rule: BTreeMap<Rule, Proportion> = BTreeMap::new();
    for (_, sentence) in outside {
        for (word, rule) in engine.models.words().rulings(&engine.resources, &Folded::new(&sentence.text)) {
            // A rule chooses where a word ends, so it is judged there, and only if it started from a true boundary.
            let reviewed = |at: usize| sentence.token_at(at).filter(|token| token.word.is_reviewed());
            if let (Some(first), Some(last)) = (reviewed(word.start), reviewed(word.end - 1))
                && first.start == word.start
                && rule != Rule::Unopposed
            {
                by_rule.entry(rule).or_default().add(last.end == word.end);
            }
        }
    }
    let rules = by_rule.into_iter().map(|(rule, right)| {
        vec![rule.name().into(), right.total.into(), (right.total - right.hits).into(), right.into()]
    });
    [
        Table::new(
            "chen_liu_1",
            "Chen and Liu, Table 1: words",
            &["words", "identified", "correct", "recall %", "precision %"],
            totals,
        ),
        Table::new(
            "chen_liu_2",
            "Chen and Liu, Table 2: the rules",
            &["rule", "decided", "errors", "success %"],
            rules,
        ),
    ]
}

fn lua_hit_rates(engine: &Engine, outside: &Sentences<'_>) -> Vec<Table> {
    let judged = outside
        .iter()
        .filter(|(_, sentence)| sentence.has_truth(Layer::SEM) && engine.models.semantic().has_examples());
    let examples: Vec<Example<'_>> =
        judged.map(|(_, sentence)| Example::new(sentence, Origin::User, &engine.resources)).collect();
    if examples.is_empty() {
        return Vec::new();
    }
    let lua = engine.models.semantic().lua(&engine.resources);
    let words = || examples.iter().flat_map(|example| example.words.iter().zip(&example.sentence.tokens));
    let picked = |count: usize| {
        let has_truth = |(word, token): (_, &crate::corpus::Token)| {
            let truth = token.truth(Layer::SEM)?;
            Some(lua.pick(word, token.tag(Layer::POS), count).iter().any(|pick| pick.class == truth))
        };
        vec![count.into(), words().filter_map(has_truth).collect::<Proportion>().into()]
    };
    // The hit rate, and the microseconds that a word takes.
    let run = |candidates: usize, unseen_count: f32, decoder: Decoder| {
        let (mut resources, mut model) = (Resources::clone(&engine.resources), engine.models.semantic().clone());
        let settings = &mut resources.settings.semantic;
        (settings.candidates, settings.unseen_count, settings.decoder) = (candidates, unseen_count, decoder);
        model.forget_derived();
        let (lua, started) = (model.lua(&resources), Instant::now());
        let tag = |example: &Example<'_>| {
            lua.tag(&example.words, &example.tags(Layer::POS), &vec![None; example.words.len()], Detail::Winner)
        };
        let said: Vec<_> = examples.iter().flat_map(tag).collect();
        let time = Cell::Number(started.elapsed().as_secs_f64() * 1e6 / said.len() as f64, 2);
        let hits = words().zip(said).filter_map(|((_, token), verdict)| Some(token.truth(Layer::SEM)? == verdict.tag));
        (Cell::from(hits.collect::<Proportion>()), time)
    };
    let unseen = |count: f32| {
        [Cell::Number(count.into(), 1)]
            .into_iter()
            .chain([2, 3, 5, 7].map(|tags| run(tags, count, Decoder::Tag).0))
            .collect()
    };
    let decoder = |(name, decoder): (&str, Decoder)| {
        let (hits, time) = run(lua.settings.candidates, lua.settings.unseen_count, decoder);
        vec![name.into(), hits, time]
    };
    let decoders = [("TAG", Decoder::Tag), ("Viterbi", Decoder::Viterbi), ("genetic", Decoder::Genetic)];
    vec![
        Table::new(
            "lua_4",
            "Lua, Table 4: the true class is among PICK's first",
            &["classes", "hit rate %"],
            (1..=PICKED).map(picked),
        ),
        Table::new(
            "lua_5",
            "Lua, Table 5: hit rate by unseen count and candidates",
            &["unseen count", "2", "3", "5", "7"],
            [0.1, 0.2, 0.4, 1.0].map(unseen),
        ),
        Table::new(
            "lua_9",
            "Lua, Table 9: the decoders",
            &["decoder", "hit rate %", "µs a word"],
            decoders.map(decoder),
        ),
    ]
}
