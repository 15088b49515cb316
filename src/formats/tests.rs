use anyhow::Result;
use proptest::prelude::*;

use super::*;
use crate::corpus::{Schema, Sentence, SetId, Stamp, Status};
use crate::tagging::Method;
use crate::testing::{STARTER, awkward_text, parse, seeded, tagged, words};
use crate::text::{Encoding, Input};

pub(super) fn named(name: &str) -> Format {
    *FORMATS.iter().find(|format| format.name == name).unwrap()
}

fn read_with(
    bytes: impl Into<Vec<u8>>,
    options: ReadOptions,
) -> Result<(Format, Vec<Sentence>, Schema)> {
    let (mut source, mut schema) =
        (Source::new(Input::from_bytes("f", bytes, None)?, options), Schema::blank());
    Ok((source.format, source.read_all(&mut schema)?, schema))
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<(Format, Vec<Sentence>, Schema)> {
    read_with(bytes, ReadOptions::default())
}

fn write_in(sentences: &[Sentence], schema: &Schema, style: Style) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, style);
    writer.write(sentences, &[], schema)?;
    writer.finish(schema)?;
    Ok(out)
}

fn write(sentences: &[Sentence], schema: &Schema, format: Format, statuses: bool) -> String {
    String::from_utf8(
        write_in(
            sentences,
            schema,
            Style { format, encoding: Encoding::Utf8, statuses, predictions: false },
        )
        .unwrap(),
    )
    .unwrap()
}

/// The format that was detected, and the content as `word/pos/class`.
fn summary(text: &str) -> (Format, String) {
    let (format, sentences, schema) = read(text).unwrap();
    let shown = write(
        &sentences,
        &schema,
        if format == Format::TEXT { Format::TEXT } else { named("slash") },
        false,
    );
    (format, shown.trim().to_owned())
}

#[test]
fn each_format_is_detected_and_read() {
    for (text, format, content) in [
        ("他 說了一句話， 然後就走了。", Format::TEXT, "他 說了一句話， 然後就走了。"),
        ("還剩3/8\n約1/3 或 2/3", Format::TEXT, "還剩3/8\n約1/3 或 2/3"),
        ("限速60km/h\n限速80km/h", Format::TEXT, "限速60km/h\n限速80km/h"),
        ("台北(Taipei)\n高雄(Kaohsiung)", Format::TEXT, "台北(Taipei)\n高雄(Kaohsiung)"),
        ("書/n\n筆/n", named("slash"), "書/n\n筆/n"),
        ("我們\u{3000}來  了 。", Format::SEGMENTED, "我們/_ 來/_ 了/_ 。/_"),
        (
            "19980101-01-001-001/m [中央/n 電台/n]nt //w 1/3/m I/O/nx [/w",
            named("slash"),
            "[中央/n 電台/n]nt //w 1/3/m I/O/nx [/w",
        ),
        ("詞/n/Dk //w/Pd I/O/nx/Ud", named("slash"), "詞/n/Dk //w/Pd I/O/nx/Ud"),
        (
            "詞(Na)[+fw]\u{3000}((PARENTHESISCATEGORY)",
            named("sinica"),
            "詞/Na (/PARENTHESISCATEGORY",
        ),
        (
            "<?xml version=\"1.0\"?><corpus><sentence>A&amp;B(FW)\u{3000}好(VH)</sentence></corpus>",
            named("sinica"),
            "A&B/FW 好/VH",
        ),
        (
            "1\t詞\t_\tNOUN\t_\t_\t_\t_\t_\t_\n2\t好\t_\tADJ\tVA\t_\t_\t_\t_\t_\n",
            named("conllu"),
            "詞/NOUN 好/VA",
        ),
        ("Corpus A;;\n\nWord;POS;Class\n詞;n;Dk\n;;\n好;a;Ed\n", named("csv"), "詞/n/Dk\n好/a/Ed"),
        (
            r#"{"text": "𠮷野", "label": [[0, 2, "pos:nr"], [2, 3, "PLACE"]]}"#,
            named("doccano"),
            "𠮷/nr/_ [野/_/PLACE]PLACE",
        ),
    ] {
        assert_eq!(summary(text), (format, content.to_owned()));
    }
}

#[test]
fn bad_input_names_its_line_and_cause() {
    let laughs = "<?xml version=\"1.0\"?>\n<!DOCTYPE c [<!ENTITY a SYSTEM \"other.txt\">]>\n<c><sentence>&a;(Na)</sentence></c>";
    for (text, message) in [
        ("{\"text\": \"好\"}\n{\"text\": ", "f, line 2: invalid JSON"),
        (
            r#"{"text": "好", "tokens": [{"start": 0, "end": 2}]}"#,
            "f, line 1: token 0..2 is out of range",
        ),
        (
            r#"{"text": "好的", "tokens": [{"start": 0, "end": 2}, {"start": 1, "end": 2}]}"#,
            "overlaps",
        ),
        (r#"{"text": "好", "symbols": [{"at": 0, "sense": "x"}]}"#, "`好` is not a symbol"),
        ("# sent_id = 1\n1\t好\n", "f, line 2: expected 10 columns"),
        ("甲/n 乙/n 丙/n 丁/n 戊/n\n己/n 庚\n", "f, line 2: `庚` is not word/pos"),
        ("我/r 來/v 了 。/w\n他/r 走/ 了/y\n好/a 。/w", "f, line 1: `了` is not word/pos"),
        (
            "sentence,start,end,form,text\n1,0,1,好,好的\n1,1,9,的,\n",
            "f, line 3: token 1..9 is out of range",
        ),
        (laughs, "f, line 3: the entity &a; is not expanded"),
        (&format!("<corpus>{}", "<a>".repeat(500)), "may not nest deeper"),
        (&format!("{{\"text\": \"\", \"x\": {}", "[".repeat(5000)), "recursion limit"),
    ] {
        let error = format!("{:#}", read(text).unwrap_err());
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn offsets_counted_in_other_units_are_warned_of() {
    let record = r#"{"text": "𠮷野家", "tokens": [{"start": 0, "end": 2, "form": "𠮷"}]}"#;
    let mut source =
        Source::new(Input::from_bytes("f", record, None).unwrap(), ReadOptions::default());
    source.read_all(&mut Schema::blank()).unwrap();
    assert!(source.warnings()[0].ends_with("`𠮷` for `𠮷野` in `𠮷野家`"));
}

#[test]
fn a_tables_other_columns_are_named_as_unread() {
    let table = Input::from_bytes("f", "id,text,speaker\nu1,你好,甲\n", None).unwrap();
    let mut source = Source::new(table, ReadOptions::default());
    assert_eq!(source.read_all(&mut Schema::blank()).unwrap()[0].text, "你好");
    assert_eq!(
        source.warnings(),
        ["f: these columns are not read as tags, and are kept as they are: id, speaker"]
    );
}

#[test]
fn unknown_keys_columns_and_lines_are_kept() {
    let record =
        r#"{"text":"好","tokens":[{"start":0,"end":1,"form":"好","lemma":"x"}],"symbols":[],"id":7}"#.to_owned() + "\n";
    let (_, sentences, schema) = read(record.as_str()).unwrap();
    assert_eq!(write(&sentences, &schema, Format::JSONL, false), record);
    let tree = "# sent_id = s1\n# note = kept\n# text = 他的 書\n1-2\t他的\t_\t_\t_\t_\t_\t_\t_\t_\n1\t他\t他\tPRON\tPN\tP=3\t3\tnmod\t_\tT=ta|SpaceAfter=No\n\
        2\t的\t的\tPART\t_\t_\t1\tcase\t_\t_\n2.1\t是\t_\t_\t_\t_\t_\t_\t3:cop\t_\n3\t書\t書\tNOUN\tNN\t_\t0\troot\t_\tSpaceAfter=No\n\n";
    let (_, mut sentences, schema) = read(tree).unwrap();
    assert_eq!(write(&sentences, &schema, named("conllu"), false), tree);
    sentences[0].join_words(0, Stamp::default()).unwrap();
    assert!(
        write(&sentences, &schema, named("conllu"), false)
            .contains("2\t書\t書\tNOUN\tNN\t_\t_\t_\t"),
        "heads that no longer hold are dropped"
    );
}

#[test]
fn a_spreadsheet_is_given_nothing_to_run_or_to_turn_into_a_date() {
    let mut schema = Schema::blank();
    let csv = write(&parse("=1+1/x/_ @a/x/_ 3/4/m/_", &mut schema), &schema, named("csv"), true);
    assert!(
        csv.starts_with('\u{feff}')
            && csv.contains(",'=1+1,")
            && csv.contains(",'@a,")
            && csv.contains(",'3/4,")
            && csv.contains(",'=1+1@a3/4")
    );
}

#[test]
fn a_character_that_the_encoding_lacks_is_named_with_its_place() {
    let sentences = [Sentence::new("好"), Sentence::new("這个😀")];
    let failure = |encoding| {
        format!(
            "{:#}",
            write_in(
                &sentences,
                &Schema::blank(),
                Style { format: Format::TEXT, encoding, statuses: false, predictions: false }
            )
            .unwrap_err()
        )
    };
    assert!(failure(Encoding::Gbk).starts_with("sentence 2: GBK has no 😀 (U+1F600, character 3)"));
}

#[test]
fn hard_wrapped_paragraphs_are_noticed_and_joined_on_request() {
    let wrapped = "標題\n\u{3000}\u{3000}這是一段很長很長的文字，在\n固定的寬度被折成了好幾行，每一\n行都停在句子的中間，讀起來很不\n方便。\n";
    assert!(
        Source::new(Input::from_bytes("f", wrapped, None).unwrap(), ReadOptions::default())
            .looks_wrapped
    );
    let (_, spaced, _) = read_with(
        "人 人  生 而 自 由 ， on a par 平 等 。",
        ReadOptions { drop_spaces: true, ..ReadOptions::default() },
    )
    .unwrap();
    assert_eq!(spaced[0].text, "人人生而自由， on a par 平等。");
    let (_, sentences, _) =
        read_with(wrapped, ReadOptions { join_lines: true, ..ReadOptions::default() }).unwrap();
    assert_eq!(
        sentences.iter().map(|sentence| sentence.text.chars().count()).collect::<Vec<_>>(),
        [2, 46]
    );
}

#[test]
fn other_tools_formats_count_in_their_own_units_and_come_back() {
    let mut schema = Schema::blank();
    let sentences =
        parse("𠮷/nr/Nr 說/v/_ ：‹expression›/w/Pd\nF-‹product›16/nx/Ud 快/_/_", &mut schema);
    let plain = write(&sentences, &schema, Format::JSONL, false);
    for (format, sign) in [
        (named("doccano"), r#"[2,3,"pos:v"]"#),
        (named("label-studio"), r#""start":1,"end":2,"text":"說""#),
        (named("webanno"), "2-1\t5-9\tF-16\t"),
    ] {
        let written = write(&sentences, &schema, format, false);
        assert!(written.contains(sign), "{written}");
        let (detected, back, schema) = read(written).unwrap();
        assert_eq!(
            (detected, write(&back, &schema, Format::JSONL, false)),
            (format, plain.clone())
        );
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.txt"), write(&sentences, &schema, Format::TEXT, false))
        .unwrap();
    std::fs::write(folder.path().join("a.ann"), write(&sentences, &schema, Format::BRAT, false))
        .unwrap();
    let back = Source::open(&folder.path().join("a.ann"), ReadOptions::default())
        .unwrap()
        .read_all(&mut schema)
        .unwrap();
    assert_eq!(
        (words(&back[1]), write(&back, &schema, Format::JSONL, false)),
        ("F-16 快".to_owned(), plain)
    );
}

#[test]
fn the_first_half_of_a_split_sentence_loses_heads_that_pointed_into_the_second() {
    let tree = "1\t他\t_\t_\tPN\t_\t3\tnsubj\t_\t_\n2\t也\t_\t_\tAD\t_\t3\tadvmod\t_\t_\n3\t來\t_\t_\tVV\t_\t0\troot\t_\t_\n";
    let (format, mut sentences, schema) = read(tree).unwrap();
    sentences[0].split_off(2).unwrap();
    assert!(write(&sentences, &schema, format, false).contains("1\t他\t_\t_\tPN\t_\t_\t_\t"));
}

#[test]
fn an_indented_sentence_starts_at_its_first_word_in_webanno() {
    let (_, sentences, schema) =
        read("{\"text\": \"\u{3000}\u{3000}來了\", \"tokens\": [{\"start\": 2, \"end\": 4}]}")
            .unwrap();
    assert!(
        write(&sentences, &schema, named("webanno"), false).contains("#Text=來了\n1-1\t2-4\t來了")
    );
}

#[test]
fn suggestions_go_to_label_studio_as_predictions_and_come_back_as_suggestions() {
    let record = r#"{"text": "好", "tokens": [{"start": 0, "end": 1, "pos": "a", "sem": "Ed", "status": {"word": "accepted", "pos": "accepted"}}]}"#;
    let (_, sentences, schema) = read(record).unwrap();
    let style = Style {
        format: named("label-studio"),
        encoding: Encoding::Utf8,
        statuses: true,
        predictions: true,
    };
    let written = write_in(&sentences, &schema, style).unwrap();

    let task = &serde_json::from_slice::<serde_json::Value>(&written).unwrap()[0];
    assert_eq!(
        ["annotations", "predictions"].map(|key| &task[key][0]["result"][0]["from_name"]),
        ["pos", "sem"]
    );
    let back =
        read_with(written, ReadOptions { unmarked: Status::Accepted, ..ReadOptions::default() })
            .unwrap()
            .1;
    let statuses: Vec<Status> =
        back[0].tokens[0].tags().map(|(_, decision)| decision.status).collect();
    assert_eq!(statuses, [Status::Accepted, Status::Suggested]);
}

const LAYERED: &str = r#"{"text": "𠮷野家台北店好吃", "tokens": [{"start": 0, "end": 3, "tags": {"mood": "so so"}}, {"start": 3, "end": 6}, {"start": 6, "end": 8, "pos": "a", "tags": {"mood": "glad"}}], "spans": [{"start": 0, "end": 6, "label": "ORG"}, {"start": 0, "end": 3, "label": "ORG"}, {"start": 3, "end": 5, "label": "LOC"}, {"start": 5, "end": 7, "label": "odd", "layer": "術語"}]}"#;

#[test]
fn nested_and_crossing_spans_and_added_tags_come_back_from_every_format_that_holds_them() {
    let (_, sentences, schema) = read(LAYERED).unwrap();
    let content = |sentences: &[Sentence], schema: &Schema| {
        let record: serde_json::Value =
            serde_json::from_str(&write(sentences, schema, Format::JSONL, false)).unwrap();
        let tags: Vec<_> = record["tokens"]
            .as_array()
            .unwrap()
            .iter()
            .map(|token| token["tags"].clone())
            .collect();
        (record["spans"].clone(), tags)
    };
    let expected = content(&sentences, &schema);
    assert_eq!(
        (expected.0[3]["layer"].as_str(), expected.1[2]["mood"].as_str()),
        (Some("術語"), Some("glad"))
    );

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.txt"), write(&sentences, &schema, Format::TEXT, false))
        .unwrap();
    for format in
        ["jsonl", "conllu", "csv", "brat", "doccano", "label-studio", "webanno"].map(named)
    {
        let (path, mut new_schema) =
            (folder.path().join("a").with_extension(format.extension), Schema::blank());
        std::fs::write(&path, write(&sentences, &schema, format, true)).unwrap();
        let back =
            Source::open(&path, ReadOptions::default()).unwrap().read_all(&mut new_schema).unwrap();
        assert_eq!(content(&back, &new_schema), expected, "{format:?}");
    }
}

#[test]
fn another_tools_labels_are_also_classed_words_unless_they_overlap_or_spans_alone_are_asked_for() {
    let counts = |labels: &str, spans_only| {
        let record = format!(r#"{{"text": "台北市長", "label": {labels}}}"#);
        let sentence = read_with(record, ReadOptions { spans_only, ..ReadOptions::default() })
            .unwrap()
            .1
            .remove(0);
        (sentence.spans.len(), sentence.tokens.len())
    };
    assert_eq!(counts(r#"[[0, 2, "LOC"]]"#, false), (1, 1));
    assert_eq!(counts(r#"[[0, 2, "LOC"]]"#, true), (1, 0));
    assert_eq!(counts(r#"[[0, 3, "LOC"], [2, 4, "TITLE"]]"#, false), (2, 0));
}

#[test]
fn spans_and_tags_of_another_shape_stay_unknown_keys() {
    let record = r#"{"text":"好","tokens":[{"start":0,"end":1,"form":"好","tags":["x"]}],"symbols":[],"spans":{"a":1}}"#;
    let (_, sentences, schema) = read(record).unwrap();
    assert_eq!(write(&sentences, &schema, Format::JSONL, false).trim(), record);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn export_then_import_is_the_identity(texts in prop::collection::vec(awkward_text(), 1..4), label in awkward_text(), seed: u64) {
        let (mut schema, mut random) = (STARTER.resources.schema.clone(), fastrand::Rng::with_seed(seed));
        let label = if label.is_empty() { "_" } else { &label };
        let stamp = Stamp::now(schema.find_or_add_person(label).unwrap());
        let mut sentences: Vec<Sentence> = texts.iter().map(|text| tagged(&STARTER, text, Method::Learned)).collect();
        for sentence in &mut sentences {
            sentence.tokens.retain(|_| random.u8(..8) > 0);
            for token in sentence.tokens.iter_mut().filter(|_| random.bool()) { token.word.accept(stamp); }
            sentence.retain_tags(|set: SetId, decision| {
                match random.u8(..5) {
                    0 => return false,
                    1 => decision.accept(stamp),
                    2 => *decision = crate::corpus::Decision::given(schema.set_mut(set).find_or_add(label).unwrap(), Status::Corrected, stamp),
                    _ => {}
                }
                true
            });
        }
        for format in [Format::JSONL, named("conllu"), named("csv")] {
            let (detected, back, new_schema) = read(write(&sentences, &schema, format, true)).unwrap();
            let mut back: Vec<Sentence> = back;
            // A treebank's reader notes the ids that the writer gave out.
            for sentence in back.iter_mut() { sentence.extra = None; }
            prop_assert_eq!((detected, write(&back, &new_schema, Format::JSONL, true)), (format, write(&sentences, &schema, Format::JSONL, true)));
        }
    }

    #[test]
    fn no_reader_panics_on_any_bytes_or_on_a_damaged_export(noise in prop::collection::vec(any::<u8>(), 0..40), text in awkward_text(), seed: u64) {
        let (mut random, sentence) = (fastrand::Rng::with_seed(seed), tagged(&STARTER, &format!("約1/3{text}"), Method::Learned));
        for format in Format::writable() {
            let mut damaged = write(std::slice::from_ref(&sentence), &STARTER.resources.schema, format, true).into_bytes();
            for _ in 0..3 {
                let at = random.usize(..damaged.len());
                damaged[at] = random.choice(*b"09-\t\n,:/\"[(x\xe4").unwrap();
            }
            for (bytes, format) in [(&noise, Some(format)), (&noise, None), (&damaged, Some(format)), (&damaged, None)] {
                if let Ok((_, sentences, _)) = read_with(bytes.clone(), ReadOptions { format, ..ReadOptions::default() }) {
                    prop_assert!(sentences.iter().all(Sentence::is_sound));
                }
            }
        }
    }
}
