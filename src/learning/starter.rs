//! The starter examples, and what a project's own tags and thesaurus make of them.

use std::sync::LazyLock;

use super::starter_senses;
use crate::corpus::{Decision, Layer, Schema, Sentence, Stamp, SymbolKind};
use crate::formats::marked;
use crate::tagging::Resources;
use crate::text::{Folded, hash};

/// Once the user has this many times the starter's decisions on a layer, the starter only blurs their standard.
const OUTGROWN: usize = 3;
/// A few uses of a new tag are an addition to the tag set, and this many are another tag set.
const FEWEST_IN_OTHER_TAGS: usize = 200;

pub const FILES: [&str; 11] = [
    include_str!("../../assets/starter/words/names.txt"),
    include_str!("../../assets/starter/words/informal.txt"),
    include_str!("../../assets/starter/words/reference.txt"),
    include_str!("../../assets/starter/words/encyclopaedia.txt"),
    include_str!("../../assets/starter/words/news.txt"),
    include_str!("../../assets/starter/symbols/slash.txt"),
    include_str!("../../assets/starter/symbols/colon.txt"),
    include_str!("../../assets/starter/symbols/dash.txt"),
    include_str!("../../assets/starter/symbols/informal.txt"),
    include_str!("../../assets/starter/symbols/numbers.txt"),
    include_str!("../../assets/starter/symbols/signs.txt"),
];

/// In the ids of the built-in schema, which every project that is not blank starts from.
pub static EXAMPLES: LazyLock<Vec<Sentence>> = LazyLock::new(|| {
    marked::parse(&FILES.join("\n"), &mut Schema::built_in(), Stamp::default())
        .expect("the starter examples are valid")
});

/// Whether the starter examples still speak for this layer: not once the user's are many, or in other tags.
pub fn speaks_for(layer: Layer, resources: &Resources, accepted: &[&Sentence]) -> bool {
    let schema = &resources.schema;
    let is_replaced = schema.is_grown(layer) && !resources.grown(layer).dictionary.has_starter();
    if schema.blank || !schema.layer(layer).built_in || is_replaced {
        return false;
    }
    let (mut reviewed, mut foreign) = (0, 0);
    for sentence in accepted {
        for (target, decision) in
            sentence.decisions().filter(|(target, d)| target.layer == layer && d.is_reviewed())
        {
            let is_foreign =
                |set| schema.set(set).get(decision.tag).is_none_or(|tag| !tag.built_in);
            reviewed += 1;
            foreign += usize::from(sentence.tag_set(target).is_some_and(is_foreign));
        }
    }

    let has_other_tags = foreign >= FEWEST_IN_OTHER_TAGS && foreign * 2 > reviewed;
    let own = EXAMPLES
        .iter()
        .flat_map(Sentence::decisions)
        .filter(|(target, _)| target.layer == layer)
        .count();
    !has_other_tags && reviewed <= OUTGROWN * own
}

pub fn examples_for(resources: &Resources) -> Vec<Sentence> {
    // A project of release 1 may have symbols of its own before the signs.
    let schema = &resources.schema;
    let place = |kind: &SymbolKind| {
        schema.symbols.iter().position(|own| own.name == kind.name && own.is_sign == kind.is_sign)
    };
    let places: Vec<Option<usize>> = Schema::built_in().symbols.iter().map(place).collect();

    let adapted = |sentence: &Sentence| {
        let mut sentence = sentence.clone();
        sentence
            .symbols
            .retain_mut(|symbol| places[symbol.kind].map(|kind| symbol.kind = kind).is_some());
        refiled(retagged(&sentence, schema), resources)
    };
    EXAMPLES.iter().map(adapted).collect()
}

/// The examples of senses, in the project's classes.
/// Those of a sense that the thesaurus lacks are kept as they are, since they show when to doubt it.
pub fn senses_for(resources: &Resources) -> Vec<Sentence> {
    let adapted = |sentence: &Sentence| {
        let shipped = retagged(sentence, &resources.schema);
        let filed = refiled(shipped.clone(), resources);
        if filed.has_truth(starter_senses::LAYER) { filed } else { shipped }
    };
    starter_senses::EXAMPLES.iter().map(adapted).collect()
}

/// A sentence that is not in the project, after the merges and removals in the project's tag sets.
pub fn retagged(sentence: &Sentence, schema: &Schema) -> Sentence {
    let mut sentence = sentence.clone();
    sentence.retain_tags(|set, decision| {
        let Some(tag) = schema.set(set).resolve(decision.tag) else { return false };
        *decision = Decision::given(tag, decision.status, decision.stamp);
        true
    });
    sentence
}

/// A starter example with its classes brought into line with the user's answers and thesaurus.
fn refiled(mut sentence: Sentence, resources: &Resources) -> Sentence {
    let grown = resources.grown(starter_senses::LAYER);
    if grown.thesaurus.is_some() || !grown.answers.is_empty() {
        let text = Folded::new(&sentence.text);
        for token in &mut sentence.tokens {
            let word = hash::of_chars(&text.chars[token.span()]);
            // That a thesaurus knows 等 only as a verb says nothing against the particle.
            let by_pos = grown.dictionary.class_of_pos(token.tag(Layer::POS));
            if token.span().len() == 1
                && by_pos.is_some()
                && by_pos == token.tag(grown.layer)
                && grown.answered(word).is_empty()
            {
                continue;
            }

            // Opening to the public is not filed with blooming because a thesaurus has only that.
            let refile = |old: &Decision| {
                let tag = grown.refiled(word, old.tag)?;
                (!starter_senses::tell_apart(word, [old.tag, tag]))
                    .then_some(Decision { tag, ..*old })
            };
            token.set(grown.layer, token.decision(grown.layer).and_then(refile));
        }
    }
    sentence
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_are_many_and_use_only_built_in_tags() {
        let mut schema = Schema::built_in();
        marked::parse(&FILES.join("\n"), &mut schema, Stamp::default()).unwrap();
        assert_eq!(schema.additions_since(&Schema::built_in()), [""; 0]);
        assert!(EXAMPLES.iter().map(|sentence| sentence.tokens.len()).sum::<usize>() >= 6000);
        assert!(EXAMPLES.iter().filter(|sentence| !sentence.symbols.is_empty()).count() >= 1200);
        for (kind, symbol) in schema.symbols.iter().enumerate() {
            for (sense, tag) in symbol.senses.iter() {
                let has_it = |s: &&Sentence| {
                    s.symbols
                        .iter()
                        .any(|found| found.kind == kind && found.sense.unwrap().tag == sense)
                };
                assert!(
                    EXAMPLES.iter().filter(has_it).count() >= 25,
                    "{} {}",
                    symbol.name,
                    tag.code
                );
            }
        }
    }
}
