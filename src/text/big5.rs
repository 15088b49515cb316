//! What `encoding_rs` leaves out of Big5: user-defined characters, and writing HKSCS.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

/// The private-use character that Windows gives to a user-defined code.
pub fn user_defined(lead: u8, trail: u8) -> Option<char> {
    let column = match trail {
        0x40..=0x7e => trail - 0x40,
        0xa1..=0xfe => trail - 0x62,
        _ => return None,
    };

    let (first_lead, first_char) = match lead {
        0xfa..=0xfe => (0xfa, 0xe000),
        0x8e..=0xa0 => (0x8e, 0xe311),
        0x81..=0x8d => (0x81, 0xeeb8),
        0xc7..=0xc8 => (0xc6, 0xf672),
        _ => return None,
    };
    char::from_u32(first_char + 157 * u32::from(lead - first_lead) + u32::from(column))
}

fn codes(leads: impl Iterator<Item = u8>) -> impl Iterator<Item = (String, [u8; 2])> {
    leads
        .flat_map(|lead| (0x40..=0x7e).chain(0xa1..=0xfe).map(move |trail| [lead, trail]))
        .filter_map(|code| {
            let decoded =
                encoding_rs::BIG5.decode_without_bom_handling_and_without_replacement(&code);
            let text = decoded
                .map(String::from)
                .or_else(|| user_defined(code[0], code[1]).map(String::from))?;
            Some((text, code))
        })
}

/// The code of a character, or of one of the four letter-and-accent pairs in HKSCS.
pub fn encode(text: &str) -> Option<[u8; 2]> {
    // Later entries win, so plain Big5 comes last and its everyday characters last of all.
    static CODES: LazyLock<FxHashMap<String, [u8; 2]>> = LazyLock::new(|| {
        codes((0x81..=0xa0).chain(0xfa..=0xfe).chain((0xc6..=0xf9).rev()).chain(0xa1..=0xc5))
            .collect()
    });
    CODES.get(text).copied()
}

/// Whether the character is among Big5's 5,401 in everyday use.
pub fn is_everyday(c: char) -> bool {
    static EVERYDAY: LazyLock<FxHashSet<char>> = LazyLock::new(|| {
        codes(0xa4..=0xc6)
            .filter(|(_, code)| *code <= [0xc6, 0x7e])
            .filter_map(|(text, _)| text.chars().next())
            .collect()
    });
    EVERYDAY.contains(&c)
}
