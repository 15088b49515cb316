//! The rounds of the last induction, as they are stored.
//!
//! The rounds come first, laid out as in every file of format 2. What raw text taught follows them.
//! That part is tied to the models' format, and a later version simply does without it.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::store::row_of;
use super::{Project, Store};
use crate::corpus::Layer;
use crate::learning::MODEL_FORMAT;
use crate::learning::induction::Round;
use crate::tagging::LessonsByLayer;
use crate::tagging::context::Induced;

const ROUNDS: &str = "rounds";

/// For each round, or `None` where it is the same as the round before's.
type Taught = Vec<Option<Arc<Induced>>>;

fn encode(rounds: &[Round]) -> postcard::Result<Vec<u8>> {
    let mut taught = Taught::new();
    for (place, round) in rounds.iter().enumerate() {
        let induced = &round.lessons.induced;
        let is_same = place > 0 && Arc::ptr_eq(&rounds[place - 1].lessons.induced, induced);
        taught.push((!is_same).then(|| induced.clone()));
    }
    postcard::to_stdvec(&(rounds, MODEL_FORMAT, taught))
}

fn decode(bytes: &[u8]) -> Option<Vec<Round>> {
    let (mut rounds, rest): (Vec<Round>, _) = postcard::take_from_bytes(bytes).ok()?;
    let taught: Taught = match postcard::take_from_bytes(rest) {
        Ok((MODEL_FORMAT, rest)) => postcard::from_bytes(rest).unwrap_or_default(),
        _ => Taught::new(),
    };

    let mut induced = Arc::default();
    for (round, own) in rounds.iter_mut().zip(taught) {
        induced = own.unwrap_or(induced);
        Arc::make_mut(&mut round.lessons).induced = Arc::clone(&induced);
    }
    Some(rounds)
}

impl Store {
    /// Those that have not been undone. Like the models, they can always be made again.
    pub fn rounds(&self, layer: Layer) -> Result<Vec<Round>> {
        Ok(self.value(&row_of(ROUNDS, layer))?.and_then(|bytes| decode(&bytes)).unwrap_or_default())
    }

    pub fn save_rounds(&self, layer: Layer, rounds: &[Round]) -> Result<()> {
        self.set_value(&row_of(ROUNDS, layer), &encode(rounds)?)
    }
}

/// What each layer goes by after its last round.
pub fn lessons_of(rounds: &BTreeMap<Layer, Vec<Round>>) -> LessonsByLayer {
    let last =
        |(layer, rounds): (&Layer, &Vec<Round>)| Some((*layer, rounds.last()?.lessons.clone()));
    rounds.iter().filter_map(last).collect()
}

impl Project {
    pub fn rounds(&self) -> Result<BTreeMap<Layer, Vec<Round>>> {
        let layers = self.schema.grown_layers().into_iter();
        layers.map(|layer| Ok((layer, self.store.rounds(layer)?))).collect()
    }

    pub fn lessons(&self) -> Result<LessonsByLayer> {
        Ok(lessons_of(&self.rounds()?))
    }
}

#[cfg(test)]
mod tests {
    use crate::project::Project;

    #[test]
    fn the_rounds_of_a_format_2_project_are_still_there() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("old.zhupi");
        std::fs::write(&path, include_bytes!("../../tests/fixtures/format-2.zhupi")).unwrap();

        let rounds =
            Project::open_for_reading(&path).unwrap().store.rounds(Default::default()).unwrap();
        let names: Vec<&str> = rounds.iter().map(|round| round.corpus.as_str()).collect();
        assert_eq!(names, ["A", "B"]);
        assert_eq!((rounds[1].held_out.hits, rounds[1].held_out.total), (2, 5));
    }
}
