//! `segmented`: a sentence a line, with white space between its words.

use anyhow::Result;

use super::record::Record;
use super::sink::Sink;
use super::spec::{Spec, Start};
use crate::corpus::Sentence;
use crate::text::Kind;

pub const SPEC: Spec = Spec {
    name: "segmented",
    detect,
    read: |input, sink| sink.each_line(input, parse),
    write,
    leaves_out: Some("white space, tags, senses and review status"),
    holds: &[],
    needs_every_word: true,
    ..Spec::USUAL
};

/// Segmented text has short Chinese words, and punctuation that stands apart from them.
fn detect(Start { lines, .. }: &Start<'_>) -> bool {
    let is_chinese = |word: &&str| word.chars().any(|c| Kind::of(c).is_han());
    let words: Vec<&str> = lines
        .iter()
        .flat_map(|line| line.split_whitespace().take(200))
        .filter(is_chinese)
        .collect();
    let characters: usize = words.iter().map(|word| word.chars().take(100).count()).sum();
    let with_punctuation =
        words.iter().filter(|word| word.contains(['，', '。', '、', '！', '？', '：'])).count();
    // A glossary has one Chinese word a line, and its spaces are part of its text.
    let is_spaced =
        |line: &str| line.split_whitespace().filter(|word| !word.is_ascii()).nth(1).is_some();
    let spaced_lines = lines.iter().filter(|line| is_spaced(line)).count();

    words.len() >= 2
        && characters <= words.len() * 3
        && with_punctuation * 50 <= words.len()
        && spaced_lines * 2 > lines.len()
}

fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut sentence = Sentence::new("");
    line.split_whitespace().try_for_each(|word| sink.push_word(&mut sentence, word, "", ""))?;
    Ok(sentence)
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let words: Vec<String> =
        record.sentence.tokens.iter().map(|token| unbroken(record.form(token))).collect();
    *out += &(words.join(" ") + "\n");
    Ok(())
}

/// A word for the formats in which white space would end it.
pub fn unbroken(form: &str) -> String {
    form.split_whitespace().collect()
}
