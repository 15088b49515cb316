//! The pipeline: words, then POS, then classes, and the symbols beside them.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::pos::PosModel;
use super::semantic::SemanticModel;
use super::symbols::SymbolModel;
use super::verdict::{Detail, Verdict};
use super::words::WordModel;
use super::{Example, Method, Origin, Resources, Word};
use crate::corpus::{Decision, Layer, Ranking, Rankings, Sentence, TagId, TagSet, Target, Token};
use crate::text::Folded;

/// Enough that loading a layer's weights into the cache is a small part of using them.
const SENTENCES_AT_ONCE: usize = 1000;

/// Each layer is shared on its own, so that one can be refitted or taught without copying the rest.
#[derive(Clone, Serialize, Deserialize)]
pub struct Models {
    pub words: Arc<WordModel>,
    pub pos: Arc<PosModel>,
    pub semantic: Arc<SemanticModel>,
    /// One for each kind of symbol.
    pub symbols: Arc<Vec<SymbolModel>>,
}

#[derive(Clone)]
pub struct Engine {
    pub resources: Arc<Resources>,
    pub models: Models,
}

/// Which of a sentence's decisions stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Reviewed,
    /// Also the suggestions that came with the file.
    Given,
    /// Everything: only what is undecided is filled in.
    All,
}

impl Keep {
    fn holds(self, decision: &Decision) -> bool {
        decision.is_reviewed() || self == Self::All || (self == Self::Given && decision.from_file)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub method: Method,
    pub keep: Keep,
    pub detail: Detail,
}

impl Request {
    pub fn new(method: Method) -> Self {
        Self { method, keep: Keep::Given, detail: Detail::Confidence }
    }
}

impl Engine {
    /// The same models with another thesaurus, lexicon, tag set or settings.
    pub fn set_resources(&mut self, resources: Arc<Resources>) {
        let thesaurus = |resources: &Resources| resources.thesaurus.as_ref().map(Arc::as_ptr);
        if resources.settings.words != self.resources.settings.words
            || thesaurus(&resources) != thesaurus(&self.resources)
        {
            Arc::make_mut(&mut self.models.words).forget_derived();
        }
        Arc::make_mut(&mut self.models.semantic).forget_derived();
        self.resources = resources;
    }

    /// Replaces the sentence's suggestions and fills in what is undecided.
    pub fn suggest(&self, sentence: &mut Sentence, request: Request) -> Rankings {
        self.suggest_by_layer(&mut [sentence], request).pop().unwrap_or_default()
    }

    /// The same for many sentences, on all cores.
    pub fn suggest_all<'a>(
        &self,
        sentences: impl IntoIterator<Item = &'a mut Sentence>,
        request: Request,
    ) -> Vec<Rankings> {
        let mut sentences: Vec<&mut Sentence> = sentences.into_iter().collect();
        let share = sentences.len().div_ceil(rayon::current_num_threads()).clamp(1, SENTENCES_AT_ONCE);
        sentences.par_chunks_mut(share).flat_map_iter(|share| self.suggest_by_layer(share, request)).collect()
    }

    /// One layer's weights fit in the processor's cache and all four do not, so each goes through all the sentences.
    fn suggest_by_layer(&self, sentences: &mut [&mut Sentence], request: Request) -> Vec<Rankings> {
        let Self { resources, models } = self;
        let Request { method, keep, detail } = request;
        let kept = |tokens: &[Token], layer| -> Vec<Option<TagId>> {
            tokens.iter().map(|token| token.decision(layer).filter(|d| keep.holds(d)).map(|d| d.tag)).collect()
        };
        let mut work: Vec<_> = sentences
            .iter_mut()
            .map(|sentence| (Folded::new(&sentence.text), sentence, Vec::new(), Rankings::default()))
            .collect();
        for (text, sentence, words, _) in &mut work {
            self.cut(sentence, text, request);
            *words = Word::all(text, &sentence.tokens, &resources.lexicon);
        }
        for (_, sentence, words, rankings) in &mut work {
            let verdicts = models.pos.tag(resources, words, &kept(&sentence.tokens, Layer::Pos), method, detail);
            let slots = sentence.tokens.iter_mut().map(|token| (&mut token.pos, &resources.schema.pos));
            rankings.pos = record(slots, verdicts.into_iter().map(Some), request);
        }
        for (_, sentence, words, rankings) in &mut work {
            let pos: Vec<Option<TagId>> = sentence.tokens.iter().map(|token| token.tag(Layer::Pos)).collect();
            let given = kept(&sentence.tokens, Layer::Sem);
            let verdicts = models.semantic.tag(resources, words, &pos, &given, method, detail);
            let slots = sentence.tokens.iter_mut().map(|token| (&mut token.sem, &resources.schema.classes));
            rankings.sem = record(slots, verdicts.into_iter().map(Some), request);
        }
        work.into_iter()
            .map(|(text, sentence, _, rankings)| Rankings {
                senses: self.suggest_senses(sentence, &text, request),
                ..rankings
            })
            .collect()
    }

    /// The symbols alone, which depend on no other layer.
    pub fn suggest_senses(&self, sentence: &mut Sentence, text: &Folded, request: Request) -> Vec<Ranking> {
        let Self { resources, models } = self;
        let Request { method, keep, detail } = request;
        resources.schema.mark_symbols(sentence, &text.written);
        let verdict = |symbol: &crate::corpus::Symbol| {
            let given = symbol.sense.filter(|decision| keep.holds(decision)).map(|decision| decision.tag);
            models.symbols.get(symbol.kind)?.tag(resources, text, symbol.at, given, method, detail)
        };
        let verdicts: Vec<Option<Verdict>> = sentence.symbols.iter().map(verdict).collect();
        let senses = |kind| resources.schema.set(crate::corpus::SetId::Senses(kind));
        let slots = sentence.symbols.iter_mut().map(|symbol| (&mut symbol.sense, senses(symbol.kind)));
        record(slots, verdicts.into_iter(), request)
    }

    /// Cuts into words whatever no kept token covers.
    pub fn cut(&self, sentence: &mut Sentence, text: &Folded, request: Request) {
        // A segmenter with no examples knows less about the user's standard than the file does.
        let request = if self.models.words.has_examples() || request.keep == Keep::All {
            request
        } else {
            Request { keep: Keep::Given, ..request }
        };
        let mut kept = std::mem::take(&mut sentence.tokens);
        kept.retain(|token| token.extra.is_some() || token.decisions().any(|decision| request.keep.holds(decision)));
        let covered: usize = kept.iter().map(|token| token.span().len()).sum();
        if request.detail < Detail::Ranking && covered == text.len() {
            sentence.tokens = kept;
            return;
        }
        let cuts = self.models.words.cut(&self.resources, text, &kept, request.method, request.detail);
        let mut kept = kept.into_iter().peekable();
        sentence.tokens.reserve(cuts.len());
        for (span, confidence) in cuts {
            let mut token = kept
                .next_if(|token| token.start == span.start)
                .unwrap_or_else(|| Token::new(span, Decision::default()));
            if !request.keep.holds(&token.word) || request.detail == Detail::Ranking {
                token.word.set_confidence(confidence);
            }
            sentence.tokens.push(token);
        }
    }

    /// Learns at once from decisions that were just reviewed.
    pub fn teach(&mut self, sentence: &Sentence, targets: &[Target]) {
        let Self { resources, models } = self;
        let example = Example::new(sentence, Origin::User, resources);
        let of_layer = |layer| targets.iter().filter(move |target| target.layer == layer);
        let tokens = |layer| of_layer(layer).filter_map(|target| sentence.token_index(target.at));
        let [recut, pos, classes] = Layer::OF_TOKENS.map(|layer| tokens(layer).collect::<Vec<usize>>());
        // A model that a job is using has to be copied first, so the others are left alone.
        if !recut.is_empty() {
            Arc::make_mut(&mut models.words).teach(resources, &example, &recut);
        }
        if !pos.is_empty() {
            Arc::make_mut(&mut models.pos).teach(resources, &example, &pos);
        }
        if !classes.is_empty() {
            Arc::make_mut(&mut models.semantic).teach(resources, &example, &classes);
        }
        for symbol in of_layer(Layer::Sense).filter_map(|target| sentence.symbol_at(target.at)) {
            let models = Arc::make_mut(&mut models.symbols);
            (models.len()..=symbol.kind).for_each(|kind| models.push(SymbolModel::empty(kind)));
            models[symbol.kind].teach(resources, &example.text, symbol);
        }
    }
}

/// Writes verdicts into the slots that are not kept. With no verdict, only what the file said stays.
fn record<'a>(
    slots: impl Iterator<Item = (&'a mut Option<Decision>, &'a TagSet)>,
    mut verdicts: impl Iterator<Item = Option<Verdict>>,
    request: Request,
) -> Vec<Ranking> {
    let mut rankings = Vec::new();
    for (slot, set) in slots {
        let verdict = verdicts.next().flatten();
        match (slot.as_mut().filter(|decision| request.keep.holds(decision)), &verdict) {
            (Some(kept), Some(verdict)) if request.detail == Detail::Ranking => kept.set_confidence(verdict.confidence),
            (Some(_), _) => {}
            (None, None) => *slot = slot.filter(|decision| decision.from_file),
            // A model that is older than a merge of tags still answers with the old one.
            (None, Some(verdict)) => {
                *slot = set.resolve(verdict.tag).map(|tag| Decision::suggested(tag, verdict.confidence))
            }
        }
        if request.detail == Detail::Ranking {
            rankings.push(verdict.map(|verdict| verdict.ranking).unwrap_or_default());
        }
    }
    rankings
}
