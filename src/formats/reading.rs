//! Opening a file of any format and handing its sentences on one at a time.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{
    Format, brat, conllu, csv, detect, doccano, jsonl, label_studio, plain, segmented, sinica, slash, webanno,
};
use crate::corpus::{Decision, Schema, Sentence, SetId, Stamp, Status, Symbol, TagId, Token};
use crate::text::{Encoding, Input};

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    pub encoding: Option<Encoding>,
    /// The status of a decision that the file gives none for.
    pub unmarked: Status,
    pub stamp: Stamp,
    /// Whether to join the lines of hard-wrapped paragraphs.
    pub join_lines: bool,
    /// Whether to close up running text that was set with spaces between its characters.
    pub drop_spaces: bool,
}

pub struct Source {
    pub input: Input,
    pub format: Format,
    /// Whether this is text whose paragraphs seem to be broken at a fixed width.
    pub looks_wrapped: bool,
    pub path: Option<PathBuf>,
    options: ReadOptions,
    misfits: Misfits,
    unread_columns: Vec<String>,
}

/// Tokens whose `form` is not the text at their offsets: how many, and a word on the first.
#[derive(Default)]
struct Misfits(usize, String);

/// Where a reader puts its sentences, and how it turns labels into ids.
pub(super) struct Sink<'a> {
    pub schema: &'a mut Schema,
    pub options: ReadOptions,
    misfits: Misfits,
    receive: &'a mut dyn FnMut(Sentence, &Schema) -> Result<()>,
}

impl Source {
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let is_brat =
            options.format.map_or(path.extension().is_some_and(|end| end == "ann"), |format| format == Format::Brat);
        let (path, format) =
            if is_brat { (path.with_extension("ann"), Some(Format::Brat)) } else { (path.to_owned(), options.format) };
        let source = Self::new(Input::open(&path, options.encoding)?, ReadOptions { format, ..options });
        Ok(Self { path: Some(path), ..source })
    }

    pub fn new(input: Input, options: ReadOptions) -> Self {
        // Text with a space after every character looks segmented.
        let format = options.format.unwrap_or_else(|| match detect::format(input.head(), &input.name) {
            Format::Segmented if options.drop_spaces => Format::Text,
            format => format,
        });
        let looks_wrapped = format == Format::Text && plain::looks_wrapped(input.head());
        let header = (format == Format::Csv).then(|| csv::find_header(input.head())).flatten();
        let unread_columns = header.map(|header| header.unread).unwrap_or_default();
        Self { input, format, looks_wrapped, path: None, options, misfits: Misfits::default(), unread_columns }
    }

    /// Reads to the end, adding to the schema the labels that it lacks.
    pub fn read(
        &mut self,
        schema: &mut Schema,
        mut receive: impl FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Result<()> {
        let (input, sink) = (&mut self.input, &mut Sink::new(schema, self.options, &mut receive));
        let outcome = match self.format {
            Format::Text => plain::read(input, sink),
            Format::Segmented => sink.each_line(input, segmented::parse),
            Format::Slash => slash::read(input, sink),
            Format::Sinica => sinica::read(input, sink),
            Format::Conllu => conllu::read(input, sink),
            Format::Jsonl => sink.each_line(input, jsonl::parse),
            Format::Csv => csv::read(input, sink),
            Format::Brat => {
                brat::read(input, self.path.as_deref().context("brat needs a file, with its .txt beside it")?, sink)
            }
            Format::LabelStudio => label_studio::read(input, sink),
            Format::Doccano => sink.each_line(input, doccano::parse),
            Format::Webanno => webanno::read(input, sink),
        };
        self.misfits = std::mem::take(&mut sink.misfits);
        outcome
    }

    pub fn read_all(&mut self, schema: &mut Schema) -> Result<Vec<Sentence>> {
        let mut sentences = Vec::new();
        self.read(schema, |sentence, _| {
            sentences.push(sentence);
            Ok(())
        })?;
        Ok(sentences)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.input.warnings();
        if let Misfits(count @ 1.., first) = &self.misfits {
            let name = &self.input.name;
            warnings.push(format!("{name}: {count} tokens have a `form` that is not the text at their offsets, which count code points and were followed; the first is {first}"));
        }
        if !self.unread_columns.is_empty() {
            warnings.push(format!(
                "{}: these columns are not read: {}",
                self.input.name,
                self.unread_columns.join(", ")
            ));
        }
        if self.looks_wrapped && !self.options.join_lines {
            warnings
                .push(format!("{}: paragraphs seem to be hard-wrapped; --join-lines would join them", self.input.name));
        }
        warnings
    }
}

impl<'a> Sink<'a> {
    pub fn new(
        schema: &'a mut Schema,
        options: ReadOptions,
        receive: &'a mut dyn FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Self {
        Self { schema, options, misfits: Misfits::default(), receive }
    }

    /// Checks a sentence that has been parsed, or failed to be, and hands it on. `place` names it in an error.
    pub fn emit(&mut self, parsed: Result<Sentence>, place: impl FnOnce(anyhow::Error) -> anyhow::Error) -> Result<()> {
        let sentence = parsed.and_then(|mut sentence| sentence.normalise().map(|()| sentence)).map_err(place)?;
        (self.receive)(sentence, self.schema)
    }

    /// For the formats with a sentence a line.
    pub fn each_line(&mut self, input: &mut Input, parse: impl Fn(&str, &mut Self) -> Result<Sentence>) -> Result<()> {
        while let Some(line) = input.next_filled_line()? {
            let parsed = parse(&line, self);
            self.emit(parsed, |cause| input.fault(cause))?;
        }
        Ok(())
    }

    /// Notes a form that disagrees with its offsets, as when the text was edited or counted in other units.
    pub fn check_form(&mut self, form: &str, chars: &[char], span: std::ops::Range<usize>) {
        if let Some(found) = chars.get(span).filter(|found| !found.iter().copied().eq(form.chars())) {
            if self.misfits.0 == 0 {
                let [form, found, text] = [form.to_owned(), found.iter().collect(), chars.iter().collect()]
                    .map(|text| super::json::excerpt(&text));
                self.misfits.1 = format!("`{form}` for `{found}` in `{text}`");
            }
            self.misfits.0 += 1;
        }
    }

    pub fn word(&self, status: Option<Status>) -> Decision {
        Decision::given(TagId::default(), status.unwrap_or(self.options.unmarked), self.options.stamp)
    }

    pub fn decision(&mut self, set: SetId, label: &str, status: Option<Status>) -> Result<Option<Decision>> {
        if label.is_empty() {
            return Ok(None);
        }
        Ok(Some(Decision { tag: self.schema.set_mut(set).find_or_add(label)?, ..self.word(status) }))
    }

    pub fn symbol(&mut self, chars: &[char], at: usize, sense: &str, status: Option<Status>) -> Result<Symbol> {
        let c = chars
            .get(at)
            .with_context(|| format!("the symbol at {at} is out of range: the text has {} characters", chars.len()))?;
        let kind = self.schema.find_or_add_symbol(*c).with_context(|| format!("at offset {at}"))?;
        Ok(Symbol { at, kind, sense: self.decision(SetId::Senses(kind), sense, status)?, extra: None })
    }

    /// Appends a word to the sentence's text and tokens. An empty label is none.
    pub fn push_word(&mut self, sentence: &mut Sentence, form: &str, pos: &str, sem: &str) -> Result<()> {
        let start = sentence.tokens.last().map_or(0, |token| token.end);
        sentence.text.push_str(form);
        let token = Token::new(start..start + form.chars().count(), self.word(None));
        sentence.tokens.push(Token {
            pos: self.decision(SetId::Pos, pos, None)?,
            sem: self.decision(SetId::Classes, sem, None)?,
            ..token
        });
        Ok(())
    }

    /// Credits a token's word, POS and class from a comma-separated list of escaped names.
    pub fn credit_all(&mut self, token: &mut Token, names: &str) -> Result<()> {
        let decisions = [Some(&mut token.word), token.pos.as_mut(), token.sem.as_mut()];
        let mut named =
            decisions.into_iter().zip(names.split(',')).filter_map(|(decision, name)| Some((decision?, name)));
        named.try_for_each(|(decision, name)| self.credit(decision, &super::senses::unescape(name)))
    }

    /// Credits a reviewed decision to the annotator that the file names.
    pub fn credit(&mut self, decision: &mut Decision, name: &str) -> Result<()> {
        if decision.is_reviewed() && !name.is_empty() {
            decision.stamp.who = self.schema.find_or_add_person(name)?;
        }
        Ok(())
    }
}
