//! Sums of money, with the currency before or after them.

use super::numbers::quantity;
use super::reader::Reader;
use crate::text::Script;

/// How each is written, what is said before the sum, and what after it. Longer forms come first.
const CURRENCIES: [(&str, &str, &str); 13] = [
    ("NT$ NTD TWD NT", "新台币", "元"),
    ("US$ USD", "", "美元"),
    ("HK$ HKD", "", "港元"),
    ("RMB CNY", "人民币", "元"),
    ("JP¥ JP￥ JPY", "", "日元"),
    ("AU$ A$ AUD", "", "澳元"),
    ("CA$ C$ CAD", "", "加元"),
    ("S$ SGD", "", "新加坡元"),
    ("€ EUR", "", "欧元"),
    ("£ ￡ GBP", "", "英镑"),
    ("₩ KRW", "", "韩元"),
    ("¥ ￥", "", "元"),
    ("$", "", "元"),
];
const SPOKEN_CURRENCIES: &str = "元 美元 美金 港元 港币 欧元 英镑 日元 日圆 日币 块";
/// Letters that multiply a sum, each with its power of ten.
const MULTIPLIERS: [(&str, usize); 4] = [("k K", 3), ("w W", 4), ("M m", 6), ("bn B", 9)];

/// Moves the decimal point to the right.
pub fn scaled(number: &str, places: usize) -> String {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let padded = format!("{fraction:0<places$}");
    let (moved, rest) = padded.split_at(places);
    format!("{whole}{moved}{}{rest}", if rest.is_empty() { "" } else { "." })
}

impl Reader<'_> {
    /// Its end, and its words before and after the sum.
    fn currency_at(&self, at: usize) -> Option<(usize, &'static str, &'static str)> {
        let found = CURRENCIES.iter().find_map(|&(forms, before, after)| {
            Some((at + self.word_at(at, forms)?, before, after))
        })?;
        let is_in_word = |inner: usize, outer: usize| {
            self.char(inner).is_ascii_alphabetic() && self.char(outer).is_ascii_alphabetic()
        };

        match found {
            (end, ..) if is_in_word(at, at.wrapping_sub(1)) || is_in_word(end - 1, end) => None,
            // Windows NT 4 is no sum.
            (end, ..) if self.text.slice(at..end) == "NT" && self.follows(at, 8, "Windows") => None,
            (end, ..) if self.char(at) == '$' && self.script == Script::Simplified => {
                Some((end, "", "美元"))
            }
            _ => Some(found),
        }
    }

    /// The words of the sum at `start`, with any 万 or letter that multiplies it, and its end.
    fn sum_at(&self, start: usize) -> (String, usize) {
        let end = self.number_end(start);
        let number = self.text.slice(start..end);
        let by_letter = MULTIPLIERS
            .iter()
            .find_map(|&(forms, places)| Some((end + self.word_at(end, forms)?, places)));
        if let Some((end, places)) =
            by_letter.filter(|found| !self.char(found.0).is_ascii_alphabetic())
        {
            return (quantity(&scaled(&number, places)), end);
        }

        let scale_end = end + self.word_at(end, "万亿 千万 百万 万 亿").unwrap_or(0);
        (
            if number == "2" { "两".to_owned() } else { quantity(&number) }
                + &self.text.slice(end..scale_end),
            scale_end,
        )
    }

    /// Reads a sum that starts at `at` with its currency or with its digits, and returns its end.
    pub(super) fn read_money(&mut self, at: usize) -> Option<usize> {
        let (words, end, before, after) = if self.is_digit(at) {
            let (words, sum_end) = self.sum_at(at);
            let (end, before, after) = self.currency_at(self.skip_spaces(sum_end))?;
            // In 2杯$90 and 2 $90, the sign belongs to the next number.
            (!self.is_digit(self.skip_spaces(end))).then_some((words, end, before, after))?
        } else {
            let (sign_end, before, after) = self.currency_at(at)?;
            let start = Some(self.skip_spaces(sign_end)).filter(|&start| self.is_digit(start))?;
            let (words, end) = self.sum_at(start);
            // Only dollars are counted in millions by a letter.
            (
                words,
                end,
                before,
                if self.char(at) == '$' && "MB".contains(self.char(end - 1)) {
                    "美元"
                } else {
                    after
                },
            )
        };

        self.note_opening(at, end);
        let before = if self.follows(at, 3, "台币 人民币") { "" } else { before };
        let after = if self.word_at(end, SPOKEN_CURRENCIES).is_some() { "" } else { after };
        self.say(format!("{before}{words}{after}"));
        Some(self.read_per(end).unwrap_or(end))
    }
}
