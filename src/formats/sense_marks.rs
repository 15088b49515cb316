//! The `‹sense›` that stands after a symbol in the sample and the starter examples.

use std::sync::LazyLock;

use anyhow::Result;
use regex::Regex;

use super::record::Record;
use super::sink::Sink;
use crate::corpus::Sentence;
use crate::text::pattern;

/// The same brackets also quote, but then they hold no Latin word and follow no symbol.
pub static MARK: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"[^\s\p{Han}‹›]‹([a-z][A-Za-z0-9_]*)›"));

/// Moves the marks out of the sentence's text and into its symbols.
pub fn take(sentence: &mut Sentence, sink: &mut Sink<'_>) -> Result<()> {
    if !sentence.text.contains('‹') {
        return Ok(());
    }

    // Where each character of the marked text lands.
    let (mut chars, mut places, mut senses) = (Vec::new(), Vec::new(), Vec::new());
    let mut reached = 0;
    for sense in MARK.captures_iter(&sentence.text).map(|found| found.get(1)).chain([None]) {
        let end = sense.map_or(sentence.text.len(), |sense| sense.start() - '‹'.len_utf8());
        for c in sentence.text[reached..end].chars() {
            places.push(chars.len());
            chars.push(c);
        }
        let Some(sense) = sense else { break };

        places.extend(std::iter::repeat_n(chars.len(), sense.len() + 2));
        senses.push((chars.len() - 1, sense.as_str()));
        reached = sense.end() + '›'.len_utf8();
    }
    places.push(chars.len());

    let symbol = |(at, sense): &(usize, &str)| sink.symbol(&chars, *at, sense, None);
    let symbols = senses.iter().map(symbol).collect::<Result<_>>()?;
    sentence.move_positions(|from| Some(*places.get(from.start)?..*places.get(from.end)?));
    sentence.symbols = symbols;
    sentence.text = chars.iter().collect();
    Ok(())
}

/// A stretch of the text, with a mark after each symbol that has a sense.
pub fn marked(record: &Record<'_>, span: std::ops::Range<usize>) -> Result<String> {
    let (mut text, mut reached) = (String::new(), span.start);
    for (symbol, _, sense) in record.senses(span.clone()) {
        let mark = format!("‹{sense}›");
        anyhow::ensure!(
            MARK.find(&format!("/{mark}")).is_some_and(|found| found.len() > mark.len()),
            "a mark cannot hold the sense `{sense}`"
        );
        text.extend([record.text.slice(reached..symbol.at + 1), &mark]);
        reached = symbol.at + 1;
    }
    Ok(text + record.text.slice(reached..span.end))
}
