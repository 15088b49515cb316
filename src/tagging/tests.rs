use std::sync::Arc;

use proptest::prelude::*;
use unicode_segmentation::UnicodeSegmentation;

use super::settings::Decoder;
use super::*;
use crate::corpus::{Answer, Asked, Layer, Schema, Sentence, Stamp, TagId, Target};
use crate::lexicon::WordList;
use crate::testing::{
    STARTER, awkward_text, class_of, parse, seeded, senses, tagged, trained, words,
};

fn with(engine: &Engine, change: impl FnOnce(&mut Resources)) -> Engine {
    let (mut engine, mut resources) = (engine.clone(), (*engine.resources).clone());
    change(&mut resources);
    engine.set_resources(Arc::new(resources));
    engine
}

#[test]
fn chen_and_lius_examples_are_cut_as_they_say() {
    for method in Method::ALL {
        for cut in ["研究 生命 起源", "完成 鑑定 報告", "他 本人"] {
            assert_eq!(words(&tagged(&STARTER, &cut.replace(' ', ""), method)), cut, "{method:?}");
        }
    }
}

#[test]
fn with_nothing_trained_words_are_short_and_names_and_addresses_whole() {
    let blank = trained("");
    for cut in [
        "陳雅婷 在 2024年 3月 買 了 三 本 書 ， 網址 是 https://a.org/x 。",
        "北京 大学 的 经济 发展 迅速",
    ] {
        assert_eq!(words(&tagged(&blank, &cut.replace(' ', ""), Method::Learned)), cut);
    }
    assert!(
        tagged(&blank, "三/四", Method::Learned)
            .decisions()
            .all(|(target, _)| target.layer == Layer::WORD)
    );
}

#[test]
fn two_stranded_characters_are_a_new_word_unless_the_first_is_a_measure_word() {
    for cut in ["他們 擔心 菜價 和 禽疫", "這 隻 貓"] {
        assert_eq!(words(&tagged(&STARTER, &cut.replace(' ', ""), Method::Learned)), cut);
    }
}

#[test]
fn decomposed_pinyin_is_one_word_and_a_compound_emoji_is_a_mark() {
    let sentence = tagged(&STARTER, "他說ni\u{30c}ha\u{30c}o了👩‍💻", Method::Learned);
    assert_eq!(words(&sentence), "他 說 ni\u{30c}ha\u{30c}o 了 👩‍💻");
    assert_eq!(class_of(&sentence, "👩‍💻", &STARTER.resources.schema), "Pd");
}

#[test]
fn a_compound_made_by_rule_is_one_token_only_if_the_setting_says_so() {
    let whole = with(&STARTER, |resources| resources.settings.words.keep_compounds = true);
    assert_eq!(words(&tagged(&STARTER, "這十七本書", Method::Paper)), "這 十七 本 書");
    assert_eq!(words(&tagged(&whole, "這十七本書", Method::Paper)), "這十七本 書");
}

#[test]
fn a_word_of_the_users_is_never_split() {
    let engine = with(&STARTER, |resources| {
        resources.lexicon = crate::lexicon::Lexicon::new(None, WordList::parse("经济发展\n朱批").0)
    });
    for method in Method::ALL {
        assert_eq!(words(&tagged(&engine, "用朱批看經濟發展", method)), "用 朱批 看 經濟發展");
    }
}

#[test]
fn both_methods_tell_luos_two_sentences_apart_after_a_few_others() {
    let lines = [
        "他 被 授予 中将 军衔 。",
        "去年 她 晋升 中将 军衔 。",
        "这 位 老兵 被 授予 中将 称号 。",
        "技术 在 经济 发展 中 将 起到 重要 作用 。",
        "他 在 比赛 中 将 发挥 作用 。",
        "教育 在 改革 中 将 起到 基础 作用 。",
    ];
    let engine = trained(&lines.map(|line| line.replace(' ', "/_/_ ") + "/_/_").join("\n"));
    for method in Method::ALL {
        assert!(
            words(&tagged(&engine, "1955年他被授予中将军衔。", method)).contains(" 中将 军衔"),
            "{method:?}"
        );
        assert!(
            words(&tagged(&engine, "信息在社会发展中将起到关键作用。", method)).contains(" 中 将 "),
            "{method:?}"
        );
    }
    let sentence = tagged(&engine, "他被授予中将军衔", Method::Paper);
    let covering =
        engine.explain(&sentence, Target::new(4, Layer::WORD), Method::Paper).pop().unwrap();
    assert_eq!(covering.winner().unwrap().label, "joined");
    assert!(covering.voters.iter().any(|voter| voter.name == "军衔" && voter.scores[0] > 0.0));
}

#[test]
fn an_unknown_word_is_guessed_from_its_last_character() {
    let mut sentence =
        parse("工廠/_/_ 買/_/_ 了/_/_ 切割機/_/_ 和/_/_ 壓花機/_/_", &mut Schema::built_in())
            .remove(0);
    STARTER.suggest(&mut sentence, Request::new(Method::Learned));
    assert_eq!(
        ["切割機", "壓花機"].map(|word| class_of(&sentence, word, &STARTER.resources.schema)),
        ["Bo", "Bo"]
    );
}

/// 打 is X twice and Y once. After 他 (P) comes X, and before 球 (B) comes Y.
const LUA: &str = "他/r/P 打/v/X 人/n/P\n他/r/P 打/v/X 人/n/P\n打/v/Y 球/n/B\n跑/v/Y";

#[test]
fn pick_and_tag_by_hand() {
    let engine = with(&trained(LUA), |resources| resources.settings.semantic.candidates = 2);
    let sentence = parse("他/r/P 打/v/_ 球/n/B", &mut engine.resources.schema.clone()).remove(0);
    let ballots = engine.explain(&sentence, Target::new(1, Layer::SEM), Method::Paper);
    let totals = |ballot: &Ballot| {
        ballot
            .candidates
            .iter()
            .take(2)
            .map(|c| (c.label.clone(), (c.total * 1e4).round() / 1e4))
            .collect::<Vec<_>>()
    };
    // In the dictionary, plus P(S|v) = 2/4.
    assert_eq!(totals(&ballots[0]), [("X".into(), 1.5), ("Y".into(), 1.5)]);
    // An unseen pair has 0.4 / 9. X: 2/3 × (1 + 0.4/9). Y: 1/3 × (0.4/9 + 1).
    assert_eq!(totals(&ballots[1]), [("X".into(), 0.6963), ("Y".into(), 0.3481)]);
}

#[test]
fn viterbi_and_the_genetic_tagger_find_the_likeliest_path() {
    // X is likelier for the word alone, but 2/3 × 0.4/9 is less than 1/3 × 1.
    for decoder in [Decoder::Viterbi, Decoder::Genetic] {
        let engine = with(&trained(LUA), |resources| resources.settings.semantic.decoder = decoder);
        let mut sentence = parse("打/v/_ 球/n/_", &mut engine.resources.schema.clone()).remove(0);
        engine.suggest(&mut sentence, Request::new(Method::Paper));
        assert_eq!(class_of(&sentence, "打", &engine.resources.schema), "Y");
    }
}

#[test]
fn the_rule_layer_stars_the_date_in_hwangs_third_example() {
    let sentence = tagged(&STARTER, "演奏的曲子是３／３２拍且為Ｄ大調。", Method::Paper);
    let ballot = STARTER.explain(&sentence, Target::new(7, Layer::SENSE), Method::Paper).remove(0);
    assert_eq!(ballot.winner().unwrap().label, "meter");
    assert!(
        ballot
            .candidates
            .iter()
            .any(|c| c.label == "date" && c.total > 0.0 && c.excluded.is_some())
    );
}

#[test]
fn a_user_adds_a_symbol_and_its_senses_with_no_code() {
    let engine = trained(
        "需要3~‹range›5天\n大約10~‹range›20人\n價格100~‹range›200元\n好開心啊~‹tone›\n謝謝你喔~‹tone›\n晚安囉~‹tone›",
    );
    for method in Method::ALL {
        assert_eq!(
            senses(&tagged(&engine, "要等2～4天，謝謝你啦~", method), &engine.resources.schema),
            "range tone",
            "{method:?}"
        );
    }
}

#[test]
fn one_correction_on_any_layer_carries_to_the_next_sentence() {
    let (mut engine, schema) = (STARTER.clone(), &STARTER.resources.schema);
    let mut first = tagged(&engine, "我們今天討論經濟發展的3/4計畫。", Method::Learned);
    let targets = [(6, Layer::WORD), (4, Layer::SEM), (12, Layer::SENSE)]
        .map(|(at, layer)| Target::new(at, layer));
    first.join_words(6, Stamp::default()).unwrap();
    first.choose(targets[1], schema.classes().find("Hk").unwrap(), Stamp::default());
    first.choose(targets[2], schema.symbols[0].senses.find("version").unwrap(), Stamp::default());
    engine.teach(&first, &targets);
    let next = tagged(&engine, "他們明天討論經濟發展的3/4計畫嗎？", Method::Learned);
    assert!(words(&next).contains(" 經濟發展 "));
    assert_eq!(
        (class_of(&next, "討論", schema).as_str(), senses(&next, schema).as_str()),
        ("Hk", "version")
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn tokens_cover_the_text_but_its_white_space_and_never_part_a_cluster(text in awkward_text()) {
        for method in Method::ALL {
            let sentence = tagged(&STARTER, &text, method);
            prop_assert_eq!(words(&sentence).replace(' ', ""), text.split_whitespace().collect::<String>());
            let mut start = 0;
            for cluster in text.graphemes(true) {
                let end = start + cluster.chars().count();
                // White space belongs to no token, even with a combining mark on it.
                prop_assert!(cluster.contains(char::is_whitespace) || sentence.token_index(start) == sentence.token_index(end - 1));
                start = end;
            }
        }
    }

    #[test]
    fn the_ballot_picks_what_bulk_tagging_picked(text in awkward_text()) {
        for method in Method::ALL {
            let sentence: Sentence = tagged(&STARTER, &text, method);
            for (target, decision) in sentence.decisions() {
                let ballots = STARTER.explain(&sentence, target, method);
                if target.layer != Layer::WORD {
                    prop_assert_eq!(ballots.last().unwrap().winner().unwrap().tag, Some(decision.tag));
                }
            }
        }
    }
}

const CORRECTED: &str = "他在學校打球，花市週末開放，我們花了三天研究稜線。";

proptest! {
    #![proptest_config(seeded(12))]

    /// A ballot observes all its evidence afresh, where tagging starts from the sums that it has kept.
    #[test]
    fn a_correction_or_an_answer_reaches_every_sum(
        steps in prop::collection::vec((0..3usize, any::<prop::sample::Index>(), any::<prop::sample::Index>()), 1..5),
    ) {
        let mut engine = STARTER.clone();
        for (kind, word, tag) in steps {
            let mut sentence = tagged(&engine, CORRECTED, Method::Learned);
            let span = word.get(&sentence.tokens).span();
            let layer = if kind == 0 { Layer::POS } else { Layer::SEM };
            let tag = TagId::at(tag.index(engine.resources.schema.layer(layer).tags.size()));

            if kind == 2 {
                let answer = Answer { word: sentence.slice(span).into(), classes: vec![tag], ..Answer::default() };
                let asked = Asked { layer, word: crate::text::fold(&answer.word) };
                engine.set_answers(Arc::new([(layer, answer)].into_iter().collect()), &[asked]);
            } else {
                let target = Target::new(span.start, layer);
                sentence.choose(target, tag, Stamp::default());
                let cuts = Target::new(span.start, Layer::WORD);
                engine.teach(&sentence, &[cuts, target]);
            }

            let mut kept = Sentence::new(CORRECTED);
            engine.suggest(&mut kept, Request::new(Method::Learned));
            // A copy of a model has no rows.
            let mut bytes = Vec::new();
            engine.models.encode(&mut bytes).unwrap();
            let fresh = Engine { models: Models::decode(&bytes).unwrap(), ..engine.clone() };
            let mut anew = Sentence::new(CORRECTED);
            fresh.suggest(&mut anew, Request::new(Method::Learned));
            prop_assert_eq!(&kept, &anew);

            // With only the winners wanted, a contest is cut short where that can change nothing.
            let mut brief = Sentence::new(CORRECTED);
            engine.suggest(&mut brief, Request { detail: Detail::Winner, ..Request::new(Method::Learned) });
            let tags = |sentence: &Sentence| sentence.decisions().map(|(_, made)| made.tag).collect::<Vec<_>>();
            prop_assert_eq!(tags(&brief), tags(&kept));

            for (target, decision) in kept.decisions().filter(|(target, _)| target.layer.shape == Shape::Tag) {
                let ballot = engine.explain(&kept, target, Method::Learned).pop().unwrap();
                let winner = ballot.winner().unwrap();
                prop_assert_eq!(winner.tag, Some(decision.tag));
                prop_assert!((winner.chance.unwrap() - decision.confidence().unwrap()).abs() < 2e-3);
            }
        }
    }
}
