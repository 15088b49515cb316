//! Where a guided round stands: which corpus is being grown, and what the work on it has settled.

use super::Workbench;

/// Once the best question is expected to put right fewer words than this, checking tokens pays as well.
const LEAST_WORTH: f32 = 3.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    /// Running words, punctuation aside.
    pub words: usize,
    /// Answers about words that this corpus has.
    pub answers: usize,
    /// The running words that they are about.
    pub settled: usize,
    /// The errors that the next answer is expected to remove.
    pub next_worth: f32,
}

impl Standing {
    pub fn should_stop_answering(&self) -> bool {
        self.next_worth < LEAST_WORTH
    }
}

impl Workbench {
    /// The corpus on screen, or else the first after the seed that has text.
    pub fn growing(&self) -> Option<String> {
        let catalog = &self.project.catalog;
        let filled: Vec<&String> =
            catalog.corpora.iter().filter(|name| !catalog.ranges(Some(name)).is_empty()).collect();
        self.outline
            .corpus
            .clone()
            .or_else(|| filled.get(1).or(filled.first()).map(|name| name.to_string()))
    }

    /// `None` until the words have been counted.
    pub fn standing(&self, corpus: Option<&str>) -> Option<Standing> {
        let census = self.words.census.as_ref()?;
        let (corpus, mut standing) = (census.place_of(corpus), Standing::default());

        for row in census.rows.iter().filter(|row| !row.is_in_pieces && row.count(corpus) > 0) {
            standing.words += row.count(corpus);
            standing.next_worth = standing.next_worth.max(row.worth(&self.engine, corpus));
            if self.project.answers.get(row.key).is_some_and(|answer| !answer.classes.is_empty()) {
                standing.answers += 1;
                standing.settled += row.count(corpus);
            }
        }
        Some(standing)
    }
}
