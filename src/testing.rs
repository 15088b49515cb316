//! What unit tests share. A whole case is one string in the starter's notation: `中將/n/Ae ３／‹meter›４/m/Ma`.

use std::sync::{Arc, LazyLock};

use crate::corpus::{Layer, Schema, Sentence, SetId, Stamp};
use crate::formats::marked;
use crate::learning::{Training, starter_engine};
use crate::lexicon::Lexicon;
use crate::progress::Progress;
use crate::tagging::{Engine, Method, Request, Resources, Settings};

pub static STARTER: LazyLock<Engine> =
    LazyLock::new(|| starter_engine(Resources::built_in().unwrap(), &Progress::default()).unwrap());

pub fn parse(lines: &str, schema: &mut Schema) -> Vec<Sentence> {
    marked::parse(
        &lines.lines().map(str::trim).collect::<Vec<_>>().join("\n"),
        schema,
        Stamp::default(),
    )
    .unwrap()
}

pub fn resources(schema: Schema) -> Arc<Resources> {
    Arc::new(
        Resources::new(schema, Settings::default(), Lexicon::default(), &Default::default())
            .unwrap(),
    )
}

/// A blank project's models after training on these lines.
pub fn trained(lines: &str) -> Engine {
    let mut schema = Schema::blank();
    let sentences = parse(lines, &mut schema);
    Training::new(&resources(schema), &sentences).fit(&Progress::default()).unwrap()
}

pub fn tagged(engine: &Engine, text: &str, method: Method) -> Sentence {
    let mut sentence = Sentence::new(text);
    engine.suggest(&mut sentence, Request::new(method));
    sentence
}

/// The words with spaces between them.
pub fn words(sentence: &Sentence) -> String {
    sentence.tokens.iter().map(|token| sentence.slice(token.span())).collect::<Vec<_>>().join(" ")
}

/// The class of the first token with this form.
pub fn class_of(sentence: &Sentence, word: &str, schema: &Schema) -> String {
    let token = sentence.tokens.iter().find(|token| sentence.slice(token.span()) == word).unwrap();
    token.tag(Layer::SEM).map_or("", |tag| schema.code(SetId::CLASSES, tag)).to_owned()
}

pub fn senses(sentence: &Sentence, schema: &Schema) -> String {
    let code = |symbol: &crate::corpus::Symbol| {
        symbol.sense.map_or("?", |sense| schema.code(SetId::Senses(symbol.kind), sense.tag))
    };
    sentence.symbols.iter().map(code).collect::<Vec<_>>().join(" ")
}

/// Few cases, a fixed seed, and no files of past failures.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1996);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Short texts made of what tends to break things.
pub fn awkward_text() -> impl proptest::strategy::Strategy<Value = String> {
    use proptest::prelude::*;
    let pieces = [
        "中",
        "將",
        "研究",
        "生命",
        "的",
        "王小明",
        "第",
        "三",
        "十",
        "百分之",
        "年",
        "月",
        "個",
        "不",
        "1",
        "2024",
        "0",
        ".",
        ",",
        "%",
        "F",
        "km",
        "http://",
        "/",
        "／",
        ":",
        "-",
        "—",
        "~",
        "。",
        "「",
        "」",
        "(",
        "[",
        "]",
        " ",
        "\u{3000}",
        "\n",
        "\r",
        "\t",
        "𠮷",
        "👩‍💻",
        "e\u{301}",
        "\u{fe0f}",
        "=",
        "+",
        "@",
        "'",
        "\"",
        "\\",
        "|",
        "_",
        "#",
        "$",
        "<",
        "&",
        "\u{2028}",
    ];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..14)
        .prop_map(|pieces| pieces.concat())
}
