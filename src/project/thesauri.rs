//! Giving a layer a thesaurus: the level at which it is read, and the tags that it brings.

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::corpus::{Layer, Schema, SetId, Tag};
use crate::lexicon::Thesaurus;
use crate::text::{Script, fold};

/// A new tag has so many of its words as examples.
const EXAMPLES: usize = 6;

/// With its bad lines. The classes are CILIN's second level, so any other layer gets its third.
pub fn read(text: &str, layer: Layer) -> Result<(Thesaurus, Vec<String>)> {
    let (mut thesaurus, problems) = Thesaurus::parse(text)?;
    thesaurus.is_fine = thesaurus.is_cilin && layer != Layer::default();
    Ok((thesaurus, problems))
}

/// Grows the layer, and adds the thesaurus's classes to its tags.
pub fn add_tags(thesaurus: &Thesaurus, layer: Layer, schema: &mut Schema) -> Result<()> {
    schema.grow(layer)?;
    let set = SetId::Of(layer);
    // The classes are CILIN's already, except in a blank project that has none yet.
    let has_them = !schema.blank || schema.set(set).size() > 0;
    if thesaurus.is_cilin && !thesaurus.is_fine && has_them {
        return Ok(());
    }

    let mut heads: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    let mut codes = Vec::new();
    for group in thesaurus.groups() {
        let code = thesaurus.class(group);
        let own = heads.entry(code).or_insert_with(|| {
            codes.push(code);
            Vec::new()
        });
        // Each of CILIN's groups has a head word, and any other thesaurus has one group for a class.
        let words = group.words.iter().take(if thesaurus.is_cilin { 1 } else { EXAMPLES });
        own.extend(words.map(|(word, _)| word.as_str()));
    }

    let tags = schema.set_mut(set);
    for code in codes {
        let is_new = tags.find(code).is_none();
        let id = tags.find_or_add(code)?;
        if is_new {
            tags.describe(id, described(code, &heads[code], thesaurus.is_fine))?;
        }
    }
    if thesaurus.is_cilin || !thesaurus.ranks.is_empty() {
        tags.read_parents_from_codes();
    }

    schema.layer_mut(layer).refines = thesaurus.is_fine.then(Layer::default);
    // The classes may be another scheme's, or none.
    if schema.set(set).iter().all(|(id, _)| schema.tag_above(layer, id).is_none()) {
        schema.layer_mut(layer).refines = None;
    }
    Ok(())
}

/// Names are kept in Traditional characters, as the built-in classes' are.
fn described(code: &str, words: &[&str], is_named_by_head: bool) -> Tag {
    let head = words.first().filter(|_| is_named_by_head);
    Tag {
        code: code.into(),
        chinese: head.map(|head| Script::Traditional.write(&fold(head))).unwrap_or_default(),
        examples: words[..words.len().min(EXAMPLES)].join(" "),
        ..Tag::default()
    }
}
