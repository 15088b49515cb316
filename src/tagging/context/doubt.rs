//! Doubt that no choice among tags can show: about the word itself, and what random checks reveal.

use crate::corpus::{Decision, Layer, Token};

/// How often a tag is wrong when the word's cut is, and when the tag of an earlier layer is.
const WRONG_WITH_THE_CUT: f32 = 0.8;
const WRONG_WITH_AN_EARLIER_TAG: f32 = 0.3;

/// Before any check, the odds of an error are thought to be within a factor of e to this power, or so.
const PRIOR_SPREAD: f32 = 0.7;
/// The corrections that are tried, as logarithms, are this far apart and go this many steps each way.
const STEP: f32 = 0.05;
const STEPS: i8 = 60;
/// One error on a word that was called certain must not outweigh all the other checks.
const LEAST_DOUBT: f32 = 0.002;

/// What a person or a file has given is not in doubt.
fn machines_doubt(decision: &Decision) -> f32 {
    let is_given = decision.is_reviewed() || decision.from_file;
    decision.confidence().filter(|_| !is_given).map_or(0.0, |confidence| 1.0 - confidence)
}

/// The chance that a tag is not spoilt by the decisions that it rests on.
pub fn footing(token: &Token, layer: Layer) -> f32 {
    let earlier = token.decisions().filter(|(other, _)| layer.rests_on(*other));
    let holds = |(other, decision): (Layer, &Decision)| {
        let harm =
            if other == Layer::WORD { WRONG_WITH_THE_CUT } else { WRONG_WITH_AN_EARLIER_TAG };
        1.0 - harm * machines_doubt(decision)
    };
    earlier.map(holds).product()
}

/// What the odds of an error are multiplied by, as a logarithm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Calibration(f32);

impl Calibration {
    /// The likeliest one, given the confidence that each checked word had, and whether it was right.
    pub fn fit(checks: &[(f32, bool)]) -> Self {
        let likelihood = |calibration: Self| {
            let of_check = |&(confidence, is_right): &(f32, bool)| {
                let sure = calibration.apply(confidence.clamp(LEAST_DOUBT, 1.0 - LEAST_DOUBT));
                if is_right { sure.ln() } else { (1.0 - sure).ln() }
            };
            checks.iter().map(of_check).sum::<f32>() - (calibration.0 / PRIOR_SPREAD).powi(2) / 2.0
        };

        let tried = (-STEPS..=STEPS).map(|step| Self(f32::from(step) * STEP));
        let scored = tried.map(|calibration| (likelihood(calibration), calibration));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Self::default, |best| best.1)
    }

    pub fn apply(self, confidence: f32) -> f32 {
        confidence / (confidence + (1.0 - confidence) * self.0.exp())
    }

    /// The confidence as it was before [`Self::apply`].
    pub fn undo(self, confidence: f32) -> f32 {
        Self(-self.0).apply(confidence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::corpus::{Stamp, TagId};

    #[test]
    fn checks_move_the_confidence_towards_what_they_found_and_a_few_move_it_little() {
        let after = |right: usize, wrong: usize| {
            let checks = [vec![(0.9, true); right], vec![(0.9, false); wrong]].concat();
            (Calibration::fit(&checks).apply(0.9) * 100.0).round()
        };
        assert_eq!([after(0, 0), after(90, 10), after(700, 300)], [90.0, 90.0, 70.0]);
        assert_eq!(after(0, 1), 86.0);

        let calibration = Calibration(1.0);
        assert!((calibration.undo(calibration.apply(0.8)) - 0.8).abs() < 1e-6);
    }

    #[test]
    fn a_doubtful_cut_or_pos_weakens_a_class_until_it_is_reviewed() {
        let mut token = Token::new(0..2, Decision::suggested(TagId(0), Some(0.5)));
        token.set(Layer::POS, Some(Decision::suggested(TagId(0), Some(0.0))));
        assert!((footing(&token, Layer::SEM) - 0.6 * 0.7).abs() < 1e-6);

        token.word.accept(Stamp::default());
        assert!((footing(&token, Layer::SEM) - 0.7).abs() < 1e-6);
    }
}
