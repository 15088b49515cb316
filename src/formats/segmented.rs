//! `segmented`: a sentence a line, with white space between its words.

use anyhow::Result;

use super::reading::Sink;
use super::writing::Record;
use crate::corpus::Sentence;

pub fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut sentence = Sentence::new("");
    line.split_whitespace().try_for_each(|word| sink.push_word(&mut sentence, word, "", ""))?;
    Ok(sentence)
}

pub fn write(record: &Record<'_>, out: &mut String) {
    let words: Vec<String> = record.sentence.tokens.iter().map(|token| unbroken(record.form(token))).collect();
    *out += &(words.join(" ") + "\n");
}

/// A word for the formats in which white space would end it.
pub fn unbroken(form: &str) -> String {
    form.split_whitespace().collect()
}
