//! Numbers that a custom of writing has shortened: 5F, 35w, 4'35", 386 000, 1米83 and 85折.

use super::money::scaled;
use super::numbers::{digit_by_digit, quantity};
use super::reader::Reader;

const OF_MONEY: &str =
    "薪 收入 工资 存款 预算 首付 价 卖 赚 花 粉丝 播放 销量 点赞 阅读 贷 奖金 年终 融资 落地";
const OF_POWER: &str =
    "灯 功率 功耗 快充 充电 耗电 省电 电源 瓦 喇叭 音箱 马达 电机 微波 吹风 输出";
const NEARBY: usize = 14;

impl Reader<'_> {
    fn is_near(&self, at: usize, words: &str) -> bool {
        self.follows((at + NEARBY).min(self.text.len()), 2 * NEARBY, words)
    }

    /// Reads the number at `start` if it is one of these, and returns its end.
    pub(super) fn read_shorthand(&mut self, start: usize) -> Option<usize> {
        let end = self.number_end(start);
        let (words, end) = self
            .with_letter(start, end)
            .or_else(|| self.with_primes(start, end))
            .or_else(|| self.in_groups(start, end))
            .or_else(|| self.by_custom(start, end))?;

        self.note_opening(start, end);
        self.say(words);
        Some(self.read_per(end).unwrap_or(end))
    }

    fn with_letter(&self, start: usize, end: usize) -> Option<(String, usize)> {
        let (number, before) = (self.text.slice(start..end), self.char(start.wrapping_sub(1)));
        if self.char(end + 1).is_ascii_alphanumeric() || before.is_ascii_alphabetic() {
            return None;
        }

        let counted = if number == "2" { "两".to_owned() } else { quantity(&number) };
        let words = match self.char(end) {
            'W' | 'w' if self.is_near(start, OF_POWER) => counted + "瓦",
            'W' if !self.is_near(start, OF_MONEY) => counted + "瓦",
            'W' | 'w' => counted + "万",
            'K' | 'k'
                if self.is_near(start, OF_MONEY)
                    && !self.is_near(start, "屏 电视 画质 显示 金 视频") =>
            {
                quantity(&scaled(&number, 3))
            }
            'F' if self.is_near(start, "华氏") => return None,
            'F' if number.len() <= 3 && !number.contains('.') => quantity(&number) + "楼",
            _ => return None,
        };
        Some((words, end + 1))
    }

    /// Minutes and seconds, or feet and inches.
    fn with_primes(&self, start: usize, end: usize) -> Option<(String, usize)> {
        let last = self.number_end(end + 1);
        if !"'’′".contains(self.char(end)) || last == end + 1 {
            return None;
        }

        let [first, second] = [start..end, end + 1..last].map(|span| self.text.slice(span));
        let mark = self.word_at(last, "'' ’’ \" ” ″").or((second.len() == 2).then_some(0))?;
        let [large, small] =
            if self.follows(start, 6, "身高") { ["英尺", "英寸"] } else { ["分", "秒"] };
        let zero = if second.starts_with('0') && !quantity(&second).starts_with('零') {
            "零"
        } else {
            ""
        };
        let first = if first == "2" { "两".to_owned() } else { quantity(&first) };
        Some((format!("{first}{large}{zero}{}{small}", quantity(&second)), last + mark))
    }

    /// Thousands set apart by spaces. A telephone number's groups count nothing.
    fn in_groups(&self, start: usize, end: usize) -> Option<(String, usize)> {
        let is_group = |at: usize| {
            self.char(at).is_whitespace()
                && (1..=3).all(|k| self.is_digit(at + k))
                && !self.is_digit(at + 4)
        };
        let mut last = end;
        while is_group(last) {
            last += 4;
        }

        let digits: String = self.text.slice(start..last).split_whitespace().collect();
        let is_amount = self.is_counted(last) || self.char(last) == '人' || digits.ends_with("000");
        let can_lead = end - start <= 3
            && self.char(start) != '0'
            && !self.is_digit(self.previous(start))
            && self.char(self.previous(start)) != '+';
        (last > end && is_amount && can_lead && !digits.contains('.'))
            .then(|| (quantity(&digits), last))
    }

    /// A discount, and the centimetres of a height, are said digit by digit.
    fn by_custom(&self, start: usize, end: usize) -> Option<(String, usize)> {
        let is_discount = self.char(end) == '折' && self.char(end - 1) != '0';
        let back = |distance: usize| self.char(start.wrapping_sub(distance));
        let is_height = back(1) == '米'
            && "12一两".contains(back(2))
            && !back(3).is_ascii_digit()
            && self.word_at(end, "厘米 公分 cm").is_none();
        (end - start == 2 && (is_discount || is_height))
            .then(|| (digit_by_digit(&self.text.slice(start..end)), end))
    }
}
