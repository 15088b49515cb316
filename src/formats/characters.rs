//! `bio`, `bmeso` and `bmes`: a character a line with its tag, for training other models.

use std::ops::Range;

use anyhow::Result;

use super::columns;
use super::record::Record;
use super::spec::Spec;
use crate::corpus::Shape;

/// Spans, as `B-PER`, `I-PER` and `O`.
pub const BIO: Spec = Spec {
    name: "bio",
    read: columns::SPEC.read,
    write: |record, out| write(record, &outer_spans(record), ["B", "I", "I", "B"], out),
    leaves_out: Some(
        "white space, words, tags, senses, review status, and spans inside or across another",
    ),
    holds: &[Shape::Span],
    ..Spec::USUAL
};

/// Spans, with their ends and single characters marked too.
pub const BMESO: Spec = Spec {
    name: "bmeso",
    write: |record, out| write(record, &outer_spans(record), BMES_STEPS, out),
    ..BIO
};

/// Words.
pub const BMES: Spec = Spec {
    name: "bmes",
    write: |record, out| {
        let words: Vec<_> = record.sentence.tokens.iter().map(|token| (token.span(), "")).collect();
        write(record, &words, BMES_STEPS, out)
    },
    leaves_out: Some("white space, tags, senses and review status"),
    holds: &[],
    needs_every_word: true,
    ..BIO
};

/// For the first character, an inner one, the last, and one that stands alone.
const BMES_STEPS: [&str; 4] = ["B", "M", "E", "S"];

fn outer_spans<'a>(record: &'a Record<'_>) -> Vec<(Range<usize>, &'a str)> {
    let mut outer: Vec<(Range<usize>, &str)> = Vec::new();
    for (span, label) in record.spans() {
        if outer.last().is_none_or(|last| last.0.end <= span.start) {
            outer.push((span.range(), label));
        }
    }
    outer
}

/// `stretches` are in order, and never overlap.
fn write(
    record: &Record<'_>,
    stretches: &[(Range<usize>, &str)],
    steps: [&str; 4],
    out: &mut String,
) -> Result<()> {
    let shown: Vec<(usize, char)> =
        record.sentence.text.chars().enumerate().filter(|(_, c)| !c.is_whitespace()).collect();
    for (index, &(at, c)) in shown.iter().enumerate() {
        out.extend([c, '\t']);
        let around = stretches.get(stretches.partition_point(|stretch| stretch.0.end <= at));
        let Some((range, label)) = around.filter(|stretch| stretch.0.contains(&at)) else {
            out.push_str("O\n");
            continue;
        };

        let holds = |index: usize| shown.get(index).is_some_and(|other| range.contains(&other.0));
        out.push_str(match (holds(index.wrapping_sub(1)), holds(index + 1)) {
            (false, true) => steps[0],
            (true, true) => steps[1],
            (true, false) => steps[2],
            (false, false) => steps[3],
        });

        if !label.is_empty() {
            out.extend(["-", &label.replace(char::is_whitespace, "_")]);
        }
        out.push('\n');
    }
    out.push('\n');
    Ok(())
}
