//! Conversions between the three ways to count a place in a text.
//!
//! A plain `usize` offset counts code points everywhere in this crate. The other two have types of their own.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Byte(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Utf16(pub usize);

pub struct Offsets<'a> {
    text: &'a str,
    /// One entry for each code point, and one for the end.
    places: Vec<(Byte, Utf16)>,
}

impl<'a> Offsets<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut places = Vec::with_capacity(text.len() / 2 + 1);
        let mut units = 0;
        for (byte, c) in text.char_indices() {
            places.push((Byte(byte), Utf16(units)));
            units += c.len_utf16();
        }
        places.push((Byte(text.len()), Utf16(units)));
        Self { text, places }
    }

    /// The length in code points.
    pub fn end(&self) -> usize {
        self.places.len() - 1
    }

    fn place(&self, at: usize) -> (Byte, Utf16) {
        self.places[at.min(self.end())]
    }

    /// The text in a range of code points, cut short at the end of the text.
    pub fn slice(&self, range: Range<usize>) -> &'a str {
        &self.text[self.place(range.start.min(range.end)).0.0..self.place(range.end).0.0]
    }

    pub fn to_utf16(&self, at: usize) -> Utf16 {
        self.place(at).1
    }

    /// `None` past the end or inside a surrogate pair.
    pub fn at_utf16(&self, offset: Utf16) -> Option<usize> {
        self.places.binary_search_by_key(&offset, |place| place.1).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_character_is_one_code_point_and_two_units() {
        let offsets = Offsets::new("a𠮷野");
        assert_eq!(offsets.slice(1..2), "𠮷");
        assert_eq!(offsets.to_utf16(2), Utf16(3));
        assert_eq!(offsets.at_utf16(Utf16(3)), Some(2));
        assert_eq!(offsets.at_utf16(Utf16(2)), None);
    }
}
