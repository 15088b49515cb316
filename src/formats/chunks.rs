//! Tags that mark stretches: BIO, BMES, BMESO and BILOU.

use std::ops::Range;

use anyhow::{Context, Result};

use super::json::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Outside,
    Begin,
    Inside,
    End,
    Single,
}

/// A tag's step, and its label, which may be empty.
pub fn split(tag: &str) -> Option<(Step, &str)> {
    let (letter, label) = tag.split_once(['-', '_']).unwrap_or((tag, ""));
    let step = match letter {
        "O" | "o" if label.is_empty() => Step::Outside,
        "B" | "b" => Step::Begin,
        "I" | "i" | "M" | "m" | "B2" | "B3" => Step::Inside,
        "E" | "e" | "L" => Step::End,
        "S" | "s" | "U" => Step::Single,
        _ => return None,
    };
    Some((step, label))
}

/// The stretches that these tagged places make. An inner tag with nothing to continue begins one, as in IOB1.
pub fn stretches<'a>(
    tagged: impl IntoIterator<Item = (Range<usize>, &'a str)>,
) -> Result<Vec<(Range<usize>, &'a str)>> {
    let mut found: Vec<(Range<usize>, &str)> = Vec::new();
    let mut is_open = false;
    for (range, tag) in tagged {
        let parts = if matches!(tag, "" | "_") { Some((Step::Outside, "")) } else { split(tag) };
        let (step, label) =
            parts.with_context(|| format!("`{}` is not a BIO or BMES tag", excerpt(tag)))?;

        match (step, found.last_mut()) {
            (Step::Outside, _) => {}
            (Step::Inside | Step::End, Some(last))
                if is_open && (last.1 == label || label.is_empty()) =>
            {
                last.0.end = range.end
            }
            _ => found.push((range, label)),
        }
        is_open = matches!(step, Step::Begin | Step::Inside);
    }
    Ok(found)
}
