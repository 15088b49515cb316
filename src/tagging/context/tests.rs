//! The voters that read the sentence, through whole engines.

use std::sync::Arc;

use crate::corpus::{Decision, Layer, Schema, Sentence, SetId, Shape, Stamp, Target};
use crate::learning::Training;
use crate::learning::induction::{Corpus, induce};
use crate::lexicon::{Lexicon, Thesaurus};
use crate::progress::Progress;
use crate::project::{Slot, check_resource};
use crate::tagging::{Ballot, Engine, Method, Request, Resources, Settings};
use crate::testing::{STARTER, parse, tagged, trained};

const ANIMALS: [&str; 6] = ["小貓", "小狗", "小雞", "小鴨", "小牛", "小羊"];
const DRINKS: [&str; 6] = ["紅茶", "米酒", "清湯", "豆奶", "白粥", "果汁"];

/// A blank project's resources with a thesaurus in which 烏龍 is both an animal and a drink.
fn with_thesaurus(encoder: Option<&std::path::Path>) -> Arc<Resources> {
    let rows = |words: &[&str], class| words.iter().map(|w| format!("{w}\t{class}\n")).collect();
    let text: [String; 3] =
        [rows(&ANIMALS, "ANIMAL"), rows(&DRINKS, "DRINK"), "烏龍\tANIMAL\tDRINK\n".into()];

    let mut schema = Schema::blank();
    check_resource(Slot::Thesaurus, "", &text.concat(), &mut schema).unwrap();
    schema.set_mut(SetId::POS).find_or_add("n").unwrap();
    let thesaurus = Arc::new(Thesaurus::parse(&text.concat()).unwrap().0);
    let encoder = encoder.map(|folder| folder.display().to_string());
    let settings = Settings { encoder, ..Settings::default() };
    Arc::new(
        Resources::new(schema, settings, Lexicon::default(), &[(Layer::SEM, thesaurus)].into())
            .unwrap(),
    )
}

/// The sentence, cut where it has spaces, with the engine's suggestions.
fn cut(engine: &Engine, words: &str) -> Sentence {
    let line: Vec<String> = words.split(' ').map(|word| format!("{word}/_/_")).collect();
    let mut sentence = parse(&line.join(" "), &mut engine.resources.schema.clone()).remove(0);
    engine.resources.encode([&sentence], &Progress::default()).unwrap();
    engine.suggest(&mut sentence, Request::new(Method::Learned));
    sentence
}

fn target(sentence: &Sentence, word: &str, layer: Layer) -> Target {
    let token = sentence.tokens.iter().find(|token| sentence.slice(token.span()) == word);
    Target::new(token.unwrap().start, layer)
}

fn code(engine: &Engine, sentence: &Sentence, word: &str, layer: Layer) -> String {
    let tag = sentence.decision(target(sentence, word, layer)).map(|decision| decision.tag);
    tag.map_or("", |tag| engine.resources.schema.code(SetId::Of(layer), tag)).to_owned()
}

fn ballot(engine: &Engine, sentence: &Sentence, word: &str, layer: Layer) -> Ballot {
    engine.explain(sentence, target(sentence, word, layer), Method::Learned).remove(0)
}

fn correct(engine: &mut Engine, words: &str, word: &str, layer: Layer, code: &str) {
    let mut sentence = cut(engine, words);
    let target = target(&sentence, word, layer);
    let tag = engine.resources.schema.set(SetId::Of(layer)).find(code).unwrap();
    let index = sentence.token_index(target.at).unwrap();

    let earlier = sentence.decision(target).copied();
    assert_ne!(earlier.map(|decision| decision.tag), Some(tag));
    sentence.tokens[index].set(layer, Some(Decision::chosen(earlier, tag, Stamp::default())));
    engine.teach(&sentence, &[target]);
}

/// After a round on raw text in which animals are kept and drinks are drunk, with no seed.
fn induced(resources: &Arc<Resources>) -> Engine {
    let mut lines = Vec::new();
    for (verb, nouns) in [("養", ANIMALS), ("喝", DRINKS)] {
        for (noun, who) in
            nouns.iter().flat_map(|noun| "我你他她誰".chars().map(move |w| (noun, w)))
        {
            lines.push(format!("{who}/_/_ {verb}/_/_ {noun}/_/_"));
        }
    }
    let sentences = (0..).zip(parse(&lines.join("\n"), &mut resources.schema.clone())).collect();
    let corpus = Corpus { name: "B".into(), keys: std::iter::once(0..1000).collect(), sentences };
    induce(resources, &[], vec![corpus], Default::default(), &Progress::default()).unwrap().0
}

#[test]
fn raw_text_alone_teaches_which_of_a_words_classes_a_sentence_calls_for() {
    let resources = with_thesaurus(None);
    let classes = |engine: &Engine| {
        ["我 養 烏龍", "我 喝 烏龍"]
            .map(|words| code(engine, &cut(engine, words), "烏龍", Layer::SEM))
    };
    let before = classes(&Training::new(&resources, []).fit(&Progress::default()).unwrap());
    assert_eq!(before[0], before[1]);

    let engine = induced(&resources);
    assert_eq!(classes(&engine), ["ANIMAL", "DRINK"]);
    let ballot = ballot(&engine, &cut(&engine, "我 喝 烏龍"), "烏龍", Layer::SEM);
    assert_eq!(ballot.strongest_voters(1)[0].0.name, "induction");
}

#[test]
fn with_an_encoder_induction_goes_by_its_vectors() {
    // Every noun is the unknown piece to this model, so a vector can tell only of the words round it.
    let model = crate::encoder::tests::tiny_model("我你他她誰養喝");
    let engine = induced(&with_thesaurus(Some(model.path())));
    let read = cut(&engine, "我 喝 烏龍");
    assert_eq!(code(&engine, &read, "烏龍", Layer::SEM), "DRINK");
    assert_eq!(code(&engine, &cut(&engine, "我 養 烏龍"), "烏龍", Layer::SEM), "ANIMAL");

    let resources = Arc::new(Resources::clone(&engine.resources).without_encoder());
    let unaided = Engine { resources, ..engine.clone() };
    let total = |engine| ballot(engine, &read, "烏龍", Layer::SEM).candidates[0].total;
    assert_ne!(total(&engine), total(&unaided));
}

#[test]
fn a_small_thesaurus_with_no_examples_tags_its_own_words_and_no_others() {
    let engine = Training::new(&with_thesaurus(None), []).fit(&Progress::default()).unwrap();
    let sentence = cut(&engine, "小貓 喝 豆奶 。");
    let codes = ["小貓", "喝", "豆奶", "。"].map(|word| code(&engine, &sentence, word, Layer::SEM));
    assert_eq!(codes, ["ANIMAL", "", "DRINK", ""]);
}

#[test]
fn one_correction_moves_the_uses_like_it_and_leaves_the_others() {
    let mut engine = STARTER.clone();
    let like = "他們 下午 在 體育館 打 網球 。";
    let unlike = "別 用 棍子 打 那 隻 狗 ！";
    let classes = |engine: &Engine| {
        [like, unlike].map(|words| code(engine, &cut(engine, words), "打", Layer::SEM))
    };
    let before = classes(&engine);

    correct(&mut engine, "我們 下午 在 體育館 打 羽毛球 。", "打", Layer::SEM, "Hk");
    assert_eq!(classes(&engine), ["Hk", before[1].as_str()]);

    let decided = ballot(&engine, &cut(&engine, like), "打", Layer::SEM).precedents;
    assert_eq!(decided[0].excerpt, ["我們下午在體育館", "打", "羽毛球。"]);
}

#[test]
fn it_does_so_on_a_layer_of_the_users_own_and_after_a_refit() {
    let mut schema = Schema::blank();
    let layer = schema.add_layer("use", Shape::Tag).unwrap();
    let [literal, _] = ["literal", "figurative"]
        .map(|code| schema.set_mut(SetId::Of(layer)).find_or_add(code).unwrap());

    let mut accepted =
        parse("他/r/_ 用/p/_ 手/n/_ 打/v/_ 門/n/_\n別/d/_ 打/v/_ 狗/n/_", &mut schema);
    let give = |sentence: &mut Sentence, earlier: Option<Decision>, tag| {
        let index = sentence.token_index(target(sentence, "打", layer).at).unwrap();
        sentence.tokens[index].set(layer, Some(Decision::chosen(earlier, tag, Stamp::default())));
    };
    for sentence in &mut accepted {
        give(sentence, Some(Decision::suggested(literal, None)), literal);
    }
    let resources = crate::testing::resources(schema);
    let fit = |accepted| Training::new(&resources, accepted).fit(&Progress::default()).unwrap();

    let tags = |engine: &Engine| {
        ["請 給 媽媽 打 電話", "她 用 手 打 牆"]
            .map(|words| code(engine, &cut(engine, words), "打", layer))
    };
    let mut engine = fit(&accepted);
    assert_eq!(tags(&engine), ["literal", "literal"]);
    correct(&mut engine, "快 給 爸爸 打 電話", "打", layer, "figurative");
    assert_eq!(tags(&engine), ["figurative", "literal"]);

    let mut corrected = cut(&engine, "快 給 爸爸 打 電話").reviewed_only();
    give(&mut corrected, None, crate::corpus::TagId(1));
    let all = [accepted.clone(), vec![corrected]].concat();
    assert_eq!(tags(&fit(&all)), ["figurative", "literal"]);
}

#[test]
fn a_words_uses_as_a_preposition_say_nothing_of_it_as_a_conjunction() {
    let mut engine = STARTER.clone();
    let sentence = |line: String| parse(&line, &mut Schema::built_in()).remove(0);
    for noun in ["貓", "鳥", "魚"] {
        let reviewed = sentence(format!("{noun}/n/_ 與/p/Kb 狗/n/_ 不同/a/_"));
        engine.teach(&reviewed, &[target(&reviewed, "與", Layer::SEM)]);
    }

    let mut open = sentence("貓/n/_ 與/c/_ 狗/n/_ 不同/a/_".into());
    engine.suggest(&mut open, Request::new(Method::Learned));
    assert_eq!(code(&engine, &open, "與", Layer::SEM), "Kc");
}

#[test]
fn a_few_reviewed_uses_that_agree_set_a_words_usual_class() {
    let mut engine = STARTER.clone();
    for words in ["他們 打 了 三 天", "風 一直 打 著 窗戶", "請 先 打 一下"] {
        correct(&mut engine, words, "打", Layer::SEM, "Hk");
        if code(&engine, &cut(&engine, "別 用 棍子 打 那 隻 狗"), "打", Layer::SEM) == "Hk"
        {
            return assert_ne!(words, "他們 打 了 三 天", "one use is no rule");
        }
    }
    panic!("three uses did not carry");
}

#[test]
fn a_second_decision_on_a_use_replaces_the_first() {
    let mut engine = STARTER.clone();
    let words = "我們 下午 打 羽毛球 。";
    correct(&mut engine, words, "打", Layer::SEM, "Hk");
    correct(&mut engine, words, "打", Layer::SEM, "Hl");

    let ballot = ballot(&engine, &cut(&engine, words), "打", Layer::SEM);
    assert_eq!((ballot.candidates[0].label.as_str(), ballot.precedents.len()), ("Hl", 1));
}

#[test]
fn a_contested_ballot_has_the_winner_and_the_odds_of_bulk_tagging() {
    let mut sentence = Sentence::new("花市將從三月起開放，大家都去看花。");
    let request =
        Request { detail: crate::tagging::Detail::Ranking, ..Request::new(Method::Learned) };
    let rankings = STARTER.suggest(&mut sentence, request);

    for word in ["開放", "看", "花"] {
        let index = sentence.token_index(target(&sentence, word, Layer::SEM).at).unwrap();
        let [first, second, ..] = rankings[&Layer::SEM][index][..] else { panic!("{word}") };
        let ballot = ballot(&STARTER, &sentence, word, Layer::SEM);

        assert_eq!(ballot.candidates[0].tag, Some(first.0));
        let lead = ballot.candidates[0].total - ballot.candidates[1].total;
        assert!((lead - (first.1 / second.1).ln()).abs() < 1e-3, "{word}");
    }
}

#[test]
fn the_starters_examples_tell_two_senses_apart() {
    let class = |text| code(&STARTER, &tagged(&STARTER, text, Method::Learned), "開放", Layer::SEM);
    assert_eq!(class("游泳池週末也對外開放。"), "Ig");
    assert_eq!(class("院子裡的桃花陸續開放了。"), "Ib");
}

#[test]
fn confidence_allows_for_another_sense_and_for_a_name() {
    let text = "Be01A01= 池塘 湖泊 淡水\nBe02A01= 山谷\nDi01A01= 山谷\nIb01A01= 開放\n";
    let thesauri = [(Layer::SEM, Arc::new(Thesaurus::parse(text).unwrap().0))].into();
    let resources =
        Resources::new(Schema::built_in(), Settings::default(), Lexicon::default(), &thesauri);
    let engine = crate::learning::starter_engine(resources.unwrap(), &Progress::default()).unwrap();

    let confidence = |word: &str| {
        let line = format!("那/r/_ 是/v/_ {word}/n/_");
        let mut sentence = parse(&line, &mut Schema::built_in()).remove(0);
        engine.suggest(&mut sentence, Request::new(Method::Learned));
        sentence.tokens[2].decision(Layer::SEM).unwrap().confidence().unwrap()
    };
    // Even a word with one class may have a sense that the thesaurus lacks.
    assert!((0.9..0.96).contains(&confidence("池塘")), "{}", confidence("池塘"));
    assert!(confidence("山谷") < 0.9, "{}", confidence("山谷"));
    assert!(confidence("淡水") < 0.7, "{}", confidence("淡水"));

    let of_opening = |text| {
        let sentence = tagged(&engine, text, Method::Learned);
        sentence.decision(target(&sentence, "開放", Layer::SEM)).unwrap().confidence().unwrap()
    };
    assert!(of_opening("院子裡的桃花陸續開放了。") > 0.8);
    assert!(of_opening("博物館明年免費向市民開放。") < 0.6);
}

#[test]
fn examples_that_lack_a_layer_are_learned_as_they_will_be_tagged() {
    // The second half has classes and no POS, and only the POS tells X from Y.
    let mut lines = Vec::new();
    for number in 0..12 {
        let [noun, verb] = ["甲乙丙丁戊己庚辛壬癸子丑", "走跑跳飛游爬坐站躺蹲滾滑"]
            .map(|words| words.chars().nth(number).unwrap());
        lines.push(format!("{noun}/n/_ {verb}/v/_\n{verb}/v/_ {noun}/n/_"));
        lines.extend((number < 10).then(|| format!("{noun}/_/X\n{verb}/_/Y")));
    }
    let engine = trained(&lines.join("\n"));

    let codes =
        ["子", "丑", "滾", "滑"].map(|word| code(&engine, &cut(&engine, word), word, Layer::SEM));
    assert_eq!(codes, ["X", "X", "Y", "Y"]);
}
