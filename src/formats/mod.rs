//! File formats, one file each, behind one reader and one writer.

mod brat;
mod cells;
mod characters;
mod chunks;
mod columns;
mod conllu;
mod containers;
mod csv;
mod doccano;
mod html;
mod json;
mod json_spans;
mod jsonl;
mod label_studio;
#[cfg(test)]
mod layout_tests;
pub mod marked;
mod markup;
mod office;
mod paragraph;
mod plain;
mod reading;
mod record;
mod roles;
mod segmented;
mod sense_marks;
mod sinica;
mod sink;
mod slash;
mod spec;
mod standoff;
mod subtitles;
mod table_header;
#[cfg(test)]
mod tests;
mod trees;
mod unclaimed;
mod webanno;
mod writing;
mod xml;

pub use reading::{ReadOptions, Source, preview};
pub use roles::{Role, Roles};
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
    Format::CSV,
    Format(&subtitles::SPEC),
    Format(&trees::SPEC),
    Format(&html::SPEC),
    Format(&sinica::SPEC),
    Format(&slash::SPEC),
    Format(&marked::SPEC),
    Format::COLUMNS,
    Format(&xml::SPEC),
    Format(&characters::BIO),
    Format(&characters::BMESO),
    Format(&characters::BMES),
    Format::SEGMENTED,
    Format::TEXT,
];

/// The formats that other code has a reason to name.
impl Format {
    pub const TEXT: Self = Self(&plain::SPEC);
    pub const SEGMENTED: Self = Self(&segmented::SPEC);
    pub const JSONL: Self = Self(&jsonl::SPEC);
    pub const BRAT: Self = Self(&brat::SPEC);
    pub const CSV: Self = Self(&csv::SPEC);
    pub const COLUMNS: Self = Self(&columns::SPEC);

    pub fn writable() -> impl Iterator<Item = Self> {
        FORMATS.iter().copied().filter(|format| format.is_writable)
    }
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        FORMATS
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        Some(self.name.into())
    }
}
