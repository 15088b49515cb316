//! A list of tags with ids that never change.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

const MAX_TAGS: usize = 5000;

/// A tag's place in its set. Removed tags keep their places, so an id is never reused.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct TagId(pub u16);

impl TagId {
    pub fn at(index: usize) -> Self {
        Self(index as u16)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tag {
    pub code: SmolStr,
    pub chinese: String,
    pub english: String,
    /// Separated by spaces. For a sense, these are its cue words.
    pub examples: String,
    /// For a sense: what to say for the symbol in place of the built-in reading.
    pub reading: String,
    /// The code at creation, by which thesauri, rules and readings still know a renamed tag.
    pub origin: SmolStr,
    /// The codes of the groups that it belongs to, the widest first. They need not be tags themselves.
    pub parents: Vec<SmolStr>,
    pub built_in: bool,
    pub removed: bool,
    /// Where a removed tag's decisions went.
    pub successor: Option<TagId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TagSet {
    tags: Vec<Tag>,
}

impl Tag {
    /// What it counts as at a level, 0 being the widest. Below its parents, that is itself.
    pub fn at_level(&self, level: usize) -> &str {
        self.parents.get(level).unwrap_or(&self.code)
    }
}

impl TagSet {
    pub(super) fn mark_built_in(&mut self) {
        for tag in &mut self.tags {
            tag.origin = tag.code.clone();
            tag.built_in = true;
        }
    }

    /// For CILIN's and USAS's tags, unless they have been given others.
    pub fn read_parents_from_codes(&mut self) {
        for tag in self.tags.iter_mut().filter(|tag| tag.parents.is_empty()) {
            tag.parents = super::lineage::parents(&tag.origin);
        }
    }

    /// How many levels stand above the deepest tag.
    pub fn depth(&self) -> usize {
        self.iter().map(|(_, tag)| tag.parents.len()).max().unwrap_or(0)
    }

    /// One more than the highest id.
    pub fn size(&self) -> usize {
        self.tags.len()
    }

    pub fn get(&self, id: TagId) -> Option<&Tag> {
        self.tags.get(id.index())
    }

    pub fn code(&self, id: TagId) -> &str {
        self.get(id).map_or("?", |tag| &tag.code)
    }

    /// The tags in use.
    pub fn iter(&self) -> impl Iterator<Item = (TagId, &Tag)> {
        self.tags
            .iter()
            .enumerate()
            .filter(|(_, tag)| !tag.removed)
            .map(|(index, tag)| (TagId::at(index), tag))
    }

    pub fn find(&self, code: &str) -> Option<TagId> {
        self.iter().find(|(_, tag)| tag.code == code).map(|(id, _)| id)
    }

    /// The tag that has this code now, or else what became of the one that was created with it.
    pub fn find_origin(&self, code: &str) -> Option<TagId> {
        self.find(code).or_else(|| {
            self.resolve(TagId::at(self.tags.iter().position(|tag| tag.origin == code)?))
        })
    }

    /// The tag here that is the same as one of another project, even if either side has renamed or merged it.
    pub fn counterpart(&self, other: &Tag) -> Option<TagId> {
        let related = || self.tags.iter().enumerate().filter(|(_, tag)| tag.origin == other.origin);
        let unchanged = related().find(|(_, tag)| !tag.removed && tag.code == other.code);
        let by_origin = unchanged
            .into_iter()
            .chain(related())
            .find_map(|(index, _)| self.resolve(TagId::at(index)));
        by_origin.or_else(|| self.find(&other.code))
    }

    /// That counterpart, or else a new tag with the other's code, names and parents.
    pub fn adopt(&mut self, other: &Tag) -> Result<TagId> {
        if let Some(own) = self.counterpart(other) {
            return Ok(own);
        }
        let id = self.find_or_add(&other.code)?;
        self.describe(id, other.clone())?;
        Ok(id)
    }

    /// The tag in use that stands for this id, following merges.
    pub fn resolve(&self, mut id: TagId) -> Option<TagId> {
        for _ in 0..self.tags.len() {
            let tag = self.get(id)?;
            if !tag.removed {
                return Some(id);
            }
            id = tag.successor?;
        }
        None
    }

    pub fn find_or_add(&mut self, code: &str) -> Result<TagId> {
        if let Some(id) = self.find(code) {
            return Ok(id);
        }
        ensure!(!code.is_empty(), "a tag needs a code");
        ensure!(self.tags.len() < MAX_TAGS, "a tag set may not exceed {MAX_TAGS} tags");
        self.tags.push(Tag { code: code.into(), origin: code.into(), ..Tag::default() });
        Ok(TagId::at(self.tags.len() - 1))
    }

    /// Takes the code and descriptions of `described`.
    pub fn describe(&mut self, id: TagId, described: Tag) -> Result<()> {
        ensure!(!described.code.is_empty(), "a tag needs a code");
        ensure!(
            self.find(&described.code).is_none_or(|other| other == id),
            "`{}` is already a tag",
            described.code
        );
        if let Some(tag) = self.tags.get_mut(id.index()) {
            *tag = Tag {
                origin: tag.origin.clone(),
                built_in: tag.built_in,
                removed: false,
                successor: None,
                ..described
            };
        }
        Ok(())
    }

    pub fn remove(&mut self, id: TagId, successor: Option<TagId>) {
        if let Some(tag) = self.tags.get_mut(id.index()) {
            tag.removed = true;
            tag.successor = successor.filter(|&other| other != id);
        }
    }

    /// Keeps the places of tags that only `later` has, so that undoing their creation frees no id.
    pub(super) fn reserve_ids_of(&mut self, later: &Self) {
        let newer = later.tags.iter().skip(self.tags.len());
        self.tags.extend(newer.map(|tag| Tag { removed: true, successor: None, ..tag.clone() }));
    }
}
