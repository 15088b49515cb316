use std::io::Write;

use crate::{Scratch, records};

fn listed(scratch: &Scratch, flags: &str) -> Vec<String> {
    let report = records(&scratch.run(&format!("words p.zhupi --json{flags}"))).remove(0);
    let row =
        |row: &serde_json::Value| format!("{} {}", row["word"].as_str().unwrap(), row["count"]);
    report["words"].as_array().unwrap().iter().map(row).collect()
}

fn class_of_government(scratch: &Scratch, method: &str) -> String {
    scratch
        .pipe(&format!("tag --project p.zhupi --to slash --method {method}"), "政府")
        .trim()
        .rsplit('/')
        .next()
        .unwrap()
        .into()
}

#[test]
fn words_are_asked_once_and_an_answer_is_no_reviewed_decision() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.pipe("import p.zhupi --corpus B", "政府。政府。政府。音樂。音乐。香蕉。");
    assert_eq!(listed(&scratch, ""), ["政府 3", "音樂 2", "香蕉 1"]);

    scratch.pipe("teach p.zhupi -", "政府\tBi\n音乐\t?\n");
    assert_eq!(listed(&scratch, " --ask 5"), ["香蕉 1"]);
    assert_eq!(
        ["learned", "paper"].map(|method| class_of_government(&scratch, method)),
        ["Bi", "Bi"]
    );
    assert_eq!(scratch.run("export p.zhupi --to jsonl --accepted"), "");
    assert_eq!(scratch.run("words p.zhupi --answers"), "word\tclasses\n政府\tBi\n");

    scratch.run("undo p.zhupi");
    assert_eq!(listed(&scratch, " --ask 5").len(), 3);
}

#[test]
fn one_bad_line_teaches_nothing_and_is_named() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.write("a.tsv", "政府\tDi\n音樂\tXx\n香蕉\n");

    let (status, said) = scratch.complaint("teach p.zhupi a.tsv");
    assert!(
        status == 1 && said.contains("line 2: `Xx` is not") && said.contains("line 3: expected"),
        "{said}"
    );
    assert_eq!(scratch.run("words p.zhupi --answers"), "word\tclasses\n");
}

#[test]
fn the_users_thesaurus_outranks_the_starter_and_may_be_the_cilin_wheel() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.write("own.tsv", "word\tclasses\n政府\tBi\n");
    scratch.run("use p.zhupi --thesaurus own.tsv");
    assert_eq!(class_of_government(&scratch, "learned"), "Bi");

    let mut wheel = zip::ZipWriter::new(std::fs::File::create(scratch.path("cilin.whl")).unwrap());
    wheel.start_file("data/cilin_tree.json", zip::write::SimpleFileOptions::default()).unwrap();
    wheel.write_all(r#"{"B": {"sub": {"h": {"sub": {"01": ["政府"]}}}}}"#.as_bytes()).unwrap();
    wheel.finish().unwrap();
    scratch.run("use p.zhupi --thesaurus cilin.whl");
    assert_eq!(class_of_government(&scratch, "learned"), "Bh");
}
