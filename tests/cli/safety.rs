use std::time::Instant;

use crate::{Scratch, in_repository};

/// Each import adds 1,500 sentences or none, and one that reported success is never lost.
#[test]
fn killing_a_writer_fifty_times_loses_nothing_and_leaves_nothing_half_done() {
    const SENTENCES: usize = 1500;
    let scratch = Scratch::new();
    scratch.write("text.txt", "貓/n 吃/v 魚/n\n".repeat(SENTENCES));
    scratch.run("new p.zhupi --blank");
    let started = Instant::now();
    scratch.run("import p.zhupi text.txt --accept");
    let (whole_run, mut random) = (started.elapsed(), fastrand::Rng::with_seed(50));
    let (mut imported, mut killed) = (1, 0);
    while killed < 50 {
        let mut writer = scratch.command("import p.zhupi text.txt --accept").spawn().unwrap();
        std::thread::sleep(whole_run.mul_f32(random.f32() * 1.1));
        writer.kill().unwrap();
        let has_finished = writer.wait().unwrap().success();
        let sentences = scratch.run("export p.zhupi --to text --accepted").lines().count();
        assert!(
            sentences == (imported + 1) * SENTENCES
                || (sentences == imported * SENTENCES && !has_finished),
            "{sentences} after {imported} imports"
        );
        (imported, killed) = (sentences / SENTENCES, killed + usize::from(!has_finished));
    }
}

/// Every later version must pass this unchanged: add a migration, and never remake the fixture.
#[test]
fn a_project_of_format_1_opens_whole() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("tests/fixtures/format-1.zhupi"), scratch.path("old.zhupi"))
        .unwrap();
    let expected = std::fs::read_to_string(in_repository("tests/fixtures/format-1.jsonl")).unwrap();
    assert_eq!(
        crate::records(&scratch.run("export old.zhupi --to jsonl")),
        crate::records(&expected)
    );
    assert_eq!(
        scratch.run("export old.zhupi --to text --corpus 乙"),
        "許先生在７：３０出發。還剩3/8的水。\n"
    );
    assert_eq!(scratch.run("history old.zhupi").matches(" done").count(), 4);
    scratch.run("train old.zhupi");
    assert_eq!(
        scratch.pipe("tag --project old.zhupi --method paper --to slash", "朱批"),
        "朱批/n/TOOL\n"
    );
}

/// Likewise. Release 2 made the fixture, and its 19 MB of models were then deleted.
#[test]
fn a_project_of_format_2_opens_whole() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("tests/fixtures/format-2.zhupi"), scratch.path("old.zhupi"))
        .unwrap();
    let expected = std::fs::read_to_string(in_repository("tests/fixtures/format-2.jsonl")).unwrap();
    assert_eq!(
        crate::records(&scratch.run("export old.zhupi --to jsonl")),
        crate::records(&expected)
    );
    assert_eq!(scratch.run("history old.zhupi").matches(" done").count(), 6);
    assert!(scratch.run("words old.zhupi --answers").contains("魚塭"));
    scratch.run("train old.zhupi");
    assert!(scratch.pipe("tag --project old.zhupi", "朱批").contains(r#""sem":"TOOL""#));
    assert!(scratch.path("old.zhupi.format-2-backup-1").exists());

    // Its classes gain their parents, and its history can still be undone and redone.
    assert!(scratch.run(r#"search old.zhupi [sem<="B"]"#).contains("魚塭"));
    for command in ["undo"; 6].into_iter().chain(["redo"; 6]) {
        scratch.run(&format!("{command} old.zhupi"));
    }
    assert!(scratch.run("words old.zhupi --answers").contains("魚塭"));
}

#[test]
fn a_migrated_project_has_a_backup_and_can_undo_and_redo_its_old_history() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("tests/fixtures/format-1.zhupi"), scratch.path("old.zhupi"))
        .unwrap();
    let whole = scratch.run("export old.zhupi --to jsonl");

    for _ in 0..4 {
        scratch.run("undo old.zhupi");
    }
    assert_eq!(scratch.run("export old.zhupi --to jsonl"), "");
    assert_eq!(scratch.run("export old.zhupi.format-1-backup-1 --to jsonl"), whole);

    for _ in 0..4 {
        scratch.run("redo old.zhupi");
    }
    assert_eq!(scratch.run("export old.zhupi --to jsonl"), whole);
}

#[test]
fn an_export_spares_the_imported_file_unless_forced() {
    let scratch = Scratch::new();
    scratch.write("source.txt", "貓/n 叫/v\n");
    scratch.run("new p.zhupi --blank");
    scratch.run("import p.zhupi source.txt");

    assert!(
        scratch
            .complaint("export p.zhupi --to text -o ./source.txt")
            .1
            .contains("was imported from")
    );
    scratch.run("export p.zhupi --to text -o source.txt --force");
    assert_eq!(std::fs::read_to_string(scratch.path("source.txt")).unwrap(), "貓叫\n");
}

#[test]
fn undo_brings_back_the_tags_that_induction_replaced() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi --blank");
    scratch.pipe("import p.zhupi --accept", "貓/n/A 叫/v/B\n");
    scratch.pipe("import p.zhupi --corpus B", "貓/x/C 叫/x/C\n");

    scratch.run("induce p.zhupi");
    assert_eq!(scratch.run("export p.zhupi --to slash --corpus B"), "貓/n/A 叫/v/B\n");
    scratch.run("undo p.zhupi");
    assert_eq!(scratch.run("export p.zhupi --to slash --corpus B"), "貓/x/C 叫/x/C\n");
}

#[test]
fn reading_a_read_only_project_leaves_no_file() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi --blank");
    let mut permissions = scratch.path("p.zhupi").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(scratch.path("p.zhupi"), permissions).unwrap();

    scratch.run("export p.zhupi --to text");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_draft() {
    let scratch = Scratch::new();
    scratch.run("new p.zhupi --blank");
    scratch.pipe("import p.zhupi", "好。");
    // brat's second file is a pipe that nobody reads, so the export waits with its first still a draft.
    scratch.write("out.ann", "");
    assert!(
        std::process::Command::new("mkfifo")
            .arg(scratch.path("out.txt"))
            .status()
            .unwrap()
            .success()
    );
    let has_draft = || {
        std::fs::read_dir(scratch.path(""))
            .unwrap()
            .any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with(".zhupi"))
    };

    let mut export = scratch.command("export p.zhupi --to brat -o out.ann").spawn().unwrap();
    while !has_draft() && export.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", export.id())])
        .status()
        .unwrap();
    assert_eq!((export.wait().unwrap().code(), has_draft()), (Some(130), false));
}

#[test]
fn a_merge_keeps_flags_and_corpora_follows_a_renamed_layer_reports_conflicts_and_can_be_repeated() {
    let scratch = Scratch::new();
    let record = |text: &str, pos: &str, flag: &str| {
        serde_json::json!({"text": text, "tokens": [{"start": 0, "end": 1, "pos": pos}], "flag": flag}).to_string()
    };
    for name in ["a", "b"] {
        scratch.run(&format!("new {name}.zhupi --blank"));
        scratch.pipe(&format!("import {name}.zhupi --accept"), &record("貓", name, name));
    }
    scratch.pipe("import b.zhupi --accept --corpus B", &record("狗", "n", "new"));
    scratch.run("layer b.zhupi rename pos 詞性");

    assert!(scratch.complaint("merge a.zhupi b.zhupi").1.contains("1 decisions conflict"));
    let once = scratch.run("export a.zhupi --to jsonl");
    scratch.run("merge a.zhupi b.zhupi");
    assert_eq!(scratch.run("export a.zhupi --to jsonl"), once);
    assert_eq!(
        (
            crate::records(&once)[0]["flag"].as_str(),
            scratch.run("export a.zhupi --to slash --corpus B").as_str()
        ),
        (Some("a; b"), "狗/n\n")
    );
}

#[test]
fn a_note_on_a_word_and_a_corrected_reading_are_work_even_where_nothing_is_reviewed() {
    let scratch = Scratch::new();
    for name in ["a", "b"] {
        scratch.run(&format!("new {name}.zhupi --blank"));
    }
    scratch.pipe("import a.zhupi", "{\"text\": \"貓\"}\n{\"text\": \"101\"}\n");
    let note = serde_json::json!([{"at": 0, "note": "which cat?"}]);
    let theirs = [
        serde_json::json!({"text": "貓", "zhupi_notes": note}),
        serde_json::json!({"text": "101", "zhupi_reading": "一零一"}),
    ];
    scratch.pipe("import b.zhupi", &format!("{}\n{}\n", theirs[0], theirs[1]));

    scratch.run("merge a.zhupi b.zhupi");
    let merged = crate::records(&scratch.run("export a.zhupi --to jsonl"));
    assert_eq!(
        (&merged[0]["zhupi_notes"], merged[1]["zhupi_reading"].as_str()),
        (&note, Some("一零一"))
    );

    let accepted = crate::records(&scratch.run("export a.zhupi --to jsonl --accepted"));
    assert_eq!(accepted, merged[1..]);
}
