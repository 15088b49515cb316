//! Proportions with intervals, and the coefficients of agreement.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proportion {
    pub hits: usize,
    pub total: usize,
}

impl Proportion {
    pub fn add(&mut self, is_hit: bool) {
        self.hits += usize::from(is_hit);
        self.total += 1;
    }

    /// `None` of nothing.
    pub fn share(self) -> Option<f64> {
        (self.total > 0).then(|| self.hits as f64 / self.total as f64)
    }

    /// Wilson's 95% interval.
    pub fn interval(self) -> Option<(f64, f64)> {
        Some(wilson(self.share()?, self.total as f64))
    }
}

/// The standard errors on each side of a 95% interval.
pub const Z: f64 = 1.96;

/// Wilson's 95% interval for a share of `n` cases.
pub fn wilson(share: f64, n: f64) -> (f64, f64) {
    let centre = share + Z * Z / (2.0 * n);
    let scale = 1.0 + Z * Z / n;
    let spread = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
    (((centre - spread) / scale).max(0.0), ((centre + spread) / scale).min(1.0))
}

impl FromIterator<bool> for Proportion {
    fn from_iter<T: IntoIterator<Item = bool>>(outcomes: T) -> Self {
        let mut proportion = Self::default();
        for is_hit in outcomes {
            proportion.add(is_hit);
        }
        proportion
    }
}

impl std::fmt::Display for Proportion {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.share(), self.interval()) {
            (Some(share), Some((low, high))) => {
                write!(out, "{:.1}% ({:.1}–{:.1})", share * 100.0, low * 100.0, high * 100.0)
            }
            _ => out.write_str("–"),
        }
    }
}

/// The same decisions judged before and after a change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Paired {
    pub checked: usize,
    /// Wrong before, and right after.
    pub mended: usize,
    pub broken: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
pub enum Finding {
    #[strum(serialize = "better")]
    Better,
    #[strum(serialize = "worse")]
    Worse,
    #[strum(serialize = "too few checked to tell")]
    TooFew,
}

impl Paired {
    pub fn of(before: &[bool], after: &[bool]) -> Self {
        let count = |wanted: (bool, bool)| {
            before.iter().zip(after).filter(|(was, is)| (**was, **is) == wanted).count()
        };
        Self { checked: before.len(), mended: count((false, true)), broken: count((true, false)) }
    }

    /// McNemar's exact test, two-sided: the chance of so uneven a split if a change were as likely to mend as to break.
    pub fn p_value(self) -> f64 {
        let changed = self.mended + self.broken;
        // In logarithms, since a half to the power of a few thousand is too small to hold.
        let (mut term, mut tail) = (changed as f64 * 0.5f64.ln(), 0.0);
        for fewer in 0..=self.mended.min(self.broken) {
            tail += term.exp();
            term += ((changed - fewer) as f64 / (fewer + 1) as f64).ln();
        }
        (2.0 * tail).min(1.0)
    }

    pub fn finding(self) -> Finding {
        const SIGNIFICANT: f64 = 0.05;
        match self.p_value() < SIGNIFICANT {
            true if self.mended > self.broken => Finding::Better,
            true => Finding::Worse,
            false => Finding::TooFew,
        }
    }
}

/// The harmonic mean of precision and recall, from their counts.
pub fn f1(right: usize, said: usize, actual: usize) -> Option<f64> {
    Proportion { hits: right * 2, total: said + actual }.share()
}

/// Cohen's kappa of two raters' answers. `None` where chance alone would agree on everything.
pub fn kappa<T: Ord>(pairs: &[(T, T)]) -> Option<f64> {
    let mut margins: BTreeMap<&T, [f64; 2]> = BTreeMap::new();
    for (first, second) in pairs {
        margins.entry(first).or_default()[0] += 1.0;
        margins.entry(second).or_default()[1] += 1.0;
    }
    let observed =
        pairs.iter().map(|(first, second)| first == second).collect::<Proportion>().share()?;
    let expected = margins.values().map(|[first, second]| first * second).sum::<f64>()
        / (pairs.len() as f64).powi(2);
    (expected < 1.0).then(|| (observed - expected) / (1.0 - expected))
}

/// Krippendorff's alpha for nominal answers. Each unit holds the answers of those who gave one.
pub fn alpha<T: Ord>(units: &[Vec<T>]) -> Option<f64> {
    let (mut totals, mut disagreement): (BTreeMap<&T, f64>, f64) = (BTreeMap::new(), 0.0);
    for answers in units.iter().filter(|answers| answers.len() > 1) {
        for answer in answers {
            *totals.entry(answer).or_default() += 1.0;
            disagreement += answers.iter().filter(|other| *other != answer).count() as f64
                / (answers.len() - 1) as f64;
        }
    }
    let n: f64 = totals.values().sum();
    let by_chance = n * n - totals.values().map(|count| count * count).sum::<f64>();
    (by_chance > 0.0).then(|| 1.0 - (n - 1.0) * disagreement / by_chance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kappa_of_the_textbook_table() {
        // Two readers of 50 proposals: both yes 20, both no 15, and 5 and 10 apart.
        let pairs =
            [vec![(1, 1); 20], vec![(1, 0); 5], vec![(0, 1); 10], vec![(0, 0); 15]].concat();
        assert!((kappa(&pairs).unwrap() - 0.4).abs() < 1e-9);
    }

    #[test]
    fn alpha_of_krippendorffs_example_with_missing_answers() {
        let units: [&[u8]; 12] = [
            &[1, 1, 1],
            &[2, 2, 3, 2],
            &[3, 3, 3, 3],
            &[3, 3, 3, 3],
            &[2, 2, 2, 2],
            &[1, 2, 3, 4],
            &[4, 4, 4, 4],
            &[1, 1, 2, 1],
            &[2, 2, 2, 2],
            &[5, 5, 5],
            &[1, 1],
            &[3],
        ];
        assert!((alpha(&units.map(<[u8]>::to_vec)).unwrap() - 0.743).abs() < 5e-4);
    }

    #[test]
    fn nine_against_one_is_a_finding_and_five_against_none_is_not() {
        let paired = |mended, broken| Paired { checked: 100, mended, broken };
        // Twice (1 + 10) / 1024, and twice 1 / 32.
        assert!((paired(9, 1).p_value() - 22.0 / 1024.0).abs() < 1e-12);
        assert_eq!(
            [paired(9, 1), paired(1, 9), paired(5, 0), paired(0, 0)].map(Paired::finding),
            [Finding::Better, Finding::Worse, Finding::TooFew, Finding::TooFew]
        );
    }

    #[test]
    fn the_interval_of_luas_check() {
        assert_eq!(Proportion { hits: 1802, total: 2000 }.to_string(), "90.1% (88.7–91.3)");
    }
}
