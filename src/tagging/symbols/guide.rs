//! What is known of a symbol before any counting: the rule layer, the pattern table and the cue words.

use anyhow::{Context, Result};
use regex::{Regex, RegexBuilder};

use crate::corpus::{SymbolKind, TagId};
use crate::text::{Folded, Kind, fold};

/// How many characters on each side a rule sees.
const RULE_REACH: usize = 14;
const MAX_EXPRESSION_BYTES: usize = 1 << 20;

#[derive(Clone)]
struct Rule {
    excludes: Vec<TagId>,
    when: Option<Regex>,
    unless: Option<Regex>,
    reason: String,
}

#[derive(Clone)]
pub struct Guide {
    rules: Vec<Rule>,
    /// Folded and in lower case, the longest first.
    patterns: Vec<(Vec<char>, TagId)>,
    /// Folded.
    pub cues: Vec<(TagId, Vec<String>)>,
    senses: usize,
}

impl Guide {
    pub fn new(kind: &SymbolKind) -> Result<Self> {
        let senses = &kind.senses;
        let compile = |expression: &str| {
            let built = (!expression.is_empty())
                .then(|| RegexBuilder::new(expression).size_limit(MAX_EXPRESSION_BYTES).build());
            built
                .transpose()
                .with_context(|| format!("a rule of `{}` has a bad expression", kind.name))
        };

        // A rule knows nothing of a sense that the user added or merged into, so it may not exclude one.
        let built_in = |code: &smol_str::SmolStr| {
            senses.iter().find(|(_, tag)| tag.built_in && tag.origin == *code).map(|(id, _)| id)
        };
        let rule = |rule: &crate::corpus::Rule| {
            let excludes = rule.excludes.iter().filter_map(built_in).collect();
            Ok(Rule {
                excludes,
                when: compile(&rule.when)?,
                unless: compile(&rule.unless)?,
                reason: rule.reason.clone(),
            })
        };

        let pattern = |pattern: &crate::corpus::Pattern| {
            Some((
                fold(&pattern.text).to_ascii_lowercase().chars().collect(),
                senses.find_origin(&pattern.sense)?,
            ))
        };
        let mut patterns: Vec<(Vec<char>, TagId)> =
            kind.patterns.iter().filter_map(pattern).collect();
        patterns.sort_by_key(|pattern| std::cmp::Reverse(pattern.0.len()));
        let cues = senses
            .iter()
            .map(|(id, tag)| {
                (id, fold(&tag.examples).split_whitespace().map(str::to_owned).collect())
            })
            .collect();
        Ok(Self {
            rules: kind.rules.iter().map(rule).collect::<Result<_>>()?,
            patterns,
            cues,
            senses: senses.iter().count(),
        })
    }

    /// The senses that the symbol at `at` cannot have, each with its reason. Never all of them.
    pub fn exclusions(&self, text: &Folded, at: usize) -> Vec<(TagId, &str)> {
        let mut found: Vec<(TagId, &str)> = Vec::new();
        if self.rules.is_empty() {
            return found;
        }

        let (left, right) = (
            text.slice(at.saturating_sub(RULE_REACH)..at),
            text.slice(at + 1..text.len().min(at + 1 + RULE_REACH)),
        );
        let context = format!("{}‸{}", left.trim_end(), right.trim_start());
        let matches = |expression: &Option<Regex>| {
            expression.as_ref().map(|expression| expression.is_match(&context))
        };
        for rule in self.rules.iter().filter(|rule| {
            matches(&rule.when).unwrap_or(true) && !matches(&rule.unless).unwrap_or(false)
        }) {
            for &sense in &rule.excludes {
                if found.iter().all(|known| known.0 != sense) {
                    found.push((sense, &rule.reason));
                }
            }
        }
        if found.len() >= self.senses { Vec::new() } else { found }
    }

    /// The sense that the pattern table gives to the symbol at `at`.
    pub fn pattern(&self, text: &Folded, at: usize) -> Option<TagId> {
        // 24/7 is not found inside 124/70.
        let runs_on = |a: usize, b: usize| {
            text.kinds.get(a).is_some_and(|&kind| {
                matches!(kind, Kind::Digit | Kind::Letter) && text.kinds.get(b) == Some(&kind)
            })
        };

        let stands_at = |pattern: &[char], start: usize| {
            let end = start + pattern.len();
            let same = text.chars.get(start..end).is_some_and(|chars| {
                chars.iter().map(char::to_ascii_lowercase).eq(pattern.iter().copied())
            });
            same && !runs_on(start.wrapping_sub(1), start) && !runs_on(end - 1, end)
        };
        let covers = |pattern: &[char]| {
            (0..pattern.len().min(at + 1)).any(|offset| stands_at(pattern, at - offset))
        };
        self.patterns.iter().find(|(pattern, _)| covers(pattern)).map(|&(_, sense)| sense)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::corpus::Schema;

    #[test]
    fn no_month_has_32_days() {
        let slash = &Schema::built_in().symbols[0];
        let guide = Guide::new(slash).unwrap();
        let reason = |text: &str, sense| {
            let found = guide.exclusions(&Folded::new(text), 2);
            found
                .iter()
                .find(|(id, _)| slash.senses.code(*id) == sense)
                .map(|(_, reason)| reason.to_string())
        };
        assert_eq!(reason("是３／３２拍", "date").as_deref(), Some("no month has that many days"));
        assert_eq!((reason("是３／３２拍", "meter"), reason("是３／３１拍", "date")), (None, None));
    }

    #[test]
    fn a_pattern_matches_in_any_width_but_not_inside_a_longer_number() {
        let slash = &Schema::built_in().symbols[0];
        let guide = Guide::new(slash).unwrap();
        assert_eq!(guide.pattern(&Folded::new("４２／７可協助"), 2), slash.senses.find("other"));
        assert_eq!(guide.pattern(&Folded::new("142/7"), 3), None);
    }
}
