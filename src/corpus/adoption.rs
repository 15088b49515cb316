//! Putting another project's sentences into this project's ids.

use anyhow::Result;

use super::{Decision, Layer, Schema, Scope, Sentence, SetId, Tag};

impl Schema {
    /// This schema's counterpart of another project's layer, added if it is missing.
    pub fn adopt_layer(&mut self, layer: Layer, from: &Self) -> Result<Layer> {
        let theirs = from.layer(layer);
        let is_new = self.find_layer(&theirs.name).is_none();
        let ours = self.find_or_add_layer(&theirs.name, layer.shape)?;
        if is_new {
            self.layer_mut(ours).scope = theirs.scope.clone();
            self.layer_mut(ours).model = theirs.model.clone();
            // Only a built-in layer has the same place in every project.
            self.layer_mut(ours).refines =
                theirs.refines.filter(|&above| from.layer(above).built_in);
            // Their query may name a layer that is not here.
            if self.check_scopes().is_err() {
                self.layer_mut(ours).scope = Scope::default();
            }
        }
        Ok(ours)
    }

    /// `sets` is the decision's tag set there and here, if it has one.
    fn adopt_decision(
        &mut self,
        decision: &mut Decision,
        sets: Option<(SetId, SetId)>,
        from: &Self,
    ) -> Result<()> {
        if let Some(name) = from.person(decision.stamp.who) {
            decision.stamp.who = self.find_or_add_person(name)?;
        }
        let Some((theirs, ours)) = sets else { return Ok(()) };
        for tag in std::iter::once(&mut decision.tag).chain(&mut decision.machine) {
            let unknown = Tag { code: "?".into(), ..Tag::default() };
            *tag = self.set_mut(ours).adopt(from.set(theirs).get(*tag).unwrap_or(&unknown))?;
        }
        Ok(())
    }

    /// Rewrites a sentence of another project in this schema's ids, adding what is missing.
    pub fn adopt(&mut self, sentence: &mut Sentence, from: &Self) -> Result<()> {
        for token in &mut sentence.tokens {
            self.adopt_decision(&mut token.word, None, from)?;
            let tags: Vec<(Layer, Decision)> =
                token.tags().map(|(layer, decision)| (layer, *decision)).collect();
            token.retain_tags(|_, _| false);
            for (theirs, mut decision) in tags {
                let ours = self.adopt_layer(theirs, from)?;
                self.adopt_decision(
                    &mut decision,
                    Some((SetId::Of(theirs), SetId::Of(ours))),
                    from,
                )?;
                token.set(ours, Some(decision));
            }
        }

        let chars: Vec<char> = sentence.text.chars().collect();
        for symbol in &mut sentence.symbols {
            let theirs = SetId::Senses(symbol.kind);
            symbol.kind = self.find_or_add_symbol(chars[symbol.at])?;
            if let Some(decision) = &mut symbol.sense {
                self.adopt_decision(decision, Some((theirs, SetId::Senses(symbol.kind))), from)?;
            }
        }

        for span in sentence.spans.iter_mut().chain(&mut sentence.rejected) {
            let theirs = SetId::Of(span.layer);
            span.layer = self.adopt_layer(span.layer, from)?;
            self.adopt_decision(&mut span.label, Some((theirs, SetId::Of(span.layer))), from)?;
        }
        for layer in std::mem::take(&mut sentence.complete) {
            sentence.mark_complete(self.adopt_layer(layer, from)?);
        }
        sentence.normalise()
    }
}
