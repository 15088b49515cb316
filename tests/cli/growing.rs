//! Layers other than the classes, each grown from a thesaurus of its own.

use crate::{Scratch, records};

/// Made up, in CILIN's layout. 打 has two third-level classes under Hh, and one under Fa.
const CILIN: &str = "\
Hh01A01= 打 踢 射門
Hh02A01= 演奏 打 彈奏
Fa01A01= 敲 打
Gb01A01= 愛好
Bp01A01= 球 籃球
Bp02A01= 鼓 鋼琴
Aa01A01= 他 她
";

/// Made up, in the layout of a USAS lexicon.
const USAS: &str = "\
lemma\tpos\tsemantic_tags
打\tverb\tK5.1 E3-
籃球\tnoun\tK5.1
鼓\tnoun\tK2
他\tpron\tZ8
";

fn with_cilin() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("cilin.txt", CILIN);
    scratch.write("usas.tsv", USAS);
    scratch.write("b.txt", "他打籃球。\n她敲鼓。\n他喜歡鋼琴。\n");
    scratch.run("new p.zhupi");
    scratch.run("import p.zhupi b.txt --corpus B");
    scratch.run("use p.zhupi --thesaurus cilin.txt");
    scratch
}

impl Scratch {
    /// Each word's tag on a layer, or `_`.
    fn tags_on(&self, project: &str, layer: &str, options: &str, input: &str) -> String {
        let tagged = records(&self.pipe(&format!("tag --project {project}{options}"), input));
        let tag = |token: &serde_json::Value| {
            let tag = if layer == "sem" { &token["sem"] } else { &token["tags"][layer] };
            tag.as_str().unwrap_or("_").to_owned()
        };
        tagged[0]["tokens"].as_array().unwrap().iter().map(tag).collect::<Vec<_>>().join(" ")
    }

    fn tags(&self, layer: &str, text: &str) -> String {
        self.tags_on("p.zhupi", layer, "", text)
    }

    fn hits(&self, query: &str) -> usize {
        let found: serde_json::Value =
            serde_json::from_str(&self.run(&format!("search p.zhupi {query} --json"))).unwrap();
        found["hits"].as_array().unwrap().len()
    }
}

#[test]
fn usas_and_cilin_are_induced_and_answered_side_by_side() {
    let scratch = with_cilin();
    let classes = scratch.tags("sem", "他打籃球。");
    scratch.run("use p.zhupi --thesaurus usas.tsv --layer usas");
    assert_eq!(scratch.tags("usas", "他打籃球。"), "Z8 K5.1 K5.1 _");
    assert_eq!(scratch.tags("sem", "他打籃球。"), classes);

    scratch.pipe("teach p.zhupi - --layer usas", "打\tE3-\n鋼琴\tK2\n");
    scratch.pipe("teach p.zhupi -", "打\tFa\n");
    scratch.run("induce p.zhupi --layer usas");
    scratch.run("induce p.zhupi");
    assert_eq!(scratch.tags("usas", "他打鋼琴"), "Z8 E3 K2");
    assert_eq!(scratch.tags("sem", "他打鋼琴"), "Aa Fa Bp");

    let answers = |options| scratch.run(&format!("words p.zhupi --answers{options}"));
    assert_eq!(answers(" --layer usas"), "word\tclasses\n打\tE3\n鋼琴\tK2\n");
    assert_eq!(answers(""), "word\tclasses\n打\tFa\n");
    let words = scratch.run("words p.zhupi --layer usas");
    assert!(words.lines().any(|line| line.contains("鋼琴") && line.contains("K2")), "{words}");

    // 籃球, 鼓 and 鋼琴 are under K, which is no tag itself.
    assert_eq!([r#"[usas<="K"]"#, r#"[usas="K"]"#].map(|query| scratch.hits(query)), [3, 0]);
}

#[test]
fn the_third_level_stays_under_the_class_and_a_reviewed_one_settles_it() {
    let scratch = with_cilin();
    scratch.run("use p.zhupi --thesaurus cilin.txt --layer fine");
    let given = |layer, fields: &str| {
        let line = format!(r#"{{"text": "打", "tokens": [{{"start": 0, "end": 1, {fields}}}]}}"#);
        scratch.tags_on("p.zhupi", layer, " --from jsonl", &line)
    };

    assert_eq!(given("fine", r#""sem": "Fa""#), "Fa01");
    assert!(given("fine", r#""sem": "Hh""#).starts_with("Hh0"));
    assert_eq!(given("fine", r#""sem": "Dk""#), "_");
    assert_eq!(scratch.tags("fine", "他喜歡鋼琴。"), "Aa01 _ Bp02 _");

    // No answer could give a third-level tag to a name, whose class has none.
    scratch.write("c.txt", "陳雅婷喜歡鋼琴。");
    scratch.run("import p.zhupi c.txt --corpus C");
    let asked = scratch.run("words p.zhupi --layer fine --ask 50");
    assert!(asked.contains("喜歡") && !asked.contains("陳雅婷"), "{asked}");

    scratch.pipe("teach p.zhupi - --layer fine", "打\tHh02A01\n");
    assert_eq!(given("fine", r#""sem": "Hh""#), "Hh02");

    let reviewed =
        r#"{"text": "他打籃球", "tokens": [{"start": 1, "end": 2, "tags": {"fine": "Fa01"}}]}"#;
    scratch.write("a.jsonl", reviewed);
    scratch.pipe("teach p.zhupi -", "打\tHh\n");
    scratch.run("import p.zhupi a.jsonl --corpus A --accept");
    scratch.run("induce p.zhupi --layer fine");
    assert_eq!(scratch.hits(r#"[sem="Fa"&fine="Fa01"&word="打"]"#), 1);
}

#[test]
fn a_layers_thesaurus_and_answers_survive_undo_rescue_and_merging() {
    let scratch = with_cilin();
    std::fs::copy(scratch.path("p.zhupi"), scratch.path("other.zhupi")).unwrap();
    scratch.run("use p.zhupi --thesaurus usas.tsv --layer usas");
    scratch.pipe("teach p.zhupi - --layer usas", "鋼琴\tK2\n");

    scratch.run("undo p.zhupi");
    assert_eq!(scratch.tags("usas", "他喜歡鋼琴"), "Z8 _ _");
    scratch.run("undo p.zhupi");
    assert!(scratch.complaint("words p.zhupi --layer usas").1.contains("there is no layer"));
    scratch.run("redo p.zhupi");
    scratch.run("redo p.zhupi");

    scratch.run("rescue p.zhupi saved.zhupi");
    assert_eq!(scratch.tags_on("saved.zhupi", "usas", "", "他喜歡鋼琴"), "Z8 _ K2");
    scratch.run("merge other.zhupi p.zhupi");
    assert_eq!(scratch.tags_on("other.zhupi", "usas", "", "他喜歡鋼琴"), "_ _ K2");
}

#[test]
fn a_layer_that_cannot_be_grown_and_an_unknown_code_are_refused() {
    let scratch = with_cilin();
    let refusal = |arguments| scratch.complaint(arguments).1;
    assert!(refusal("use p.zhupi --thesaurus usas.tsv --layer pos").contains("from a word list"));
    assert!(refusal("induce p.zhupi --layer word").contains("not a layer of word tags"));

    scratch.run("use p.zhupi --thesaurus usas.tsv --layer usas");
    scratch.write("answers.tsv", "打\tHh\n");
    assert!(refusal("teach p.zhupi answers.tsv --layer usas").contains("line 1: `Hh` is not"));
}
