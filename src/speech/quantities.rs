//! A number on its own: a quantity with its unit, or a sum of money.

use std::sync::LazyLock;

use super::numbers::{digit_by_digit, quantity};
use super::reader::Reader;
use crate::lexicon::{MORPHOLOGY, Role};
use crate::text::Kind;

/// Before these, 2 is a rank or a name and so 二.
const AFTER_A_RANK: &str =
    "月 日 号 楼 年级 班 级 期 季度 段 巷 弄 两 阵 线 等 代 版 区 馆 厅 手 路 战 胎 审";
/// After these too.
const BEFORE_A_RANK: &str = "第 图 表 周 星期 礼拜 初 高 大 国 方案 步骤 选项 问题 例 之 其";

static UNITS: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    ron::from_str(include_str!("../../assets/units.ron")).expect("assets/units.ron is valid")
});

/// A unit: where it ends, and its reading if it is not read as written.
type Unit = (usize, Option<&'static str>);

impl Reader<'_> {
    /// The end of the digits at `at`, with their points and thousands' commas.
    pub(super) fn number_end(&self, at: usize) -> usize {
        let is_group = |index: usize| {
            // A wide comma groups only wide digits. Between narrow ones it is the sentence's own.
            let is_wide =
                |index: usize| self.text.written.get(index).is_some_and(|c| !c.is_ascii());
            self.char(index) == ','
                && (!is_wide(index) || is_wide(index + 1))
                && (1..=3).all(|k| self.is_digit(index + k))
                && !self.is_digit(index + 4)
        };
        let is_inner = |index: usize| {
            index > at && ((self.char(index) == '.' && self.is_digit(index + 1)) || is_group(index))
        };
        (at..).find(|&index| !self.is_digit(index) && !is_inner(index)).unwrap_or(at)
    }

    pub(super) fn unit_at(&self, at: usize) -> Option<Unit> {
        let listed = UNITS.iter().find_map(|(written, spoken)| {
            let end = at + self.word_at(at, written)?;
            (!written.is_ascii() || !self.char(end).is_ascii_alphanumeric())
                .then_some((end, Some(spoken.as_str())))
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
        let is_joint =
            self.joins_range(joint) || self.sense(joint) == "other" || self.char(joint) == '、';
        (is_joint && self.is_digit(start)).then(|| (start, self.number_end(start)))
    }

    pub(super) fn read_quantity(&mut self, start: usize) -> usize {
        let end = self.number_end(start);
        let written = self.text.slice(start..end);
        self.note_opening(start, end);
        if self.is_year(start, end) || self.is_code(start, end) {
            self.dialled_to = self.is_dialled(start, end).then_some(end);
            self.say(digit_by_digit(&written));
            return end;
        }

        // In 10-20% the sign belongs to both numbers, and is said once, first.
        let last = self
            .range_end(end)
            .filter(|_| self.char(self.skip_spaces(end)) != '、')
            .map_or(end, |range| range.1);
        let shares_sign = start > 1 && self.is_digit(start - 2) && self.joins_range(start - 1);
        if let Some(sign) =
            [('%', "百分之"), ('‰', "千分之")].into_iter().find(|sign| self.char(last) == sign.0)
        {
            self.say(if shares_sign { "" } else { sign.1 }.to_owned() + &quantity(&written));
            return end + usize::from(last == end);
        }

        let scale_end = end
            + self
                .word_at(end, "万亿 万 亿 千 百")
                .filter(|_| self.word_at(end, "千克 千米 千瓦 千卡").is_none())
                .unwrap_or(0);
        let unit_start = Some(self.skip_spaces(scale_end))
            .filter(|&at| self.unit_at(at).is_some())
            .unwrap_or(scale_end);
        let unit = self.unit_at(unit_start);
        let after = self.read_per(unit.map_or(scale_end, |unit| unit.0));
        let counts =
            (unit.is_some() || scale_end > end || after.is_some() || self.names_a_thing(last))
                && !self.is_rank(start, last);
        self.say(if written == "2" && counts { "两".to_owned() } else { quantity(&written) });
        self.copy(end..scale_end);
        match unit.filter(|unit| unit.1.is_some() || after.is_some()) {
            Some(unit) => self.say_unit(unit_start, unit),
            None => return after.unwrap_or(scale_end),
        }
        after.or(unit.map(|unit| unit.0)).unwrap_or(scale_end)
    }

    /// Measure words are an open class, so any word but a function word may be one.
    fn names_a_thing(&self, at: usize) -> bool {
        let (at, is_han) = (self.skip_spaces(at), self.text.kinds.get(at) == Some(&Kind::Han));
        self.unit_at(at).is_some()
            || self.char(at) == '人'
            || (is_han
                && !MORPHOLOGY.is(self.char(at), Role::FrequentSingle)
                && self.word_at(at, "乘 除 加 减 比 等于").is_none())
    }

    /// In 第1、2集, the 第 is for both numbers.
    fn is_rank(&self, start: usize, end: usize) -> bool {
        let is_listed = |at: &usize| {
            self.is_digit(*at)
                || " 、~和与及至到".contains(self.char(*at))
                || self.sense(*at) == "interval"
        };
        let first = (0..start).rev().take_while(is_listed).last().unwrap_or(start);
        let follows_rank =
            BEFORE_A_RANK.split(' ').any(|word| self.follows(start, word.chars().count(), word));

        self.follows(first, 1, "第")
            || (follows_rank && self.unit_at(end).is_none())
            || self.word_at(self.skip_spaces(end), AFTER_A_RANK).is_some()
            || self.char(start.wrapping_sub(1)).is_ascii_alphabetic()
                && !self.is_times_sign(start - 1)
            || matches!(self.sense(self.previous(start)), "versus" | "figure" | "product")
    }

    pub(super) fn joins_range(&self, at: usize) -> bool {
        self.sense(at) == "interval"
            || self.sign(at) == "range"
            || (self.sign(at).is_empty() && "~〜至到".contains(self.char(at)))
    }

    /// A number opens a new amount unless it closes a range, as in 50元-80元.
    pub(super) fn note_opening(&mut self, start: usize, end: usize) {
        const LONGEST_UNIT: usize = 3;
        let before = self.previous(start);
        let closes_range = self.opening.reaches > 0
            && self.joins_range(before)
            && before <= self.opening.reaches + LONGEST_UNIT;
        if !closes_range {
            self.opening.piece =
                self.pieces.len().saturating_sub(usize::from(self.sense(before) == "negative"));
        }
        self.opening.reaches = end;
    }

    /// Chinese puts "per" first: 60km/h is 每小时六十公里. Says that part, and returns where it ends.
    pub(super) fn read_per(&mut self, unit_end: usize) -> Option<usize> {
        let slash = self.skip_spaces(unit_end);
        let start = self.skip_spaces(slash + 1);
        let count_end = self.number_end(start);
        let by_name = self
            .word_at(count_end, "月 年 日 天 周 人 小时 两 晚 堂 趟")
            .map(|length| (count_end + length, None));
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
}
