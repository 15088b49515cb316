//! The counterparts of the papers' tables, on the user's own accepted sentences.

use std::collections::BTreeMap;
use std::time::Instant;

use rayon::prelude::*;

use super::evaluation::Trial;
use super::{Cell, Proportion, Table};
use crate::corpus::{Key, Layer, Sentence, TagId, TagSet};
use crate::tagging::semantic::{Counts, PICKED};
use crate::tagging::settings::{Decoder, Location, Scoring, SymbolModelKind, Unit, Variant};
use crate::tagging::words::Rule;
use crate::tagging::{Detail, Engine, Example, Origin, Resources, Tally};
use crate::text::Folded;

type Sentences<'a> = [&'a (Key, Sentence)];

/// `engine` was fitted on `inside` and not on `outside`, where `trial` is the paper method's result.
pub fn all(
    engine: &Engine,
    current: &Engine,
    inside: &Sentences<'_>,
    outside: &Sentences<'_>,
    trial: &Trial,
) -> Vec<Table> {
    let mut tables = hwang(engine, inside, outside);
    tables.extend(chen_liu(engine, outside, trial));
    tables.extend(lua_hit_rates(engine, outside));
    tables.extend(lua_distributions(current));
    tables.retain(|table| !table.rows.is_empty());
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
            let said = |at| engine.explain_symbol(sentence, at, Some(variant)).and_then(|ballot| ballot.winner()?.tag);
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
    let recall = trial.hits(Layer::Word);
    let precision = Proportion { hits: recall.hits, total: trial.words_said };
    let totals = (recall.total > 0).then(|| {
        vec![recall.total.into(), precision.total.into(), recall.hits.into(), recall.into(), precision.into()]
    });
    let mut by_rule: BTreeMap<Rule, Proportion> = BTreeMap::new();
    for (_, sentence) in outside {
        for (word, rule) in engine.models.words.rulings(&engine.resources, &Folded::new(&sentence.text)) {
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
    let judged =
        outside.iter().filter(|(_, sentence)| sentence.has_truth(Layer::Sem) && engine.models.semantic.has_examples());
    let examples: Vec<Example<'_>> =
        judged.map(|(_, sentence)| Example::new(sentence, Origin::User, &engine.resources)).collect();
    if examples.is_empty() {
        return Vec::new();
    }
    let lua = engine.models.semantic.lua(&engine.resources);
    let words = || examples.iter().flat_map(|example| example.words.iter().zip(&example.sentence.tokens));
    let picked = |count: usize| {
        let has_truth = |(word, token): (_, &crate::corpus::Token)| {
            let truth = token.truth(Layer::Sem)?;
            Some(lua.pick(word, token.tag(Layer::Pos), count).iter().any(|pick| pick.class == truth))
        };
        vec![count.into(), words().filter_map(has_truth).collect::<Proportion>().into()]
    };
    // The hit rate, and the microseconds that a word takes.
    let run = |candidates: usize, unseen_count: f32, decoder: Decoder| {
        let (mut resources, mut model) = (Resources::clone(&engine.resources), (*engine.models.semantic).clone());
        let settings = &mut resources.settings.semantic;
        (settings.candidates, settings.unseen_count, settings.decoder) = (candidates, unseen_count, decoder);
        model.forget_derived();
        let (lua, started) = (model.lua(&resources), Instant::now());
        let tag = |example: &Example<'_>| {
            lua.tag(&example.words, &example.tags(Layer::Pos), &vec![None; example.words.len()], Detail::Winner)
        };
        let said: Vec<_> = examples.iter().flat_map(tag).collect();
        let time = Cell::Number(started.elapsed().as_secs_f64() * 1e6 / said.len() as f64, 2);
        let hits = words().zip(said).filter_map(|((_, token), verdict)| Some(token.truth(Layer::Sem)? == verdict.tag));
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

fn histogram(sizes: impl Iterator<Item = usize>) -> Vec<Vec<Cell>> {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    sizes.for_each(|size| *counts.entry(size).or_default() += 1);
    let total = counts.values().sum();
    counts.into_iter().map(|(size, hits)| vec![size.into(), hits.into(), Proportion { hits, total }.into()]).collect()
}

/// These describe the tagged corpus, the machine's tags included, and judge nothing.
fn lua_distributions(engine: &Engine) -> [Table; 3] {
    let (counts, classes) = (engine.models.semantic.all_counts(), &engine.resources.schema.classes);
    // By the first letter of the code: uses in the corpus, and entries in the thesaurus.
    let mut majors: BTreeMap<char, [f64; 2]> = BTreeMap::new();
    let mut add = |code: &str, column: usize, count: f64| {
        code.chars().take(1).for_each(|major| majors.entry(major).or_default()[column] += count)
    };
    counts
        .class_by_pos
        .values()
        .flat_map(Tally::iter)
        .for_each(|(class, count)| add(classes.code(class), 0, count.into()));
    engine
        .resources
        .thesauri()
        .take(1)
        .flat_map(|thesaurus| thesaurus.groups())
        .for_each(|group| add(&group.code, 1, group.words.len() as f64));
    let totals = [0, 1].map(|column| majors.values().map(|counts| counts[column]).sum::<f64>());
    let shares = |(major, counts): (&char, &[f64; 2])| {
        [Cell::Text(major.to_string())]
            .into_iter()
            .chain([0, 1].map(|column| Cell::percent((totals[column] > 0.0).then(|| counts[column] / totals[column]))))
            .collect()
    };
    [
        Table::new(
            "lua_6",
            "Lua, Table 6: classes a word",
            &["classes", "words", "%"],
            histogram(counts.by_word.values().map(|word| word.classes.len())),
        ),
        Table::new(
            "lua_7",
            "Lua, Table 7: major classes",
            &["class", "corpus %", "thesaurus %"],
            majors.iter().map(shares),
        ),
        Table::new(
            "lua_8",
            "Lua, Table 8: classes a POS",
            &["classes", "POS tags", "%"],
            histogram(counts.class_by_pos.values().map(Tally::len)),
        ),
    ]
}

/// P(S|P), P(S|W), P(S|S), P(P|W) and P(P|P).
pub fn probabilities(engine: &Engine) -> [Table; 5] {
    let (counts, schema): (Counts, _) = (engine.models.semantic.all_counts(), &engine.resources.schema);
    let table = |id, title, columns: [&str; 2], set: &TagSet, mut given: Vec<(&str, &Tally)>| {
        given.sort_by_key(|entry| entry.0);
        let rows = given.into_iter().flat_map(|(name, tally)| {
            let row = move |(tag, count): (TagId, f32)| {
                vec![
                    name.into(),
                    set.code(tag).into(),
                    Cell::Number(count.into(), 2),
                    Cell::Number((count / tally.total()).into(), 6),
                ]
            };
            tally.iter().map(row)
        });
        Table::new(id, title, &[columns[0], columns[1], "count", "probability"], rows)
    };
    let (pos, classes, words) = (&schema.pos, &schema.classes, || counts.by_word.values());
    [
        table(
            "class_given_pos",
            "P(S|P)",
            ["pos", "class"],
            classes,
            counts.class_by_pos.iter().map(|(tag, tally)| (tag.map_or("", |tag| pos.code(tag)), tally)).collect(),
        ),
        table(
            "class_given_word",
            "P(S|W)",
            ["word", "class"],
            classes,
            words().map(|word| (word.form.as_str(), &word.classes)).collect(),
        ),
        table(
            "class_given_class",
            "P(S|S)",
            ["class before", "class"],
            classes,
            counts.class_after_class.iter().map(|(tag, tally)| (classes.code(*tag), tally)).collect(),
        ),
        table(
            "pos_given_word",
            "P(P|W)",
            ["word", "pos"],
            pos,
            words().map(|word| (word.form.as_str(), &word.pos)).collect(),
        ),
        table(
            "pos_given_pos",
            "P(P|P)",
            ["pos before", "pos"],
            pos,
            counts.pos_after_pos.iter().map(|(tag, tally)| (pos.code(*tag), tally)).collect(),
        ),
    ]
}

/// A token's rows of the symbols' feature database, as in Hwang's Tables 5 and 6.
pub fn feature_database(engine: &Engine, token: &str) -> [Table; 2] {
    let unit = if token.chars().count() == 1 { Unit::Character } else { Unit::Word };
    let table = |id, title, location: Location| {
        let mut rows = Vec::new();
        for (model, symbol) in engine.models.symbols.iter().zip(&engine.resources.schema.symbols) {
            for (place, tally) in model.look_up(token, unit, location) {
                let place = match location {
                    Location::Individual => Cell::Number(place.into(), 0),
                    Location::Chunk => if place < 0 { "before" } else { "after" }.into(),
                };
                let row = |(sense, count): (TagId, f32)| {
                    vec![
                        symbol.name.as_str().into(),
                        place.clone(),
                        symbol.senses.code(sense).into(),
                        (count as usize).into(),
                    ]
                };
                rows.extend(tally.iter().map(row));
            }
        }
        Table::new(id, title, &["symbol", "location", "sense", "count"], rows)
    };
    [
        table("hwang_5", "Hwang, Table 5: by location", Location::Individual),
        table("hwang_6", "Hwang, Table 6: by side", Location::Chunk),
    ]
}
