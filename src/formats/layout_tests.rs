//! The layouts that other people's files have.

use std::io::{Cursor, Write};

use anyhow::Result;
use proptest::prelude::*;

use super::tests::named;
use super::*;
use crate::corpus::{Schema, Sentence, SetId};
use crate::testing::seeded;
use crate::text::Encoding;

fn read_with(
    bytes: impl AsRef<[u8]>,
    options: ReadOptions,
) -> Result<(Source, Vec<Sentence>, Schema)> {
    let mut source = Source::of_bytes("f", Cursor::new(bytes.as_ref().to_vec()), options)?;
    let mut schema = Schema::blank();
    let sentences = source.read_all(&mut schema)?;
    Ok((source, sentences, schema))
}

fn read(bytes: impl AsRef<[u8]>) -> (Source, Vec<Sentence>, Schema) {
    read_with(bytes, ReadOptions::default()).unwrap()
}

fn shown(bytes: impl AsRef<[u8]>) -> String {
    let (_, sentences, schema) = read(bytes);
    sentences
        .iter()
        .map(|sentence| preview(sentence, &schema).replace("  ", " "))
        .collect::<Vec<_>>()
        .join(" | ")
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    format!("{:#}", read_with(bytes, ReadOptions::default()).err().unwrap())
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

const LAYOUTS: [(&str, &str, &str); 25] = [
    ("columns", "去 O\n台 B-LOC\n北 I-LOC\n\n林 I-PER\n來 O\n", "去台北 [台北]LOC | 林來 [林]PER"),
    ("columns", "老\tB-人名\n林\tE-人名\n來\tO\n美\tS-地名\n", "老林來美 [老林]人名 [美]地名"),
    ("columns", "風\tB\n箏\tE\n飛\tS\n", "風箏 飛"),
    ("columns", "風 B-NN\n箏 E-NN\n飛 S-VV\n", "風箏/NN 飛/VV"),
    (
        "columns",
        "-DOCSTART- -X- O\n\n東湖 NR B-ORG\n學院 NN I-ORG\n好 VA O\n",
        "東湖/NR 學院/NN 好/VA [東湖學院]ORG",
    ),
    (
        "columns",
        "<text id=\"a\">\n<s>\n郵局\tn\n<g/>\n&lt;\tw\n</s>\n<s>\n開門\tv\n</s>\n</text>\n",
        "郵局/n </w | 開門/v",
    ),
    (
        "columns",
        "001\t窗外的桂花開了。\n002\t請把空調關掉。\n",
        "窗外的桂花開了。 | 請把空調關掉。",
    ),
    ("columns", "S0002W01 今天天氣很好\nS0002W02 明天可能下雨\n", "今天天氣很好 | 明天可能下雨"),
    (
        "csv",
        "path\tsentence\tvotes\na\t\"好\"他說\t1\nb\t\"走吧\t2\nc\t好\t3\n",
        "\"好\"他說 | \"走吧 | 好",
    ),
    ("csv", "word\tpos\n好\ta\n。\tw\n走\tv\n\n來\tv\n", "好/a 。/w 走/v | 來/v"),
    (
        "csv",
        "Sentence #,Word,POS,Tag\n1,台北,ns,B-LOC\n,好,a,O\n2,來,v,O\n",
        "台北/ns 好/a [台北]LOC | 來/v",
    ),
    ("slash", "他_Nh 有_V_2 書_Na", "他/Nh 有/V_2 書/Na"),
    ("slash", "<S ID=1>\n貓#NN 跳#VV ##PU\n</S>", "貓/NN 跳/VV #/PU"),
    (
        "slash",
        "[[臨溪/ns 縣/n]/ns 氣象局/nis]/nto ]/w",
        "臨溪/ns 縣/n 氣象局/nis ]/w [臨溪縣氣象局]nto [臨溪縣]ns",
    ),
    (
        "trees",
        "<S ID=1>\n( (IP (NP (-NONE- *pro*))\n (VV 走) (PU -LRB-)) )\n</S>\n((IP (VV 來)))",
        "走/VV (/PU | 來/VV",
    ),
    ("trees", "(ROOT\n  (IP\n    (NP (NN 船))\n    (VP (VV 來))))", "船/NN 來/VV"),
    (
        "trees",
        "#1:1.[0] S(agent:NP(Head:Nhaa:我)|Head:VA4[+ASP]:走)#。(PERIODCATEGORY)",
        "我/Nhaa 走/VA4 。/PERIODCATEGORY",
    ),
    (
        "xml",
        "<TEI><teiHeader><p>題</p></teiHeader><text><s>\n<placeName><w pos=\"ns\">台北</w></placeName>\n<pc>。</pc></s></text></TEI>",
        "台北/ns 。 [台北]placeName",
    ),
    (
        "xml",
        "<?xml version=\"1.0\"?><a><sent><word cont=\"好\" pos=\"a\"/></sent><p>來了。走&amp;跑。</p></a>",
        "好/a | 來了。 | 走&跑。",
    ),
    ("xml", "<?xml version=\"1.0\"?><a><s>我/r 來/v</s></a>", "我/r 來/v"),
    (
        "html",
        "<html><title>題</title><script>if (a<b) x=\"<p>\"</script><p>可借<b>三</b>\n本。<br>Q&amp;A<li><ruby>字<rt>zì</ruby>好",
        "可借三本。 | Q&A | 字好",
    ),
    (
        "subtitles",
        "1\n00:00:04,120 --> 00:00:07,070\n<i>下山</i>\n2\n00:00:08,000 --> 00:00:09,000\n{\\an8}12\n",
        "下山 | 12",
    ),
    (
        "subtitles",
        "WEBVTT\n\nNOTE 註\n\nid\n00:04.120 --> 00:07.070 align:left\n<v 甲>你&amp;我\n",
        "你&我",
    ),
    ("marked", "早上6:‹time›45開船。", "早上6:45開船。"),
    ("text", "蘋果 apple\n香蕉 banana\n", "蘋果 apple | 香蕉 banana"),
];

#[test]
fn each_layout_is_detected_and_read_with_either_line_end() {
    for (format, text, content) in LAYOUTS {
        for text in [text.to_owned(), text.replace('\n', "\r\n")] {
            assert_eq!((read(&text).0.format.name, shown(&text).as_str()), (format, content));
        }
    }
}

#[test]
fn other_columns_are_kept_and_their_roles_can_be_named() {
    let (source, sentences, schema) = read("label\ttext_a\n1\t房間很乾淨。\n");
    assert_eq!(sentences[0].extra.as_deref(), Some(r#"{"columns":{"label":"1"}}"#));
    assert_eq!(sentences[0].line, 2);
    assert_eq!(source.contents(&schema), "f: text alone; columns keep,text");

    let options =
        ReadOptions { columns: Some("pos,form".parse().unwrap()), ..ReadOptions::default() };
    let (_, sentences, schema) = read_with("n 風箏\nv 飛\n", options).unwrap();
    assert_eq!(preview(&sentences[0], &schema), "風箏/n  飛/v");
}

fn written(sentences: &[Sentence], schema: &Schema, format: &str) -> String {
    let mut out = Vec::new();
    let style = Style {
        format: named(format),
        encoding: Encoding::Utf8,
        statuses: false,
        predictions: false,
    };
    Writer::new(&mut out, style).write(sentences, &[], schema).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn sense_marks_go_in_and_out() {
    let text = "有/v/Jd 3/‹fraction›5/m/Ma －‹interval›/w/Pd\n";
    let (_, sentences, schema) = read(text);
    let symbol = &sentences[0].symbols[0];
    assert_eq!((sentences[0].text.as_str(), symbol.at), ("有3/5－", 2));
    assert_eq!(schema.code(SetId::Senses(symbol.kind), symbol.sense.unwrap().tag), "fraction");
    assert_eq!(written(&sentences, &schema, "marked"), text);
}

#[test]
fn characters_are_written_with_their_tags() {
    let (_, sentences, schema) = read("[[台北/ns]LOC 市/n]ORG [林/nr]PER 來/v");

    assert_eq!(
        written(&sentences, &schema, "bio"),
        "台\tB-ORG\n北\tI-ORG\n市\tI-ORG\n林\tB-PER\n來\tO\n\n"
    );
    assert_eq!(
        written(&sentences, &schema, "bmeso"),
        "台\tB-ORG\n北\tM-ORG\n市\tE-ORG\n林\tS-PER\n來\tO\n\n"
    );
    assert_eq!(written(&sentences, &schema, "bmes"), "台\tB\n北\tE\n市\tS\n林\tS\n來\tS\n\n");
}

#[test]
fn archives_and_documents_are_opened() {
    assert_eq!(shown(gzipped("我/r 來/v".as_bytes())), "我/r 來/v");

    let members: [(&str, &[u8]); 5] = [
        ("b.txt", "林來\r\n去台北".as_bytes()),
        ("b.ann", "T1\tLOC 4 6\t台北\n".as_bytes()),
        ("a.txt", "你好。".as_bytes()),
        ("c.png", b"\x89PNG"),
        ("__MACOSX/._a.txt", b"\0\0"),
    ];
    assert_eq!(shown(zipped(&members)), "你好。 | 林來 | 去台北 [台北]LOC");
    assert!(read(zipped(&members)).0.warnings()[0].starts_with("left out: f/c.png"));

    let document = "<w:document><w:p><w:r><w:t>田野</w:t></w:r><w:del><w:t>舊</w:t></w:del><w:t>調查</w:t></w:p><w:p><w:t>好</w:t></w:p></w:document>";
    assert_eq!(shown(zipped(&[("word/document.xml", document.as_bytes())])), "田野調查 | 好");
}

#[test]
fn a_workbook_is_read_by_its_text_column() {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let cell = |place: &str, text: &str| {
        format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#)
    };
    let rows = [cell("A1", "編號") + &cell("C1", "內容"), cell("C2", "\"熱水\"\n不夠")];
    let sheet = format!(
        "<worksheet><sheetData><row>{}</row></sheetData></worksheet>",
        rows.join("</row><row>")
    );
    let book = format!(
        r#"<workbook xmlns:r="{RELATIONS}"><sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets></workbook>"#
    );

    let workbook = zipped(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml").as_bytes()),
        ("xl/worksheets/sheet1.xml", sheet.as_bytes()),
    ]);
    assert_eq!(shown(workbook), "\"熱水\"\n不夠");
}

#[test]
fn an_archive_that_is_too_deep_or_grows_too_much_is_refused() {
    let deep = (0..4).fold("好".as_bytes().to_vec(), |bytes, _| gzipped(&bytes));
    assert!(refusal(deep).contains("deeper than 3"));
    assert!(refusal(gzipped(&vec![b'a'; 1 << 20]).repeat(80)).contains("200 times its size"));
}

#[test]
fn a_colour_code_inside_a_character_is_removed() {
    let mut bytes = Vec::new();
    Encoding::Big5.encode("學校後門新開了一家店。", &mut bytes).unwrap();
    bytes.splice(1..1, *b"\x1b[1;33m");
    assert_eq!(shown(bytes), "學校後門新開了一家店。");
}

#[test]
fn short_valid_utf8_is_not_taken_for_gbk() {
    for text in ["38°C", "café", "±5", "3×4"] {
        assert_eq!(shown(text), text);
    }
    assert_eq!(shown("{\"text\":\"°\"}"), "°");
}

#[test]
fn markup_that_no_reader_claims_is_quoted() {
    let warnings = read("好。\n{{人名:林}}來了。\n去了{{地名:台北}}。\n").0.warnings();
    assert!(
        warnings[0].contains("line 2, `{{人名:林}}來了。`") && warnings[0].contains("--from"),
        "{warnings:?}"
    );
    assert!(read("他說：「好，走吧。」\n比數是3:2，真可惜。\n").0.warnings().is_empty());
}

#[test]
fn the_first_five_faults_are_reported_together() {
    let text = "我/r 來/v 了/y 。/w\n好/a 壞\n".repeat(9);
    let lines: Vec<String> = refusal(text).lines().map(str::to_owned).collect();
    assert_eq!(lines, [2, 4, 6, 8, 10].map(|line| format!("f, line {line}: `壞` is not word/pos")));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_reader_panics_on_a_damaged_layout(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let archive = zipped(&[("word/document.xml", "<w:p><w:t>好</w:t></w:p>".as_bytes())]);
        let samples = LAYOUTS.iter().map(|(format, text, _)| (Some(named(format)), text.as_bytes().to_vec()));

        for (format, mut bytes) in samples.chain([(None, archive), (None, gzipped(b"a/n b/v"))]) {
            for _ in 0..2 {
                let at = random.usize(..bytes.len());
                bytes[at] = random.choice(*b"0B-_ \t\n,:/\"[]()<>#|\xe4").unwrap();
            }
            for format in [format, None] {
                if let Ok((_, sentences, _)) = read_with(&bytes, ReadOptions { format, ..ReadOptions::default() }) {
                    prop_assert!(sentences.iter().all(Sentence::is_sound));
                }
            }
        }
    }
}
