//! Counts of tags, a word's spread and collocates, and what sets two corpora apart.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Store;
use super::search::{Query, lacks_suggestions};
use crate::corpus::cql::{Cql, exactly};
use crate::corpus::{Catalog, Layer, Sentence, SetId, Shape, TagId};
use crate::learning::{Cell, Table};
use crate::progress::Progress;
use crate::tagging::{Engine, Keep, Method, Request};
use crate::text::{Folded, Kind};

/// A collocate stands within this many words of the node, in the same sentence.
const REACH: usize = 3;
/// One meeting may be chance.
const LEAST_TOGETHER: usize = 2;
const MOST_ROWS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    Tags,
    /// The corpora's sizes, and their commonest content words and classes.
    Overview,
    /// About the matches of a query in CQL.
    Around(String),
    /// Between two corpora.
    Contrast(String, String),
}

/// A table, and for each of its rows the search that shows it, in one corpus or in all.
pub struct Finding {
    pub table: Table,
    pub searches: Vec<(Query, Option<String>)>,
}

/// For each tag: how many of its uses are reviewed, and how many suggested.
pub type TagCounts = FxHashMap<(SetId, TagId), [usize; 2]>;

/// A reading of the whole project, as the machine would tag what has no tags yet.
pub struct Reading<'a> {
    pub store: &'a Store,
    pub catalog: &'a Catalog,
    pub engine: &'a Engine,
    pub method: Method,
    pub progress: &'a Progress,
}

/// Words or classes, by their folded form, each as it was first written and with two counts.
#[derive(Default)]
struct Counts(FxHashMap<String, (String, [usize; 2])>);

impl Counts {
    fn add(&mut self, folded: String, written: impl FnOnce() -> String, which: usize) {
        self.0.entry(folded).or_insert_with(|| (written(), [0, 0])).1[which] += 1;
    }

    /// The best first, each with its score.
    fn ranked(&self, score: impl Fn([usize; 2]) -> Option<f64>) -> Vec<(&str, [usize; 2], f64)> {
        let mut rows: Vec<_> = self
            .0
            .values()
            .filter_map(|(name, counts)| Some((name.as_str(), *counts, score(*counts)?)))
            .collect();
        rows.sort_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(b.0)));
        rows.truncate(MOST_ROWS);
        rows
    }
}

/// Rychlý's logDice: 14 where two words never occur apart.
fn log_dice(together: usize, node: usize, collocate: usize) -> f64 {
    14.0 + (2.0 * together as f64 / (node + collocate) as f64).log2()
}

/// Rayson and Garside's log-likelihood, for counts in two corpora of these sizes.
fn log_likelihood(counts: [usize; 2], sizes: [usize; 2]) -> f64 {
    let rate = (counts[0] + counts[1]) as f64 / (sizes[0] + sizes[1]) as f64;
    let term = |side: usize| {
        if counts[side] == 0 {
            0.0
        } else {
            counts[side] as f64 * (counts[side] as f64 / (rate * sizes[side] as f64)).ln()
        }
    };
    2.0 * (term(0) + term(1))
}

fn searching(text: String, corpus: Option<&str>) -> (Query, Option<String>) {
    (Query { text, ..Query::default() }, corpus.map(str::to_owned))
}

fn is_word(text: &Folded, token: &crate::corpus::Token) -> bool {
    text.kinds[token.span()]
        .iter()
        .any(|&kind| kind.is_han() || matches!(kind, Kind::Digit | Kind::Letter))
}

impl Reading<'_> {
    fn each_sentence(&self, corpus: Option<&str>, mut visit: impl FnMut(&Sentence)) -> Result<()> {
        let request = Request { keep: Keep::All, ..Request::new(self.method) };
        self.store.for_each_batch(&self.catalog.ranges(corpus), self.progress, |mut batch| {
            let untagged = batch
                .par_iter_mut()
                .filter(|(_, sentence)| lacks_suggestions(sentence, Layer::SEM));
            untagged.for_each(|(_, sentence)| drop(self.engine.suggest(sentence, request)));
            for (_, sentence) in &batch {
                visit(sentence);
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    pub fn answer(&self, question: &Question) -> Result<Vec<Finding>> {
        match question {
            Question::Tags => Ok(vec![self.tags(&self.count_tags()?)]),
            Question::Overview => self.overview(),
            Question::Around(query) => self.around(query),
            Question::Contrast(first, second) => self.contrast([first, second]),
        }
    }

    pub fn count_tags(&self) -> Result<TagCounts> {
        let mut counts = TagCounts::default();
        self.each_sentence(None, |sentence| {
            for (target, decision) in sentence.decisions() {
                if let Some(set) = sentence.tag_set(target) {
                    counts.entry((set, decision.tag)).or_default()
                        [usize::from(!decision.is_reviewed())] += 1;
                }
            }
        })?;
        Ok(counts)
    }

    fn tags(&self, counts: &TagCounts) -> Finding {
        let (schema, mut rows, mut searches) =
            (&self.engine.resources.schema, Vec::new(), Vec::new());
        for set in schema.set_ids() {
            for (id, tag) in schema.set(set).iter() {
                let Some(&[reviewed, suggested]) = counts.get(&(set, id)) else { continue };
                let layer = if set.layer().shape == Shape::Symbol {
                    schema.set_name(set)
                } else {
                    &schema.layer(set.layer()).name
                };
                rows.push(vec![
                    tag.code.as_str().into(),
                    layer.into(),
                    reviewed.into(),
                    suggested.into(),
                ]);
                searches.push((Query::for_tag(set, id), None));
            }
        }
        Finding {
            table: Table::new(
                "tags",
                "Uses of each tag",
                &["tag", "layer", "reviewed", "suggested"],
                rows,
            ),
            searches,
        }
    }

    fn overview(&self) -> Result<Vec<Finding>> {
        let resources = &self.engine.resources;
        let mut words = Counts::default();
        let mut classes = Counts::default();
        let mut sizes = Vec::new();

        for corpus in &self.catalog.corpora {
            let mut size = [0, 0];
            self.each_sentence(Some(corpus), |sentence| {
                let text = Folded::new(&sentence.text);
                size[0] += 1;
                for token in sentence.tokens.iter().filter(|token| is_word(&text, token)) {
                    size[1] += 1;
                    if !resources
                        .first_grown()
                        .dictionary
                        .part_of(token.tag(Layer::POS))
                        .is_content()
                    {
                        continue;
                    }

                    let side = usize::from(token.truth(Layer::SEM).is_none());
                    words.add(text.slice(token.span()), || text.as_written(token.span()), side);
                    if let Some(class) = token.tag(Layer::SEM) {
                        let code = resources.schema.classes().code(class);
                        classes.add(code.to_owned(), || code.to_owned(), side);
                    }
                }
            })?;
            sizes.push(vec![corpus.as_str().into(), size[0].into(), size[1].into()]);
        }

        let commonest = |id: &str, title: &str, [column, attribute]: [&str; 2], counts: &Counts| {
            let ranked = counts.ranked(|[reviewed, open]| Some((reviewed + open) as f64));
            let rows = ranked.iter().map(|&(name, [reviewed, open], _)| {
                vec![name.into(), (reviewed + open).into(), reviewed.into()]
            });
            Finding {
                table: Table::new(id, title, &[column, "uses", "reviewed"], rows),
                searches: ranked
                    .iter()
                    .map(|row| searching(exactly(attribute, row.0), None))
                    .collect(),
            }
        };
        let everything = |corpus: &String| searching(String::new(), Some(corpus));
        Ok(vec![
            Finding {
                table: Table::new("sizes", "Corpora", &["corpus", "sentences", "words"], sizes),
                searches: self.catalog.corpora.iter().map(everything).collect(),
            },
            commonest("words", "The commonest content words", ["word", "word"], &words),
            commonest("classes", "Their commonest classes", ["class", "sem"], &classes),
        ])
    }

    fn around(&self, query: &str) -> Result<Vec<Finding>> {
        let schema = &self.engine.resources.schema;
        let (cql, mut company, mut spread, mut nodes) =
            (Cql::parse(query, schema)?, Counts::default(), Vec::new(), 0);

        for corpus in &self.catalog.corpora {
            let (mut hits, mut size) = (0, 0);
            self.each_sentence(Some(corpus), |sentence| {
                let text = Folded::new(&sentence.text);
                let matches = cql.matches(sentence, &text, schema);
                hits += matches.len();

                for (index, token) in
                    sentence.tokens.iter().enumerate().filter(|(_, token)| is_word(&text, token))
                {
                    let is_near = matches
                        .iter()
                        .any(|node| node.start <= index + REACH && index < node.end + REACH);
                    let is_collocate = is_near && !matches.iter().any(|node| node.contains(&index));
                    for which in 0..=usize::from(is_collocate) {
                        company.add(
                            text.slice(token.span()),
                            || text.as_written(token.span()),
                            which,
                        );
                    }
                    size += 1;
                }
            })?;

            let rate = if size == 0 {
                Cell::Empty
            } else {
                Cell::Number(hits as f64 * 1e6 / size as f64, 0)
            };
            spread.push(vec![corpus.as_str().into(), hits.into(), size.into(), rate]);
            nodes += hits;
        }

        let ranked = company.ranked(|[all, together]| {
            (together >= LEAST_TOGETHER).then(|| log_dice(together.min(nodes), nodes, all))
        });
        let rows = ranked.iter().map(|&(word, [all, together], score)| {
            vec![word.into(), together.into(), all.into(), Cell::Number(score, 2)]
        });
        let beside = |word: &str| {
            let (word, gap) = (exactly("word", word), format!("[]{{0,{}}}", REACH - 1));
            searching(format!("{query} {gap} {word} | {word} {gap} {query}"), None)
        };
        Ok(vec![
            Finding {
                table: Table::new(
                    "spread",
                    "Spread over the corpora",
                    &["corpus", "hits", "words", "per million"],
                    spread,
                ),
                searches: self
                    .catalog
                    .corpora
                    .iter()
                    .map(|corpus| searching(query.to_owned(), Some(corpus)))
                    .collect(),
            },
            Finding {
                table: Table::new(
                    "collocates",
                    "Collocates within three words",
                    &["word", "together", "in all", "logDice"],
                    rows,
                ),
                searches: ranked.iter().map(|row| beside(row.0)).collect(),
            },
        ])
    }

    fn contrast(&self, corpora: [&str; 2]) -> Result<Vec<Finding>> {
        ensure!(corpora[0] != corpora[1], "choose two different corpora");
        let (classes, mut sizes) = (self.engine.resources.schema.classes(), [0, 0]);
        let (mut of_words, mut of_classes) = (Counts::default(), Counts::default());

        for (side, corpus) in corpora.into_iter().enumerate() {
            self.catalog.check_corpus(Some(corpus))?;
            self.each_sentence(Some(corpus), |sentence| {
                let text = Folded::new(&sentence.text);
                for token in sentence.tokens.iter().filter(|token| is_word(&text, token)) {
                    sizes[side] += 1;
                    of_words.add(text.slice(token.span()), || text.as_written(token.span()), side);
                    if let Some(code) = token.tag(Layer::SEM).map(|class| classes.code(class)) {
                        of_classes.add(code.to_owned(), || code.to_owned(), side);
                    }
                }
            })?;
            ensure!(sizes[side] > 0, "corpus {corpus} has no words");
        }

        let commoner =
            |counts: [usize; 2]| corpora[usize::from(counts[1] * sizes[0] > counts[0] * sizes[1])];
        let finding = |id: &str, title: &str, column: &str, attribute: &str, counts: &Counts| {
            let ranked = counts.ranked(|counts| Some(log_likelihood(counts, sizes)));
            let rows = ranked.iter().map(|&(name, counts, score)| {
                vec![
                    name.into(),
                    commoner(counts).into(),
                    counts[0].into(),
                    counts[1].into(),
                    Cell::Number(score, 2),
                ]
            });

            let [first, second] = corpora.map(|corpus| format!("in {corpus}"));
            Finding {
                table: Table::new(
                    id,
                    title,
                    &[column, "commoner in", &first, &second, "log-likelihood"],
                    rows,
                ),
                searches: ranked
                    .iter()
                    .map(|row| searching(exactly(attribute, row.0), Some(commoner(row.1))))
                    .collect(),
            }
        };
        Ok(vec![
            finding("key_words", "Words that set them apart", "word", "word", &of_words),
            finding("key_classes", "Classes that set them apart", "class", "sem", &of_classes),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_statistics_agree_with_values_worked_by_hand() {
        // 2 × 4 / (10 + 22) is a quarter.
        assert_eq!(log_dice(4, 10, 22), 12.0);
        // 10 and 10 are expected: 2 × (15 ln 1.5 + 5 ln 0.5) = 2 × (6.0820 − 3.4657).
        assert_eq!(format!("{:.3}", log_likelihood([15, 5], [1000, 1000])), "5.232");
        // 1 and 3 are expected: 2 × 4 ln 4.
        assert_eq!(format!("{:.3}", log_likelihood([4, 0], [100, 300])), "11.090");
    }
}
