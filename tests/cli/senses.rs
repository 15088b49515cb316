//! Groups of uses, and tag sets that come from a lexicon.

use serde_json::Value;

use crate::{Scratch, records};

const TEXT: &str = "我們下午打籃球。\n他們下午打籃球。\n你們下午打排球。\n\
    別再打那隻小狗了！\n不要再打那只小猫了！\n他打字很快。\n";

fn groups(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    let report: Value = serde_json::from_str(&scratch.run(arguments)).unwrap();
    report["groups"].as_array().unwrap().clone()
}

#[test]
fn uses_groups_a_words_unreviewed_uses_in_both_scripts() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    let cut = "我們 下午 打 籃球\n他們 下午 打 籃球\n你們 下午 打 排球\n\
        別 再 打 那 隻 小狗 了\n不要 再 打 那 只 小猫 了\n他 打字 很 快\n";
    scratch.pipe("import p.zhupi --corpus B --from segmented", cut);
    scratch.pipe("import p.zhupi --accept --from slash", "他/r/Aa 打/v/Fa 人/n/Aa");

    let found = groups(&scratch, "uses p.zhupi 打 --groups 2 --json");
    assert_eq!(found.iter().map(|group| &group["count"]).collect::<Vec<_>>(), [3, 2]);
    assert!(found[0]["text"].as_str().unwrap().contains("籃球"));
    for group in &found {
        let start = group["start"].as_u64().unwrap();
        assert_eq!(group["text"].as_str().unwrap().chars().nth(start as usize), Some('打'));
        assert_eq!((&group["word"], &group["end"]), (&"打".into(), &(start + 1).into()));
        assert!(group["class"].is_string());
    }

    // On a new layer, the use whose class is reviewed is open too.
    scratch.run("layer p.zhupi add use --tags literal");
    assert_eq!(groups(&scratch, "uses p.zhupi 打 --layer use --groups 1 --json")[0]["count"], 6);
    assert!(groups(&scratch, "uses p.zhupi 打 --corpus A --json").is_empty());
}

#[test]
fn uses_says_what_is_wrong() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi");
    scratch.pipe("import p.zhupi", TEXT);

    let (status, said) = scratch.complaint("uses p.zhupi 朱批");
    assert!(status == 0 && said.contains("warning: 朱批 has no unreviewed use"), "{said}");
    let (status, said) = scratch.complaint("uses p.zhupi 打 --layer sense");
    assert!(status == 1 && said.contains("not a layer of word tags"), "{said}");
    assert_eq!(scratch.complaint("uses p.zhupi 打 --groups 0").0, 2);
}

/// In the form of USAS's lexicons, with enough made-up words to be a whole tag set.
fn lexicon() -> String {
    let mut text = "lemma\tpos\tsemantic_tags\n研究\tnoun\tP1 X2.4\n研究\tverb\tX2.4+ P1\n\
        老師\tnoun\tS2mf/P1 Z1\n的\tpart\tZ5\n萬一\tconj\tZ7\n很\tadv\tA13.3 N1 Z2 Z3\n"
        .to_owned();
    for number in 0..240 {
        let word = char::from_u32(0x3400 + number).unwrap();
        text += &format!("{word}{word}\tnoun\tO{}\n", number % 12 + 1);
    }
    text
}

fn classes(scratch: &Scratch, line: &str) -> Vec<String> {
    let tagged = records(&scratch.pipe("tag --project p.zhupi --from slash", line));
    let tokens = tagged[0]["tokens"].as_array().unwrap();
    tokens.iter().map(|token| token["sem"].as_str().unwrap_or("-").to_owned()).collect()
}

#[test]
fn a_ranked_lexicon_stands_in_for_the_built_in_classes_until_they_are_asked_back() {
    let scratch = Scratch::new();
    scratch.write("usas.tsv", lexicon());
    scratch.run("new p.zhupi");
    scratch.pipe("import p.zhupi --accept --from slash", "貓/n/Bi 的/u/Kd 老師/n/Ae");
    let (_, said) = scratch.complaint("use p.zhupi --thesaurus usas.tsv");
    assert!(said.contains("warning: the thesaurus has a tag set of its own"), "{said}");

    let line = "老師/n 研究/v 台北/ns 的/u 12/m 研究/n 。/w";
    assert_eq!(classes(&scratch, line), ["S2", "X2.4", "Z2", "Z5", "N1", "P1", "-"]);
    assert_eq!(classes(&scratch, "萬一/c WiFi/nx"), ["Z7", "-"]);
    assert_ne!(classes(&scratch, "貓/n 跑/v")[0], "Bi");
    assert!(scratch.run("export p.zhupi --accepted --to slash").contains("貓/n/Bi"));

    scratch.run("use p.zhupi --mix-classes on");
    assert_eq!(classes(&scratch, "貓/n 跑/v")[0], "Bi");
}

#[test]
fn a_blank_project_tags_from_cilin_alone_even_for_one_run() {
    let scratch = Scratch::new();
    scratch.write("cilin.txt", "Bi01A01= 貓 狗\nBr01A01= 茶\n");
    scratch.run("new p.zhupi --blank");
    scratch.run("train p.zhupi");

    let tag = "tag --project p.zhupi --from segmented --thesaurus cilin.txt";
    let tokens = records(&scratch.pipe(tag, "狗 喝 茶")).remove(0)["tokens"].clone();
    assert_eq!([0, 1, 2].map(|at| tokens[at]["sem"].as_str()), [Some("Bi"), None, Some("Br")]);
}

#[test]
fn what_raw_text_taught_outlives_a_refit() {
    let scratch = Scratch::new();
    let mut table = "烏龍\tANIMAL\tDRINK\n".to_owned();
    let mut text = String::new();
    for (verb, class, nouns) in [("養", "ANIMAL", "貓狗雞鴨牛羊"), ("喝", "DRINK", "茶酒湯奶粥汁")]
    {
        for noun in nouns.chars() {
            table += &format!("{noun}\t{class}\n");
            text.extend("我你他她誰".chars().map(|who| format!("{who} {verb} {noun}\n")));
        }
    }
    scratch.write("table.tsv", table);
    scratch.run("new p.zhupi --blank");
    scratch.run("use p.zhupi --thesaurus table.tsv");
    scratch.pipe("import p.zhupi --from segmented --accept", &text);
    scratch.run("induce p.zhupi");
    scratch.run("train p.zhupi");

    let tagged = scratch.pipe("tag --project p.zhupi --from segmented", "我 養 烏龍\n我 喝 烏龍\n");
    let found: Vec<Value> =
        records(&tagged).iter().map(|r| r["tokens"][2]["sem"].clone()).collect();
    assert_eq!(found, ["ANIMAL", "DRINK"]);
}
