//! The pipeline: each layer in the project's order, by the method asked for.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{
    Ballot, Detail, Example, Fitting, Keep, Method, Models, On, Origin, Proposal, Request,
    Resources, Seen, Suggester, Verdict, Word, kind_of,
};
use crate::corpus::{
    Decision, Layer, Ranking, Rankings, Sentence, SetId, Shape, Span, TagSet, Target, Token,
};
use crate::encoder::Vectors;
use crate::progress::Progress;
use crate::text::Folded;

/// Enough that loading a layer's weights into the cache is a small part of using them.
const SENTENCES_AT_ONCE: usize = 1000;

#[derive(Clone)]
pub struct Engine {
    pub resources: Arc<Resources>,
    pub models: Models,
}

/// A sentence on its way through the layers.
struct Draft<'a> {
    sentence: &'a mut Sentence,
    text: Folded,
    words: Vec<Word>,
    rankings: Rankings,
    vectors: Option<Arc<Vectors>>,
}

impl<'a> Draft<'a> {
    fn new(sentence: &'a mut Sentence, resources: &Resources) -> Self {
        Self {
            vectors: resources.vectors(&sentence.text),
            text: Folded::new(&sentence.text),
            sentence,
            words: Vec::new(),
            rankings: Rankings::new(),
        }
    }

    fn seen(&self) -> Seen<'_> {
        Seen {
            sentence: self.sentence,
            text: &self.text,
            words: &self.words,
            vectors: self.vectors.as_ref(),
        }
    }
}

impl Engine {
    /// The same models with another thesaurus, lexicon, tag set or settings.
    pub fn set_resources(&mut self, resources: Arc<Resources>) {
        self.models.forget_derived(&self.resources, &resources);
        self.resources = resources;
    }

    pub fn on(&self, layer: Layer) -> On<'_> {
        On { layer, resources: &self.resources, models: &self.models }
    }

    pub fn suggester(&self, layer: Layer, method: Method) -> &'static dyn Suggester {
        kind_of(&self.resources.schema, layer).suggester(method)
    }

    /// What a method would say on one layer, with the others as they stand.
    pub fn propose(&self, layer: Layer, seen: Seen<'_>, request: Request) -> Proposal {
        self.suggester(layer, request.method).propose(self.on(layer), seen, request)
    }

    /// Where there are tags, the last ballot is the one that decides.
    pub fn explain(&self, sentence: &Sentence, target: Target, method: Method) -> Vec<Ballot> {
        let example = Example::new(sentence, Origin::User, &self.resources);
        let suggester = self.suggester(target.layer, method);
        let mut ballots = suggester.explain(self.on(target.layer), &example, target);
        for ballot in &mut ballots {
            ballot.calibrate(self.resources.calibration(target.layer, method));
        }
        ballots
    }

    /// The sentence's places on a layer, less the empty ones that the layer is not about.
    pub fn targets_in_scope(&self, sentence: &Sentence, layer: Layer) -> Vec<Target> {
        let mut targets = sentence.targets(layer);
        if !self.resources.schema.has_scope(layer) {
            return targets;
        }

        let example = Example::without_vectors(sentence, Origin::User, &self.resources);
        let scope = self.suggester(layer, Method::default()).scope(self.on(layer), example.seen());
        let mut inside = scope.into_iter().flatten();
        targets
            .retain(|&target| inside.next().unwrap_or(true) || sentence.decision(target).is_some());
        targets
    }

    /// Replaces the sentence's suggestions and fills in what is undecided.
    pub fn suggest(&self, sentence: &mut Sentence, request: Request) -> Rankings {
        let layers = self.resources.schema.layers();
        self.suggest_by_layer(&layers, &mut [sentence], request).pop().unwrap_or_default()
    }

    /// The same for many sentences, on all cores.
    pub fn suggest_all<'a>(
        &self,
        sentences: impl IntoIterator<Item = &'a mut Sentence>,
        request: Request,
    ) -> Vec<Rankings> {
        self.suggest_on(&self.resources.schema.layers(), sentences, request)
    }

    /// Fills in what is undecided on the layers that this one rests on.
    pub fn fill_before<'a>(
        &self,
        layer: Layer,
        sentences: impl IntoIterator<Item = &'a mut Sentence>,
    ) {
        self.fill(&self.resources.schema.layers_under(layer), sentences);
    }

    /// The same on these layers, the first of which is that of the words.
    pub fn fill<'a>(
        &self,
        layers: &[Layer],
        sentences: impl IntoIterator<Item = &'a mut Sentence>,
    ) {
        let request =
            Request { method: Method::default(), keep: Keep::All, detail: Detail::Winner };
        let schema = &self.resources.schema;
        let lacking = sentences.into_iter().filter(|sentence| schema.has_gaps(sentence, layers));
        self.suggest_on(layers, lacking, request);
    }

    fn suggest_on<'a>(
        &self,
        layers: &[Layer],
        sentences: impl IntoIterator<Item = &'a mut Sentence>,
        request: Request,
    ) -> Vec<Rankings> {
        let mut sentences: Vec<&mut Sentence> = sentences.into_iter().collect();
        let share =
            sentences.len().div_ceil(rayon::current_num_threads()).clamp(1, SENTENCES_AT_ONCE);
        sentences
            .par_chunks_mut(share)
            .flat_map_iter(|share| self.suggest_by_layer(layers, share, request))
            .collect()
    }

    /// Decides all that reading aloud needs: the symbols alone, with the numbers and signs even where they are off.
    pub fn suggest_senses(&self, sentence: &mut Sentence, request: Request) {
        let mut draft = Draft::new(sentence, &self.resources);
        self.resources.schema.mark_all_symbols(draft.sentence, &draft.text.written);
        self.tag_symbols(Layer::SENSE, &mut draft, request);
    }

    /// One layer's weights fit in the processor's cache and all together do not, so each goes through all the
    /// sentences.
    fn suggest_by_layer(
        &self,
        layers: &[Layer],
        sentences: &mut [&mut Sentence],
        request: Request,
    ) -> Vec<Rankings> {
        let mut drafts: Vec<Draft<'_>> =
            sentences.iter_mut().map(|sentence| Draft::new(sentence, &self.resources)).collect();
        for draft in &mut drafts {
            self.resources.schema.drop_removed(draft.sentence);
        }

        for &layer in layers {
            for draft in &mut drafts {
                self.decide(layer, draft, request);
            }
        }
        drafts.into_iter().map(|draft| draft.rankings).collect()
    }

    fn decide(&self, layer: Layer, draft: &mut Draft<'_>, request: Request) {
        match layer.shape {
            Shape::Cuts => self.cut(layer, draft, request),
            Shape::Tag => self.tag_words(layer, draft, request),
            Shape::Symbol => {
                self.resources.schema.mark_symbols(draft.sentence, &draft.text.written);
                self.tag_symbols(layer, draft, request);
            }
            Shape::Span => self.find_spans(layer, draft, request),
        }
    }

    /// Cuts into words whatever no kept token covers.
    fn cut(&self, layer: Layer, draft: &mut Draft<'_>, mut request: Request) {
        // A segmenter with no examples knows less about the user's standard than the file does.
        if request.keep != Keep::All && !self.models.words().has_examples() {
            request.keep = Keep::Given;
        }
        let is_kept =
            |token: &Token| token.decisions().any(|(_, decision)| request.keep.holds(decision));
        draft.sentence.tokens.retain(|token| token.extra.is_some() || is_kept(token));

        self.keep_phrases(draft);

        let covered: usize = draft.sentence.tokens.iter().map(|token| token.span().len()).sum();
        let has_work = covered < draft.text.len() || request.detail == Detail::Ranking;
        if has_work && let Proposal::Words(words) = self.propose(layer, draft.seen(), request) {
            record_words(&mut draft.sentence.tokens, words, request);
        }
        draft.words = Word::all(&draft.text, &draft.sentence.tokens, &self.resources.lexicon);
    }

    /// A word of the user's may hold a space, where a segmenter would always cut.
    fn keep_phrases(&self, draft: &mut Draft<'_>) {
        let (words, tokens) = (self.resources.lexicon.user(), &mut draft.sentence.tokens);
        if !words.has_phrases {
            return;
        }

        let (chars, kinds) = (&draft.text.chars, &draft.text.kinds);
        let is_inside_word = |at: usize| {
            at > 0
                && kinds[at - 1].is_alphanumeric()
                && kinds.get(at).is_some_and(|kind| kind.is_alphanumeric())
        };
        for (start, lengths) in words.matches(chars).into_iter().enumerate() {
            let (end, place) =
                (start + lengths.longest(), tokens.partition_point(|token| token.end <= start));
            let is_free = tokens.get(place).is_none_or(|token| token.start >= end);
            if is_free
                && chars[start..end].contains(&' ')
                && !is_inside_word(start)
                && !is_inside_word(end)
            {
                tokens.insert(place, Token::new(start..end, Decision::default()));
            }
        }
    }

    fn tag_words(&self, layer: Layer, draft: &mut Draft<'_>, request: Request) {
        let mut verdicts = self.propose(layer, draft.seen(), request).into_tags().into_iter();
        let set = self.resources.schema.set(SetId::Of(layer));
        let calibration = self.resources.calibration(layer, request.method);
        let calibrated = |verdict: Verdict| verdict.calibrated(calibration);

        // A reviewed tag on a finer layer settles this one.
        let schema = &self.resources.schema;
        let finer = self.resources.refinements.iter().filter(|pair| pair.1 == layer);
        let implied = |token: &Token| {
            finer.clone().find_map(|&(fine, _)| schema.tag_above(fine, token.truth(fine)?))
        };

        let mut rankings = Vec::new();
        for token in &mut draft.sentence.tokens {
            let earlier = token.decision(layer).copied();
            let said = verdicts.next().filter(|verdict| !verdict.is_blank()).map(calibrated);
            let verdict = implied(token).map(Verdict::bare).or(said);
            token.set(layer, recorded(earlier, verdict, set, request, &mut rankings));
        }
        if !rankings.is_empty() {
            draft.rankings.insert(layer, rankings);
        }
    }

    fn tag_symbols(&self, layer: Layer, draft: &mut Draft<'_>, request: Request) {
        let schema = &self.resources.schema;
        let Proposal::Senses(verdicts) = self.propose(layer, draft.seen(), request) else { return };

        let mut rankings = Vec::new();
        for (symbol, verdict) in draft.sentence.symbols.iter_mut().zip(verdicts) {
            let set = schema.set(SetId::Senses(symbol.kind));
            symbol.sense = recorded(symbol.sense, verdict, set, request, &mut rankings);
        }
        if !rankings.is_empty() {
            draft.rankings.insert(layer, rankings);
        }
    }

    fn find_spans(&self, layer: Layer, draft: &mut Draft<'_>, request: Request) {
        let is_complete = draft.sentence.complete.contains(&layer);
        // A file that gave spans for the sentence is taken to have given them all.
        let is_given = draft
            .sentence
            .spans_of(layer)
            .any(|span| span.label.from_file && request.keep.holds(&span.label));
        let proposal = if is_complete || is_given {
            Proposal::Nothing
        } else {
            self.propose(layer, draft.seen(), request)
        };

        let has_say = matches!(proposal, Proposal::Spans(_));
        let stays = |label: &Decision| request.keep.holds(label) || (label.from_file && !has_say);
        draft.sentence.spans.retain(|span| span.layer != layer || stays(&span.label));

        let Proposal::Spans(found) = proposal else { return };
        for (range, verdict) in found {
            let sentence = &mut *draft.sentence;
            let is_decided = sentence
                .spans
                .iter()
                .chain(&sentence.rejected)
                .any(|s| s.covers_exactly(&range, layer));
            let label = self.resources.schema.set(SetId::Of(layer)).resolve(verdict.tag);
            if let Some(label) = label.filter(|_| !is_decided) {
                sentence.add_span(Span::new(
                    range,
                    layer,
                    Decision::suggested(label, verdict.confidence),
                ));
            }
        }
    }

    /// Learns at once from decisions that were just reviewed.
    pub fn teach(&mut self, sentence: &Sentence, targets: &[Target]) {
        let Self { resources, models } = self;
        let example = Example::new(sentence, Origin::User, resources);
        for layer in resources.schema.layers() {
            let targets: Vec<Target> =
                targets.iter().copied().filter(|target| target.layer == layer).collect();
            if targets.is_empty() {
                continue;
            }

            if !models.serves(&resources.schema, layer) {
                let (lessons, progress) = (&Arc::default(), &Progress::default());
                let nothing =
                    Fitting { layer, examples: &[], senses: &[], resources, lessons, progress };
                models.update(kind_of(&resources.schema, layer).fit(&nothing).unwrap_or_default());
            }
            if let Some(model) = models.any_mut(layer) {
                model.teach_any(resources, &example, &targets);
            }
        }
    }
}

impl Proposal {
    /// Empty where the method had nothing to say.
    pub fn into_tags(self) -> Vec<Verdict> {
        if let Self::Tags(verdicts) = self { verdicts } else { Vec::new() }
    }
}

/// Fills the text between the kept tokens with the proposed words.
fn record_words(
    tokens: &mut Vec<Token>,
    words: Vec<(Range<usize>, Option<f32>)>,
    request: Request,
) {
    let mut kept = std::mem::take(tokens).into_iter().peekable();
    tokens.reserve(words.len());
    for (span, confidence) in words {
        let same = kept.next_if(|token| token.start == span.start);
        let mut token = same.unwrap_or_else(|| Token::new(span, Decision::default()));
        if !request.keep.holds(&token.word) || request.detail == Detail::Ranking {
            token.word.set_confidence(confidence);
        }
        tokens.push(token);
    }
}

/// What stands in a place after a verdict. With no verdict, only what is kept or came with the file stays.
#[inline]
fn recorded(
    earlier: Option<Decision>,
    verdict: Option<Verdict>,
    set: &TagSet,
    request: Request,
    rankings: &mut Vec<Ranking>,
) -> Option<Decision> {
    let wants_ranking = request.detail == Detail::Ranking;
    let decision = match (earlier.filter(|decision| request.keep.holds(decision)), &verdict) {
        (Some(mut kept), Some(verdict)) if wants_ranking => {
            kept.set_confidence(verdict.confidence);
            Some(kept)
        }
        (Some(kept), _) => Some(kept),
        (None, None) => earlier.filter(|decision| decision.from_file),
        // A model that is older than a merge of tags still answers with the old one.
        (None, Some(verdict)) => {
            set.resolve(verdict.tag).map(|tag| Decision::suggested(tag, verdict.confidence))
        }
    };

    if wants_ranking {
        rankings.push(verdict.map(|verdict| verdict.ranking).unwrap_or_default());
    }
    decision
}
