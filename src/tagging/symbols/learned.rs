//! The evidence that the learned method has for a symbol's sense.

use std::ops::Range;

use super::tokens::Context;
use super::voting::Database;
use super::{Guide, paper};
use crate::corpus::TagId;
use crate::lexicon::{MORPHOLOGY, Role};
use crate::tagging::Ballot;
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::settings::Unit;
use crate::text::hash::{self, mix};
use crate::text::{Folded, Kind};

const PIECES: usize = 6;
/// The third piece from the symbol says less than the nearer two.
const THIRD_PIECE: f32 = 0.6;
/// The many nearby characters must together weigh no more than the few that touch the symbol.
const NEARBY: f32 = 0.35;
/// A nearby character this far away counts half.
const HALVING_DISTANCE: f32 = 8.0;

// What each hint counts for before anything is learned, in log odds.
/// Each sense's share of the paper's votes.
const VOTES_PRIOR: f32 = 2.0;
/// A rule's exclusion is strong, but corrections can outweigh it.
const EXCLUSION_PRIOR: f32 = -5.0;
/// A cue word counts once for each of these reaches that it is within, so a near one counts most.
const CUE_PRIORS: [(usize, f32); 3] = [(5, 0.7), (14, 0.7), (56, 0.3)];

/// A number, a Latin word or one other character. The default is the edge of the sentence.
#[derive(Clone, Default)]
struct Piece {
    span: Range<usize>,
    key: u64,
    /// Numbers by their digits, Latin words by their capitals, and all Chinese characters alike.
    shape: u64,
    /// The same with all numbers alike and all Latin words alike.
    class: u64,
    number: Option<f64>,
    is_han: bool,
    starts_measure: bool,
}

/// The pieces on one side, the nearest first. `step` is -1 or 1.
fn pieces(text: &Folded, at: usize, step: isize) -> [Piece; PIECES] {
    let kind = |index: usize| text.kinds.get(index).copied();
    let mut next = at.wrapping_add_signed(step);
    std::array::from_fn(|_| {
        let onward = |from: usize| {
            std::iter::successors(Some(from), move |index| Some(index.wrapping_add_signed(step)))
                .take(40)
        };
        next = onward(next).find(|&index| kind(index) != Some(Kind::Space)).unwrap_or(next);
        let Some(first) = kind(next) else { return Piece::default() };
        let in_number = |index: usize| {
            text.chars.get(index) == Some(&'.')
                && kind(index.wrapping_add_signed(step)) == Some(Kind::Digit)
        };

        let belongs = |&index: &usize| {
            first.is_alphanumeric()
                && (kind(index) == Some(first) || (first == Kind::Digit && in_number(index)))
        };
        let last = onward(next).take_while(belongs).last().unwrap_or(next);
        let span = next.min(last)..next.max(last) + 1;
        next = last.wrapping_add_signed(step);
        let chars = &text.chars[span.clone()];
        let (class, detail) = match first {
            Kind::Digit if chars.contains(&'.') => (1, 9),
            Kind::Digit => (
                1,
                chars.len().min(5) as u64 + if chars.len() > 1 && chars[0] == '0' { 10 } else { 0 },
            ),
            Kind::Letter => (
                2,
                [chars.len() == 1, chars[0].is_uppercase(), chars[chars.len() - 1].is_uppercase()]
                    .iter()
                    .fold(0, |key, &bit| key * 2 + u64::from(bit)),
            ),
            Kind::Han => (3, 0),
            Kind::Numeral => (4, 0),
            _ => (chars[0].into(), 0),
        };

        let number =
            (first == Kind::Digit).then(|| text.slice(span.clone()).parse().unwrap_or(0.0));
        let starts_measure =
            !MORPHOLOGY.prefixes(&text.chars[span.start..], Role::Measure).is_empty();
        Piece {
            span,
            key: hash::of_chars(chars),
            shape: class * 32 + detail,
            class,
            number,
            is_han: first.is_han(),
            starts_measure,
        }
    })
}

/// The bounds that matter to months, days, hours, minutes, game scores and years.
fn size(number: f64) -> u64 {
    [0.0, 1.0, 4.0, 7.0, 12.0, 24.0, 31.0, 59.0, 99.0, 150.0, 999.0, 1799.0, 2100.0, 9999.0]
        .partition_point(|&bound| bound < number) as u64
}

pub fn observe(
    guide: &Guide,
    database: &Database,
    senses: usize,
    text: &Folded,
    at: usize,
    context: &Context,
) -> Evidence {
    let mut evidence = Evidence::default();
    // A number's symbol is its last digit.
    let digits = text.kinds[..=at].iter().rev().take_while(|&&kind| kind == Kind::Digit).count();
    let start = at - digits.saturating_sub(1);
    let (left, right) = (pieces(text, start, -1), pieces(text, at, 1));
    if digits > 0 {
        observe_digits(&text.chars[start..=at], &left, &right, &mut evidence);
    }

    let (l, r) = (&left[0], &right[0]);
    let spaced = u64::from(l.span.end != start) * 2 + u64::from(r.span.start != at + 1);
    evidence.add(Source::Prior, "bias", []);
    evidence.add(Source::Shape, "classes", [l.class, r.class]);
    evidence.add(Source::Shape, "shapes", [l.shape, r.shape]);
    evidence.add(
        Source::Shape,
        "form",
        [if digits > 0 { 0 } else { text.written[at].into() }, l.class, r.class],
    );
    evidence.add(Source::Shape, "spaced", [spaced, l.class, r.class]);
    evidence.add(Source::Shape, "wide", [left[1].class, l.class, r.class, right[1].class]);
    // The whole pattern: 2024-11-06 is one date, not two dashes.
    let whole = [&left, &right].map(|side| {
        let inside = side.iter().take_while(|piece| {
            matches!(piece.class, 1 | 2) || "-/:.~".chars().any(|c| piece.class == u64::from(c))
        });
        inside.fold((0, 0), |(shapes, classes), piece| {
            (mix(shapes, piece.shape), mix(classes, piece.class))
        })
    });
    evidence.add(Source::Shape, "whole", [whole[0].0, 0, whole[1].0]);
    evidence.add(Source::Shape, "whole classes", [whole[0].1, 0, whole[1].1]);

    let tokens = context.tokens(Unit::Character);
    for (sign, side, facing) in [(-1i8, &left, r), (1, &right, l)] {
        let side_key = sign as u64;
        let voter = |piece: &Piece| {
            let holder = tokens.iter().find(|token| token.span.contains(&piece.span.start));
            holder.map_or(Source::Shape, |token| Source::At(token.location))
        };
        evidence.add(Source::Shape, "shape", [side_key, side[0].shape]);
        evidence.add(Source::Shape, "two shapes", [side_key, side[0].shape, side[1].shape]);
        evidence.add(
            Source::Shape,
            "three classes",
            [side_key, side[0].class, side[1].class, side[2].class, facing.class],
        );
        evidence.add(voter(&side[0]), "nearest", [side_key, side[0].key]);
        evidence.add(voter(&side[0]), "facing", [side_key, side[0].key, facing.class]);
        evidence.add(voter(&side[1]), "second", [side_key, side[0].class, side[1].key]);
        evidence.add(voter(&side[1]), "two", [side_key, side[0].key, side[1].key]);
        evidence.add(voter(&side[2]), "beyond", [side_key, side[1].key, side[2].key]);
        evidence.add_faint(voter(&side[2]), "third", [side_key, side[2].key], THIRD_PIECE);
        if let Some(piece) = side.iter().find(|piece| piece.is_han) {
            evidence.add(voter(piece), "first han", [side_key, piece.key]);
        }
    }
    observe_numbers(&left, &right, &mut evidence);

    for (index, token) in tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| !matches!(text.kinds[token.span.start], Kind::Digit))
    {
        let nearness = NEARBY / (1.0 + f32::from(token.location.abs()) / HALVING_DISTANCE);
        evidence.add_faint(
            Source::At(token.location),
            "near",
            [token.location.signum() as u64, token.key],
            nearness,
        );
        if let Some(next) = tokens.get(index + 1).filter(|next| {
            next.span.start == token.span.end && text.kinds[next.span.start].is_han()
        }) {
            evidence.add_faint(
                Source::At(token.location),
                "near pair",
                [token.key, next.key],
                nearness,
            );
        }
    }

    let totals = paper::plain_totals(database, context, senses);
    let sum = totals.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    for (sense, total) in totals.iter().enumerate() {
        evidence.hint(Source::Votes, "votes", [], (TagId::at(sense), total / sum), VOTES_PRIOR);
    }
    for (sense, _) in guide.exclusions(text, at) {
        evidence.hint(Source::Rules, "excluded", [], (sense, 1.0), EXCLUSION_PRIOR);
    }

    for (reach, prior) in CUE_PRIORS {
        let window = text.slice(at.saturating_sub(reach)..text.len().min(at + 1 + reach));
        for (sense, _) in
            guide.cues.iter().filter(|(_, cues)| cues.iter().any(|cue| window.contains(cue)))
        {
            evidence.hint(Source::Cues, "cue", [reach as u64], (*sense, 1.0), prior);
        }
    }
    evidence
}

/// What a number is like in itself: amounts are round, years lie in a narrow band, and codes are neither.
fn observe_digits(
    digits: &[char],
    left: &[Piece; PIECES],
    right: &[Piece; PIECES],
    evidence: &mut Evidence,
) {
    let value: f64 = digits.iter().collect::<String>().parse().unwrap_or(0.0);
    let zeros = digits.iter().rev().take_while(|&&digit| digit == '0').count().min(3) as u64;
    let (length, is_recent) =
        (digits.len().min(12) as u64, u64::from((1900.0..2050.0).contains(&value)));

    evidence.add(Source::Numbers, "value", [hash::of_chars(digits)]);
    evidence.add(Source::Numbers, "length", [length]);
    evidence.add(Source::Numbers, "zeros", [length, zeros]);
    evidence.add(Source::Numbers, "size", [size(value), is_recent]);
    evidence.add(Source::Numbers, "lead", [length, digits[0].into()]);
    evidence.add(Source::Numbers, "measured", [right[0].starts_measure.into(), is_recent]);
    for (side, piece) in [(0, &left[0]), (1, &right[0])] {
        evidence.add(Source::Numbers, "length, class", [side, length, is_recent, piece.class]);
        evidence.add(Source::Numbers, "length, piece", [side, length, is_recent, piece.key]);
    }
}

fn observe_numbers(left: &[Piece; PIECES], right: &[Piece; PIECES], evidence: &mut Evidence) {
    // The number on the left may have its unit after it, as in 1901年-1985年.
    let Some(b) = right[0].number else { return };
    let Some((distance, a)) = left
        .iter()
        .take(3)
        .enumerate()
        .find_map(|(distance, piece)| Some((distance as u64, piece.number?)))
    else {
        return evidence.add(Source::Numbers, "right only", [size(b), left[0].class]);
    };

    let order = (a.total_cmp(&b) as i64 + 1) as u64 * 4 + distance;
    evidence.add(Source::Numbers, "order", [order]);
    evidence.add(Source::Numbers, "sizes", [size(a), size(b), order]);
    evidence.add(Source::Numbers, "left size", [size(a), order]);
    evidence.add(Source::Numbers, "right size", [size(b), order]);
    evidence.add(
        Source::Numbers,
        "round",
        [u64::from(a % 5.0 == 0.0 && b % 5.0 == 0.0 && a * b > 0.0), order],
    );
    evidence.add(Source::Numbers, "gap", [(a - b).abs().min(4.0) as u64, size(a.max(b)), order]);
    evidence.add(Source::Numbers, "order, then", [order, right[1].class]);
    evidence.add(
        Source::Numbers,
        "same unit",
        [u64::from(distance > 0 && left[0].key == right[1].key)],
    );
    // A measure word after the second number speaks for a range, whichever one it is.
    evidence.add(Source::Numbers, "measured", [order, right[1].starts_measure.into()]);
}

/// Where the token at a location stands.
pub fn span(context: &Context, location: i8) -> std::ops::Range<usize> {
    let token = context.tokens(Unit::Character).iter().find(|token| token.location == location);
    token.map(|token| token.span.clone()).unwrap_or_default()
}

/// Greys the senses that the rules voted against, unless one has won all the same: corrections can outvote a rule.
pub fn mark_exclusions(mut ballot: Ballot, guide: &Guide, text: &Folded, at: usize) -> Ballot {
    for (sense, reason) in guide.exclusions(text, at) {
        let losers = ballot.candidates.iter_mut().skip(1);
        for loser in losers.filter(|loser| loser.tag == Some(sense)) {
            loser.excluded = Some(reason.to_owned());
        }
    }
    Ballot::count(ballot.title, ballot.candidates, ballot.voters)
}
