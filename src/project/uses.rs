//! Finding the unreviewed uses of a word, and sorting them into groups that are used alike.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::Store;
use crate::corpus::{Key, Layer, Sentence, SetId, TagId};
use crate::learning::{Cell, Table};
use crate::progress::Progress;
use crate::tagging::context::Place;
use crate::tagging::context::groups::{Described, group};
use crate::tagging::{Engine, Example, Keep, Origin, Request, Tally};
use crate::text::fold;

const MOST_SENTENCES: usize = 20_000;

pub struct Grouping<'a> {
    pub word: &'a str,
    pub layer: Layer,
    pub ranges: &'a [Range<Key>],
    /// `None` for as many as suit the uses.
    pub most_groups: Option<usize>,
    /// Past this, an even sample of the sentences stands for them all.
    pub most_sentences: usize,
}

impl<'a> Grouping<'a> {
    pub fn new(word: &'a str, layer: Layer, ranges: &'a [Range<Key>]) -> Self {
        Self { word, layer, ranges, most_groups: None, most_sentences: MOST_SENTENCES }
    }
}

/// A sentence, and a stretch of it.
pub type Use = (Key, Range<usize>);

pub struct Group {
    /// The most typical first.
    pub uses: Vec<Use>,
    /// The sentence of the most typical use, and the tag that is now suggested there.
    pub text: String,
    pub tag: Option<TagId>,
}

pub struct Groups {
    pub word: String,
    /// The largest first.
    pub groups: Vec<Group>,
    /// Whether they hold only a sample of the uses.
    pub is_sample: bool,
}

/// The indices of the tokens that are the folded word, and are unreviewed on the layer.
fn open_uses(sentence: &Sentence, word: &[char], layer: Layer) -> Vec<usize> {
    let chars: Vec<char> = crate::text::Folded::new(&sentence.text).chars;
    let is_use = |&index: &usize| {
        let token = &sentence.tokens[index];
        chars[token.span()] == *word && token.truth(layer).is_none()
    };
    (0..sentence.tokens.len()).filter(is_use).collect()
}

impl Store {
    pub fn groups(
        &self,
        engine: &Engine,
        request: Request,
        grouping: &Grouping<'_>,
        progress: &Progress,
    ) -> Result<Groups> {
        let resources = &*engine.resources;
        let word: Vec<char> = fold(grouping.word.trim()).chars().collect();
        let keys = self.keys_holding(grouping.ranges, &word, progress)?;
        let step = keys.len().div_ceil(grouping.most_sentences).max(1);

        let mut sentences = self.sentences(keys.into_iter().step_by(step))?;
        engine.fill_before(grouping.layer, sentences.iter_mut().map(|(_, sentence)| sentence));
        let find = |(key, sentence): (Key, Sentence)| {
            let indices = open_uses(&sentence, &word, grouping.layer);
            (!indices.is_empty()).then_some((key, sentence, indices))
        };
        let found: Vec<_> = sentences.into_par_iter().filter_map(find).collect();
        resources.encode(found.iter().map(|(_, sentence, _)| sentence), progress)?;

        let describe = |(key, sentence, indices): &(Key, Sentence, Vec<usize>)| {
            let example = Example::new(sentence, Origin::User, resources);
            let one = |&index: &usize| {
                let described = Described::of(Place { resources, seen: example.seen(), index });
                ((*key, sentence.tokens[index].span()), described)
            };
            indices.iter().map(one).collect::<Vec<_>>()
        };
        let (uses, described): (Vec<_>, Vec<_>) = found.par_iter().flat_map_iter(describe).unzip();

        let named = |members: Vec<usize>| {
            let (key, span) = &uses[members[0]];
            let mut typical = found.iter().find(|found| found.0 == *key)?.1.clone();
            let tag = suggested(engine, request, &mut typical, span, grouping.layer);
            let uses = members.into_iter().map(|member| uses[member].clone()).collect();
            Some(Group { uses, text: typical.text, tag })
        };
        Ok(Groups {
            word: grouping.word.trim().to_owned(),
            groups: group(&described, grouping.most_groups).into_iter().filter_map(named).collect(),
            is_sample: step > 1,
        })
    }
}

impl Store {
    /// The tags that these uses have, or that the models now suggest for them.
    pub fn tags_now(
        &self,
        engine: &Engine,
        request: Request,
        layer: Layer,
        uses: &[Use],
    ) -> Result<Tally> {
        let mut tally = Tally::default();
        for (key, span) in uses {
            let Some(mut sentence) = self.sentence(*key)? else { continue };
            engine.suggest(&mut sentence, request);
            let token = sentence.token_at(span.start).filter(|token| token.span() == *span);
            if let Some(tag) = token.and_then(|token| token.tag(layer)) {
                tally.add(tag, 1.0);
            }
        }
        Ok(tally)
    }
}

/// What the models now suggest for a word, with the sentence's words as they stand.
fn suggested(
    engine: &Engine,
    request: Request,
    sentence: &mut Sentence,
    span: &Range<usize>,
    layer: Layer,
) -> Option<TagId> {
    sentence.retain_tags(|set, decision| set.layer() != layer || request.keep.holds(decision));
    engine.suggest(sentence, Request { keep: Keep::All, ..request });
    sentence.token_at(span.start)?.tag(layer)
}

impl Groups {
    pub fn table(words: &[Self], engine: &Engine, layer: Layer) -> Table {
        let set = engine.resources.schema.set(SetId::Of(layer));
        let mut rows = Vec::new();
        for Self { word, groups, .. } in words {
            for Group { uses, text, tag } in groups {
                let span = &uses[0].1;
                rows.push(vec![
                    word.as_str().into(),
                    uses.len().into(),
                    tag.map_or(Cell::Empty, |tag| set.code(tag).into()),
                    text.as_str().into(),
                    span.start.into(),
                    span.end.into(),
                ]);
            }
        }
        let columns = ["word", "count", "class", "text", "start", "end"];
        Table::new("groups", "Groups of uses", &columns, rows)
    }
}
