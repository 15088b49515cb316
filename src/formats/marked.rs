//! The notation of the starter examples and the sample: `‹sense›` after each symbol, in plain text or `詞/pos/Class`.

use anyhow::{Context, Result};

use super::sink::{Choices, Sink};
use super::slash;
use crate::corpus::{Schema, Sentence, Stamp, Status};

/// Reads a sentence a line, all accepted. Lines that start with `# ` are comments.
pub fn parse(text: &str, schema: &mut Schema, stamp: Stamp) -> Result<Vec<Sentence>> {
    let mut ignore = |_, _: &Schema| Ok(());
    let mut sink = Sink::new(schema, Choices { unmarked: Status::Accepted, stamp, ..Choices::default() }, &mut ignore);
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    lines.map(|line| parse_line(line, &mut sink).with_context(|| line.to_owned())).collect()
}

fn parse_line(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let has_two_tags = |token: &str| {
        token.rsplitn(3, '/').take(2).all(|tag| tag.chars().all(|c| c.is_ascii_alphabetic() || "_]".contains(c)))
            && token.matches('/').count() >= 2
    };
    let mut sentence =
        if line.split_whitespace().all(has_two_tags) { slash::parse(line, true, sink)? } else { Sentence::new(line) };
    // Take the marks out of the text, noting where each character lands.
    let (mut chars, mut places, mut senses) = (Vec::new(), Vec::new(), Vec::<(usize, String)>::new());
    let mut in_mark = false;
    for c in sentence.text.chars() {
        places.push(chars.len());
        match (c, senses.last_mut()) {
            ('‹', _) => senses.push((chars.len().saturating_sub(1), String::new())),
            ('›', _) => {}
            (_, Some((_, sense))) if in_mark => sense.push(c),
            _ => chars.push(c),
        }
        in_mark = c == '‹' || (in_mark && c != '›');
    }
    places.push(chars.len());
    sentence.text = chars.iter().collect();
    for token in sentence.tokens.iter_mut() {
        (token.start, token.end) = (places[token.start], places[token.end]);
    }
    for span in &mut sentence.spans {
        (span.start, span.end) = (places[span.start], places[span.end]);
    }
    sentence.symbols = senses.iter().map(|(at, sense)| sink.symbol(&chars, *at, sense, None)).collect::<Result<_>>()?;
    sentence.normalise()?;
    Ok(sentence)
}
