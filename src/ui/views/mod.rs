//! The views beside Annotate.

mod agreement;
mod concordance;
mod errors;
mod induction;
mod tag_sets;

pub use agreement::Agreement;
pub use concordance::Concordance;
pub use errors::Errors;
pub use induction::Induction;
pub use tag_sets::TagSets;
