//! The sample project, made from the corpora embedded in the program.

use std::path::Path;

use anyhow::Result;

use crate::corpus::{Sentence, Stamp};
use crate::formats::{ReadOptions, Source, marked};
use crate::progress::Progress;
use crate::project::{Import, Project};
use crate::text::Input;

pub const SEED: &str = include_str!("../../sample_corpora/A.tagged.txt");
/// Each with its corpus and name.
pub const RAW: [(&str, &str, &[u8]); 3] = [
    ("B", "B.big5.txt", include_bytes!("../../sample_corpora/B.big5.txt")),
    ("C", "C.utf8.txt", include_bytes!("../../sample_corpora/C.utf8.txt")),
    ("C", "C.simplified.txt", include_bytes!("../../sample_corpora/C.simplified.txt")),
];
/// The seed's first sentences are left for the user to review.
const LEFT_OPEN: usize = 12;

pub fn create(path: &Path, annotator: &str) -> Result<Project> {
    let mut project = Project::create(path, false, annotator)?;
    let mut schema = project.schema.clone();
    let labeller = Stamp::now(schema.find_or_add_person("model-labelled")?);
    let mut seed = marked::parse(SEED, &mut schema, labeller)?;
    for sentence in seed.iter_mut().take(LEFT_OPEN) {
        *sentence = Sentence::new(sentence.text.clone());
    }

    let mut staged = vec![project.store.stage_sentences("A.tagged.txt", "A", &seed)?];
    for (corpus, name, bytes) in RAW {
        let mut source = Source::new(Input::from_bytes(name, bytes, None)?, ReadOptions::default());
        staged.push(project.store.stage(
            &mut source,
            &mut schema,
            &Import { corpus, tagger: None, progress: &Progress::default() },
        )?);
    }
    project.admit(staged, &schema, None)?;
    Ok(project)
}
