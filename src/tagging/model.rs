//! The two traits behind every layer: a model holds what was learned, and a suggester is one method of using it.

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Ballot, Example, Grown, Lessons, Method, Request, Resources, Seen, Settings, Verdict};
use crate::corpus::{Layer, Schema, TagId, Target};
use crate::progress::{Cancelled, Progress};

/// What a layer's model is fitted from.
pub struct Fitting<'a> {
    pub layer: Layer,
    /// Each has a reviewed decision on the layer.
    pub examples: &'a [&'a Example<'a>],
    /// The starter's examples of words' senses. They have as many of each, and so teach no counts.
    pub senses: &'a [&'a Example<'a>],
    pub resources: &'a Resources,
    pub lessons: &'a Arc<Lessons>,
    pub progress: &'a Progress,
}

impl Fitting<'_> {
    pub fn has_vectors(&self) -> bool {
        self.resources.encoder.is_some()
    }
}

/// The tag sets and settings that a model was or would be fitted under.
pub type SetUp<'a> = (&'a Schema, &'a Settings);

pub trait Model: Clone + Send + Sync + Serialize + DeserializeOwned + 'static {
    fn fit(fitting: &Fitting<'_>) -> Result<Self, Cancelled>;

    /// Learns at once from decisions on one layer that were just reviewed.
    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]);

    /// Whether a model fitted under one set-up needs fitting again under the other.
    fn is_outdated_by(layer: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        old.0.layer(layer).tags != new.0.layer(layer).tags
    }

    /// Whether the model holds something worked out from `old` that does not hold for `new`.
    fn has_derived_from(_old: &Resources, _new: &Resources) -> bool {
        false
    }

    fn forget_derived(&mut self) {}
}

/// One method on one layer.
pub trait Suggester: Sync {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal;

    /// The ballots behind one decision. Where there are tags, the last one decides, and agrees with [`Self::propose`].
    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot>;

    /// Whether the method's dictionary gives this tag to the word at `index`. With no dictionary, none is lacking.
    fn lists(&self, _on: On<'_>, _seen: Seen<'_>, _index: usize, _tag: TagId) -> bool {
        true
    }

    /// Whether the layer is about each word of the sentence. `None` if it is about them all.
    fn scope(&self, _on: On<'_>, _seen: Seen<'_>) -> Option<Vec<bool>> {
        None
    }

    /// Whether the settings hold variants of this method, which the inspector can show side by side.
    fn has_variants(&self) -> bool {
        false
    }
}

/// What a method has to go on.
#[derive(Clone, Copy)]
pub struct On<'a> {
    pub layer: Layer,
    pub resources: &'a Resources,
    pub models: &'a Models,
}

impl<'a> On<'a> {
    pub fn grown(&self) -> Grown<'a> {
        self.resources.grown(self.layer)
    }

    /// `None` for a layer that was added after the models were fitted.
    pub fn model<M: Model>(&self) -> Option<&'a M> {
        self.models.get(self.layer)
    }
}

/// A method's answer for one sentence, in the shape of its layer.
pub enum Proposal {
    /// There are no examples to go by.
    Nothing,
    /// The span and confidence of every word.
    Words(Vec<(Range<usize>, Option<f32>)>),
    /// One for each word.
    Tags(Vec<Verdict>),
    /// One for each symbol.
    Senses(Vec<Option<Verdict>>),
    Spans(Vec<(Range<usize>, Verdict)>),
}

/// A model of any type.
pub trait AnyModel: Any + Send + Sync {
    fn copied(&self) -> Arc<dyn AnyModel>;
    fn encoded(&self) -> postcard::Result<Vec<u8>>;
    fn teach_any(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]);
    fn forget_any(&mut self);
}

impl<M: Model> AnyModel for M {
    fn copied(&self) -> Arc<dyn AnyModel> {
        Arc::new(self.clone())
    }

    fn encoded(&self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(self)
    }

    fn teach_any(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        self.teach(resources, example, targets);
    }

    fn forget_any(&mut self) {
        self.forget_derived();
    }
}

type Methods = &'static [(Method, &'static dyn Suggester)];

/// A type of model, with the methods that use it.
pub struct Kind {
    pub name: &'static str,
    pub is_outdated_by: fn(Layer, SetUp<'_>, SetUp<'_>) -> bool,
    methods: Methods,
    fit: fn(&Fitting<'_>) -> Result<Arc<dyn AnyModel>, Cancelled>,
    decode: fn(&[u8]) -> Option<Arc<dyn AnyModel>>,
    has_derived_from: fn(&Resources, &Resources) -> bool,
}

impl Kind {
    pub const fn of<M: Model>(name: &'static str, methods: Methods) -> Self {
        Self {
            name,
            is_outdated_by: M::is_outdated_by,
            methods,
            fit: |fitting| Ok(Arc::new(M::fit(fitting)?)),
            decode: |bytes| Some(Arc::new(postcard::from_bytes::<M>(bytes).ok()?)),
            has_derived_from: M::has_derived_from,
        }
    }

    pub fn suggester(&self, method: Method) -> &'static dyn Suggester {
        self.methods.iter().find(|listed| listed.0 == method).unwrap_or(&self.methods[0]).1
    }

    /// A set that holds the one fitted model.
    pub fn fit(&'static self, fitting: &Fitting<'_>) -> Result<Models, Cancelled> {
        Ok(Models(BTreeMap::from([(fitting.layer, (self, (self.fit)(fitting)?))])))
    }
}

/// Each layer's model is shared on its own, so that one can be refitted or taught without copying the rest.
#[derive(Clone, Default)]
pub struct Models(BTreeMap<Layer, (&'static Kind, Arc<dyn AnyModel>)>);

impl Models {
    /// Whether the layer has a model, and of the kind that it now names.
    pub fn serves(&self, schema: &Schema, layer: Layer) -> bool {
        self.0.get(&layer).is_some_and(|(kind, _)| kind.name == super::kind_of(schema, layer).name)
    }

    pub fn get<M: Model>(&self, layer: Layer) -> Option<&M> {
        (&*self.0.get(&layer)?.1 as &dyn Any).downcast_ref()
    }

    pub fn get_mut<M: Model>(&mut self, layer: Layer) -> Option<&mut M> {
        (self.any_mut(layer)? as &mut dyn Any).downcast_mut()
    }

    /// A model that a job is using has to be copied first.
    pub(super) fn any_mut(&mut self, layer: Layer) -> Option<&mut dyn AnyModel> {
        let (_, model) = self.0.get_mut(&layer)?;
        if Arc::get_mut(model).is_none() {
            *model = model.copied();
        }
        Arc::get_mut(model)
    }

    /// Takes the models of `newer` in place of its own.
    pub fn update(&mut self, newer: Self) {
        self.0.extend(newer.0);
    }

    pub(super) fn forget_derived(&mut self, old: &Resources, new: &Resources) {
        let affected = self.0.iter().filter(|(_, (kind, _))| (kind.has_derived_from)(old, new));
        for layer in affected.map(|(layer, _)| *layer).collect::<Vec<_>>() {
            if let Some(model) = self.any_mut(layer) {
                model.forget_any();
            }
        }
    }

    /// Each model's layer, kind and length, followed by its bytes.
    pub fn encode(&self, out: &mut Vec<u8>) -> postcard::Result<()> {
        for (layer, (kind, model)) in &self.0 {
            let bytes = model.encoded()?;
            out.extend(postcard::to_stdvec(&(layer, kind.name, bytes.len()))?);
            out.extend(bytes);
        }
        Ok(())
    }

    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let mut models = Self::default();
        while !bytes.is_empty() {
            let ((layer, name, length), rest) =
                postcard::take_from_bytes::<(Layer, &str, usize)>(bytes).ok()?;
            let (own, rest) = rest.split_at_checked(length)?;
            let kind = super::kind_named(name)?;
            models.0.insert(layer, (kind, (kind.decode)(own)?));
            bytes = rest;
        }
        Some(models)
    }
}
