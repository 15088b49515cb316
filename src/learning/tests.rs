use super::evaluation::{Part, evaluate};
use super::induction::{Corpus, Round, induce};
use super::trial::Cause;
use super::*;
use crate::corpus::{Key, Layer, Schema, Sentence};
use crate::progress::Progress;
use crate::tagging::{Engine, Method, Request};
use crate::testing::{class_of, parse, resources};

fn keyed(sentences: Vec<Sentence>, first: Key) -> Vec<(Key, Sentence)> {
    (first..).zip(sentences).collect()
}

/// The first corpus is the seed. `_` is a class that is left open.
fn induced(corpora: &[(&str, &str)], method: Method) -> (Engine, Vec<Round>) {
    let mut schema = Schema::blank();
    let corpus = |(first, (name, lines)): (Key, &(&str, &str))| Corpus {
        name: name.to_string(),
        keys: (!lines.is_empty()).then(|| first * 1000..(first + 1) * 1000).into_iter().collect(),
        sentences: keyed(parse(lines, &mut schema), first * 1000),
    };
    let corpora: Vec<Corpus> = (0..).zip(corpora).map(corpus).collect();
    let accepted: Vec<_> = corpora.iter().flat_map(|corpus| corpus.sentences.clone()).collect();
    induce(
        &resources(schema),
        &accepted,
        corpora,
        induction::Goal { method, ..Default::default() },
        &Progress::default(),
    )
    .unwrap()
}

fn lines(table: &Table) -> Vec<String> {
    let mut lines: Vec<String> = table
        .rows
        .iter()
        .map(|row| row[..3].iter().map(Cell::to_string).collect::<Vec<_>>().join(" "))
        .collect();
    lines.sort();
    lines
}

#[test]
fn one_small_induction_through_every_table() {
    let (engine, rounds) = induced(
        &[
            ("A", "貓/n/Bi 吃/v/Fc\n狗/n/Bi 跑/v/Fb\n人/n/Aa 吃/v/Fc"),
            ("B", "鳥/n/_ 吃/v/_"),
            ("C", "鳥/n/_ 飛/v/_"),
        ],
        Method::Paper,
    );
    assert_eq!(
        rounds.iter().map(|round| round.corpus.as_str()).collect::<Vec<_>>(),
        ["A", "B", "C", "Z"]
    );
    // B knows only 吃. Repaired from B, the dictionary has C's 鳥; repaired from C, it has everything.
    assert_eq!(
        rounds[1..]
            .iter()
            .map(|round| (round.coverage.hits, round.coverage.total))
            .collect::<Vec<_>>(),
        [(1, 2), (1, 2), (4, 4)]
    );
    // PICK gives 鳥 the commonest class of a noun, 飛 that of a verb, and TAG agrees twice running.
    assert!(
        rounds[1..]
            .iter()
            .all(|round| round.passes == 2 && round.agreement == Proportion { hits: 4, total: 4 })
    );
    let [class_by_pos, class_by_word, class_by_class, pos_by_word, pos_by_pos] =
        model_tables::probabilities(&engine);
    assert_eq!(lines(&class_by_pos), ["n Aa 1.00", "n Bi 4.00", "v Fb 1.00", "v Fc 4.00"]);
    assert_eq!(
        lines(&class_by_word),
        [
            "人 Aa 1.00",
            "吃 Fc 3.00",
            "狗 Bi 1.00",
            "猫 Bi 1.00",
            "跑 Fb 1.00",
            "飞 Fc 1.00",
            "鸟 Bi 2.00"
        ]
    );
    assert_eq!(lines(&class_by_class), ["Aa Fc 1.00", "Bi Fb 1.00", "Bi Fc 3.00"]);
    assert!(class_by_class.rows.iter().any(|row| row[3] == Cell::Number(0.75, 6)));
    assert_eq!((lines(&pos_by_word).len(), lines(&pos_by_pos)), (7, vec!["n v 5.00".to_owned()]));
    // The first seed sentence is held out. The other two give 吃 its class, and tie on 貓's, where the earlier wins.
    assert!(rounds.iter().all(|round| round.held_out == Proportion { hits: 2, total: 2 }));
}

/// Sentences that differ only in a number at the end.
fn numbered(line: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{line} {number}/m/Ma")).collect()
}

#[test]
fn a_round_is_judged_on_the_checked_classes_of_its_own_corpus_and_an_empty_corpus_gets_none() {
    let seed = numbered("貓/n/Bi 吃/v/Fc", 6).join("\n");
    let checked_twice = "狗/n/Bi 吃/v/Fc\n狗/n/Bi 吃/v/Fc\n鳥/n/_ 吃/v/_";
    let (_, rounds) = induced(
        &[("A", &seed), ("B", checked_twice), ("C", ""), ("D", "魚/n/_ 吃/v/_")],
        Method::Learned,
    );

    let judged: Vec<_> =
        rounds.iter().map(|round| (round.corpus.as_str(), round.paired.checked)).collect();
    assert_eq!(judged, [("A", 0), ("B", 2), ("D", 0), ("Z", 2)]);
    assert!(
        rounds.iter().all(|round| round.paired.finding() == Finding::TooFew && !round.rolled_back)
    );
}

#[test]
fn copies_of_a_sentence_share_a_fold_in_either_script() {
    let sentences = ["我們", "你們", "我们", "他們", "你們"].map(Sentence::new);
    assert_eq!(folds::deal(&sentences), [0, 1, 0, 2, 1]);
}

#[test]
fn a_new_word_takes_the_class_of_the_words_whose_company_it_keeps() {
    let frames = [
        ("養/v/Hd", "貓狗雞鴨牛羊馬豬", "Bi", "小甲"),
        ("喝/v/Fc", "茶酒湯奶粥醋汁蜜", "Br", "小乙"),
    ];
    let (mut seed, mut raw) = (Vec::new(), Vec::new());
    for (verb, nouns, class, unknown) in frames {
        let nouns: Vec<String> = nouns.chars().map(|noun| format!("小{noun}")).collect();
        seed.extend(nouns.iter().map(|noun| format!("{noun}/n/{class}")));
        raw.extend(
            nouns
                .iter()
                .map(String::as_str)
                .chain([unknown])
                .flat_map(|noun| vec![format!("{verb} {noun}/n/_"); 3]),
        );
    }
    let (engine, _) = induced(&[("A", &seed.join("\n")), ("B", &raw.join("\n"))], Method::Learned);

    let company = |word: &str| {
        let votes =
            &engine.semantic(Layer::SEM).lessons().company[&crate::text::hash::of_str(word)];
        let best = votes.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        engine.resources.schema.classes().code(best.0)
    };
    assert_eq!([company("小甲"), company("小乙")], ["Bi", "Br"]);
}

#[test]
fn the_machines_own_tags_never_outvote_an_accepted_class() {
    let many = vec!["他/r/_ 打/v/_"; 50].join("\n");
    for method in Method::ALL {
        let (engine, _) = induced(
            &[
                ("A", "他/r/Aa 跑/v/Fb\n他/r/Aa 走/v/Fb\n他/r/Aa 打/v/Hb\n你/r/Aa 打/v/Hb"),
                ("B", &many),
            ],
            method,
        );
        let mut sentence = parse("他/r/_ 打/v/_", &mut engine.resources.schema.clone()).remove(0);
        engine.suggest(&mut sentence, Request::new(method));
        assert_eq!(class_of(&sentence, "打", &engine.resources.schema), "Hb", "{method:?}");
    }
}

#[test]
fn evaluation_finds_the_slip_and_the_gap_in_the_dictionary() {
    let mut lines = numbered("我/r/Aa 吃/v/Fc 飯/n/Br", 40);
    lines[7] = "我/r/Aa 吃/v/Br 飯/n/Br".into();
    lines[9] = "我/r/Aa 吃/v/Fc 香蕉/n/Bh".into();
    let mut schema = Schema::blank();
    let accepted = keyed(parse(&lines.join("\n"), &mut schema), 0);
    let engine = Training::new(&resources(schema), accepted.iter().map(|entry| &entry.1))
        .fit(&Progress::default())
        .unwrap();
    let evaluation = evaluate(&engine, accepted, &Progress::default()).unwrap();
    assert_eq!(evaluation.outside[0].hits(Layer::SEM), Proportion { hits: 30, total: 31 });
    let wrong = evaluation.outside[1].on(Layer::SEM).find(|judged| !judged.is_right()).unwrap();
    assert_eq!((wrong.key, wrong.cause), (9, Some(Cause::Dictionary)));
    evaluation.work_out(Part::Slips, &engine, &Progress::default()).unwrap();
    assert!(evaluation.slips.get().unwrap().iter().any(|slip| (
        slip.key,
        slip.target.at,
        slip.target.layer
    ) == (7, 1, Layer::SEM)));
}

#[test]
fn agreement_counts_only_what_both_reviewed() {
    let work = |name: &str, lines: &str| {
        let mut schema = Schema::blank();
        agreement::Work {
            name: name.into(),
            sentences: keyed(parse(lines, &mut schema), 0),
            schema,
        }
    };
    let found = agreement::compare(&[
        work("a", "中將/n/_ 到/v/X 了/u/_"),
        work("b", "別的/r/_\n中/f/_ 將/d/_ 到/v/Y 了/y/Z"),
    ]);
    let disputes: Vec<_> = found
        .disagreements
        .iter()
        .map(|dispute| dispute.answers.iter().flatten().cloned().collect::<Vec<_>>().join("|"))
        .collect();
    assert_eq!(
        (disputes, found.unmatched),
        (["中將|中 將", "X|Y", "u|y"].map(String::from).to_vec(), 1)
    );
    // Two cuts of three and of two are shared.
    assert_eq!(found.table.rows[0][3].to_string(), "80.0");
}

#[test]
fn span_f1_counts_both_a_missed_span_and_a_false_one() {
    let mut lines = numbered("[台北/n/_]LOC 很/d/_ 大/a/_", 20);
    lines[4] = "台北/n/_ 很/d/_ 大/a/_".into();
    lines[9] = "[台北/n/_]LOC 很/d/_ [大/a/_]BIG 9/m/Ma".into();
    let mut schema = Schema::blank();
    let accepted = keyed(parse(&lines.join("\n"), &mut schema), 0);
    let (layer, resources) = (schema.layer_named("entity").unwrap(), resources(schema));
    let engine = Training::new(&resources, []).fit(&Progress::default()).unwrap();

    // Of the four held out, three of four spans are found, and a fourth is made up.
    let evaluation = evaluate(&engine, accepted, &Progress::default()).unwrap();
    assert_eq!(evaluation.outside[0].score(layer), Some(0.75));
}
