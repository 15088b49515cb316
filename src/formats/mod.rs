//! File formats, one file each, behind one reader and one writer.

mod brat;
mod cells;
mod conllu;
mod csv;
mod doccano;
mod json;
mod json_spans;
mod jsonl;
mod label_studio;
pub mod marked;
mod plain;
mod reading;
mod record;
mod segmented;
mod sinica;
mod sink;
mod slash;
mod spec;
mod standoff;
#[cfg(test)]
mod tests;
mod webanno;
mod writing;

pub use reading::{ReadOptions, Source};
pub use spec::Format;
pub use writing::{Style, Writer};

pub use self::csv::{guard_cell, unguard_cell};

/// In the order in which they are asked whether a file is theirs. Running text takes what is left.
pub static FORMATS: &[Format] = &[
    Format(&webanno::SPEC),
    Format::BRAT,
    Format(&doccano::SPEC),
    Format::JSONL,
    Format(&label_studio::SPEC),
    Format(&conllu::SPEC),
    Format(&csv::SPEC),
    Format(&sinica::SPEC),
    Format(&slash::SPEC),
    Format::SEGMENTED,
    Format::TEXT,
];

/// The formats that other code has a reason to name.
impl Format {
    pub const TEXT: Self = Self(&plain::SPEC);
    pub const SEGMENTED: Self = Self(&segmented::SPEC);
    pub const JSONL: Self = Self(&jsonl::SPEC);
    pub const BRAT: Self = Self(&brat::SPEC);
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        FORMATS
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        Some(self.name.into())
    }
}
