//! One decision on one layer, and how far it has been reviewed.
//!
//! These types are stored field by field in project files: changing one needs a migration.

use serde::{Deserialize, Serialize};

use strum::{EnumString, IntoStaticStr, VariantArray};

use super::{Layer, TagId};

/// A decision's address in a sentence: the start of its token or span, or the place of its symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Target {
    pub at: usize,
    pub layer: Layer,
    /// Where a span ends, and 0 on other layers. A stretch that has no label yet has an address too.
    pub end: usize,
    /// Which of the layer's spans over this same stretch.
    pub nth: usize,
}

impl Target {
    pub fn new(at: usize, layer: Layer) -> Self {
        Self { at, layer, end: 0, nth: 0 }
    }

    pub fn over(range: std::ops::Range<usize>, layer: Layer) -> Self {
        Self { at: range.start, layer, end: range.end, nth: 0 }
    }
}

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Status {
    #[default]
    Suggested,
    Accepted,
    Corrected,
}

impl Status {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn parse(name: &str) -> anyhow::Result<Self> {
        name.trim()
            .parse()
            .map_err(|_| anyhow::anyhow!("status `{name}` is not suggested, accepted or corrected"))
    }
}

/// Who reviewed a decision and when.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    /// A place in the schema's list of people, from 1; 0 is nobody.
    pub who: u16,
    /// Seconds since 1970.
    pub when: u32,
}

impl Stamp {
    pub fn now(who: u16) -> Self {
        Self { who, when: std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs() as u32) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Decision {
    /// Unused on the word layer, where the token's span is the decision.
    pub tag: TagId,
    pub status: Status,
    /// In ten-thousandths.
    pub confidence: Option<u16>,
    /// A suggestion that came with the file. Only an explicit re-tagging replaces it.
    pub from_file: bool,
    /// What the machine had said before a correction.
    pub machine: Option<TagId>,
    pub stamp: Stamp,
}

impl Decision {
    pub fn suggested(tag: TagId, confidence: Option<f32>) -> Self {
        let mut decision = Self { tag, ..Self::default() };
        decision.set_confidence(confidence);
        decision
    }

    pub fn given(tag: TagId, status: Status, stamp: Stamp) -> Self {
        let reviewed = status != Status::Suggested;
        Self {
            tag,
            status,
            from_file: !reviewed,
            stamp: if reviewed { stamp } else { Stamp::default() },
            ..Self::default()
        }
    }

    pub fn confidence(&self) -> Option<f32> {
        self.confidence.map(|scaled| f32::from(scaled) / 1e4)
    }

    pub fn set_confidence(&mut self, confidence: Option<f32>) {
        self.confidence = confidence.map(|value| (value.clamp(0.0, 1.0) * 1e4 + 0.5) as u16);
    }

    pub fn is_reviewed(&self) -> bool {
        self.status != Status::Suggested
    }

    /// The tag, if it counts as truth.
    pub fn truth(&self) -> Option<TagId> {
        self.is_reviewed().then_some(self.tag)
    }

    pub fn accept(&mut self, stamp: Stamp) {
        if !self.is_reviewed() {
            *self = Self { status: Status::Accepted, from_file: false, stamp, ..*self };
        }
    }

    /// The decision after a person picks `tag` where `earlier` stood.
    pub fn chosen(earlier: Option<Self>, tag: TagId, stamp: Stamp) -> Self {
        let machine = earlier.and_then(|was| {
            if was.status == Status::Corrected { was.machine } else { Some(was.tag) }
        });
        let (status, machine) = if machine == Some(tag) {
            (Status::Accepted, None)
        } else {
            (Status::Corrected, machine)
        };
        Self { tag, status, machine, stamp, from_file: false, ..earlier.unwrap_or_default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_correction_remembers_the_machine_and_going_back_is_an_acceptance() {
        let choose = |earlier, tag| Decision::chosen(Some(earlier), TagId(tag), Stamp::default());
        let twice = choose(choose(Decision::suggested(TagId(1), None), 2), 3);
        assert_eq!((twice.status, twice.machine), (Status::Corrected, Some(TagId(1))));
        assert_eq!(choose(twice, 1).status, Status::Accepted);
    }
}
