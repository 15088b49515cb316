//! A small subset of the Corpus Query Language: `[pos="v"] []{0,2} [sem="B.*" & word!="書"]`.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use regex::{Regex, RegexBuilder};

use super::{Layer, Schema, Sentence, SetId, Shape, Token};
use crate::text::{Folded, fold_char};

const MOST_EXPRESSION_BYTES: usize = 1 << 21;
const MOST_STEPS: usize = 40;
/// Where `*` and `+` stop.
const MOST_REPEATS: usize = 100;

struct Test {
    /// The word layer stands for the word itself.
    layer: Layer,
    expression: Regex,
    is_negated: bool,
    /// Whether any of the tag's parents may match in its place.
    takes_parents: bool,
}

struct Step {
    /// A word fits if it passes all the tests of any one group.
    groups: Vec<Vec<Test>>,
    repeats: [usize; 2],
}

/// Sequences, any of which may match.
pub struct Cql(Vec<Vec<Step>>);

/// An expression for whole words, in either script.
pub fn word_expression(text: &str) -> Result<Regex> {
    // A full-width mark folds to one that the expression language may give a meaning to.
    let fold = |c: char| {
        if fold_char(c).is_ascii() && !c.is_ascii() {
            regex::escape(&fold_char(c).to_string())
        } else {
            fold_char(c).into()
        }
    };
    expression(&text.chars().map(fold).collect::<String>())
}

fn expression(text: &str) -> Result<Regex> {
    let built = RegexBuilder::new(&format!("^(?:{text})$"))
        .size_limit(MOST_EXPRESSION_BYTES)
        .nest_limit(50)
        .build();
    built.context("this is not a regular expression that can be used")
}

/// A step for one word whose `attribute` is exactly this.
pub fn exactly(attribute: &str, value: &str) -> String {
    format!("[{attribute}=\"{}\"]", regex::escape(value).replace('"', "\\\""))
}

struct Parser<'a> {
    rest: &'a str,
    schema: &'a Schema,
}

impl Parser<'_> {
    fn takes(&mut self, mark: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(mark);
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn quoted(&mut self) -> Result<String> {
        ensure!(self.takes("\""), "expected a value in double quotes");
        let (mut value, mut chars) = (String::new(), self.rest.chars());
        loop {
            match chars.next().context("a quotation is never closed")? {
                '"' => break,
                '\\' if chars.as_str().starts_with('"') => value.extend(chars.next()),
                '\\' => value.extend(['\\'].into_iter().chain(chars.next())),
                c => value.push(c),
            }
        }
        self.rest = chars.as_str();
        Ok(value)
    }

    fn test(&mut self) -> Result<Test> {
        let end = self.rest.find(['=', '!', '<']).context("expected a test such as pos=\"v\"")?;
        let layer = self.schema.layer_named(self.rest[..end].trim())?;
        ensure!(layer.is_of_words(), "only the layers of words can be tested");
        self.rest = &self.rest[end..];

        let is_negated = self.takes("!");
        let takes_parents = self.takes("<");
        ensure!(self.takes("="), "expected =, != or <=");
        let value = self.quoted()?;
        Ok(Test {
            layer,
            is_negated,
            takes_parents,
            expression: if layer.shape == Shape::Cuts {
                word_expression(&value)
            } else {
                expression(&value)
            }?,
        })
    }

    fn groups(&mut self) -> Result<Vec<Vec<Test>>> {
        if !self.takes("[") {
            ensure!(
                self.rest.trim_start().starts_with('"'),
                "expected [ or a word in double quotes"
            );
            return Ok(vec![vec![Test {
                layer: Layer::WORD,
                expression: word_expression(&self.quoted()?)?,
                is_negated: false,
                takes_parents: false,
            }]]);
        }

        let (mut groups, mut tests) = (Vec::new(), Vec::new());
        while !self.takes("]") {
            if !tests.is_empty() && self.takes("|") {
                groups.push(std::mem::take(&mut tests));
            } else if !tests.is_empty() {
                ensure!(self.takes("&"), "expected &, | or ]");
            }
            tests.push(self.test()?);
        }
        groups.push(tests);
        Ok(groups)
    }

    fn repeats(&mut self) -> Result<[usize; 2]> {
        for (mark, repeats) in [("?", [0, 1]), ("*", [0, MOST_REPEATS]), ("+", [1, MOST_REPEATS])] {
            if self.takes(mark) {
                return Ok(repeats);
            }
        }
        if !self.takes("{") {
            return Ok([1, 1]);
        }

        let (inside, rest) = self.rest.split_once('}').context("a { is never closed")?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let most = if most.trim().is_empty() { Ok(MOST_REPEATS) } else { most.trim().parse() };
        let (Ok(least), Ok(most)) = (least.trim().parse(), most) else {
            bail!("expected {{2}} or {{0,3}}")
        };
        ensure!(
            least <= most && most <= MOST_REPEATS,
            "a step may repeat from 0 to {MOST_REPEATS} times"
        );
        self.rest = rest;
        Ok([least, most])
    }

    fn sequences(&mut self) -> Result<Vec<Vec<Step>>> {
        let (mut sequences, mut steps) = (Vec::new(), Vec::new());
        while !self.rest.trim().is_empty() {
            if !steps.is_empty() && self.takes("|") {
                sequences.push(std::mem::take(&mut steps));
            }
            steps.push(Step { groups: self.groups()?, repeats: self.repeats()? });
            ensure!(
                steps.len().max(sequences.len()) <= MOST_STEPS,
                "a query may not have more than {MOST_STEPS} steps"
            );
        }
        sequences.push(steps);
        Ok(sequences)
    }
}

impl Cql {
    /// A lone bracket or quotation mark is a word like any other.
    pub fn is_meant(text: &str) -> bool {
        text.trim_start().starts_with(['[', '"'])
            && (text.contains("[]") || text.matches('"').count() >= 2 || text.contains('='))
    }

    pub fn parse(text: &str, schema: &Schema) -> Result<Self> {
        let mut parser = Parser { rest: text, schema };
        let sequences = parser.sequences();
        let place = text[..text.len() - parser.rest.len()].chars().count() + 1;
        sequences.map(Self).with_context(|| format!("the query, at character {place}"))
    }

    /// The layers that it looks at.
    pub fn layers(&self) -> impl Iterator<Item = Layer> {
        self.0.iter().flatten().flat_map(|step| step.groups.iter().flatten()).map(|test| test.layer)
    }

    /// The longest match from each start that no earlier match covers, as places among the tokens.
    pub fn matches(
        &self,
        sentence: &Sentence,
        text: &Folded,
        schema: &Schema,
    ) -> Vec<Range<usize>> {
        let passes = |test: &Test, token: &Token| {
            let is_match = match token.tag(test.layer) {
                _ if test.layer.shape == Shape::Cuts => {
                    test.expression.is_match(&text.slice(token.span()))
                }
                None => test.expression.is_match(""),
                Some(tag) => {
                    let set = schema.set(SetId::Of(test.layer));
                    let parents =
                        set.get(tag).filter(|_| test.takes_parents).map(|tag| &tag.parents);
                    test.expression.is_match(set.code(tag))
                        || parents.into_iter().flatten().any(|code| test.expression.is_match(code))
                }
            };
            is_match != test.is_negated
        };

        let fits = |step: &Step, index: usize| {
            let token = sentence.tokens.get(index);
            token.is_some_and(|token| {
                step.groups.iter().any(|tests| tests.iter().all(|test| passes(test, token)))
            })
        };

        let (mut found, mut start) = (Vec::new(), 0);
        while start < sentence.tokens.len() {
            let end = self
                .0
                .iter()
                .filter_map(|steps| longest(steps, start, &fits))
                .max()
                .filter(|&end| end > start);
            found.extend(end.map(|end| start..end));
            start = end.unwrap_or(start + 1);
        }
        found
    }
}

fn longest(steps: &[Step], start: usize, fits: &dyn Fn(&Step, usize) -> bool) -> Option<usize> {
    let mut reached = vec![start];
    for step in steps {
        let mut next = Vec::new();
        for &from in &reached {
            let run = (0..step.repeats[1]).take_while(|&count| fits(step, from + count)).count();
            next.extend(from + step.repeats[0]..=from + run);
        }
        next.sort_unstable();
        next.dedup();
        reached = next;
    }
    reached.last().copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(query: &str) -> Result<Vec<String>> {
        let mut schema = Schema::built_in();
        let text = "他/r/Aa 買/v/He 了/u/Kd 新/a/Eb 書/n/Dk 吃/v/Fc 蘋果/n/Br 香蕉/n/Br \"/w/Pd";
        let sentence =
            crate::formats::marked::parse(text, &mut schema, Default::default())?.remove(0);
        let matches =
            Cql::parse(query, &schema)?.matches(&sentence, &Folded::new(&sentence.text), &schema);
        Ok(matches
            .iter()
            .map(|range| {
                sentence
                    .slice(sentence.tokens[range.start].start..sentence.tokens[range.end - 1].end)
            })
            .collect())
    }

    #[test]
    fn sequences_repeats_and_alternatives_are_matched() {
        for (query, expected) in [
            (r#"[pos="v"] [sem="B.*"]"#, vec!["吃蘋果"]),
            (r#"[pos="v"][sem="B.*"]+"#, vec!["吃蘋果香蕉"]),
            (r#""买" []{0,2} [pos="n"]"#, vec!["買了新書"]),
            (r#"[pos="n" & word!="香.*" | sem="Aa"]"#, vec!["他", "書", "蘋果"]),
            (r#""他" "了"? | "新""#, vec!["他", "新"]),
            (&exactly("word", "\""), vec!["\""]),
        ] {
            assert_eq!(found(query).unwrap(), expected, "{query}");
        }
    }

    #[test]
    fn a_bad_query_is_refused_with_its_place() {
        let error = |query| format!("{:#}", found(query).unwrap_err());
        assert_eq!(error(r#"[pos="v" sem="x"]"#), "the query, at character 9: expected &, | or ]");
        assert!(
            error(r#"[lemma="v"]"#).contains("no layer `lemma`")
                && error(r#"[pos="v"#).contains("never closed")
        );
    }
}
