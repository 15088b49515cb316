//! Short words with nothing trained: the likeliest path through the lexicon, its compounds then taken apart.

use super::units;
use crate::lexicon::{Lengths, Lexicon, Lookup, MORPHOLOGY, Role, UNKNOWN_COST};
use crate::text::{Folded, Kind, hash};

// What a word that only a rule offers costs, as the negative logarithm of a probability, like the lexicon's words.
/// Digits or Latin letters: as common as an everyday word.
const RUN_COST: f32 = 8.0;
/// Cheaper than its number and its 年 apart, so that a date stays whole.
const DATE_COST: f32 = 5.0;
/// Cheaper than its marks apart, so that …… stays whole.
const REPEATED_MARK_COST: f32 = 5.0;
/// Chinese numerals are also parts of ordinary words, which should win.
const NUMERAL_COST: f32 = 9.0;
/// After a number, a measure word is far likelier than its share of all words says.
const MEASURE_COST: f32 = 1.0;
/// A name costs about as much as its characters would alone, so that it wins only where they make no word.
const SURNAME_COST: f32 = 12.0;
const GIVEN_CHARACTER_COST: f32 = 5.5;
const UNUSUAL_GIVEN_CHARACTER_COST: f32 = 9.5;
/// Given names of one character are the rarer kind.
const SHORT_GIVEN_NAME_COST: f32 = 1.5;
/// Between a surname and a character of given names, a numeral is likely to be part of the name.
const INNER_NUMERAL_GAIN: f32 = 5.0;
const FOREIGN_NAME_COST: f32 = 10.0;
const FOREIGN_CHARACTER_COST: f32 = 4.0;
/// A name is built from characters that seldom stand alone, so frequent words count against it.
const FREQUENT_IN_NAME_COST: f32 = 2.5;

/// A suffix is cheaper on its word than alone, and dearer than in a word that the lexicon has.
const SUFFIX_COST: f32 = 6.0;
const PLACE_SUFFIXES: &[char] = &['市', '县', '镇', '乡', '村', '区', '省', '潭', '湖', '溪', '岛'];
const NOUN_SUFFIXES: &[char] = &['者', '派', '镇', '乡', '县'];

/// Why two characters are in one word on the best path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bond {
    /// They are not.
    #[default]
    Cut,
    /// They are in one entry of the lexicon, which falls apart here.
    Seam,
    Word,
    Unit,
    Name,
    ForeignName,
}

impl Bond {
    pub const COUNT: usize = Self::ForeignName as usize + 1;
}

#[derive(Clone, Copy, Default)]
pub struct Gap {
    pub bond: Bond,
    /// How much dearer the best path that joins here is than the best that cuts.
    pub margin: f32,
    /// The entry that holds the character after this gap on the best path.
    pub word: u64,
    pub length: u8,
    pub pos: u64,
    pub cost: f32,
    /// Whether the characters on its two sides are each left alone, and together look like a new word.
    pub parts_a_pair: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    start: usize,
    end: usize,
    cost: f32,
    bond: Bond,
    seams: Lengths,
    key: u64,
    pos: &'static str,
}

impl Gap {
    pub fn is_cut(&self) -> bool {
        matches!(self.bond, Bond::Cut | Bond::Seam)
    }
}

pub fn gaps(lexicon: &Lexicon, text: &Folded, matches: &[Lengths]) -> Vec<Gap> {
    let edges = edges(&lexicon.lookup(), text, matches);
    let mut forward = vec![(f32::INFINITY, 0); text.len() + 1];
    forward[0].0 = 0.0;
    for (index, edge) in edges.iter().enumerate() {
        let cost = forward[edge.start].0 + edge.cost;
        if cost < forward[edge.end].0 {
            forward[edge.end] = (cost, index);
        }
    }

    let mut backward = vec![f32::INFINITY; text.len() + 1];
    backward[text.len()] = 0.0;
    let mut gaps = vec![Gap { margin: f32::INFINITY, ..Gap::default() }; text.len() + 1];
    for edge in edges.iter().rev() {
        let onward = edge.cost + backward[edge.end];
        backward[edge.start] = backward[edge.start].min(onward);
        for gap in gaps[edge.start + 1..edge.end].iter_mut() {
            gap.margin = gap.margin.min(forward[edge.start].0 + onward);
        }
    }

    let mut end = text.len();
    while end > 0 {
        let edge = &edges[forward[end].1];
        let pos = hash::of_str(edge.pos);
        for (offset, at) in (edge.start..end).enumerate() {
            let bond = match offset {
                0 => Bond::Cut,
                _ if edge.seams.contains(offset) => Bond::Seam,
                _ => edge.bond,
            };
            let margin = gaps[at].margin - (forward[at].0 + backward[at]);
            let length = (end - edge.start).min(9) as u8;
            gaps[at] = Gap {
                bond,
                margin,
                word: edge.key,
                length,
                pos,
                cost: edge.cost,
                parts_a_pair: false,
            };
        }

        if edge.start > 0 {
            gaps[edge.start].parts_a_pair = is_pair(text, &edges[forward[edge.start].1], edge);
        }
        end = edge.start;
    }
    gaps
}

/// Abbreviations and coinages, which no lexicon keeps up with, are mostly a character of content before a noun's.
fn is_pair(text: &Folded, first: &Edge, second: &Edge) -> bool {
    let is_stranded = |edge: &Edge| {
        edge.end - edge.start == 1
            && text.kinds[edge.start] == Kind::Han
            && !MORPHOLOGY.is(text.chars[edge.start], Role::FrequentSingle)
    };
    let is_function_word =
        |edge: &Edge| matches!(edge.pos, "q" | "m" | "r" | "p" | "d" | "c" | "u" | "y");
    let is_noun = |edge: &Edge| edge.pos.is_empty() || edge.pos.starts_with(['n', 'j']);
    is_stranded(first) && is_stranded(second) && !is_function_word(first) && is_noun(second)
}

/// Every word that may stand in the text, in order of start.
fn edges(lookup: &Lookup<'_>, text: &Folded, matches: &[Lengths]) -> Vec<Edge> {
    let mut edges = Vec::with_capacity(text.len() * 2);
    let mut unit_reaches = 0;
    let mut number_reaches = 0;
    for (start, mut lengths) in matches.iter().copied().enumerate() {
        let mut key = 0;
        lengths.insert(1);
        let alone = start >= unit_reaches && !text.kinds[start].is_alphanumeric();
        for length in 1..=lengths.longest() {
            key = hash::mix(key, text.chars[start + length - 1].into());
            if lengths.contains(length) && (length > 1 || alone) {
                let entry = lookup.known(&text.chars[start..start + length], key).entry;
                let (cost, seams, pos) = entry
                    .map_or((UNKNOWN_COST, Lengths::default(), ""), |e| (e.cost, e.seams, e.pos));
                edges.push(Edge {
                    start,
                    end: start + length,
                    cost,
                    bond: Bond::Word,
                    seams,
                    key,
                    pos,
                });

                let suffixes = if pos == "ns" { PLACE_SUFFIXES } else { NOUN_SUFFIXES };
                if length == 2
                    && text.chars.get(start + length).is_some_and(|next| suffixes.contains(next))
                {
                    let (cost, pos) = (cost + SUFFIX_COST, if pos == "ns" { pos } else { "n" });
                    edges.push(Edge {
                        start,
                        end: start + length + 1,
                        cost,
                        bond: Bond::Word,
                        seams: Lengths::default(),
                        key,
                        pos,
                    });
                }
            }
        }

        let mut add = |end: usize, cost: f32, bond: Bond, pos: &'static str| {
            let key = hash::of_str(pos);
            edges.push(Edge { start, end, cost, bond, seams: Lengths::default(), key, pos });
        };
        let c = text.chars[start];
        match text.kinds[start] {
            _ if start < unit_reaches => {}
            Kind::Digit | Kind::Letter => {
                unit_reaches = units::unit_end(text, start);
                let end = units::date_end(text, start, unit_reaches);
                add(
                    unit_reaches,
                    RUN_COST,
                    Bond::Unit,
                    if text.kinds[start] == Kind::Digit { "m" } else { "nx" },
                );
                if end > unit_reaches {
                    add(end, DATE_COST, Bond::Unit, "t");
                }
            }
            Kind::Punctuation
                if matches!(c, '—' | '…' | '─' | '⋯')
                    && (start == 0 || text.chars[start - 1] != c) =>
            {
                add(
                    start + text.chars[start..].iter().take_while(|&&next| next == c).count(),
                    REPEATED_MARK_COST,
                    Bond::Unit,
                    "w",
                );
            }
            Kind::Numeral | Kind::Han
                if start >= number_reaches && (text.kinds[start] == Kind::Numeral || c == '第') =>
            {
                number_reaches = units::number_end(text, start);
                if number_reaches > start + 1 {
                    add(number_reaches, NUMERAL_COST, Bond::Unit, "m");
                }
                let end = units::date_end(text, start, number_reaches);
                if end > number_reaches && number_reaches > start {
                    add(end, NUMERAL_COST, Bond::Unit, "t");
                }
            }
            _ => {}
        }

        if start > 0
            && start == unit_reaches.max(number_reaches)
            && matches!(text.kinds[start - 1], Kind::Digit | Kind::Numeral)
        {
            for length in MORPHOLOGY.prefixes(&text.chars[start..], Role::Measure) {
                add(start + length, MEASURE_COST, Bond::Word, "q");
            }
        }
        if text.kinds[start].is_han() {
            names(&text.chars[start..], |length, cost, bond| add(start + length, cost, bond, "nr"));
        }
    }
    edges
}

/// Offers the people's names that `chars` may start with.
fn names(chars: &[char], mut offer: impl FnMut(usize, f32, Bond)) {
    let frequent =
        |c: char| if MORPHOLOGY.is(c, Role::FrequentSingle) { FREQUENT_IN_NAME_COST } else { 0.0 };
    let surname = match MORPHOLOGY.prefixes(chars, Role::CompoundSurname).longest() {
        0 => usize::from(MORPHOLOGY.is(chars[0], Role::Surname)),
        length => length,
    };

    if surname > 0 {
        let mut cost = SURNAME_COST + frequent(chars[0]);
        for (count, &c) in
            (1..).zip(chars.iter().skip(surname).take(2).take_while(|&&c| Kind::of(c).is_han()))
        {
            cost += if MORPHOLOGY.is(c, Role::GivenName) {
                GIVEN_CHARACTER_COST
            } else {
                UNUSUAL_GIVEN_CHARACTER_COST
            } + frequent(c);
            if count == 2
                && Kind::of(chars[surname]) == Kind::Numeral
                && MORPHOLOGY.is(c, Role::GivenName)
            {
                cost -= INNER_NUMERAL_GAIN;
            }
            offer(
                surname + count,
                cost + if count == 1 { SHORT_GIVEN_NAME_COST } else { 0.0 },
                Bond::Name,
            );
        }
    }

    let mut cost = FOREIGN_NAME_COST;
    for (length, &c) in
        (1..).zip(chars.iter().take(8).take_while(|&&c| MORPHOLOGY.is(c, Role::Transliteration)))
    {
        cost += FOREIGN_CHARACTER_COST + frequent(c);
        if length >= 2 {
            offer(length, cost, Bond::ForeignName);
        }
    }
}
