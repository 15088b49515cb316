//! The kinds of symbol, and where in a text each one stands.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Schema, Sentence, Symbol, TagSet};

/// A rule of Hwang's first layer. Its expressions see the folded context, with `‸` for the symbol.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rule {
    pub excludes: Vec<SmolStr>,
    /// Empty for always.
    pub when: String,
    /// Empty for never.
    pub unless: String,
    pub reason: String,
}

/// An entry of Hwang's pattern table: wherever this text stands, its symbols have this sense.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    pub text: String,
    pub sense: SmolStr,
}

/// Where one of a symbol's forms counts as that symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Stands {
    #[default]
    Anywhere,
    BesideDigit,
    BeforeDigit,
    AfterDigit,
    /// As the last digit of a whole number of two digits or more, which no other symbol joins to another.
    EndingNumber,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SymbolKind {
    pub name: String,
    pub forms: String,
    /// Forms that count only when not doubled: `——` is ordinary punctuation.
    pub lone_forms: String,
    pub senses: TagSet,
    pub rules: Vec<Rule>,
    pub patterns: Vec<Pattern>,
    pub stands: Stands,
    /// A number, or a sign that release 1 did not mark.
    pub is_sign: bool,
    /// A sign that is off is still decided for reading aloud, but is not marked in the text.
    pub is_off: bool,
}

impl Stands {
    fn holds(self, written: &[char], at: usize) -> bool {
        let char_at = |offset: isize| {
            written
                .get(at.wrapping_add_signed(offset))
                .map_or('\0', |&c| crate::text::fold_width(c))
        };
        let is_digit = |offset: isize| char_at(offset).is_ascii_digit();
        let is_near =
            |side: isize| is_digit(side) || (" =-".contains(char_at(side)) && is_digit(2 * side));
        // Among half-width digits, a full-width comma ends a clause and groups nothing.
        let ends_clause = |offset: isize| {
            written.get(at.wrapping_add_signed(offset)) == Some(&'，') && written[at].is_ascii()
        };
        let joins = |offset: isize, side: isize| {
            ".,:/-".contains(char_at(offset)) && is_digit(offset + side) && !ends_clause(offset)
        };

        match self {
            Self::Anywhere => true,
            Self::BesideDigit => {
                is_near(-1) || is_near(1) || ("万萬千kKwW".contains(char_at(-1)) && is_digit(-2))
            }
            // The x of a Latin word is no sign.
            Self::BeforeDigit => {
                is_near(1) && (!written[at].is_alphabetic() || (1..=4).any(|back| is_digit(-back)))
            }
            Self::AfterDigit => is_digit(-1),
            Self::EndingNumber => {
                let length = (0..).take_while(|&back| is_digit(-back)).count() as isize;
                !is_digit(1)
                    && length > 1
                    && !joins(1, 1)
                    && !joins(-length, -1)
                    && char_at(1) != '%'
            }
        }
    }
}

impl SymbolKind {
    /// Replaces any pattern with the same text.
    pub fn set_pattern(&mut self, pattern: Pattern) {
        self.patterns
            .retain(|other| crate::text::fold(&other.text) != crate::text::fold(&pattern.text));
        self.patterns.push(pattern);
    }
}

impl Schema {
    /// Adds an undecided symbol wherever the text has one that the sentence does not list.
    /// A sign that is off goes, unless a person or a file has decided it.
    pub fn mark_symbols(&self, sentence: &mut Sentence, written: &[char]) {
        let is_off =
            |symbol: &Symbol| self.symbols.get(symbol.kind).is_some_and(|kind| kind.is_off);
        sentence.symbols.retain(|symbol| {
            !is_off(symbol)
                || symbol.sense.is_some_and(|sense| sense.is_reviewed() || sense.from_file)
        });
        self.mark(sentence, written, false);
    }

    /// The same with the signs that are off, for reading aloud.
    pub fn mark_all_symbols(&self, sentence: &mut Sentence, written: &[char]) {
        self.mark(sentence, written, true);
    }

    fn mark(&self, sentence: &mut Sentence, written: &[char], wants_all: bool) {
        let is_wanted = |kind: &SymbolKind| wants_all || !kind.is_off;
        let has_digits =
            self.symbols.iter().any(|kind| is_wanted(kind) && kind.stands != Stands::Anywhere);

        let mut found = Vec::new();
        for (at, &c) in written.iter().enumerate() {
            if matches!(c, '\u{4e00}'..='\u{9fff}') || (!has_digits && c.is_ascii_alphanumeric()) {
                continue;
            }
            let has_form = |kind: &SymbolKind| {
                is_wanted(kind) && (kind.forms.contains(c) || kind.lone_forms.contains(c))
            };
            let Some(kind) = self
                .symbols
                .iter()
                .position(has_form)
                .filter(|&kind| self.symbols[kind].stands.holds(written, at))
            else {
                continue;
            };

            let lone_forms = &self.symbols[kind].lone_forms;
            let is_lone_form = |at: usize| written.get(at).is_some_and(|&c| lone_forms.contains(c));
            let doubled =
                is_lone_form(at) && (is_lone_form(at + 1) || is_lone_form(at.wrapping_sub(1)));
            if !doubled && sentence.symbol_at(at).is_none() {
                found.push(Symbol { at, kind, ..Symbol::default() });
            }
        }
        sentence.symbols.append(&mut found);
        sentence.symbols.sort_by_key(|symbol| symbol.at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_are_marked_only_on_request_and_only_beside_numbers() {
        let (mut schema, text) = (Schema::built_in(), "box 3x5，101號，1.25，8，C++，20%");
        let marked = |schema: &Schema| {
            let mut sentence = Sentence::new(text);
            schema.mark_symbols(&mut sentence, &text.chars().collect::<Vec<_>>());
            sentence.symbols.iter().map(|symbol| symbol.at).collect::<Vec<_>>()
        };
        assert_eq!(marked(&schema), [0; 0]);
        schema.show_signs(true).unwrap();
        assert_eq!(marked(&schema), [5, 10, 14]);
    }

    #[test]
    fn a_doubled_long_dash_is_no_symbol_but_each_short_one_is() {
        let mut sentence = Sentence::new("甲——乙—丙--丁");
        let written: Vec<char> = sentence.text.chars().collect();
        Schema::blank().mark_symbols(&mut sentence, &written);
        assert_eq!(sentence.symbols.iter().map(|symbol| symbol.at).collect::<Vec<_>>(), [4, 6, 7]);
    }
}
