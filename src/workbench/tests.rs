use proptest::prelude::*;

use super::*;
use crate::corpus::{Schema, Sentence, SetId, Status, Target};
use crate::project::search::Query;
use crate::testing::{class_of, parse, seeded, senses, words};

/// A workbench over these corpora. A tagged line is accepted, and any other is raw text.
pub fn bench(blank: bool, corpora: &[(&str, &str)]) -> (tempfile::TempDir, Workbench) {
    let folder = tempfile::tempdir().unwrap();
    let mut project = Project::create(&folder.path().join("test.zhupi"), blank, "mei").unwrap();
    let mut schema = project.schema.clone();
    let staged = corpora
        .iter()
        .map(|(name, lines)| {
            project
                .store
                .stage_sentences(&format!("{name}.txt"), name, &parse(lines, &mut schema))
                .unwrap()
        })
        .collect();
    project.admit(staged, &schema, None).unwrap();
    (folder, Workbench::open(project).unwrap())
}

impl Workbench {
    /// As shown.
    pub fn row(&mut self, row: usize) -> Sentence {
        self.shown(self.outline.rows[row]).unwrap().sentence.clone()
    }

    fn at(&mut self, row: usize, at: usize, layer: Layer) {
        self.perform(Action::go(self.outline.rows[row], Target::new(at, layer))).unwrap();
    }

    fn give(&mut self, class: &str) {
        self.perform(Action::Choose(self.project.schema.classes().find(class).unwrap())).unwrap();
    }

    fn class(&mut self, row: usize, word: &str) -> String {
        class_of(&self.row(row), word, &self.project.schema)
    }

    fn draw_checks(&mut self, size: usize) {
        self.perform(Action::Check(CheckAction::Draw { size, only_content: false })).unwrap();
        self.wait();
    }

    fn settle(&mut self) {
        self.refit(false).unwrap();
        self.wait();
        assert!(self.notices.iter().all(|notice| !notice.is_error), "{:?}", self.notices);
    }
}

#[test]
fn random_checks_recalibrate_the_confidence_until_they_are_undone() {
    const CHECKS: usize = 8;
    let text = "貓吃魚。\n狗喝水。\n鳥在樹上唱歌。\n老師寫字。";
    let (_folder, mut bench) = bench(false, &[("A", text), ("B", "天空很藍。")]);
    let confidence = |bench: &Workbench| {
        let sentence = crate::testing::tagged(&bench.engine, "銀行", Method::Learned);
        sentence.tokens[0].decision(Layer::SEM).unwrap().confidence().unwrap()
    };
    let before = confidence(&bench);

    bench.reviewing.random = fastrand::Rng::with_seed(1);
    bench.perform(Action::Show(Some("A".into()), Filter::All)).unwrap();
    bench.draw_checks(CHECKS);
    for _ in 0..CHECKS {
        bench.give("Hl");
    }
    let calibration = bench.engine.resources.calibration(Layer::SEM, Method::Learned);
    assert!(calibration.apply(0.9) < 0.7, "{calibration:?}");
    assert!(confidence(&bench) <= calibration.apply(0.95));
    let reopened = bench.project.resources(&Overrides::default()).unwrap();
    assert_eq!(reopened.calibration(Layer::SEM, Method::Learned), calibration);
    assert_eq!(reopened.calibration(Layer::SEM, Method::Paper).apply(0.5), 0.5);

    for _ in 0..CHECKS {
        bench.perform(Action::Undo).unwrap();
    }
    assert_eq!(confidence(&bench), before);
}

#[test]
fn a_sentence_that_was_held_under_the_cursor_catches_up_when_it_is_left() {
    let (_folder, mut bench) = bench(false, &[("A", "我們討論計畫。\n他們討論問題。")]);
    let before = bench.class(1, "討論");
    bench.at(0, 2, Layer::SEM);
    bench.give("Hk");
    bench.at(1, 2, Layer::SEM);
    assert_eq!(bench.class(1, "討論"), "Hk");

    // The undo takes the cursor back to the first sentence.
    bench.perform(Action::Undo).unwrap();
    assert_eq!(bench.class(1, "討論"), before);
}

#[test]
fn a_correction_reaches_other_sentences_at_once_but_never_the_one_under_the_cursor() {
    let (_folder, mut bench) =
        bench(false, &[("A", "我們討論計畫。\n他們討論問題。\n大家討論方案。")]);
    bench.at(0, 2, Layer::SEM);
    bench.give("Hk");
    assert_eq!(bench.class(1, "討論"), "Hk");
    bench.perform(Action::Undo).unwrap();
    assert_ne!(bench.class(0, "討論"), "Hk");
    assert_ne!(bench.class(1, "討論"), "Hk");
}

#[test]
fn undo_unlearns_even_after_a_refit_and_the_digits_keep_their_tags() {
    let (_folder, mut bench) = bench(false, &[("A", "我們討論計畫。\n他們討論問題。")]);
    bench.at(0, 2, Layer::SEM);
    let (first, said) =
        (bench.inspection().unwrap().unwrap().choices.clone(), bench.class(1, "討論"));

    bench.give("Bi");
    bench.settle();
    assert_eq!(bench.inspection().unwrap().unwrap().choices[..first.len()], first);
    bench.perform(Action::Undo).unwrap();
    assert_eq!(bench.class(1, "討論"), said);
}

#[test]
fn a_stale_hit_never_overwrites_a_correction() {
    let (_folder, mut bench) = bench(false, &[("A", "音樂很美。\n音樂停了。")]);
    bench.perform(Action::Search(Query { text: "音樂".into(), ..Query::default() })).unwrap();
    bench.wait();
    bench.give("Bi");

    bench.perform(Action::Bulk(Bulk::Accept)).unwrap();
    assert_eq!((bench.class(0, "音樂").as_str(), bench.row(1).has_reviewed()), ("Bi", true));
}

#[test]
fn the_projects_own_files_are_never_opened_by_an_import() {
    let (folder, bench) = bench(true, &[("A", "好")]);
    std::fs::write(folder.path().join("more.txt"), "更多").unwrap();
    std::fs::hard_link(bench.project.path(), folder.path().join("linked.txt")).unwrap();

    assert_eq!(crate::files::expand(&[folder.path().to_owned()]), [folder.path().join("more.txt")]);
    assert!(crate::files::open(&folder.path().join("test.zhupi-shm")).is_err());
}

#[test]
fn a_split_tags_its_halves_and_leaves_the_rest() {
    let (_folder, mut bench) = bench(false, &[("A", "我們的科學家今天出發。")]);
    let before = bench.row(0);
    bench.at(0, 3, Layer::WORD);
    bench.perform(Action::Split(5)).unwrap();
    let after = bench.row(0);
    assert_eq!(words(&after), "我們 的 科學 家 今天 出發 。");
    assert!(
        after.tokens[2..4]
            .iter()
            .all(|half| half.word.status == Status::Corrected && half.tag(Layer::SEM).is_some())
    );
    assert_eq!(
        (&after.tokens[..2], &after.tokens[4..]),
        (&before.tokens[..2], &before.tokens[3..])
    );
}

#[test]
fn more_like_a_join_are_joined_in_one_undoable_step() {
    let (_folder, mut bench) =
        bench(false, &[("A", "經濟發展很快。\n重視經濟發展。"), ("B", "经济发展的问题。")]);
    bench.settle();
    bench.perform(Action::Join).unwrap();
    bench.wait();
    bench.perform(Action::ShowAlike).unwrap();
    assert_eq!((bench.concordance.hits.len(), bench.concordance.proposal), (2, Some(Bulk::Join)));
    bench.perform(Action::Bulk(Bulk::Join)).unwrap();
    let reviewed = |bench: &Workbench| {
        bench.outline.summaries().iter().map(|summary| summary.reviewed).collect::<Vec<_>>()
    };
    assert_eq!(reviewed(&bench), [1, 1, 1]);
    bench.perform(Action::Undo).unwrap();
    assert_eq!(reviewed(&bench), [1, 0, 0]);
}

#[test]
fn a_join_and_its_tag_are_offered_together() {
    let (_folder, mut bench) = bench(false, &[("A", "經濟發展很快。\n重視經濟發展。")]);
    bench.settle();
    bench.perform(Action::Join).unwrap();
    bench.give("Hk");
    bench.wait();
    bench.perform(Action::ShowAlike).unwrap();
    bench.perform(Action::Bulk(bench.concordance.proposal.unwrap())).unwrap();
    assert_eq!(
        (bench.class(1, "經濟發展").as_str(), bench.outline.summaries()[1].reviewed),
        ("Hk", 2)
    );
}

#[test]
fn undoing_a_join_keeps_the_layer_and_forgets_the_outcome() {
    let (_folder, mut bench) = bench(false, &[("A", "經濟發展很快。")]);
    bench.perform(Action::Join).unwrap();
    assert_eq!(bench.suggestions_kept().total, 1);
    bench.perform(Action::Undo).unwrap();
    assert_eq!(
        (bench.cursor.unwrap().target.layer, bench.suggestions_kept().total),
        (Layer::SEM, 0)
    );
}

#[test]
fn a_review_returns_to_its_question_after_a_correction_on_another_layer() {
    let (_folder, mut bench) = bench(false, &[("A", "我們喜歡音樂。\n他把鑫犇淼放進了罍。")]);
    bench.settle();
    bench
        .perform(Action::Review(Some(Review { order: Order::LeastSure, layer: Some(Layer::SEM) })))
        .unwrap();
    let asked = bench.cursor;
    bench.perform(Action::Layer(Layer::POS)).unwrap();
    bench.perform(Action::ChooseRank(1)).unwrap();
    assert_eq!(bench.cursor, asked);
    bench.perform(Action::Accept).unwrap();
    assert_ne!(bench.cursor, asked);
}

#[test]
fn searches_by_expression_tag_status_and_symbol() {
    let (_folder, mut bench) =
        bench(false, &[("A", "機器/n/Bo 壞/a/Ed\n飛機/n/Bo 3/‹date›4/m/Ca 起飛/v/Hf\n飞机很快。")]);
    let (machine, date) = (
        bench.project.schema.classes().find("Bo"),
        bench.project.schema.symbols[0].senses.find("date").unwrap(),
    );
    let mut found = |query| {
        bench.perform(Action::Search(query)).unwrap();
        bench.wait();
        bench.concordance.hits.iter().map(|(hit, _)| hit.form.clone()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        found(Query { text: ".機".into(), is_expression: true, ..Query::default() }),
        "飛機 飞机"
    );
    assert_eq!(found(Query { text: ".機".into(), ..Query::default() }), "");
    assert_eq!(
        found(Query {
            tags: vec![(SetId::CLASSES, machine.unwrap())],
            status: Some(Status::Accepted),
            ..Query::default()
        }),
        "機器 飛機"
    );
    assert_eq!(
        found(Query {
            text: "３／４".into(),
            layer: Layer::SENSE,
            tags: vec![(SetId::Senses(0), date)],
            ..Query::default()
        }),
        "/"
    );
}

#[test]
fn a_pattern_from_a_correction_decides_everywhere() {
    let (_folder, mut bench) =
        bench(false, &[("A", "樂團名叫3/4。\n水箱還剩3/4的水。\n還剩13/45的水。")]);
    bench.at(0, 5, Layer::SENSE);
    bench
        .perform(Action::Choose(bench.project.schema.symbols[0].senses.find("version").unwrap()))
        .unwrap();
    bench.perform(Action::AlwaysReadSo).unwrap();
    assert_eq!(
        [1, 2].map(|row| senses(&bench.row(row), &bench.project.schema)),
        ["version", "fraction"]
    );
}

#[test]
fn a_merged_tag_takes_its_decisions_and_its_words_along() {
    let (_folder, mut bench) = bench(false, &[("A", "機器/n/Bo\n飛機很快。")]);
    let [from, to] = ["Bo", "Bp"].map(|code| bench.project.schema.classes().find(code).unwrap());
    assert_eq!(bench.uses_of(SetId::CLASSES, from).unwrap(), [1, 0]);
    bench.perform(Action::RemoveTag(SetId::CLASSES, from, Some(to))).unwrap();
    assert_eq!([bench.class(0, "機器"), bench.class(1, "飛機")], ["Bp", "Bp"]);
    bench.perform(Action::Undo).unwrap();
    assert_eq!(bench.class(0, "機器"), "Bo");
}

#[test]
fn a_word_loses_and_gains_classes() {
    let (_folder, mut bench) = bench(false, &[("A", "芒果很甜。")]);
    let said = bench.class(0, "芒果");
    let [old, new] =
        [said.as_str(), "Dm"].map(|code| bench.project.schema.classes().find(code).unwrap());
    bench.perform(Action::SetWordClass(old, false)).unwrap();
    bench.perform(Action::SetWordClass(new, true)).unwrap();
    assert_eq!(bench.class(0, "芒果"), "Dm");
}

#[test]
fn a_sample_counts_what_the_machine_said_before_any_correction() {
    let (_folder, mut bench) = bench(false, &[("A", "貓\n貓\n貓\n貓")]);
    bench.draw_checks(3);
    bench.give("Hk");
    // The model now says Hk too, but what is accepted is not what it said when the sample was drawn.
    bench.give("Hk");
    bench.give("Bi");
    let estimate = bench.sample("A").unwrap().estimate();
    assert_eq!((estimate.left.right, estimate.checked(), bench.reviewing.active), (1, 3, None));
}

#[test]
fn the_queue_needs_fewer_looks_than_reading_order() {
    let mut schema = Schema::blank();
    let gold = parse(
        &["我/r/A 吃/v/B 飯/n/C"; 40]
            .into_iter()
            .chain(["我/r/A 看/x/D 書/y/E"; 8])
            .collect::<Vec<_>>()
            .join("\n"),
        &mut schema,
    );
    let simulation =
        simulate::Simulation { schema: &schema, gold: &gold, layer: Layer::SEM, target: 1.0 };
    let [queue, reading] = [simulate::Plan::LeastSure, simulate::Plan::Reading]
        .map(|order| *simulation.run(order, &Progress::default()).unwrap().last().unwrap());
    assert_eq!((queue.right.hits, reading.right.hits), (144, 144));
    assert!(queue.looked_at * 3 < reading.looked_at, "{queue:?} {reading:?}");
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_edits_followed_by_their_undos_restore_the_project(steps in prop::collection::vec((0usize..12, 0usize..6), 1..25)) {
        let (_folder, mut bench) = bench(true, &[("A", "研究/v/X 生命/n/Y 3/‹a›4/m/Z\n他 本人 來了。\n還剩1/2的水。"), ("B", "中將到了。")]);
        let state = |bench: &Workbench| {
            let sentences = bench.project.store.all(&bench.project.catalog.ranges(None)).unwrap();
            let tags: Vec<_> = bench.project.schema.classes().iter().map(|(_, tag)| tag.clone()).collect();
            (sentences.iter().map(|(key, s)| (*key, s.reviewed_only())).collect::<Vec<_>>(), tags, bench.project.catalog.clone(), bench.outline.rows.clone())
        };
        let (start, base) = (state(&bench), bench.project.history().unwrap().rows.len());
        for (kind, number) in steps {
            let (tag, mut catalog) = (crate::corpus::TagId::at(number % 3), bench.project.catalog.clone());
            catalog.corpora.reverse();
            let actions = [
                Action::Move(Move::Stops(1)), Action::Move(Move::Sentences(number as isize - 2)), Action::ChooseRank(number), Action::Accept, Action::AcceptSentence, Action::Split(number), Action::Join,
                Action::SplitSentence, Action::JoinSentences, Action::Flag(Some("?".into())), Action::RemoveTag(SetId::CLASSES, tag, None), Action::SetCatalog("reorder", catalog),
            ];
            // Many of these are impossible where the cursor stands, and a refusal must change nothing.
            _ = bench.perform(actions[kind].clone());
        }
        let (end, edits) = (state(&bench), bench.project.history().unwrap().rows.len() - base);
        for _ in 0..edits { bench.perform(Action::Undo).unwrap(); }
        prop_assert_eq!(state(&bench), start);
        for _ in 0..edits { bench.perform(Action::Redo).unwrap(); }
        prop_assert_eq!(state(&bench), end);
    }
}
