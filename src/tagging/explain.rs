//! The ballots behind one decision.

use super::settings::Variant;
use super::{Ballot, Engine, Example, Method, Origin};
use crate::corpus::{Layer, Sentence, Target};
use crate::text::Folded;

impl Engine {
    /// On a tag layer, the last ballot is the one that decides.
    pub fn explain(&self, sentence: &Sentence, target: Target, method: Method) -> Vec<Ballot> {
        let Self { resources, models } = self;
        if target.layer == Layer::Sense {
            let variant = (method == Method::Paper).then_some(resources.settings.symbols);
            return self.explain_symbol(sentence, target.at, variant).into_iter().collect();
        }
        let Some(index) = sentence.token_index(target.at) else { return Vec::new() };
        let example = Example::new(sentence, Origin::User, resources);
        match target.layer {
            Layer::Pos => models.pos.explain(resources, &example, index, method),
            Layer::Sem => models.semantic.explain(resources, &example, index, method),
            _ => models.words.explain(resources, &example, index, method),
        }
    }

    /// The ballot of one of the paper's variants, or of the learned method.
    pub fn explain_symbol(&self, sentence: &Sentence, at: usize, variant: Option<Variant>) -> Option<Ballot> {
        let model = self.models.symbols.get(sentence.symbol_at(at)?.kind)?;
        model.explain(&self.resources, &Folded::new(&sentence.text), at, variant)
    }
}
