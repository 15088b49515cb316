//! What the engine is asked to do with a sentence.

use super::{Detail, Method};
use crate::corpus::Decision;

/// Which of a sentence's decisions stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// For judging a method against decisions that it must not see.
    Nothing,
    Reviewed,
    /// Also the suggestions that came with the file.
    Given,
    /// Everything: only what is undecided is filled in.
    All,
}

impl Keep {
    pub fn holds(self, decision: &Decision) -> bool {
        match self {
            Self::Nothing => false,
            Self::Reviewed => decision.is_reviewed(),
            Self::Given => decision.is_reviewed() || decision.from_file,
            Self::All => true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub method: Method,
    pub keep: Keep,
    pub detail: Detail,
}

impl Request {
    pub fn new(method: Method) -> Self {
        Self { method, keep: Keep::Given, detail: Detail::Confidence }
    }
}
