//! `marked`: `‹sense›` after each symbol, in plain text or `詞/pos/Class`. The starter examples and the sample use it.

use anyhow::{Context, Result};

use super::sink::{Choices, Sink};
use super::spec::Spec;
use super::{sense_marks, slash};
use crate::corpus::{Schema, Sentence, Stamp, Status};
use crate::text::Input;

pub const SPEC: Spec = Spec {
    name: "marked",
    detect: |start| {
        start.lines.iter().filter(|line| sense_marks::MARK.is_match(line)).count() * 4
            > start.lines.len()
    },
    read,
    write: |record, out| {
        slash::write_words(record, |token| sense_marks::marked(record, token.span()), out)
    },
    leaves_out: Some("white space, review status, and spans that cut a word or cross another"),
    ..slash::SPEC
};

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    if (slash::SPEC.detect)(&super::spec::Start::new(input.head(), "")) {
        return (slash::SPEC.read)(input, sink);
    }
    sink.each_line_but(input, |line| line.starts_with("# "), parse_line)
}

/// Reads a sentence a line, all accepted. Lines that start with `# ` are comments.
pub fn parse(text: &str, schema: &mut Schema, stamp: Stamp) -> Result<Vec<Sentence>> {
    let mut ignore = |_, _: &Schema| Ok(());
    let mut sink = Sink::new(
        schema,
        Choices { unmarked: Status::Accepted, stamp, ..Choices::default() },
        &mut ignore,
    );
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    lines.map(|line| parse_line(line, &mut sink).with_context(|| line.to_owned())).collect()
}

fn parse_line(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let has_two_tags = |token: &str| {
        token
            .rsplitn(3, '/')
            .take(2)
            .all(|tag| tag.chars().all(|c| c.is_ascii_alphabetic() || "_]".contains(c)))
            && token.matches('/').count() >= 2
    };

    let mut sentence = Sentence::new(line);
    if line.split_whitespace().all(has_two_tags) {
        sentence = slash::parse(line, slash::Notation { separator: '/', has_classes: true }, sink)?;
    } else {
        sense_marks::take(&mut sentence, sink)?;
    }
    sentence.normalise()?;
    Ok(sentence)
}
