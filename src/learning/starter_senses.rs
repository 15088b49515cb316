//! The starter's examples of the senses of common words: a sentence with one word marked in each.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::corpus::{Decision, Layer, Schema, Sentence, SetId, Stamp, Status, TagId, Token};
use crate::text::{fold, hash};

/// The starter's examples of senses are in its tags.
pub const LAYER: Layer = Layer::SEM;

pub const FILES: [&str; 4] = [
    include_str!("../../assets/starter/senses/part-1.txt"),
    include_str!("../../assets/starter/senses/part-2.txt"),
    include_str!("../../assets/starter/senses/part-3.txt"),
    include_str!("../../assets/starter/senses/part-4.txt"),
];

/// In the ids of the built-in schema. Each sentence has one token.
pub static EXAMPLES: LazyLock<Vec<Sentence>> = LazyLock::new(|| {
    let schema = Schema::built_in();
    let lines = FILES.iter().flat_map(|file| file.lines());
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with("# "));
    lines.map(|line| parse(line, &schema).expect("the examples of senses are valid")).collect()
});

/// Whether the examples show these two classes to be different senses of the word.
pub fn tell_apart(word: u64, classes: [TagId; 2]) -> bool {
    static SENSES: LazyLock<FxHashSet<(u64, Option<TagId>)>> = LazyLock::new(|| {
        let sense = |sentence: &Sentence| {
            let token = &sentence.tokens[0];
            (hash::of_str(&fold(&sentence.slice(token.span()))), token.tag(LAYER))
        };
        EXAMPLES.iter().map(sense).collect()
    });
    classes[0] != classes[1] && classes.iter().all(|&class| SENSES.contains(&(word, Some(class))))
}

/// Reads `山上的杜鵑[開放/v/Ib]了。`
fn parse(line: &str, schema: &Schema) -> Option<Sentence> {
    let (before, rest) = line.split_once('[')?;
    let (marked, after) = rest.split_once(']')?;
    let [word, pos, class] = marked.split('/').collect::<Vec<_>>()[..] else { return None };

    let accepted = |tag| Decision::given(tag, Status::Accepted, Stamp::default());
    let start = before.chars().count();
    let mut token = Token::new(start..start + word.chars().count(), accepted(Default::default()));
    for (layer, code) in [(Layer::POS, pos), (LAYER, class)] {
        token.set(layer, Some(accepted(schema.set(SetId::Of(layer)).find(code)?)));
    }
    Some(Sentence { tokens: vec![token], ..Sentence::new([before, word, after].concat()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_hundred_words_have_examples() {
        let word = |sentence: &Sentence| fold(&sentence.slice(sentence.tokens[0].span()));
        let words: FxHashSet<String> = EXAMPLES.iter().map(word).collect();
        assert!(words.len() >= 300, "{}", words.len());
        assert!(parse("花[開/v/Zz]了", &Schema::built_in()).is_none());
    }
}
