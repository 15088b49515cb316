//! Layers that are grown from a thesaurus and answers, and layers that refine another.

use anyhow::{Result, ensure};

use super::{Decision, Layer, Schema, Sentence, SetId, Shape, TagId, Token};

/// The model of a user's layer once it is grown.
pub const GROWN_MODEL: &str = "grown";

impl Schema {
    /// Whether the layer goes by a thesaurus, answers and induction.
    pub fn is_grown(&self, layer: Layer) -> bool {
        let info = self.layer(layer);
        layer == Layer::SEM || (info.model == GROWN_MODEL && !info.removed)
    }

    pub fn grown_layers(&self) -> Vec<Layer> {
        self.layers().into_iter().filter(|&layer| self.is_grown(layer)).collect()
    }

    /// Whether the layer starts with no examples and no thesaurus.
    pub fn is_bare(&self, layer: Layer) -> bool {
        self.blank || !self.layer(layer).built_in
    }

    pub fn can_grow(&self, layer: Layer) -> bool {
        self.is_grown(layer) || (layer.shape == Shape::Tag && !self.layer(layer).built_in)
    }

    pub fn grow(&mut self, layer: Layer) -> Result<()> {
        let name = &self.layer(layer).name;
        ensure!(layer.shape == Shape::Tag, "`{name}` is not a layer of word tags");
        ensure!(self.can_grow(layer), "`{name}` takes its words from a word list, not a thesaurus");
        if !self.is_grown(layer) {
            self.layer_mut(layer).model = GROWN_MODEL.into();
        }
        Ok(())
    }

    /// For a tag of a layer that refines another: the tag there that it belongs under.
    pub fn tag_above(&self, layer: Layer, tag: TagId) -> Option<TagId> {
        let info = self.layer(layer);
        let parent = info.tags.get(tag)?.parents.last()?;
        self.set(SetId::Of(info.refines?)).find_origin(parent)
    }

    /// Each layer that refines another, with that other.
    pub fn refinements(&self) -> Vec<(Layer, Layer)> {
        let pair = |layer| Some((layer, self.layer(layer).refines?));
        self.layers().into_iter().filter_map(pair).collect()
    }

    /// Makes each word's tags agree after an edit. A finer tag that was just chosen brings the one
    /// above it, and any other that no longer fits goes.
    pub fn reconcile(&self, before: Option<&Sentence>, after: &mut Sentence) {
        for (fine, coarse) in self.refinements() {
            for token in &mut after.tokens {
                let earlier = before.and_then(|before| before.token_at(token.start));
                let is_fresh = token.truth(fine) != earlier.and_then(|token| token.truth(fine));
                self.reconcile_word(token, [fine, coarse], is_fresh);
            }
        }
    }

    fn reconcile_word(&self, token: &mut Token, [fine, coarse]: [Layer; 2], is_fresh: bool) {
        let Some(&own) = token.decision(fine) else { return };
        let Some(above) = self.tag_above(fine, own.tag) else { return };
        let agrees = token.tag(coarse) == Some(above);

        if own.is_reviewed() && is_fresh && token.truth(coarse) != Some(above) {
            let earlier = token.decision(coarse).copied();
            token.set(coarse, Some(Decision::chosen(earlier, above, own.stamp)));
        } else if !agrees && (token.truth(coarse).is_some() || !own.is_reviewed()) {
            token.set(fine, None);
        }
    }
}
