//! Dealing sentences into folds, so that copies of one sentence are never on both sides of a test.

use rustc_hash::FxHashMap;

use crate::corpus::Sentence;
use crate::text::fold;

const FOLDS: usize = 5;

/// Each sentence's fold. Distinct texts are dealt in turn, and a repeat in either script follows its first copy.
pub fn deal<'a>(sentences: impl IntoIterator<Item = &'a Sentence>) -> Vec<usize> {
    let mut dealt: FxHashMap<String, usize> = FxHashMap::default();
    let fold_of = |sentence: &Sentence| {
        let next = dealt.len() % FOLDS;
        *dealt.entry(text_of(sentence)).or_insert(next)
    };
    sentences.into_iter().map(fold_of).collect()
}

/// What two copies of a sentence have in common.
pub fn text_of(sentence: &Sentence) -> String {
    fold(&sentence.text).split_whitespace().collect()
}
