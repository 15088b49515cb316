//! File formats, one file each, behind one reader and one writer.

mod brat;
mod conllu;
mod csv;
mod detect;
mod doccano;
mod json;
mod jsonl;
mod label_studio;
pub mod marked;
mod plain;
mod reading;
mod segmented;
mod senses;
mod sinica;
mod slash;
mod standoff;
#[cfg(test)]
mod tests;
mod webanno;
mod writing;

pub use self::csv::guard_cell;
pub use reading::{ReadOptions, Source};
pub use writing::{Style, Writer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Segmented,
    Slash,
    Sinica,
    Conllu,
    Jsonl,
    Csv,
    Brat,
    LabelStudio,
    Doccano,
    Webanno,
}

impl Format {
    pub fn all() -> &'static [Self] {
        <Self as clap::ValueEnum>::value_variants()
    }

    pub fn name(self) -> &'static str {
        ["text", "segmented", "slash", "sinica", "conllu", "jsonl", "csv", "brat", "label-studio", "doccano", "webanno"]
            [self as usize]
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Text | Self::Segmented | Self::Slash | Self::Sinica => "txt",
            Self::Jsonl | Self::Doccano => "jsonl",
            Self::Conllu => "conllu",
            Self::Csv => "csv",
            Self::Brat => "ann",
            Self::LabelStudio => "json",
            Self::Webanno => "tsv",
        }
    }

    /// `None` for the formats that give everything back.
    pub fn leaves_out(self) -> Option<&'static str> {
        match self {
            Self::Jsonl | Self::Conllu | Self::Csv => None,
            Self::Text => Some("words, tags, senses and review status"),
            Self::Segmented => Some("white space, tags, senses and review status"),
            Self::Slash => Some("white space, senses and review status"),
            Self::Sinica => Some("white space, classes, senses and review status"),
            Self::Brat | Self::LabelStudio | Self::Doccano | Self::Webanno => Some("review status"),
        }
    }

    /// Whether the format has no way to leave a stretch of text undecided.
    pub fn needs_every_word(self) -> bool {
        matches!(self, Self::Segmented | Self::Slash | Self::Sinica | Self::Webanno)
    }
}
