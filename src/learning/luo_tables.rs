//! Luo, Sun and Tsou's experiments, on the user's own accepted sentences.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::hmm::Hmm;
use super::{Cell, Proportion, Table};
use crate::tagging::settings::{InverseFrequency, Polysemy, TermFrequency, WordSettings};
use crate::tagging::words::{Case, Covering};
use crate::tagging::{Example, Resources};
use crate::text::hash;

/// The paper's three groups of words, by the imbalance u of their two forms.
const GROUPS: [(&str, RangeInclusive<f32>); 3] = [
    ("1 ≤ u ≤ 6", 1.0..=6.0),
    ("6 < u ≤ 26", 6f32.next_up()..=26.0),
    ("u > 26", 26f32.next_up()..=f32::INFINITY),
];

struct Experiment<'a> {
    resources: &'a Resources,
    outside: &'a [&'a Example<'a>],
    inside: &'a [&'a Example<'a>],
    /// The project's settings, with the vector model deciding however great the imbalance.
    core: WordSettings,
    model: Covering,
}

/// Empty where no string has been accepted both joined and split.
pub fn all(resources: &Resources, inside: &[&Example<'_>], outside: &[&Example<'_>]) -> Vec<Table> {
    let core = WordSettings { majority_above: f32::INFINITY, ..resources.settings.words };
    let experiment =
        Experiment { resources, outside, inside, core, model: Covering::alone(inside, &core) };
    let cases = experiment.cases(core, true);
    if cases.is_empty() {
        return Vec::new();
    }

    let mut tables = experiment.numbered_tables(&cases);
    tables.extend(experiment.variants());
    tables
}

impl Experiment<'_> {
    /// Each with the place of its sentence.
    fn cases(&self, settings: WordSettings, has_thesaurus: bool) -> Vec<(usize, Case)> {
        let mut resources = self.resources.clone();
        resources.settings.words = settings;
        let resources = if has_thesaurus { resources } else { resources.without_thesaurus() };

        let mut model = if settings.reach == self.core.reach {
            self.model.clone()
        } else {
            Covering::alone(self.inside, &settings)
        };
        model.forget_vectors();
        let of_sentence = |(place, example): (usize, &&Example<'_>)| {
            model.cases(&resources, example).into_iter().map(move |case| (place, case))
        };
        self.outside.par_iter().enumerate().flat_map_iter(of_sentence).collect()
    }

    /// As in the paper, variants are compared on the most evenly divided words.
    fn accuracy(&self, settings: WordSettings, has_thesaurus: bool) -> Cell {
        let cases = self.cases(settings, has_thesaurus);
        let even = cases.iter().filter(|(_, case)| GROUPS[0].1.contains(&case.imbalance));
        even.map(|(_, case)| case.is_model_right).collect::<Proportion>().into()
    }

    fn is_hmm_right(&self, hmm: &Hmm, (place, case): &(usize, Case)) -> bool {
        let (words, chars) = (&self.outside[*place].words, &self.outside[*place].text.chars);
        let whole = &chars[words[case.run.start].start..words[case.run.end - 1].span().end];
        let likelihood = |cuts: &[usize]| {
            let ends: Vec<usize> = [&[0], cuts, &[whole.len()]].concat();
            let before = words[case.run.start.saturating_sub(self.core.reach)..case.run.start]
                .iter()
                .map(|word| word.key);
            let own = ends.windows(2).map(|part| hash::of_chars(&whole[part[0]..part[1]]));
            let after = words[case.run.end..].iter().take(self.core.reach).map(|word| word.key);
            hmm.likelihood(&before.chain(own).chain(after).collect::<Vec<_>>())
        };
        (likelihood(&[]) >= likelihood(&case.cuts)) == (case.run.len() == 1)
    }

    fn numbered_tables(&self, cases: &[(usize, Case)]) -> Vec<Table> {
        let limit = self.resources.settings.words.majority_above;
        let proposed = |case: &Case| {
            if case.imbalance <= limit { case.is_model_right } else { case.is_majority_right }
        };
        let share = |group: &RangeInclusive<f32>, is_right: &dyn Fn(&Case) -> bool| -> Proportion {
            cases
                .iter()
                .filter(|(_, case)| group.contains(&case.imbalance))
                .map(|(_, case)| is_right(case))
                .collect()
        };

        let (mut words, mut compared, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
        for (name, group) in &GROUPS {
            let (core, default) = (
                share(group, &|case| case.is_model_right),
                share(group, &|case| case.is_majority_right),
            );
            words.push(vec![
                Cell::from(*name),
                self.model.imbalances().filter(|u| group.contains(u)).count().into(),
            ]);
            compared.push(vec![Cell::from(*name), core.total.into(), core.into(), default.into()]);
            chosen.push(vec![
                Cell::from(*name),
                if *group.start() <= limit { "core" } else { "default" }.into(),
                share(group, &proposed).into(),
            ]);
        }

        let (every, hmm) = (1.0..=f32::INFINITY, Hmm::fit(self.inside));
        let by_hmm: Proportion = hmm
            .iter()
            .flat_map(|hmm| cases.iter().map(|case| self.is_hmm_right(hmm, case)))
            .collect();
        let overall = vec![
            cases.len().into(),
            share(&every, &proposed).into(),
            share(&every, &|case| case.is_majority_right).into(),
            by_hmm.into(),
        ];
        vec![
            Table::new(
                "luo_1",
                "Luo, Table 1: ambiguous words by imbalance",
                &["u", "words"],
                words,
            ),
            Table::new(
                "luo_2",
                "Luo, Table 2: the core model and the default",
                &["u", "cases", "core %", "default %"],
                compared,
            ),
            Table::new(
                "luo_3",
                "Luo, Table 3: the proposed model",
                &["u", "model", "right %"],
                chosen,
            ),
            Table::new(
                "luo_4",
                "Luo, Table 4: all words",
                &["cases", "proposed %", "default %", "HMM %"],
                [overall],
            ),
        ]
    }

    fn variants(&self) -> Vec<Table> {
        let core = self.core;
        let table = |id: &str, title: &str, column: &str, variants: Vec<(String, WordSettings)>| {
            let rows = variants
                .into_iter()
                .map(|(name, settings)| vec![Cell::Text(name), self.accuracy(settings, true)]);
            Table::new(id, title, &[column, "right %"], rows)
        };

        let weighting = |(name, term_frequency): (&str, TermFrequency)| {
            let with = |inverse_frequency| {
                self.accuracy(WordSettings { term_frequency, inverse_frequency, ..core }, false)
            };
            vec![name.into(), with(InverseFrequency::Classic), with(InverseFrequency::Spread)]
        };
        let frequencies = [
            ("(2)", TermFrequency::Raw),
            ("(5)", TermFrequency::LogPlusOne),
            ("(6)", TermFrequency::Log),
            ("(12)", TermFrequency::Balanced),
        ];
        let powers = [0.1, 0.5, 1.0, 1.6, 2.5, 5.0, 10.0]
            .map(|h| (h.to_string(), WordSettings { h, ..core }));
        let reaches = [1, 2, 3, 5].map(|reach| (reach.to_string(), WordSettings { reach, ..core }));
        let mut tables = vec![
            Table::new(
                "luo_tf_idf",
                "Luo, section 3.3: TF and IDF",
                &["TF", "IDF (3) %", "IDF (7) %"],
                frequencies.map(weighting),
            ),
            table("luo_h", "Luo, Figure 3: the constant h", "h", powers.into()),
            table(
                "luo_window",
                "Luo, section 2.2: the window",
                "words on each side",
                reaches.into(),
            ),
        ];

        if self.resources.first_grown().thesaurus.is_some() {
            let ways = [
                ("left out", Polysemy::Discarded),
                ("counted for each", Polysemy::Repeated),
                ("shared out", Polysemy::Shared),
            ];
            let ways =
                ways.map(|(name, polysemy)| (name.to_owned(), WordSettings { polysemy, ..core }));
            let thresholds = [0, 5, 10, 20, 35, 50, 100, 1000]
                .map(|rare_below| (rare_below.to_string(), WordSettings { rare_below, ..core }));
            tables.push(table(
                "luo_polysemy",
                "Luo, section 3.4: words of several classes",
                "scheme",
                ways.into(),
            ));
            tables.push(table(
                "luo_threshold",
                "Luo, Figure 2: codes for words rarer than",
                "threshold",
                thresholds.into(),
            ));
        }
        tables
    }
}
