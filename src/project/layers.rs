//! Adding, renaming, scoping, hiding and removing layers, each as one edit.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::{Change, Edit, Project, Slot};
use crate::corpus::{Layer, Scope, SetId, Shape};
use crate::learning::{Cell, Table};
use crate::progress::Progress;

#[derive(Clone, Debug)]
pub enum LayerChange {
    Add {
        name: String,
        shape: Shape,
        tags: Vec<String>,
        scope: Scope,
    },
    Scope(Layer, Scope),
    /// Lets it have a thesaurus, answers and induction.
    Grow(Layer),
    Rename(Layer, String),
    Hide(Layer, bool),
    Remove(Layer),
}

impl Project {
    pub fn layer_edit(&self, change: &LayerChange) -> Result<Edit> {
        let (mut schema, mut changes) = (self.schema.clone(), Vec::new());
        let (verb, layer) = match *change {
            LayerChange::Add { ref name, shape, ref tags, ref scope } => {
                let layer = schema.add_layer(name, shape)?;
                for tag in tags {
                    schema.set_mut(SetId::Of(layer)).find_or_add(tag.trim())?;
                }
                if *scope != Scope::default() {
                    schema.set_scope(layer, scope.clone())?;
                }
                ("add", layer)
            }
            LayerChange::Scope(layer, ref scope) => {
                schema.set_scope(layer, scope.clone())?;
                ("change the scope of", layer)
            }
            LayerChange::Grow(layer) => schema.grow(layer).map(|()| ("grow", layer))?,
            LayerChange::Rename(layer, ref name) => {
                schema.rename_layer(layer, name).map(|()| ("rename", layer))?
            }
            LayerChange::Hide(layer, hidden) => {
                schema.hide_layer(layer, hidden)?;
                (if hidden { "hide" } else { "show" }, layer)
            }
            LayerChange::Remove(layer) => {
                ensure!(
                    !schema.layer(layer).built_in,
                    "a built-in layer can be hidden, but not removed"
                );
                schema.layer_mut(layer).removed = true;
                changes = self.without_layer(layer)?;
                ("remove", layer)
            }
        };
        schema.check_scopes()?;
        changes.push(self.change(Slot::Schema, &schema)?);
        Ok(Edit::new(format!("{verb} the layer {}", schema.layer(layer).name), changes))
    }

    fn without_layer(&self, layer: Layer) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        self.store.for_each_batch(&self.catalog.ranges(None), &Progress::default(), |batch| {
            for (key, before) in batch {
                let mut after = before.clone();
                after.clear_layer(layer);
                if after != before {
                    changes.push(Change::Sentence {
                        key,
                        before: Some(before),
                        after: Some(after),
                    });
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(changes)
    }

    pub fn layer_table(&self) -> Table {
        let row = |layer: Layer| {
            let (info, shape): (_, &str) = (self.schema.layer(layer), layer.shape.into());
            let tags: usize = self
                .schema
                .sets_of(layer)
                .iter()
                .map(|&set| self.schema.set(set).iter().count())
                .sum();
            let state = if info.hidden { "hidden" } else { "shown" };
            vec![
                info.name.as_str().into(),
                info.title.as_str().into(),
                shape.into(),
                tags.into(),
                state.into(),
                if self.schema.has_scope(layer) {
                    Cell::Text(info.scope.to_string())
                } else {
                    Cell::Empty
                },
            ]
        };
        Table::new(
            "layers",
            "Layers",
            &["layer", "title", "shape", "tags", "state", "scope"],
            self.schema.layers().into_iter().map(row),
        )
    }
}
