//! Where a reader puts its sentences, and how it turns labels into ids.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::roles::Roles;
use crate::corpus::{
    Decision, Layer, Schema, Sentence, SetId, Span, Stamp, Status, Symbol, TagId, Token,
};
use crate::text::{Encoding, Input};

/// After a fault, reading goes on to find more: up to this many, within this many sentences.
const MOST_FAULTS: usize = 5;
const SENTENCES_SEARCHED: usize = 10_000;

/// The user's choices, as a reader needs them.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// Where the file is, for a format that has another beside it.
    pub path: Option<PathBuf>,
    /// That other file, when both are in an archive.
    pub companion: Option<Vec<u8>>,
    pub encoding: Option<Encoding>,
    pub columns: Option<Roles>,
    pub unmarked: Status,
    pub stamp: Stamp,
    pub join_lines: bool,
    pub drop_spaces: bool,
    pub spans_only: bool,
}

/// Tokens whose `form` is not the text at their offsets: how many, and a word on the first.
#[derive(Default)]
struct Misfits(usize, String);

pub struct Sink<'a> {
    pub schema: &'a mut Schema,
    pub options: Choices,
    /// Where the sentence in hand starts. It is 0 in a format that has no lines to speak of.
    pub line: usize,
    /// For a table, what each column is being read as.
    pub roles: Option<Roles>,
    faults: Vec<anyhow::Error>,
    searched: usize,
    /// What the user should know of the file.
    warnings: Vec<String>,
    misfits: Misfits,
    /// The layers that the file has had spans on so far.
    span_layers: Vec<Layer>,
    receive: &'a mut dyn FnMut(Sentence, &Schema) -> Result<()>,
}

impl<'a> Sink<'a> {
    pub fn new(
        schema: &'a mut Schema,
        options: Choices,
        receive: &'a mut dyn FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Self {
        Self {
            schema,
            options,
            line: 0,
            roles: None,
            faults: Vec::new(),
            searched: 0,
            warnings: Vec::new(),
            misfits: Misfits::default(),
            span_layers: Vec::new(),
            receive,
        }
    }

    /// A warning is given once, however often it is met.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        if let Misfits(count @ 1.., first) = &self.misfits {
            let cause = "have a `form` that is not the text at their offsets, which count code points and were followed";
            self.warnings.push(format!("{count} tokens {cause}; the first is {first}"));
        }
        self.warnings
    }

    /// Checks a sentence that has been parsed, or failed to be, and hands it on. `place` names it in an error.
    pub fn emit(
        &mut self,
        parsed: Result<Sentence>,
        place: impl FnOnce(anyhow::Error) -> anyhow::Error,
    ) -> Result<()> {
        match parsed.and_then(|mut sentence| sentence.normalise().map(|()| sentence)) {
            Ok(sentence) if self.faults.is_empty() => {
                return (self.receive)(
                    Sentence { line: self.line as u32, ..sentence },
                    self.schema,
                );
            }
            Ok(_) => self.searched += 1,
            Err(cause) => self.faults.push(place(cause)),
        }

        let has_enough = self.faults.len() == MOST_FAULTS || self.searched > SENTENCES_SEARCHED;
        self.faults.pop_if(|_| has_enough).map_or(Ok(()), Err)
    }

    /// The reader's outcome, with the faults that it read past.
    pub fn with_faults(&mut self, outcome: Result<()>) -> Result<()> {
        if self.faults.is_empty() {
            return outcome;
        }
        let faults: Vec<String> =
            self.faults.drain(..).chain(outcome.err()).map(|fault| format!("{fault:#}")).collect();
        anyhow::bail!("{}", faults.join("\n"))
    }

    /// For the formats with a sentence a line.
    pub fn each_line(
        &mut self,
        input: &mut Input,
        parse: impl Fn(&str, &mut Self) -> Result<Sentence>,
    ) -> Result<()> {
        self.each_line_but(input, |_| false, parse)
    }

    pub fn each_line_but(
        &mut self,
        input: &mut Input,
        is_aside: impl Fn(&str) -> bool,
        parse: impl Fn(&str, &mut Self) -> Result<Sentence>,
    ) -> Result<()> {
        while let Some(line) = input.next_filled_line()? {
            if !is_aside(&line) {
                self.line = input.line;
                let parsed = parse(&line, self);
                self.emit(parsed, |cause| input.fault(cause))?;
            }
        }
        Ok(())
    }

    /// Notes a form that disagrees with its offsets, as when the text was edited or counted in other units.
    pub fn check_form(&mut self, form: &str, chars: &[char], span: Range<usize>) {
        if let Some(found) = chars.get(span).filter(|found| !found.iter().copied().eq(form.chars()))
        {
            if self.misfits.0 == 0 {
                let [form, found, text] =
                    [form.to_owned(), found.iter().collect(), chars.iter().collect()]
                        .map(|text| super::json::excerpt(&text));
                self.misfits.1 = format!("`{form}` for `{found}` in `{text}`");
            }
            self.misfits.0 += 1;
        }
    }

    pub fn word(&self, status: Option<Status>) -> Decision {
        Decision::given(
            TagId::default(),
            status.unwrap_or(self.options.unmarked),
            self.options.stamp,
        )
    }

    pub fn decision(
        &mut self,
        set: SetId,
        label: &str,
        status: Option<Status>,
    ) -> Result<Option<Decision>> {
        if label.is_empty() {
            return Ok(None);
        }
        Ok(Some(Decision {
            tag: self.schema.set_mut(set).find_or_add(label)?,
            ..self.word(status)
        }))
    }

    pub fn symbol(
        &mut self,
        chars: &[char],
        at: usize,
        sense: &str,
        status: Option<Status>,
    ) -> Result<Symbol> {
        let c = chars.get(at).with_context(|| {
            format!("the symbol at {at} is out of range: the text has {} characters", chars.len())
        })?;
        let kind = self.schema.find_or_add_symbol(*c).with_context(|| format!("at offset {at}"))?;
        Ok(Symbol {
            at,
            kind,
            sense: self.decision(SetId::Senses(kind), sense, status)?,
            extra: None,
        })
    }

    /// Gives a token a tag. An empty label is none, and an empty annotator is the user.
    pub fn tag(
        &mut self,
        token: &mut Token,
        layer: Layer,
        label: &str,
        status: Option<Status>,
        annotator: &str,
    ) -> Result<()> {
        let mut decision = self.decision(SetId::Of(layer), label, status)?;
        if let Some(decision) = &mut decision {
            self.credit(decision, annotator)?;
        }
        token.set(layer, decision);
        Ok(())
    }

    /// With no layer, it goes to the project's usual one.
    pub fn span(
        &mut self,
        range: Range<usize>,
        layer: Option<Layer>,
        label: &str,
        status: Option<Status>,
    ) -> Result<Span> {
        let layer = layer.map_or_else(|| self.schema.default_span_layer(), Ok)?;
        if !self.span_layers.contains(&layer) {
            self.span_layers.push(layer);
        }
        let label = self.decision(SetId::Of(layer), label, status)?;
        Ok(Span::new(
            range.clone(),
            layer,
            label.with_context(|| format!("the span {range:?} has no label"))?,
        ))
    }

    /// Where a file's spans are taken as reviewed, so is the lack of others.
    pub fn close_spans(&self, sentence: &mut Sentence) {
        for &layer in self.span_layers.iter().filter(|_| self.options.unmarked != Status::Suggested)
        {
            if sentence.spans_of(layer).all(|span| span.label.is_reviewed()) {
                sentence.mark_complete(layer);
            }
        }
    }

    /// Appends a word to the sentence's text and tokens. An empty label is none.
    pub fn push_word(
        &mut self,
        sentence: &mut Sentence,
        form: &str,
        pos: &str,
        sem: &str,
    ) -> Result<()> {
        let start = sentence.tokens.last().map_or(0, |token| token.end);
        let mut token = Token::new(start..start + form.chars().count(), self.word(None));
        self.tag(&mut token, Layer::POS, pos, None, "")?;
        self.tag(&mut token, Layer::SEM, sem, None, "")?;
        sentence.text.push_str(form);
        sentence.tokens.push(token);
        Ok(())
    }

    /// Credits a reviewed decision to the annotator that the file names.
    pub fn credit(&mut self, decision: &mut Decision, name: &str) -> Result<()> {
        if decision.is_reviewed() && !name.is_empty() {
            decision.stamp.who = self.schema.find_or_add_person(name)?;
        }
        Ok(())
    }
}
