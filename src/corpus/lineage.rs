//! The parents of the tags of the two published schemes, which spell them out in their codes.
//!
//! This is the one place that takes a code apart. Everything else goes by [`super::Tag::parents`].

use std::sync::LazyLock;

use regex::Regex;
use smol_str::SmolStr;

static CILIN: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[A-U][a-z](?:[0-9]{2})?$"));
static USAS: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[A-Z][0-9]+(?:\.[0-9]+)*[+-]*$"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// The widest first: `Di02` is under `D` and `Di`, and `A5.1+` under `A`, `A5` and `A5.1`.
/// A code of any other shape has none.
pub fn parents(code: &str) -> Vec<SmolStr> {
    let mut lengths = Vec::new();
    if CILIN.is_match(code) {
        lengths.extend([1, 2]);
    } else if USAS.is_match(code) {
        lengths.push(1);
        lengths.extend(code.match_indices('.').map(|(at, _)| at));
        lengths.extend(code.find(['+', '-']));
    }
    let shorter = lengths.into_iter().filter(|&length| length < code.len());
    shorter.map(|length| code[..length].into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scheme_has_its_levels_and_other_codes_have_none() {
        assert_eq!(parents("Di"), ["D"]);
        assert_eq!(parents("Di02"), ["D", "Di"]);
        assert_eq!(parents("A5.1++"), ["A", "A5", "A5.1"]);
        assert_eq!(parents("Z99"), ["Z"]);
        assert!(["FRUIT", "水果", "n", ""].iter().all(|code| parents(code).is_empty()));
    }
}
