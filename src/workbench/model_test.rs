//! Random actions played against a plain model of what a person has decided.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::tests::bench;
use super::*;
use crate::corpus::{SetId, TagId, Target};
use crate::project::search::Query;
use crate::testing::seeded;

/// Each word is one character, so that only the classes are in play.
const SENTENCES: [&str; 4] = ["貓吃魚", "狗吃肉", "鳥看貓", "魚看狗"];

/// The reviewed class at each row and offset.
type Decided = BTreeMap<(usize, usize), TagId>;

#[derive(Default)]
struct Model {
    now: Decided,
    undo: Vec<Decided>,
    redo: Vec<Decided>,
}

fn lines(class: impl Fn(usize, usize) -> &'static str) -> String {
    let line = |(row, text): (usize, &&str)| {
        text.chars()
            .enumerate()
            .map(|(at, c)| format!("{c}/n/{}", class(row, at)))
            .collect::<Vec<_>>()
            .join(" ")
    };
    SENTENCES.iter().enumerate().map(line).collect::<Vec<_>>().join("\n")
}

fn decided(bench: &Workbench) -> Decided {
    let stored = bench.project.store.all(&bench.project.catalog.ranges(None)).unwrap();
    let classes = |(row, (_, sentence)): (usize, &(Key, crate::corpus::Sentence))| {
        sentence
            .tokens
            .iter()
            .filter_map(|token| Some(((row, token.start), token.truth(Layer::SEM)?)))
            .collect::<Vec<_>>()
    };
    stored.iter().enumerate().flat_map(classes).collect()
}

fn steps_done(bench: &Workbench) -> usize {
    bench.project.history().unwrap().rows.iter().filter(|row| row[3].to_string() == "done").count()
}

fn run(bench: &mut Workbench, action: Action) {
    bench.perform(action).unwrap();
    bench.wait();
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn no_reviewed_decision_changes_except_by_its_own_edit(steps in prop::collection::vec((0..11, 0..4usize, 0..3usize, 0..3usize), 10..30)) {
        let (their_folder, theirs) = bench(true, &[("A", &lines(|row, _| if row == 3 { "Z" } else { "_" }))]);
        drop(theirs);
        let (_folder, mut bench) = bench(true, &[("A", &lines(|row, at| if row == 0 { ["X", "Y", "Z"][at] } else { "_" }))]);
        let mut model = Model { now: decided(&bench), ..Model::default() };

        for (kind, row, at, class) in steps {
            let (before, done, class) = (model.now.clone(), steps_done(&bench), TagId::at(class));
            let word = SENTENCES[row].chars().nth(at).unwrap();
            match kind {
                0 | 1 => {
                    let go = Action::go(bench.outline.rows[row], Target::new(at, Layer::SEM));
                    run(&mut bench, go);
                    run(&mut bench, Action::Choose(class));
                    model.now.insert((row, at), class);
                }
                2 => {
                    run(&mut bench, Action::Search(Query { text: word.into(), ..Query::default() }));
                    run(&mut bench, Action::Bulk(Bulk::Tag(SetId::CLASSES, class)));
                    for (row, text) in SENTENCES.iter().enumerate() {
                        model.now.extend(text.chars().position(|c| c == word).map(|at| ((row, at), class)));
                    }
                }
                3 => {
                    let changes = bench.project.answer_changes(Layer::SEM, [(word.to_string(), vec![class])]);
                    bench.commit(&crate::project::Edit::new("answer", changes)).unwrap();
                }
                4 | 5 => {
                    if let Some(earlier) = model.undo.pop() {
                        run(&mut bench, Action::Undo);
                        model.redo.push(std::mem::replace(&mut model.now, earlier));
                    }
                }
                6 => {
                    run(&mut bench, Action::Redo);
                    if let Some(later) = model.redo.pop() {
                        model.undo.push(std::mem::replace(&mut model.now, later));
                    }
                }
                7 => run(&mut bench, Action::Retrain),
                8 => run(&mut bench, Action::Induce),
                9 => {
                    run(&mut bench, Action::Merge(vec![their_folder.path().join("test.zhupi")]));
                    for at in 0..3 {
                        model.now.entry((3, at)).or_insert(TagId(2));
                    }
                }
                _ => {
                    let path = bench.project.path();
                    bench.close().unwrap();
                    drop(bench);
                    bench = Workbench::open(Project::open(&path, "mei").unwrap()).unwrap();
                }
            }

            if !(4..=6).contains(&kind) && steps_done(&bench) > done {
                model.undo.push(before);
                model.redo.clear();
            }
            prop_assert_eq!(&decided(&bench), &model.now, "after action {}", kind);
        }
    }
}
