//! The counterparts of the papers' tables, on the user's own accepted sentences.

use std::collections::BTreeMap;
use std::time::Instant;

use rayon::prelude::*;

use super::trial::Trial;
use super::{Cell, Proportion, Table, model_tables};
use crate::corpus::{Key, Layer, Sentence, Symbol, TagId};
use crate::speech::Reading;
use crate::tagging::semantic::{PICKED, Pool};
use crate::tagging::settings::{Decoder, Location, Scoring, SymbolModelKind, Unit, Variant};
use crate::tagging::words::Rule;
use crate::tagging::{Detail, Engine, Example, Model, Origin, Resources};
use crate::text::{Folded, Script};

type Sentences<'a> = [&'a (Key, Sentence)];

/// `engine` was fitted on `training`, of which `inside` is a sample, and not on `outside`, where `trial` is the paper
/// method's result.
pub fn all(
    engine: &Engine,
    current: &Engine,
    training: &Sentences<'_>,
    inside: &Sentences<'_>,
    outside: &Sentences<'_>,
    trial: &Trial,
) -> Vec<(Layer, Table)> {
    fn prepared<'a>(sentences: &Sentences<'a>, engine: &Engine) -> Vec<Example<'a>> {
        sentences
            .par_iter()
            .map(|(_, sentence)| Example::new(sentence, Origin::User, &engine.resources))
            .collect()
    }
    let [train, test] = [training, outside].map(|sentences| prepared(sentences, engine));
    let [train, test]: [Vec<&Example<'_>>; 2] = [train.iter().collect(), test.iter().collect()];

    let by_layer = [
        (Layer::SENSE, hwang(engine, inside, outside)),
        (Layer::WORD, chen_liu(engine, outside, trial).into()),
        (Layer::SEM, lua_hit_rates(engine, outside)),
        (Layer::SEM, model_tables::lua_distributions(current).into()),
        (Layer::SENSE, hwang_senses(engine, &[training, outside].concat())),
        (Layer::WORD, super::luo_tables::all(&engine.resources, &train, &test)),
        (Layer::SEM, vec![lua_pools(engine, &test)]),
    ];
    let mut tables = Vec::new();
    for (layer, own) in by_layer {
        tables.extend(
            own.into_iter().filter(|table| !table.rows.is_empty()).map(|table| (layer, table)),
        );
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
            &[
                ("preference", baseline),
                ("winner-take-all", Variant { scoring: Scoring::WinnerTakeAll, ..baseline }),
            ],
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
        (
            "hwang_9",
            "Hwang, Table 9: the rule layer",
            &[("without rules", baseline), ("with rules", merged)],
        ),
        ("hwang_10", "Hwang, Table 10: location", &[("chunk", merged), ("individual", individual)]),
        (
            "hwang_11",
            "Hwang, Table 11: token unit",
            &[("word", individual), ("character", characters)],
        ),
        (
            "hwang_final",
            "Hwang, section 5: weights, patterns and the alternative",
            &[(
                "all three",
                Variant { weights: true, patterns: true, alternative: true, ..characters },
            )],
        ),
    ];
    let hits = |sentences: &Sentences<'_>, kind: usize, variant: Variant| -> Proportion {
        let judge = |(_, sentence): &&(Key, Sentence)| -> Vec<bool> {
            let symbols = sentence.symbols.iter().filter(|symbol| symbol.kind == kind);
            let said = |at| {
                engine
                    .explain_variant(sentence, at, variant)
                    .and_then(|ballot| ballot.winner()?.tag)
            };
            symbols
                .filter_map(|symbol| Some(Some(symbol.sense?.truth()?) == said(symbol.at)))
                .collect()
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
            let [inside, outside] =
                [inside, outside].map(|sentences| hits(sentences, kind, variant));
            (inside.total > 0).then(|| {
                vec![symbol.name.as_str().into(), name.into(), inside.into(), outside.into()]
            })
        });
        Table::new(id, title, &["symbol", "scheme", "inside %", "outside %"], rows)
    };
    comparisons.into_iter().map(table).collect()
}

/// Tables 1 to 3: each sense of a symbol, with a case of it, its reading and its share. Table 4: the size of the data.
pub(super) fn hwang_senses(engine: &Engine, sentences: &Sentences<'_>) -> Vec<Table> {
    const CONTEXT: usize = 6;
    let schema = &engine.resources.schema;
    let (mut tables, mut sizes) = (Vec::new(), Vec::new());

    for (kind, symbol) in schema.symbols.iter().enumerate() {
        let mut found: BTreeMap<TagId, (usize, &Sentence, usize)> = BTreeMap::new();
        for (_, sentence) in sentences {
            for own in sentence.symbols.iter().filter(|own| own.kind == kind) {
                if let Some(sense) = own.sense.and_then(|sense| sense.truth()) {
                    found.entry(sense).or_insert((0, sentence, own.at)).0 += 1;
                }
            }
        }

        let (total, mut rows) = (found.values().map(|case| case.0).sum(), Vec::new());
        for (sense, (count, sentence, at)) in found {
            let (code, case) = (symbol.senses.code(sense), excerpt(sentence, at, CONTEXT));
            let reading =
                Reading::of(&case, schema, Script::of(&sentence.text).unwrap_or_default()).plain();
            rows.push(vec![
                code.into(),
                Cell::Text(case.text),
                Cell::Text(reading),
                count.into(),
                Proportion { hits: count, total }.into(),
            ]);
        }

        let has_case = |sentence: &&Sentence| {
            sentence
                .symbols
                .iter()
                .any(|own| own.kind == kind && own.sense.is_some_and(|sense| sense.is_reviewed()))
        };
        let holders: Vec<&Sentence> =
            sentences.iter().map(|(_, sentence)| sentence).filter(has_case).collect();
        let length: usize = holders.iter().map(|sentence| sentence.text.chars().count()).sum();
        sizes.extend((total > 0).then(|| {
            vec![symbol.name.as_str().into(), total.into(), holders.len().into(), length.into()]
        }));
        if kind < 3 {
            let title = format!("Hwang, Table {}: the senses of the {}", kind + 1, symbol.name);
            tables.push(Table::new(
                &format!("hwang_{}", kind + 1),
                &title,
                &["sense", "case", "reading", "count", "share %"],
                rows,
            ));
        }
    }

    tables.push(Table::new(
        "hwang_4",
        "Hwang, Table 4: the data",
        &["symbol", "cases", "sentences", "characters"],
        sizes,
    ));
    tables
}

/// The text round a symbol with its senses, never cut inside a number.
fn excerpt(sentence: &Sentence, at: usize, reach: usize) -> Sentence {
    let text = Folded::new(&sentence.text);
    let is_edge = |&gap: &usize| {
        gap == 0
            || gap == text.len()
            || !text.chars[gap - 1].is_ascii()
            || !text.chars[gap].is_ascii()
    };
    let start = (0..=at.saturating_sub(reach)).rev().find(is_edge).unwrap_or(0);
    let end = ((at + 1 + reach).min(text.len())..).find(is_edge).unwrap_or(text.len());

    let inside = sentence.symbols.iter().filter(|symbol| (start..end).contains(&symbol.at));
    let symbols = inside.map(|symbol| Symbol { at: symbol.at - start, ..symbol.clone() }).collect();
    Sentence { symbols, ..Sentence::new(sentence.slice(start..end)) }
}

/// Table 9's other columns: the decoders with no PICK. As in the paper, they are tried on twenty sentences.
pub(super) fn lua_pools(engine: &Engine, outside: &[&Example<'_>]) -> Table {
    const SENTENCES: usize = 20;
    const LONGEST: usize = 60;
    let (schema, settings) = (&engine.resources.schema, engine.resources.settings.semantic);
    let (counts, sizes) =
        (engine.semantic(Layer::SEM).all_counts(), [schema.pos().size(), schema.classes().size()]);
    let is_usable = |example: &&&Example<'_>| {
        example.sentence.has_truth(Layer::SEM)
            && example.words.len() <= LONGEST
            && counts.total > 0.0
    };
    let examples: Vec<_> = outside.iter().filter(is_usable).take(SENTENCES).collect();

    let mut rows = Vec::new();
    for (pool, is_joint) in [("100: classes", false), ("200: classes and POS", true)]
        .into_iter()
        .filter(|_| !examples.is_empty())
    {
        for (name, decoder) in [("Viterbi", Decoder::Viterbi), ("genetic", Decoder::Genetic)] {
            let (started, mut words) = (Instant::now(), 0);
            let (mut classes, mut tags) = (Proportion::default(), Proportion::default());
            for example in &examples {
                let pos = example.tags(Layer::POS);
                let open = Pool::new(
                    &counts,
                    settings.unseen_count,
                    sizes,
                    &example.words,
                    (!is_joint).then_some(&pos[..]),
                );
                for (token, (pos, class)) in
                    example.sentence.tokens.iter().zip(open.decode(decoder, settings.seed))
                {
                    words += 1;
                    if let Some(truth) = token.truth(Layer::SEM) {
                        classes.add(truth == class);
                    }
                    if let Some(truth) = token.truth(Layer::POS).filter(|_| is_joint) {
                        tags.add(Some(truth) == pos);
                    }
                }
            }
            let time = Cell::Number(started.elapsed().as_secs_f64() * 1e6 / f64::from(words), 2);
            rows.push(vec![name.into(), pool.into(), classes.into(), tags.into(), time]);
        }
    }
    Table::new(
        "lua_9_pools",
        "Lua, Table 9: the decoders with no PICK",
        &["decoder", "tags", "hit rate %", "POS %", "µs a word"],
        rows,
    )
}

fn chen_liu(engine: &Engine, outside: &Sentences<'_>, trial: &Trial) -> [Table; 2] {
    let recall = trial.hits(Layer::WORD);
    let precision = Proportion { hits: recall.hits, total: trial.words_said };
    let totals = (recall.total > 0).then(|| {
        vec![
            recall.total.into(),
            precision.total.into(),
            recall.hits.into(),
            recall.into(),
            precision.into(),
        ]
    });

    let mut by_rule: BTreeMap<Rule, Proportion> = BTreeMap::new();
    for (_, sentence) in outside {
        for (word, rule) in
            engine.models.words().rulings(&engine.resources, &Folded::new(&sentence.text))
        {
            // A rule chooses where a word ends, so it is judged there, and only if it started from a true boundary.
            let reviewed =
                |at: usize| sentence.token_at(at).filter(|token| token.word.is_reviewed());
            if let (Some(first), Some(last)) = (reviewed(word.start), reviewed(word.end - 1))
                && first.start == word.start
                && rule != Rule::Unopposed
            {
                by_rule.entry(rule).or_default().add(last.end == word.end);
            }
        }
    }

    let rules = by_rule.into_iter().map(|(rule, right)| {
        vec![
            rule.name().into(),
            right.total.into(),
            (right.total - right.hits).into(),
            right.into(),
        ]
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
    let judged = outside.iter().filter(|(_, sentence)| {
        sentence.has_truth(Layer::SEM) && engine.semantic(Layer::SEM).has_examples()
    });
    let examples: Vec<Example<'_>> = judged
        .map(|(_, sentence)| Example::new(sentence, Origin::User, &engine.resources))
        .collect();
    if examples.is_empty() {
        return Vec::new();
    }

    let lua = engine.semantic(Layer::SEM).lua(engine.resources.first_grown());
    let words =
        || examples.iter().flat_map(|example| example.words.iter().zip(&example.sentence.tokens));
    let picked = |count: usize| {
        let has_truth = |(word, token): (_, &crate::corpus::Token)| {
            let truth = token.truth(Layer::SEM)?;
            Some(
                lua.pick(word, token.tag(Layer::POS), count).iter().any(|pick| pick.class == truth),
            )
        };
        vec![count.into(), words().filter_map(has_truth).collect::<Proportion>().into()]
    };

    // The hit rate, and the microseconds that a word takes.
    let run = |candidates: usize, unseen_count: f32, decoder: Decoder| {
        let (mut resources, mut model) =
            (Resources::clone(&engine.resources), engine.semantic(Layer::SEM).clone());
        let settings = &mut resources.settings.semantic;
        (settings.candidates, settings.unseen_count, settings.decoder) =
            (candidates, unseen_count, decoder);
        model.forget_derived();
        let (lua, started) = (model.lua(resources.first_grown()), Instant::now());
        let tag = |example: &Example<'_>| {
            lua.tag(
                &example.words,
                &example.tags(Layer::POS),
                &vec![None; example.words.len()],
                Detail::Winner,
            )
        };

        let said: Vec<_> = examples.iter().flat_map(tag).collect();
        let time = Cell::Number(started.elapsed().as_secs_f64() * 1e6 / said.len() as f64, 2);
        let hits = words()
            .zip(said)
            .filter_map(|((_, token), verdict)| Some(token.truth(Layer::SEM)? == verdict.tag));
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
    let decoders =
        [("TAG", Decoder::Tag), ("Viterbi", Decoder::Viterbi), ("genetic", Decoder::Genetic)];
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
