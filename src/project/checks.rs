//! What the machine had said of the words that were drawn at random, by which its doubt is calibrated.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Store;
use crate::corpus::{Key, TagId, Target};
use crate::tagging::Calibrations;
use crate::tagging::context::doubt::Calibration;

const CHECKS: &str = "checks";
/// Older checks speak of older models.
const MOST_CHECKS: usize = 300;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Check {
    pub key: Key,
    pub target: Target,
    pub said: TagId,
    /// Before any calibration.
    pub confidence: f32,
}

impl Store {
    /// The oldest first.
    pub fn checks(&self) -> Result<Vec<Check>> {
        self.optional_json(CHECKS)
    }

    /// The tag that a person has since given the word.
    fn outcome(&self, check: &Check) -> Option<TagId> {
        // A damaged sentence is reported where it is shown, and must not keep the project shut.
        let sentence = self.sentence(check.key).ok()??;
        sentence.span(check.target).filter(|span| span.start == check.target.at)?;
        sentence.decision(check.target)?.truth()
    }

    /// Notes a new draw. Words of earlier ones that nobody checked are forgotten.
    pub fn add_checks(&self, drawn: Vec<Check>) -> Result<()> {
        let mut checks = self.checks()?;
        checks.retain(|check| self.outcome(check).is_some());
        checks.drain(..checks.len().saturating_sub(MOST_CHECKS));
        checks.extend(drawn.into_iter().take(MOST_CHECKS));
        self.set_value(CHECKS, &serde_json::to_vec(&checks)?)
    }

    /// Worked out from the decisions as they stand, so that an undo takes a check back.
    pub fn calibrations(&self) -> Result<Calibrations> {
        let mut outcomes = std::collections::BTreeMap::<_, Vec<_>>::new();
        for check in self.checks()? {
            if let Some(truth) = self.outcome(&check) {
                let of_layer = outcomes.entry(check.target.layer).or_default();
                of_layer.push((check.confidence, truth == check.said));
            }
        }
        Ok(outcomes.into_iter().map(|(layer, found)| (layer, Calibration::fit(&found))).collect())
    }
}
