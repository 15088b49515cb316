use serde_json::json;

use crate::{Scratch, records};

#[test]
fn a_layer_of_word_tags_is_learned_renamed_removed_and_brought_back() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.run("layer p.zhupi add mood --tags glad,plain");
    let tokens = json!([{"start": 0, "end": 1, "tags": {"mood": "plain"}}, {"start": 1, "end": 3, "tags": {"mood": "glad"}}]);
    scratch
        .pipe("import p.zhupi --accept", &json!({"text": "他開心", "tokens": tokens}).to_string());
    scratch.run("layer p.zhupi rename mood 情緒");
    scratch.run("train p.zhupi");

    let tagged = records(&scratch.pipe("tag --project p.zhupi", "開心的他")).remove(0);
    assert_eq!([0, 2].map(|index| &tagged["tokens"][index]["tags"]["情緒"]), ["glad", "plain"]);

    let before = scratch.run("export p.zhupi --to jsonl");
    scratch.run("layer p.zhupi remove 情緒");
    assert!(!scratch.run("export p.zhupi --to jsonl").contains("glad"));
    scratch.run("undo p.zhupi");
    assert_eq!(scratch.run("export p.zhupi --to jsonl"), before);
    assert_eq!(scratch.complaint("layer p.zhupi remove pos").0, 1);
}

#[test]
fn groups_become_spans_that_are_learned_and_suggested() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi --blank");
    let line = |place: &str| format!("他/r 在/p [[{place}/ns]ns 大學/n]nt 教書/v\n");
    scratch.pipe(
        "import p.zhupi --accept",
        &["北京", "南京", "台灣", "香港"].map(line).concat().repeat(3),
    );
    scratch.run("train p.zhupi");

    assert_eq!(
        records(&scratch.pipe("tag --project p.zhupi", "我在南京大學上課"))[0]["spans"],
        json!([{"start": 2, "end": 6, "label": "nt"}, {"start": 2, "end": 4, "label": "ns"}])
    );
}
