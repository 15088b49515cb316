//! The compounds that Chen and Liu make by rule: determinative-measure, reduplication and A-not-A.

use std::ops::Range;

use super::units;
use crate::lexicon::{Lengths, MORPHOLOGY, Role};
use crate::text::{Folded, Kind};

fn is_numeric(kind: Kind) -> bool {
    matches!(kind, Kind::Digit | Kind::Numeral)
}

/// Visits each determinative-measure compound that starts at `start`: its length, and where its parts meet.
pub fn determinative_measures(text: &Folded, start: usize, visit: &mut impl FnMut(usize, Lengths)) {
    let (c, kind) = (text.chars[start], text.kinds[start]);
    let starts_number =
        (is_numeric(kind) && (start == 0 || text.kinds[start - 1] != kind)) || c == '第';
    let roles = MORPHOLOGY.initial_roles(c) | if starts_number { Role::Number.bit() } else { 0 };
    if roles
        & (Role::Number.bit()
            | Role::Demonstrative.bit()
            | Role::Specifier.bit()
            | Role::Quantifier.bit())
        != 0
    {
        for rule in
            MORPHOLOGY.determinative_measure_rules.iter().filter(|rule| roles & rule[0].bit() != 0)
        {
            follow(text, start, 0, rule, Lengths::default(), visit);
        }
    }
}

fn follow(
    text: &Folded,
    start: usize,
    length: usize,
    rule: &[Role],
    mut seams: Lengths,
    visit: &mut impl FnMut(usize, Lengths),
) {
    let Some((&role, rest)) = rule.split_first() else { return visit(length, seams) };
    let at = start + length;
    if at == text.len() {
        return;
    }
    seams.insert(length);
    let mut parts = MORPHOLOGY.prefixes(&text.chars[at..], role);
    if role == Role::Number {
        parts.insert(units::number_end(text, at) - at);
    }
    for part in parts {
        follow(text, start, length + part, rest, seams, visit);
    }
}

/// The stretches of whole words that spell a reduplication of something that `is_stem` lets through.
pub fn reduplications(
    text: &Folded,
    is_cut: impl Fn(usize) -> bool,
    is_stem: impl Fn(&[char]) -> bool,
) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let rest = &text.chars[start..];
        // Every shape repeats its first or second character within five.
        let repeats =
            |at: usize| rest.get(at).is_some_and(|c| rest[at + 1..rest.len().min(5)].contains(c));
        let shapes = MORPHOLOGY.reduplications.iter().filter(|shape| {
            shape.len() <= rest.len()
                && is_cut(start + shape.len())
                && stem(shape, rest).is_some_and(|stem| is_stem(&stem))
        });

        let worth_trying = is_cut(start) && (repeats(0) || repeats(1));
        let length = if worth_trying { shapes.map(Vec::len).next().unwrap_or(1) } else { 1 };
        if length > 1 {
            found.push(start..start + length);
        }
        start += length;
    }
    found
}

/// The A or AB with which `chars` start in this shape.
fn stem(shape: &[char], chars: &[char]) -> Option<Vec<char>> {
    let mut bound = [None, None];
    for (&slot, &c) in shape.iter().zip(chars) {
        let fits = match slot {
            'A' | 'B' => {
                Kind::of(c) == Kind::Han && *bound[usize::from(slot == 'B')].get_or_insert(c) == c
            }
            _ => slot == c,
        };
        if !fits {
            return None;
        }
    }
    Some(bound.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn these_three_books_is_one_compound_of_three_parts() {
        let mut found = Vec::new();
        determinative_measures(&Folded::new("這三本書"), 0, &mut |length, seams| {
            found.push((length, Vec::from_iter(seams)))
        });
        assert_eq!(found, [(3, vec![1, 2])]);
    }

    #[test]
    fn a_not_a_and_reduplication_need_a_word_as_their_stem() {
        let stems = [vec!['放', '心'], vec!['跳']];
        let found = reduplications(
            &Folded::new("放不放心跳跳舞的的"),
            |_| true,
            |stem| stems.contains(&stem.to_vec()),
        );
        assert_eq!(found, [0..4, 4..6]);
    }
}
