//! What the fitted models hold, as tables. These describe the tagged corpus and judge nothing.

use std::collections::BTreeMap;

use super::{Cell, Proportion, Table};
use crate::corpus::{Layer, TagId, TagSet};
use crate::tagging::settings::{Location, Unit};
use crate::tagging::{Counts, Engine, Tally};

fn histogram(sizes: impl Iterator<Item = usize>) -> Vec<Vec<Cell>> {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    for size in sizes {
        *counts.entry(size).or_default() += 1;
    }
    let total = counts.values().sum();
    counts
        .into_iter()
        .map(|(size, hits)| vec![size.into(), hits.into(), Proportion { hits, total }.into()])
        .collect()
}

/// Lua's Tables 6 to 8, the machine's tags included.
pub fn lua_distributions(engine: &Engine) -> [Table; 3] {
    let (counts, classes) =
        (engine.semantic(Layer::SEM).all_counts(), engine.resources.schema.classes());
    // By the first letter of the code: uses in the corpus, and entries in the thesaurus.
    let mut majors: BTreeMap<char, [f64; 2]> = BTreeMap::new();
    let mut add = |code: &str, column: usize, count: f64| {
        for major in code.chars().take(1) {
            majors.entry(major).or_default()[column] += count;
        }
    };

    for (class, count) in counts.class_by_pos.values().flat_map(Tally::iter) {
        add(classes.code(class), 0, count.into());
    }
    for group in
        engine.resources.first_grown().thesauri().take(1).flat_map(|thesaurus| thesaurus.groups())
    {
        add(&group.code, 1, group.words.len() as f64);
    }

    let totals = [0, 1].map(|column| majors.values().map(|counts| counts[column]).sum::<f64>());
    let shares = |(major, counts): (&char, &[f64; 2])| {
        [Cell::Text(major.to_string())]
            .into_iter()
            .chain([0, 1].map(|column| {
                Cell::percent((totals[column] > 0.0).then(|| counts[column] / totals[column]))
            }))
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
    let (counts, schema): (Counts, _) =
        (engine.semantic(Layer::SEM).all_counts(), &engine.resources.schema);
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

    let (pos, classes, words) = (schema.pos(), schema.classes(), || counts.by_word.values());
    [
        table(
            "class_given_pos",
            "P(S|P)",
            ["pos", "class"],
            classes,
            counts
                .class_by_pos
                .iter()
                .map(|(tag, tally)| (tag.map_or("", |tag| pos.code(tag)), tally))
                .collect(),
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
            counts
                .class_after_class
                .iter()
                .map(|(tag, tally)| (classes.code(*tag), tally))
                .collect(),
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
        for (model, symbol) in engine.models.symbols().iter().zip(&engine.resources.schema.symbols)
        {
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
