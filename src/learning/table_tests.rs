//! The papers' tables, on data small enough to count by hand.

use super::trial::Trial;
use super::{Table, Training, paper_tables};
use crate::corpus::{Key, Schema, Sentence};
use crate::progress::Progress;
use crate::tagging::Method;
use crate::testing::{parse, resources};

fn tables(train: &str, test: &str) -> Vec<Table> {
    let mut schema = Schema::blank();
    let [train, test]: [Vec<(Key, Sentence)>; 2] =
        [train, test].map(|lines| (0..).zip(parse(lines, &mut schema)).collect());
    let engine = Training::new(&resources(schema), train.iter().map(|entry| &entry.1))
        .fit(&Progress::default())
        .unwrap();

    let [train, test]: [Vec<_>; 2] = [train.iter().collect(), test.iter().collect()];
    let trial = Trial::of(&engine, Method::Paper, &test);
    paper_tables::all(&engine, &engine, &train, &train, &test, &trial)
        .into_iter()
        .map(|(_, table)| table)
        .collect()
}

/// Each row on a line, less any time.
fn rows(tables: &[Table], id: &str) -> Vec<String> {
    let table = tables.iter().find(|table| table.id == id).unwrap();
    let kept = table.columns.iter().filter(|column| !column.starts_with('µ')).count();
    let line = |row: &Vec<super::Cell>| {
        row[..kept].iter().map(ToString::to_string).collect::<Vec<_>>().join(" ").trim().to_owned()
    };
    table.rows.iter().map(line).collect()
}

#[test]
fn luos_tables_count_two_cases_of_one_word() {
    // 中將 is joined twice and split once, so u = 2. Each test sentence repeats the neighbours of its own form.
    let (joined, split) = ("授予/v/_ 中將/n/_ 軍銜/n/_", "發展/v/_ 中/f/_ 將/d/_ 起到/v/_");
    let tables = tables(&[joined, joined, split].join("\n"), &[joined, split].join("\n"));

    assert_eq!(rows(&tables, "luo_1"), ["1 ≤ u ≤ 6 1", "6 < u ≤ 26 0", "u > 26 0"]);
    assert_eq!(rows(&tables, "luo_2")[0], "1 ≤ u ≤ 6 2 100.0 50.0");
    assert_eq!(
        rows(&tables, "luo_3"),
        ["1 ≤ u ≤ 6 core 100.0", "6 < u ≤ 26 core", "u > 26 default"]
    );
    // For the second, the HMM weighs n between two verbs, 2.5/5 × 2/4 × 0.5/4, against f d, 1.5/5 × 1.5/3 × 1.5/3.
    // For the first, n before a noun, 2.5/5 × 2/4 × 2.5/4, against 1.5/5 × 1.5/3 × 0.5/3.
    assert_eq!(rows(&tables, "luo_4"), ["2 100.0 50.0 100.0"]);
    assert_eq!(rows(&tables, "luo_tf_idf")[0], "(2) 100.0 100.0");
    assert_eq!(rows(&tables, "luo_window"), ["1 100.0", "2 100.0", "3 100.0", "5 100.0"]);
    assert_eq!(rows(&tables, "chen_liu_1"), ["7 7 7 100.0 100.0"]);
}

#[test]
fn hwangs_tables_count_four_slashes() {
    // 日 and 約 each vote for the one sense that they were seen with. The last case goes against its word.
    let tables = tables("日/‹date›\n約/‹fraction›", "日/‹date›\n日/‹fraction›");

    assert_eq!(rows(&tables, "hwang_1"), ["date 日/ 日  2 50.0", "fraction 約/ 約除以 2 50.0"]);
    assert_eq!(rows(&tables, "hwang_4"), ["slash 4 4 8"]);
    for id in ["hwang_7", "hwang_8", "hwang_9", "hwang_10", "hwang_11", "hwang_final"] {
        assert!(
            rows(&tables, id).iter().all(|row| row.ends_with(" 100.0 50.0")),
            "{:?}",
            rows(&tables, id)
        );
    }
}

#[test]
fn luas_tables_count_four_words_of_which_one_is_new_and_unusual() {
    // A noun is Bi two times in three, so the new noun 你 gets Bi where Aa is true, and Aa is PICK's second choice.
    let tables = tables(
        "貓/n/Bi 吃/v/Fc\n狗/n/Bi 吃/v/Fc\n人/n/Aa 吃/v/Fc",
        "貓/n/Bi 吃/v/Fc\n你/n/Aa 吃/v/Fc",
    );

    assert_eq!(rows(&tables, "lua_4")[..2], ["1 75.0", "2 100.0"]);
    assert_eq!(rows(&tables, "lua_5")[2], "0.4 75.0 75.0 75.0 75.0");
    assert_eq!(rows(&tables, "lua_9"), ["TAG 75.0", "Viterbi 75.0", "genetic 75.0"]);
    assert_eq!(
        rows(&tables, "lua_9_pools")[..2],
        ["Viterbi 100: classes 75.0", "genetic 100: classes 75.0"]
    );
}

#[test]
fn the_joint_decoders_find_part_of_speech_and_class_together() {
    let lines = "貓/n/Bi 吃/v/Fc 魚/n/Bi\n人/n/Aa 跑/v/Fb";
    let pools = rows(&tables(lines, lines), "lua_9_pools");
    assert_eq!(
        pools[2..],
        ["Viterbi 200: classes and POS 100.0 100.0", "genetic 200: classes and POS 100.0 100.0"]
    );
}
