use serde_json::json;

use crate::{Scratch, in_repository, records};

#[test]
fn tag_keeps_what_its_input_has_and_fills_in_the_rest() {
    let input =
        r#"{"id": 7, "text": "大約1/3 的人", "tokens": [{"start": 0, "end": 1, "pos": "MINE"}]}"#;
    let record = records(&Scratch::new().pipe("tag --scores", input)).remove(0);
    let tokens = record["tokens"].as_array().unwrap();
    assert_eq!(
        tokens.iter().map(|token| token["form"].as_str().unwrap()).collect::<Vec<_>>(),
        ["大", "約", "1/3", "的", "人"]
    );
    assert_eq!(
        (&record["id"], &tokens[0]["pos"], &record["symbols"][0]["sense"]),
        (&json!(7), &json!("MINE"), &json!("fraction"))
    );
    assert_eq!(
        (&tokens[4]["candidates"]["sem"][0][0], tokens[4].get("status")),
        (&json!("Aa"), None)
    );
    assert!(tokens[4]["confidence"]["sem"].as_f64().unwrap() > 0.5);
}

#[test]
fn a_big5_file_gives_the_same_result_on_any_number_of_threads() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("sample_corpora/B.big5.txt"), scratch.path("樣本.txt")).unwrap();
    let [one, four] = ["1", "4"].map(|threads| {
        scratch
            .command("tag 樣本.txt --scores")
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    });
    assert!(one == four && records(std::str::from_utf8(&one).unwrap()).len() > 100);
}

#[test]
fn one_bad_file_is_reported_and_the_rest_go_on() {
    let scratch = Scratch::new();
    scratch.write("bad.pdf", "%PDF-1.7");
    scratch.write("good.txt", "你好。");
    let output = scratch.attempt("tag bad.pdf missing.txt good.txt --to segmented", "");
    let complaints = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), records_count(&output.stdout)), (Some(1), 1));
    assert!(
        complaints.contains("bad.pdf: this is a PDF file")
            && complaints.contains("cannot open missing.txt"),
        "{complaints}"
    );
}

fn records_count(output: &[u8]) -> usize {
    output.iter().filter(|&&byte| byte == b'\n').count()
}

#[test]
fn bad_usage_exits_with_2() {
    for arguments in [
        "tag --to nothing",
        "tag --encoding klingon",
        "tagg",
        "export p.zhupi --to brat",
        "use p.zhupi",
    ] {
        assert_eq!(Scratch::new().complaint(arguments).0, 2, "{arguments}");
    }
}

#[test]
fn speak_gives_a_line_for_each_line_in_its_own_script() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.pipe("speak", "會議7:30開始。\n\n会议7:30开始。"),
        "會議七點三十分開始。\n\n会议七点三十分开始。\n"
    );
    assert!(
        scratch
            .pipe("speak --ssml", "<優點>：快")
            .ends_with("xml:lang=\"zh-TW\">&lt;優點&gt;<break strength=\"strong\"/>快</speak>\n")
    );
}

#[test]
fn a_replacement_lexicon_alone_says_what_is_a_word() {
    let scratch = Scratch::new();
    scratch.write("words.txt", "研究生\n命起源\n");
    assert_eq!(
        scratch.pipe("tag --method paper --lexicon words.txt --to segmented", "研究生命起源"),
        "研究生 命起源\n"
    );
}

#[test]
fn explain_and_lookup_print_the_votes() {
    let scratch = Scratch::new();
    let table = scratch.run("explain 曲子是3/32拍 --method paper");
    assert!(
        table.contains("* date: no month has that many days") && table.contains("total"),
        "{table}"
    );
    let rows = records(&scratch.run("lookup 拍 --json")).remove(0);
    assert!(
        rows["hwang_6"]
            .as_array()
            .unwrap()
            .iter()
            .any(|row| row["sense"] == "meter" && row["location"] == "after")
    );
}
