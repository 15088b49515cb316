//! Everything that the ids in a sentence refer to: layers, tag sets, symbols and people.

use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::sentence::MAX_SYMBOLS;
use super::{Layer, LayerInfo, Sentence, SetId, Shape, SymbolKind, TagId, TagSet};

const MAX_PEOPLE: usize = 5000;
/// A note of the tags that were added must fit in a few lines.
const MOST_CODES_NAMED: usize = 30;
const MAX_LAYER_NAME_CHARS: usize = 60;
/// The layer that a file's spans go to when it names none and the project has none.
pub const DEFAULT_SPAN_LAYER: &str = "entity";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Schema {
    /// A blank project uses no starter examples and no starter thesaurus.
    pub blank: bool,
    #[serde(deserialize_with = "with_parents")]
    layers: Vec<LayerInfo>,
    pub symbols: Vec<SymbolKind>,
    people: Vec<SmolStr>,
}

/// Before format 3 no tag had parents, and such tag sets still come back from the history.
fn with_parents<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Vec<LayerInfo>, D::Error> {
    let mut layers = Vec::<LayerInfo>::deserialize(input)?;
    if let Some(classes) = layers.get_mut(Layer::SEM.index()) {
        classes.tags.read_parents_from_codes();
    }
    Ok(layers)
}

static BUILT_IN: LazyLock<Schema> = LazyLock::new(|| {
    let mut schema = Schema {
        layers: ron::from_str(include_str!("../../assets/layers.ron"))
            .expect("assets/layers.ron is valid"),
        symbols: ron::from_str(include_str!("../../assets/symbols.ron"))
            .expect("assets/symbols.ron is valid"),
        ..Schema::default()
    };
    *schema.set_mut(SetId::POS) =
        ron::from_str(include_str!("../../assets/pos.ron")).expect("assets/pos.ron is valid");
    *schema.set_mut(SetId::CLASSES) = ron::from_str(include_str!("../../assets/classes.ron"))
        .expect("assets/classes.ron is valid");

    let signs: Vec<SymbolKind> =
        ron::from_str(include_str!("../../assets/signs.ron")).expect("assets/signs.ron is valid");
    schema.symbols.extend(signs.into_iter().map(|sign| SymbolKind {
        is_sign: true,
        is_off: true,
        ..sign
    }));

    for layer in &mut schema.layers {
        layer.built_in = true;
    }
    for set in schema.set_ids() {
        schema.set_mut(set).mark_built_in();
    }
    schema.set_mut(SetId::CLASSES).read_parents_from_codes();
    schema
});

impl Schema {
    pub fn built_in() -> Self {
        BUILT_IN.clone()
    }

    pub fn blank() -> Self {
        let bare = |kind: &SymbolKind| SymbolKind {
            name: kind.name.clone(),
            forms: kind.forms.clone(),
            lone_forms: kind.lone_forms.clone(),
            ..SymbolKind::default()
        };

        let untagged = |layer: &LayerInfo| LayerInfo { tags: TagSet::default(), ..layer.clone() };
        Self {
            blank: true,
            layers: BUILT_IN.layers.iter().map(untagged).collect(),
            symbols: BUILT_IN.symbols.iter().filter(|kind| !kind.is_sign).map(bare).collect(),
            people: Vec::new(),
        }
    }

    /// The layers in use, in the order in which they are tagged.
    pub fn layers(&self) -> Vec<Layer> {
        let in_use = self.layers.iter().enumerate().filter(|(_, info)| !info.removed);
        in_use.map(|(index, info)| Layer::at(index, info.shape)).collect()
    }

    pub fn layers_of(&self, shape: Shape) -> Vec<Layer> {
        self.layers().into_iter().filter(|layer| layer.shape == shape).collect()
    }

    /// Those that the machine goes by when it decides this one.
    pub fn layers_under(&self, layer: Layer) -> Vec<Layer> {
        self.layers().into_iter().filter(|&other| layer.rests_on(other)).collect()
    }

    /// Whether some of the sentence is undecided on one of these layers of words, and need not be.
    pub fn has_gaps(&self, sentence: &Sentence, layers: &[Layer]) -> bool {
        layers.iter().any(|&layer| match layer.shape {
            Shape::Cuts => !sentence.is_cut(),
            _ => {
                self.layer(layer).tags.size() > 0
                    && sentence.tokens.iter().any(|token| token.tag(layer).is_none())
            }
        })
    }

    pub fn shown_layers(&self) -> Vec<Layer> {
        self.layers().into_iter().filter(|&layer| !self.layer(layer).hidden).collect()
    }

    /// An unknown layer is an empty one that has been removed.
    pub fn layer(&self, layer: Layer) -> &LayerInfo {
        static UNKNOWN: LazyLock<LayerInfo> =
            LazyLock::new(|| LayerInfo { removed: true, ..LayerInfo::default() });
        self.layers.get(layer.index()).unwrap_or(&UNKNOWN)
    }

    pub fn layer_mut(&mut self, layer: Layer) -> &mut LayerInfo {
        &mut self.layers[layer.index()]
    }

    pub fn find_layer(&self, name: &str) -> Option<Layer> {
        let index = self.layers.iter().position(|info| !info.removed && info.name == name)?;
        Some(Layer::at(index, self.layers[index].shape))
    }

    /// The same, for a name that a person typed.
    pub fn layer_named(&self, name: &str) -> Result<Layer> {
        self.find_layer(name).with_context(|| {
            let names: Vec<&str> =
                self.layers().into_iter().map(|layer| self.layer(layer).name.as_str()).collect();
            format!("there is no layer `{name}`; there are: {}", names.join(", "))
        })
    }

    fn check_layer_name(&self, name: &str) -> Result<()> {
        ensure!(
            !name.is_empty() && name.trim() == name,
            "a layer needs a name, with no white space at its ends"
        );
        ensure!(
            !name.contains(char::is_control),
            "a layer's name may not hold a control character"
        );
        ensure!(
            name.chars().count() <= MAX_LAYER_NAME_CHARS,
            "a layer's name may not exceed {MAX_LAYER_NAME_CHARS} characters"
        );
        ensure!(self.find_layer(name).is_none(), "there is already a layer named {name}");
        Ok(())
    }

    /// `shape` is that of a tag on a word, or of a span.
    pub fn add_layer(&mut self, name: &str, shape: Shape) -> Result<Layer> {
        self.check_layer_name(name)?;
        ensure!(
            self.layers.len() < Layer::MOST,
            "a project may not have more than {} layers",
            Layer::MOST
        );
        self.layers.push(LayerInfo {
            name: name.into(),
            title: name.into(),
            shape,
            ..LayerInfo::default()
        });
        Ok(Layer::at(self.layers.len() - 1, shape))
    }

    pub fn find_or_add_layer(&mut self, name: &str, shape: Shape) -> Result<Layer> {
        let Some(layer) = self.find_layer(name) else { return self.add_layer(name, shape) };
        let [held, wanted]: [&str; 2] = [layer.shape.into(), shape.into()];
        ensure!(
            layer.shape == shape,
            "`{name}` is a {held} layer in this project, not a {wanted} layer"
        );
        Ok(layer)
    }

    /// The layer of the spans that a file names no layer for.
    pub fn default_span_layer(&mut self) -> Result<Layer> {
        let named = self.find_layer(DEFAULT_SPAN_LAYER).filter(|layer| layer.shape == Shape::Span);
        match named.or(self.layers_of(Shape::Span).first().copied()) {
            Some(layer) => Ok(layer),
            None => self.find_or_add_layer(DEFAULT_SPAN_LAYER, Shape::Span),
        }
    }

    pub fn rename_layer(&mut self, layer: Layer, name: &str) -> Result<()> {
        if self.layer(layer).name != name {
            self.check_layer_name(name)?;
        }
        let info = self.layer_mut(layer);
        info.title = name.into();
        if !info.built_in {
            info.name = name.into();
        }
        Ok(())
    }

    pub fn hide_layer(&mut self, layer: Layer, hidden: bool) -> Result<()> {
        ensure!(
            !hidden || layer.shape != Shape::Cuts,
            "the words cannot be hidden, since the other layers stand on them"
        );
        self.layer_mut(layer).hidden = hidden;
        Ok(())
    }

    /// Takes out what stands on removed layers. Suggestions are no edits, so an undo may leave some behind.
    pub fn drop_removed(&self, sentence: &mut Sentence) {
        for (index, info) in self.layers.iter().enumerate().filter(|(_, info)| info.removed) {
            sentence.clear_layer(Layer::at(index, info.shape));
        }
    }

    pub fn pos(&self) -> &TagSet {
        self.set(SetId::POS)
    }

    pub fn classes(&self) -> &TagSet {
        self.set(SetId::CLASSES)
    }

    pub fn sets_of(&self, layer: Layer) -> Vec<SetId> {
        match layer.shape {
            Shape::Cuts => Vec::new(),
            Shape::Tag | Shape::Span => vec![SetId::Of(layer)],
            Shape::Symbol => (0..self.symbols.len()).map(SetId::Senses).collect(),
        }
    }

    pub fn set_ids(&self) -> Vec<SetId> {
        self.layers().into_iter().flat_map(|layer| self.sets_of(layer)).collect()
    }

    pub fn set(&self, id: SetId) -> &TagSet {
        static EMPTY: LazyLock<TagSet> = LazyLock::new(TagSet::default);
        match id {
            SetId::Of(layer) => &self.layer(layer).tags,
            SetId::Senses(kind) => self.symbols.get(kind).map_or(&EMPTY, |symbol| &symbol.senses),
        }
    }

    pub fn set_mut(&mut self, id: SetId) -> &mut TagSet {
        match id {
            SetId::Of(layer) => &mut self.layer_mut(layer).tags,
            SetId::Senses(kind) => &mut self.symbols[kind].senses,
        }
    }

    pub fn set_name(&self, id: SetId) -> &str {
        match id {
            SetId::Of(layer) => &self.layer(layer).title,
            SetId::Senses(kind) => self.symbols.get(kind).map_or("?", |symbol| &symbol.name),
        }
    }

    pub fn code(&self, set: SetId, tag: TagId) -> &str {
        self.set(set).code(tag)
    }

    pub fn symbol_kind(&self, c: char) -> Option<usize> {
        self.symbols.iter().position(|kind| kind.forms.contains(c) || kind.lone_forms.contains(c))
    }

    pub fn find_or_add_symbol(&mut self, c: char) -> Result<usize> {
        if let Some(kind) = self.symbol_kind(c) {
            self.symbols[kind].is_off = false;
            return Ok(kind);
        }
        // A blank project gains the number with its first labelled one.
        if let Some(number) =
            BUILT_IN.symbols.iter().find(|kind| c.is_numeric() && kind.forms.contains(c))
        {
            let (name, forms) = (number.name.clone(), number.forms.clone());
            self.symbols.push(SymbolKind {
                name,
                forms,
                stands: number.stands,
                ..SymbolKind::default()
            });
            return Ok(self.symbols.len() - 1);
        }

        ensure!(!c.is_alphanumeric() && !c.is_whitespace(), "`{c}` is not a symbol");
        ensure!(
            self.symbols.len() < MAX_SYMBOLS,
            "a project may not have more than {MAX_SYMBOLS} symbols"
        );
        let narrow = crate::text::fold_width(c);
        let wide = char::from_u32(narrow as u32 + 0xfee0).filter(|_| narrow.is_ascii_punctuation());
        let mut forms: Vec<char> = [narrow, c].into_iter().chain(wide).collect();
        forms.dedup();
        self.symbols.push(SymbolKind {
            name: narrow.into(),
            forms: forms.into_iter().collect(),
            ..SymbolKind::default()
        });
        Ok(self.symbols.len() - 1)
    }

    /// Gives a project of release 1 the signs, switched off.
    pub fn add_signs(&mut self) {
        if !self.blank && !self.symbols.iter().any(|kind| kind.is_sign) {
            self.symbols.extend(BUILT_IN.symbols.iter().filter(|kind| kind.is_sign).cloned());
        }
    }

    pub fn shows_signs(&self) -> bool {
        self.symbols.iter().any(|kind| kind.is_sign) && self.symbols.iter().all(|kind| !kind.is_off)
    }

    pub fn show_signs(&mut self, is_on: bool) -> Result<()> {
        ensure!(
            self.symbols.iter().any(|kind| kind.is_sign),
            "a blank project has no senses for numbers and signs"
        );
        for kind in self.symbols.iter_mut().filter(|kind| kind.is_sign) {
            kind.is_off = !is_on;
        }
        Ok(())
    }

    pub fn person(&self, who: u16) -> Option<&str> {
        self.people.get(usize::from(who).checked_sub(1)?).map(SmolStr::as_str)
    }

    pub fn find_or_add_person(&mut self, name: &str) -> Result<u16> {
        let index = self.people.iter().position(|known| known == name).unwrap_or(self.people.len());
        ensure!(index < MAX_PEOPLE, "a project may not have more than {MAX_PEOPLE} annotators");
        if index == self.people.len() {
            self.people.push(name.into());
        }
        Ok(index as u16 + 1)
    }

    /// Makes an older schema safe to go back to: every id that `later` gave out stays taken.
    pub fn reserve_ids_of(&mut self, later: &Self) {
        self.people.extend(later.people.iter().skip(self.people.len()).cloned());
        self.symbols.resize(self.symbols.len().max(later.symbols.len()), SymbolKind::default());
        let newer = later.layers.iter().skip(self.layers.len());
        self.layers.extend(newer.map(|info| LayerInfo { removed: true, ..info.clone() }));
        for set in later.set_ids() {
            self.set_mut(set).reserve_ids_of(later.set(set));
        }
    }

    /// A line for each tag set that has gained tags since `earlier`.
    pub fn additions_since(&self, earlier: &Self) -> Vec<String> {
        let added = |set: SetId| {
            let newer =
                self.set(set).iter().filter(|(id, _)| id.index() >= earlier.set(set).size());
            let mut codes: Vec<&str> = newer.map(|(_, tag)| tag.code.as_str()).collect();
            let more = match codes.len() {
                all if all > MOST_CODES_NAMED => format!(" … ({all} in all)"),
                _ => String::new(),
            };
            codes.truncate(MOST_CODES_NAMED);
            (!codes.is_empty())
                .then(|| format!("added {} tags: {}{more}", self.set_name(set), codes.join(" ")))
        };
        self.set_ids().into_iter().filter_map(added).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_tags_are_complete_and_described() {
        let schema = Schema::built_in();
        assert_eq!(schema.classes().size(), 100);
        assert_eq!(
            schema.symbols.iter().map(|kind| kind.senses.size()).collect::<Vec<_>>(),
            [8, 5, 10, 5, 3, 4, 2, 2, 4]
        );
        for (_, tag) in schema.classes().iter() {
            assert!(
                !tag.chinese.is_empty() && !tag.english.is_empty() && !tag.examples.is_empty(),
                "{}",
                tag.code
            );
        }
    }
}
