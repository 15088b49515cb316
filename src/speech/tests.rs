use proptest::prelude::*;

use super::*;
use crate::tagging::Method;
use crate::testing::{STARTER, awkward_text, parse, seeded, senses, tagged};

fn spoken(text: &str) -> String {
    let mut sentence = Sentence::new(text);
    STARTER.suggest_senses(&mut sentence, crate::tagging::Request::new(Method::Learned));
    Reading::of(&sentence, &STARTER.resources.schema, Script::default()).plain()
}

/// Reads with the senses that the line gives.
fn read(line: &str) -> Reading {
    let mut schema = Schema::built_in();
    Reading::of(&parse(line, &mut schema)[0], &schema, Script::default())
}

fn assert_all(cases: &[(&str, &str)], read: impl Fn(&str) -> String) {
    let wrong: Vec<_> = cases
        .iter()
        .map(|&(written, expected)| (written, expected, read(written)))
        .filter(|case| case.1 != case.2)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_faults_that_speech_tools_are_known_for_are_not_made() {
    let rows = include_str!("../../tests/fixtures/misread.tsv")
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let cases: Vec<(&str, String)> = rows.map(|row| (row[0], row[1].replace(' ', ""))).collect();
    assert_eq!(cases.len(), 8);
    assert_all(
        &cases.iter().map(|(written, said)| (*written, said.as_str())).collect::<Vec<_>>(),
        |text| spoken(text).replace(' ', ""),
    );
}

#[test]
fn more_faults_of_those_kinds_are_not_made() {
    let cases = [
        ("这件T-shirt太小了。", "这件T shirt太小了。"),
        ("他在研究藏语-缅语的关系。", "他在研究藏语 缅语的关系。"),
        ("這款耳機的型號是WH-900。", "這款耳機的型號是WH 九零零。"),
        ("客服电话是021-5550188。", "客服电话是零二一 五五五零一八八。"),
        ("请到3-1204室领取。", "请到三杠一二零四室领取。"),
        ("會員資格於2025-01-31到期。", "會員資格於二零二五年一月三十一日到期。"),
        ("全班約有2/5的人近視。", "全班約有五分之二的人近視。"),
        ("利率下调了0.25%。", "利率下调了百分之零点二五。"),
    ];
    assert_all(&cases, spoken);
}

#[test]
fn the_patterns_of_hwangs_tables_get_his_senses_and_readings() {
    let cases = [
        ("報名將在３／４截止。", "date → 報名將在三月四日截止。"),
        ("全校約有３／４的學生住宿。", "fraction → 全校約有四分之三的學生住宿。"),
        ("這首圓舞曲是３／４拍。", "meter → 這首圓舞曲是四分之三拍。"),
        ("請把輸出導向／ｄｅｖ／ｎｕｌｌ。", "path path → 請把輸出導向斜線ｄｅｖ斜線ｎｕｌｌ。"),
        ("這台主機的Ｉ／Ｏ很慢。", "computer → 這台主機的Ｉ Ｏ很慢。"),
        ("這套軟體在ＶＡＸ／ＶＭＳ上執行。", "version → 這套軟體在ＶＡＸ ＶＭＳ上執行。"),
        ("本字型支援中／日／韓文。", "other other → 本字型支援中 日 韓文。"),
        ("優點：經濟省時。", "punctuation → 優點 經濟省時。"),
        ("會議在３：２０PM開始。", "time → 會議在下午三點二十分開始。"),
        ("客隊以３：２０慘敗。", "versus → 客隊以三比二十慘敗。"),
        ("請洽總務處，TEL：４２６４８５６。", "telephone → 請洽總務處，TEL 四二六四八五六。"),
        ("教練表示：照常進行。", "expression → 教練表示 照常進行。"),
        ("結果請見圖２－１。", "figure → 結果請見圖二之一。"),
        ("６－９月份營業收入成長。", "interval → 六至九月份營業收入成長。"),
        (
            "新版防毒軟體ｐｃ－ｃｉｌｌｉｏｎ上市了。",
            "product → 新版防毒軟體ｐｃ ｃｉｌｌｉｏｎ上市了。",
        ),
        ("請用Ｅ－Ｍａｉｌ報名。", "computer → 請用Ｅ Ｍａｉｌ報名。"),
        ("聯絡電話：４２６－４８５６。", "telephone telephone → 聯絡電話 四二六 四八五六。"),
        ("登記地點－圖書館前。", "hyphen → 登記地點 圖書館前。"),
        ("請解出公式：Ｘ－２＝２０。", "punctuation minus → 請解出公式 Ｘ減二等於二十。"),
    ];
    assert_all(&cases, |text| {
        format!(
            "{} → {}",
            senses(&tagged(&STARTER, text, Method::Learned), &STARTER.resources.schema),
            spoken(text)
        )
    });
}

#[test]
fn each_sense_has_its_reading() {
    let cases = [
        ("民國85/‹date›3/‹date›12", "民國八十五年三月十二日"),
        ("於113/‹date›01/‹date›05開幕", "於一百一十三年一月五日開幕"),
        ("25/‹date›12/‹date›2023", "二零二三年十二月二十五日"),
        ("2:‹time›05:‹time›09 pm", "下午两点零五分零九秒"),
        ("12:‹time›00整", "十二点整"),
        ("成绩2:‹time›08:‹time›31", "成绩两小时零八分三十一秒"),
        ("2008-‹interval›09赛季", "二零零八到零九赛季"),
        ("售价1500-‹interval›2000元", "售价一千五百到两千元"),
        ("10-‹interval›20%", "百分之十到二十"),
        ("30%-‹interval›35%", "百分之三十到百分之三十五"),
        ("时速60km/‹per›h", "时速每小时六十公里"),
        ("白菜3.5元/‹per›斤", "白菜每斤三点五元"),
        ("气温-‹negative›8℃", "气温零下八摄氏度"),
        ("增长-‹negative›1.5%", "增长负百分之一点五"),
        ("中山路12-‹figure›3號", "中山路十二之三號"),
        ("第2名有2个，共$1,200", "第二名有两个，共一千二百美元"),
    ];
    assert_all(&cases, |line| read(line).plain());
}

#[test]
fn per_goes_before_a_whole_range_and_nothing_else() {
    let cases = [
        ("门票40-‹interval›60元/‹per›人", "门票每人四十到六十元"),
        ("月薪1万~2万元/‹per›月", "月薪每月一万到两万元"),
        ("租金90元至120元/‹per›天", "租金每天九十元至一百二十元"),
        ("服用2-‹interval›3次/‹per›日", "服用每日两到三次"),
        ("5月涨价后达到30元/‹per›斤", "五月涨价后达到每斤三十元"),
    ];
    assert_all(&cases, |line| read(line).plain());
}

#[test]
fn codes_dotted_dates_money_and_signs_are_read_as_people_say_them() {
    let cases = [
        ("取件密码是4071", "取件密码是四零七一"),
        ("快打120，他打120分", "快打一二零，他打一百二十分"),
        ("80后，涨到80后", "八零后，涨到八十后"),
        ("10.0.0.1:‹punctuation›8443", "一零点零点零点一 八四四三"),
        ("2021.3.9开工，版本2021.3.9", "二零二一年三月九日开工，版本两千零二十一点三点九"),
        ("3·15晚会", "三一五晚会"),
        ("到了1500年，已过了1500年", "到了一五零零年，已过了一千五百年"),
        ("US$30或HK$2万", "三十美元或两万港元"),
        ("售價NT$990", "售價新臺幣九百九十元"),
        ("2人喝2两酒", "两人喝二两酒"),
        ("东经121°30′", "东经一百二十一度三十分"),
        ("800x600", "八百乘六百"),
        ("3 1/‹fraction›4杯", "三 又四分之一杯"),
        ("-‹negative›9~-‹negative›3℃", "零下九到零下三摄氏度"),
    ];
    assert_all(&cases, |line| read(line).plain());
}

#[test]
fn a_number_and_a_sign_are_read_by_their_senses() {
    let cases = [
        ("101‹digits›和101‹quantity›", "一零一和一百零一"),
        ("98‹year›年和民国98‹year›年", "九八年和民国九十八年"),
        ("20241225‹date›止", "二零二四年十二月二十五日止"),
        ("+‹code›886 3 857‹quantity›", "加八八六 三 八五七"),
        ("112.‹date›05.‹date›20起", "一百一十二年五月二十日起"),
        ("12.‹date›25和12.‹decimal›25", "十二月二十五日和十二点二五"),
        ("周一~‹range›周五好的~‹tone›3天~‹about›5克", "周一到周五好的~三天约五克"),
        ("100+‹more›款，18+‹more›，+‹positive›3", "一百多款，十八加，正三"),
        ("40cm*‹times›30cm，库存<‹compare›20", "四十厘米乘三十厘米，库存小于二十"),
    ];
    assert_all(&cases, |line| read(line).plain());
}

#[test]
fn powers_numerals_currencies_and_shorthand_are_spelled_out() {
    let cases = [
        ("10^3和10⁻³，x²", "十的三次方和十的负三次方，x的平方"),
        ("第Ⅲ期加1½杯≥2", "第三期加一又二分之一杯大于等于二"),
        ("100€，USD 30，$1.5M，2杯$90", "一百欧元，三十美元，一百五十万美元，两杯九十美元"),
        ("配速4'05\"", "配速四分零五秒"),
        ("约386 000人，３８，５００元", "约三十八万六千人，三万八千五百元"),
        ("身高1米83，打85折", "身高一米八三，打八五折"),
        ("年薪35w", "年薪三十五万"),
        ("9W的灯在5F", "九瓦的灯在五楼"),
        ("第 2 个看第1、2集，种2畦菜", "第 二 个看第一、二集，种两畦菜"),
        ("茶叶80/‹per›两", "茶叶每两八十"),
    ];
    assert_all(&cases, |line| read(line).plain());
}

#[test]
fn informal_text_that_was_kept_out_of_training_gets_its_senses() {
    let gold =
        parse(include_str!("../../tests/fixtures/informal-held-out.txt"), &mut Schema::built_in());
    let mut right = crate::learning::Proportion::default();
    for sentence in &gold {
        let said = tagged(&STARTER, &sentence.text, Method::Learned);
        for symbol in &sentence.symbols {
            right.add(
                said.symbol_at(symbol.at).and_then(|own| own.sense).map(|sense| sense.tag)
                    == symbol.sense.map(|sense| sense.tag),
            );
        }
    }
    assert!(right.total > 350 && right.hits * 100 >= right.total * 92, "{right:?}");
}

#[test]
fn ssml_is_escaped_and_has_both_pauses() {
    assert_eq!(
        read("<a>&中/‹other›日E-‹computer›x").ssml(),
        r#"&lt;a&gt;&amp;中<break strength="strong"/>日E<break strength="weak"/>x"#
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_digit_is_left_whatever_the_senses(text in awkward_text(), shift in 0usize..10) {
        let (mut sentence, schema) = (Sentence::new(text), &STARTER.resources.schema);
        STARTER.suggest_senses(&mut sentence, crate::tagging::Request::new(Method::Learned));
        for symbol in &mut sentence.symbols {
            let sense = symbol.sense.as_mut().unwrap();
            sense.tag = crate::corpus::TagId::at((sense.tag.index() + shift) % schema.symbols[symbol.kind].senses.size());
        }
        let said = Reading::of(&sentence, schema, Script::default()).plain();
        prop_assert!(!said.contains(|c: char| c.is_ascii_digit()), "{said}");
    }
}
