//! Decoding, sentence splitting, folding and offsets.

mod big5;
mod decode;
mod detect;
mod encoding;
mod fold;
pub mod hash;
mod kind;
mod offsets;
mod split;

pub use decode::Input;
pub use encoding::Encoding;
pub use fold::{Folded, Script, fold, fold_char, fold_width};
pub use kind::{Kind, is_closing, is_opening};
pub use offsets::{Offsets, Utf16};
pub use split::{ends_sentence, sentences};

/// Text made safe inside XML. Control characters, which XML cannot hold at all, become spaces.
pub fn escape_xml(text: &str) -> String {
    let legal =
        text.replace(|c: char| (c < ' ' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    quick_xml::escape::escape(legal.as_str()).into_owned()
}

/// For a pattern that is written in the source.
pub fn pattern(source: &'static str) -> regex::Regex {
    regex::Regex::new(source).expect("a test runs every pattern in the source")
}

pub fn byte_pattern(source: &'static str) -> regex::bytes::Regex {
    regex::bytes::Regex::new(source).expect("a test runs every pattern in the source")
}
