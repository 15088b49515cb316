use serde_json::json;

use crate::{Scratch, records};

const SEED: &str = "貓/n/ANIMAL 吃/v/ACT 魚/n/FOOD\n狗/n/ANIMAL 吃/v/ACT 肉/n/FOOD\n";

fn seeded() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi --blank");
    scratch.pipe("import p.zhupi --accept", &SEED.repeat(5));
    scratch
}

#[test]
fn a_blank_project_learns_its_own_tags_and_carries_them_to_b() {
    let scratch = seeded();
    scratch.pipe("import p.zhupi --corpus B", "狗吃魚");
    assert!(scratch.run("induce p.zhupi").contains("held-out hit rate"));
    let token = &records(&scratch.run("export p.zhupi --to jsonl --corpus B"))[0]["tokens"][2];
    assert_eq!((&token["sem"], &token["status"]["sem"]), (&json!("FOOD"), &json!("suggested")));
    assert_eq!(scratch.run("export p.zhupi --to slash --accepted"), SEED.repeat(5));
    assert_eq!(
        scratch.pipe("tag --project p.zhupi --to slash", "貓吃肉"),
        "貓/n/ANIMAL 吃/v/ACT 肉/n/FOOD\n"
    );
}

#[test]
fn a_guess_never_comes_back_as_truth() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.pipe("import p.zhupi --accept", r#"{"text": "約好", "tokens": [{"start": 0, "end": 1, "pos": "d", "sem": "Ka", "status": {"sem": "suggested"}}]}"#);
    let marks = json!({"word": "accepted", "pos": "accepted"});
    let expected = json!([{"start": 0, "end": 1, "form": "約", "pos": "d", "status": marks, "annotator": {"word": "mei", "pos": "mei"}}]);
    assert_eq!(
        records(&scratch.run("export p.zhupi --to jsonl --accepted"))[0]["tokens"],
        expected
    );
}

#[test]
fn a_project_keeps_its_own_copy_of_a_table_and_a_word_list() {
    let scratch = seeded();
    scratch.write("classes.csv", "word,class\n烏骨雞,ANIMAL\n壞行\n");
    scratch.write("words.txt", "骨雞肉\n");
    let (status, said) = scratch.complaint("use p.zhupi --thesaurus classes.csv --words words.txt");
    assert!(status == 0 && said.contains("classes.csv, line 3"), "{said}");
    for name in ["classes.csv", "words.txt"].iter() {
        std::fs::remove_file(scratch.path(name)).unwrap();
    }
    scratch.run("train p.zhupi");
    let given = r#"{"text": "吃乌骨鸡", "tokens": [{"start": 1, "end": 4, "pos": "n"}]}"#;
    assert!(
        scratch
            .pipe("tag --project p.zhupi --method paper --to slash", given)
            .ends_with("乌骨鸡/n/ANIMAL\n")
    );
    assert_eq!(scratch.pipe("tag --project p.zhupi --to segmented", "吃骨雞肉"), "吃 骨雞肉\n");
}

#[test]
fn an_accepted_sense_decides_the_reading() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.pipe(
        "import p.zhupi --accept",
        r#"{"text": "還剩3/4的水。", "symbols": [{"at": 3, "sense": "date"}]}"#,
    );
    assert_eq!(
        scratch.pipe("speak --project p.zhupi", "好。還剩3/4的水。"),
        "好。還剩三月四日的水。\n"
    );
}

#[test]
fn eval_serves_scripts_and_spreadsheets() {
    let scratch = seeded();
    scratch.pipe("import p.zhupi --accept", "貓/n/ANIMAL 吃/v/ACT 肉/n/FOOD");
    let report = records(&scratch.run("eval p.zhupi --json --csv tables")).remove(0);
    assert_eq!(
        (&report["summary"][2]["held out"], &report["summary"][2]["paper outside"]),
        (&json!(3), &json!(100.0))
    );
    assert!(
        std::fs::read_to_string(scratch.path("tables/class_given_pos.csv"))
            .unwrap()
            .contains("n,FOOD,11.00,0.500000")
    );
}

#[test]
fn two_people_compare_and_merge() {
    let scratch = Scratch::new();
    for (name, lines) in
        [("a", "貓/n 叫/v\n狗/_ 跑/_\n"), ("b", "貓/n 叫/n\n狗/n 跑/v\n鳥/n 飛/v\n")]
    {
        scratch.run(&format!("new {name}.zhupi --blank"));
        scratch.pipe(&format!("import {name}.zhupi --accept --annotator {name}"), lines);
    }
    let report = records(&scratch.run("agree a.zhupi b.zhupi --json")).remove(0);
    assert_eq!(
        (&report["agreement"][1]["agreement %"], &report["disagreements"][0]["2: b"]),
        (&json!(50.0), &json!("n"))
    );
    scratch.run("merge a.zhupi b.zhupi");
    assert_eq!(
        scratch.run("export a.zhupi --to slash --accepted"),
        "貓/n 叫/v\n狗/n 跑/v\n鳥/n 飛/v\n"
    );
    assert_eq!(
        records(&scratch.run("export a.zhupi --to jsonl"))[1]["tokens"][0]["annotator"],
        json!({"word": "a", "pos": "b"})
    );
    let history = records(&scratch.run("history a.zhupi --json")).remove(0);
    assert!(
        history["history"]
            .as_array()
            .unwrap()
            .iter()
            .any(|step| step["annotator"] == "b" && step["state"] == "merged")
    );
}

#[test]
fn a_failed_export_leaves_the_old_file_and_no_command_overwrites_a_project() {
    let scratch = seeded();
    scratch.pipe("import p.zhupi", "好😀");
    scratch.write("out.txt", "old");
    assert_eq!(scratch.complaint("export p.zhupi --to text --encoding big5 -o out.txt").0, 1);
    assert_eq!(std::fs::read(scratch.path("out.txt")).unwrap(), b"old");
    assert_eq!(
        [
            scratch.complaint("new p.zhupi").0,
            scratch.complaint("export p.zhupi --to text -o p.zhupi").0
        ],
        [1, 1]
    );
    assert_eq!(scratch.run("export p.zhupi --to text").lines().count(), 11);
}

#[test]
fn brat_replaces_its_own_pair_and_no_other_text() {
    let scratch = seeded();
    scratch.write("source.txt", "原文");
    let (status, said) = scratch.complaint("export p.zhupi --to brat -o source.ann");
    assert!(status == 1 && said.contains("would replace source.txt"), "{said}");
    assert_eq!(std::fs::read_to_string(scratch.path("source.txt")).unwrap(), "原文");
    for _ in 0..2 {
        scratch.run("export p.zhupi --to brat -o pair.ann");
    }
}

/// Runs the commands of docs/example.md as they are written there.
#[cfg(unix)]
#[test]
fn the_worked_example_runs_from_raw_files_to_an_export() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/example.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());

    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root.join("sample_corpora"), folder.path().join("sample_corpora"))
        .unwrap();
    let script = format!("zhupi() {{ \"$ZHUPI\" \"$@\"; }}\n{}", blocks.collect::<String>());
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-ec", &script])
        .current_dir(folder.path())
        .env("ZHUPI", env!("CARGO_BIN_EXE_zhupi"));
    let output = shell.env("ZHUPI_HOME", folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let corpus = std::fs::read_to_string(folder.path().join("B.txt")).unwrap();
    let classes: Vec<&str> = corpus
        .split_whitespace()
        .filter_map(|word| word.strip_prefix("魚塭/")?.rsplit('/').next())
        .collect();
    assert!(classes.len() > 5 && classes.iter().all(|class| *class == "Be"), "{classes:?}");
}
