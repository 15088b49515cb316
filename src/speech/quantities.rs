//! A number on its own: a quantity with its unit, or a sum of money.

use std::sync::LazyLock;

use super::numbers::{digit_by_digit, quantity};
use super::reader::Reader;
use crate::lexicon::{MORPHOLOGY, Role};
use crate::text::Script;

static UNITS: LazyLock<Vec<(String, String)>> =
    LazyLock::new(|| ron::from_str(include_str!("../../assets/units.ron")).expect("assets/units.ron is valid"));

/// A unit: where it ends, and its reading if it is not read as written.
type Unit = (usize, Option<&'static str>);

impl Reader<'_> {
    /// The end of the digits at `at`, with their points and thousands' commas.
    pub(super) fn number_end(&self, at: usize) -> usize {
        let is_group = |index: usize| {
            self.text.written.get(index) == Some(&',')
                && (1..=3).all(|k| self.is_digit(index + k))
                && !self.is_digit(index + 4)
        };
        let is_inner =
            |index: usize| index > at && ((self.char(index) == '.' && self.is_digit(index + 1)) || is_group(index));
        (at..).find(|&index| !self.is_digit(index) && !is_inner(index)).unwrap_or(at)
    }

    pub(super) fn unit_at(&self, at: usize) -> Option<Unit> {
        let listed = UNITS.iter().find_map(|(written, spoken)| {
            let end = at + self.word_at(at, written)?;
            (!written.is_ascii() || !self.char(end).is_ascii_alphanumeric()).then_some((end, Some(spoken.as_str())))
        });
        let measure = MORPHOLOGY.prefixes(self.text.chars.get(at..)?, Role::Measure).longest();
        listed.or((measure > 0).then_some((at + measure, None)))
    }

    fn say_unit(&mut self, start: usize, (end, spoken): Unit) {
        match spoken {
            Some(words) => self.say(words),
            None => self.copy(start..end),
        }
    }

    /// The number on the far side of a range that this one starts.
    pub(super) fn range_end(&self, end: usize) -> Option<(usize, usize)> {
        let joint = self.skip_spaces(end);
        let start = self.skip_spaces(joint + 1);
        let is_joint = self.joins_range(joint) || self.sense(joint) == "other" || self.char(joint) == '、';
        (is_joint && self.is_digit(start)).then(|| (start, self.number_end(start)))
    }

    pub(super) fn read_quantity(&mut self, start: usize) -> usize {
        let end = self.number_end(start);
        let written = self.text.slice(start..end);
        self.note_opening(start, end);
        if self.is_year(start, end) || self.is_code(start, end) {
            self.say(digit_by_digit(&written));
            return end;
        }
        // In 10-20% the sign belongs to both numbers, and is said once, first.
        let last =
            self.range_end(end).filter(|_| self.char(self.skip_spaces(end)) != '、').map_or(end, |range| range.1);
        let shares_sign = start > 1 && self.is_digit(start - 2) && self.joins_range(start - 1);
        if let Some(sign) = [('%', "百分之"), ('‰', "千分之")].into_iter().find(|sign| self.char(last) == sign.0)
        {
            self.say(if shares_sign { "" } else { sign.1 }.to_owned() + &quantity(&written));
            return end + usize::from(last == end);
        }
        let scale_end = end
            + self
                .word_at(end, "万亿 万 亿 千 百")
                .filter(|_| self.word_at(end, "千克 千米 千瓦 千卡").is_none())
                .unwrap_or(0);
        let unit_start =
            Some(self.skip_spaces(scale_end)).filter(|&at| self.unit_at(at).is_some()).unwrap_or(scale_end);
        let unit = self.unit_at(unit_start);
        let after = unit.and_then(|unit| self.read_per(unit.0));
        let takes_two_as_written = self.char(start.wrapping_sub(1)) == '第'
            || self.word_at(last, "月 日 号 楼 年级 班 级 期 季度 段 巷 弄 两 阵").is_some();
        let counts = (unit.is_some() || scale_end > end || self.unit_at(last).is_some() || self.char(last) == '人')
            && !takes_two_as_written
            && !matches!(self.sense(self.previous(start)), "versus" | "figure" | "product");
        self.say(if written == "2" && counts { "两".to_owned() } else { quantity(&written) });
        self.copy(end..scale_end);
        match unit.filter(|unit| unit.1.is_some() || after.is_some()) {
            Some(unit) => self.say_unit(unit_start, unit),
            None => return scale_end,
        }
        after.or(unit.map(|unit| unit.0)).unwrap_or(scale_end)
    }

    pub(super) fn joins_range(&self, at: usize) -> bool {
        self.sense(at) == "interval" || "~〜至到".contains(self.char(at))
    }

    /// A number opens a new amount unless it closes a range, as in 50元-80元.
    fn note_opening(&mut self, start: usize, end: usize) {
        const LONGEST_UNIT: usize = 3;
        let before = self.previous(start);
        let closes_range =
            self.opening.reaches > 0 && self.joins_range(before) && before <= self.opening.reaches + LONGEST_UNIT;
        if !closes_range {
            self.opening.piece = self.pieces.len().saturating_sub(usize::from(self.sense(before) == "negative"));
        }
        self.opening.reaches = end;
    }

    /// Chinese puts "per" first: 60km/h is 每小时六十公里. Says that part, and returns where it ends.
    fn read_per(&mut self, unit_end: usize) -> Option<usize> {
        let slash = self.skip_spaces(unit_end);
        let start = self.skip_spaces(slash + 1);
        let count_end = self.number_end(start);
        let by_name = self.word_at(count_end, "月 年 日 天 周 人 小时").map(|length| (count_end + length, None));
        let unit = self.unit_at(count_end).or(by_name).filter(|_| self.sense(slash) == "per")?;
        let waiting = self.pieces.split_off(self.opening.piece);
        self.say("每");
        if count_end > start {
            self.say(quantity(&self.text.slice(start..count_end)));
        }
        self.say_unit(count_end, unit);
        self.pieces.extend(waiting);
        Some(unit.0)
    }

    /// Reads a currency sign, with the country before it, and its sum.
    pub(super) fn read_money(&mut self, at: usize) -> Option<usize> {
        let sign = if self.char(at + 2) == '$' && self.word_at(at, "NT US HK").is_some() { at + 2 } else { at };
        let start = sign + 1;
        if !self.is_digit(start) || !"$¥￥€£".contains(self.char(sign)) {
            return None;
        }
        let end = self.number_end(start);
        let scale_end = end + self.word_at(end, "万亿 万 亿").unwrap_or(0);
        if self.char(at) == 'N' && !self.follows(at, 3, "台币") {
            self.say("新台币");
        }
        let sum = self.text.slice(start..end);
        self.say(if sum == "2" { "两".to_owned() } else { quantity(&sum) });
        self.copy(end..scale_end);
        if self.word_at(scale_end, "元 美元 港元 欧元 英镑 块").is_none() {
            self.say(match self.char(at) {
                '€' => "欧元",
                '£' => "英镑",
                'H' => "港元",
                'U' => "美元",
                '$' if self.script == Script::Simplified => "美元",
                _ => "元",
            });
        }
        Some(scale_end)
    }
}
