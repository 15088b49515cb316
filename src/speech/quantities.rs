//! A number on its own: a quantity with its unit, a year, or a string of digits.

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

    fn unit_at(&self, at: usize) -> Option<Unit> {
        let listed = UNITS.iter().find_map(|(written, spoken)| {
            let end = at + self.word_at(at, written)?;
            (!self.char(end).is_ascii_alphanumeric()).then_some((end, Some(spoken.as_str())))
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
    fn range_end(&self, end: usize) -> Option<(usize, usize)> {
        let joint = self.skip_spaces(end);
        let start = self.skip_spaces(joint + 1);
        let is_joint = matches!(self.sense(joint), "interval" | "other") || "~〜至到、".contains(self.char(joint));
        (is_joint && self.is_digit(start)).then(|| (start, self.number_end(start)))
    }

    fn is_year(&self, start: usize, end: usize) -> bool {
        let looks_like_one = |start: usize, end: usize| {
            end - start == 4 && self.text.slice(start..end).parse().is_ok_and(|year: u32| (1000..2200).contains(&year))
        };
        let names_years = |end: usize| self.word_at(self.skip_spaces(end), "年 赛季 学年 财年 球季 届").is_some();
        let is_span = self.follows(start, 3, "历时 长达 持续 距今 已有 超过 将近")
            || self.word_at(end, "年历史 年的历史").is_some();
        let is_bare = |end: usize| self.unit_at(end).is_none() && self.word_at(end, "万 亿 多 余 %").is_none();
        let joint = self.previous(start);
        let ends_range =
            matches!(self.sense(joint), "interval" | "other") && joint >= 4 && looks_like_one(joint - 4, joint);
        match self.range_end(end) {
            None if is_span => false,
            _ if ends_range => (end - start == 2 || looks_like_one(start, end)) && (names_years(end) || is_bare(end)),
            Some((next, last)) => {
                looks_like_one(start, end) && (names_years(last) || (looks_like_one(next, last) && is_bare(last)))
            }
            None => looks_like_one(start, end) && names_years(end),
        }
    }

    /// Whether the digits name something and count nothing.
    fn is_code(&self, start: usize, end: usize) -> bool {
        let digits = &self.text.chars[start..end];
        if !digits.iter().all(char::is_ascii_digit) {
            return false;
        }
        let (before, after) = (self.sense(self.previous(start)), self.sense(self.skip_spaces(end)));
        let after_bracket = self.char(end) == ')' && digits[0] == '0';
        let is_counted = self.unit_at(end).is_some() || self.word_at(end, "万 亿 多 余 %").is_some();
        let is_dialled = digits.len() >= 3
            && !is_counted
            && self.follows(start, 8, "电话 拨 热线 专线 分机 手机 传真 号码 邮编 编号 尾号 致电");
        let is_model = before == "product" || self.char(start.wrapping_sub(1)).is_ascii_alphabetic();
        // The mainland says 歼二零, and Taiwan F十六.
        let spelled_from = if before == "product" && self.script == Script::Simplified { 2 } else { 3 };
        [before, after].contains(&"telephone")
            || (digits.len() > 1 && digits[0] == '0' && self.word_at(end, "月 日 号 时 点").is_none())
            || after_bracket
            || is_dialled
            || (is_model && digits.len() >= spelled_from && self.unit_at(end).is_none_or(|unit| unit.1.is_none()))
            || (digits.len() >= 10 && !is_counted)
            || (digits.len() >= 3 && self.word_at(end, "室 房 次列车 路公").is_some())
    }

    pub(super) fn read_quantity(&mut self, start: usize) -> usize {
        let end = self.number_end(start);
        let written = self.text.slice(start..end);
        if self.is_year(start, end) || self.is_code(start, end) {
            self.say(digit_by_digit(&written));
            return end;
        }
        // In 10-20% the sign belongs to both numbers, and is said once, first.
        let last =
            self.range_end(end).filter(|_| self.char(self.skip_spaces(end)) != '、').map_or(end, |range| range.1);
        let shares_sign = start > 1
            && self.is_digit(start - 2)
            && (self.sense(start - 1) == "interval" || "~〜至到".contains(self.char(start - 1)));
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
        let is_ordinal = self.char(start.wrapping_sub(1)) == '第'
            || self.word_at(end, "月 日 号 楼 年级 班 级 期 季度 段 巷 弄").is_some();
        let counts = (unit.is_some() || scale_end > end)
            && !is_ordinal
            && !matches!(self.sense(self.previous(start)), "versus" | "figure" | "product");
        self.say(if written == "2" && counts { "两".to_owned() } else { quantity(&written) });
        self.copy(end..scale_end);
        match unit.filter(|unit| unit.1.is_some() || after.is_some()) {
            Some(unit) => self.say_unit(unit_start, unit),
            None => return scale_end,
        }
        after.or(unit.map(|unit| unit.0)).unwrap_or(scale_end)
    }

    /// Chinese puts "per" first: 60km/h is 每小时六十公里. Says that part, and returns where it ends.
    fn read_per(&mut self, unit_end: usize) -> Option<usize> {
        let slash = self.skip_spaces(unit_end);
        let start = self.skip_spaces(slash + 1);
        let count_end = self.number_end(start);
        let by_name = self.word_at(count_end, "月 年 日 天 周 人 小时").map(|length| (count_end + length, None));
        let unit = self.unit_at(count_end).or(by_name).filter(|_| self.sense(slash) == "per")?;
        // It also goes before the first number of a range, which has just been said.
        let earlier = self.pieces.iter().rev().take_while(|piece| matches!(piece, super::Piece::Spoken(_))).count();
        let waiting = self.pieces.split_off(self.pieces.len() - earlier);
        self.say("每");
        if count_end > start {
            self.say(quantity(&self.text.slice(start..count_end)));
        }
        self.say_unit(count_end, unit);
        self.pieces.extend(waiting);
        Some(unit.0)
    }

    pub(super) fn read_money(&mut self, sign: usize) -> usize {
        let end = self.number_end(sign + 1);
        let scale_end = end + self.word_at(end, "万亿 万 亿").unwrap_or(0);
        self.say(quantity(&self.text.slice(sign + 1..end)));
        self.copy(end..scale_end);
        if self.word_at(scale_end, "元 美元 欧元 英镑 块").is_none() {
            self.say(match self.char(sign) {
                '€' => "欧元",
                '£' => "英镑",
                '$' if self.follows(sign, 2, "US")
                    || (self.script == Script::Simplified && !self.follows(sign, 2, "NT HK")) =>
                {
                    "美元"
                }
                _ => "元",
            });
        }
        scale_end
    }
}
