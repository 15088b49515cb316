//! What each column of a table holds.

use anyhow::{Context, Result, ensure};
use strum::VariantArray;

const MOST_COLUMNS: usize = 32;

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::IntoStaticStr,
    strum::EnumString,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    /// A word or a character.
    Form,
    Pos,
    Sem,
    /// Tags such as `B` and `E-n`, which make words of characters.
    Cuts,
    /// Tags such as `B-PER` and `O`.
    Spans,
    /// A whole sentence.
    Text,
    /// The same for all the rows of a sentence.
    Sentence,
    /// Kept as it is, with the word or sentence.
    #[default]
    Keep,
}

/// A role for each column. Those past the last that is named are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Roles {
    roles: [Role; MOST_COLUMNS],
    count: usize,
}

impl Roles {
    pub fn new(given: impl IntoIterator<Item = Role>) -> Self {
        let mut all = Self::default();
        for (place, role) in all.roles.iter_mut().zip(given) {
            (*place, all.count) = (role, all.count + 1);
        }
        all
    }

    pub fn all(&self) -> &[Role] {
        &self.roles[..self.count]
    }

    pub fn of(&self, column: usize) -> Role {
        self.all().get(column).copied().unwrap_or_default()
    }

    pub fn place(&self, role: Role) -> Option<usize> {
        self.all().iter().position(|&other| other == role)
    }
}

impl std::str::FromStr for Roles {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = || Self::new(Role::VARIANTS.iter().copied());
        let role = |name: &str| {
            name.trim().parse().ok().with_context(|| format!("`{name}` is none of {}", known()))
        };
        let roles: Vec<Role> = text.split(',').map(role).collect::<Result<_>>()?;
        ensure!(roles.len() <= MOST_COLUMNS, "at most {MOST_COLUMNS} columns can be named");
        Ok(Self::new(roles))
    }
}

impl std::fmt::Display for Roles {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.all().iter().map(<&str>::from).collect::<Vec<_>>().join(","))
    }
}
