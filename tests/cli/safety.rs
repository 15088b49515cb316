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
            sentences == (imported + 1) * SENTENCES || (sentences == imported * SENTENCES && !has_finished),
            "{sentences} after {imported} imports"
        );
        (imported, killed) = (sentences / SENTENCES, killed + usize::from(!has_finished));
    }
}

/// Every later version must pass this unchanged: add a migration, and never remake the fixture.
#[test]
fn a_project_of_format_1_opens_whole() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("tests/fixtures/format-1.zhupi"), scratch.path("old.zhupi")).unwrap();
    let expected = std::fs::read_to_string(in_repository("tests/fixtures/format-1.jsonl")).unwrap();
    assert_eq!(crate::records(&scratch.run("export old.zhupi --to jsonl")), crate::records(&expected));
    assert_eq!(scratch.run("export old.zhupi --to text --corpus 乙"), "許先生在７：３０出發。還剩3/8的水。\n");
    assert_eq!(scratch.run("history old.zhupi").matches(" done").count(), 4);
    scratch.run("train old.zhupi");
    assert_eq!(scratch.pipe("tag --project old.zhupi --method paper --to slash", "朱批"), "朱批/n/TOOL\n");
}

#[test]
fn a_migrated_project_has_a_backup_and_can_undo_and_redo_its_old_history() {
    let scratch = Scratch::new();
    std::fs::copy(in_repository("tests/fixtures/format-1.zhupi"), scratch.path("old.zhupi")).unwrap();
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
