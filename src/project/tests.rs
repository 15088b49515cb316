use super::*;
use crate::corpus::Sentence;
use crate::formats::{ReadOptions, Source};
use crate::progress::Progress;
use crate::text::Input;

fn project() -> (tempfile::TempDir, Project) {
    let folder = tempfile::tempdir().unwrap();
    let project = Project::create(&folder.path().join("專案.zhupi"), true, "mei").unwrap();
    (folder, project)
}

fn import(project: &mut Project, text: &str) -> Result<Vec<String>> {
    let (mut source, mut schema) = (
        Source::new(Input::from_bytes("f", text, None)?, ReadOptions::default()),
        project.schema.clone(),
    );
    let staged = project.store.stage(
        &mut source,
        &mut schema,
        &Import { corpus: "A", tagger: None, progress: &Progress::default() },
    )?;
    Ok(project.admit(vec![staged], &schema, None)?.1)
}

fn texts(project: &Project) -> Vec<String> {
    project
        .store
        .all(&project.catalog.ranges(None))
        .unwrap()
        .into_iter()
        .map(|(_, sentence)| sentence.text)
        .collect()
}

fn refusal(path: &Path) -> String {
    format!("{:#}", Project::open(path, "mei").err().unwrap())
}

#[test]
fn a_file_that_fails_late_leaves_no_sentence_and_no_tag() {
    let (_folder, mut project) = project();
    let good = "{\"text\": \"很長的句子很長的句子\", \"tokens\": [{\"start\": 0, \"end\": 1, \"pos\": \"x\"}]}\n"
        .repeat(12_000);
    assert!(
        format!("{:#}", import(&mut project, &(good + "{")).unwrap_err()).contains("line 12001")
    );
    assert_eq!(
        (project.store.all(&[0..i64::MAX, 0..0]).unwrap().len(), project.schema.pos().size()),
        (0, 0)
    );
}

#[test]
fn a_second_import_is_noticed_and_kept() {
    let (_folder, mut project) = project();
    assert_eq!(import(&mut project, "甲。甲。").unwrap(), [""; 0]);
    assert!(import(&mut project, "甲。\r\n甲。").unwrap()[0].contains("already imported"));
    assert_eq!(texts(&project).len(), 4);
}

#[test]
fn undo_survives_a_restart_and_an_abandoned_step_stays_in_the_history() {
    let (_folder, mut project) = project();
    import(&mut project, "甲。").unwrap();
    import(&mut project, "乙。").unwrap();
    let path = project.path();
    drop(project);
    let mut project = Project::open(&path, "lin").unwrap();
    project.undo().unwrap();
    assert_eq!(texts(&project), ["甲。"]);
    import(&mut project, "丙。").unwrap();
    assert!(project.redo().unwrap().is_none());
    let steps: Vec<String> = project
        .history()
        .unwrap()
        .rows
        .iter()
        .map(|row| format!("{} {}", row[1], row[3]))
        .collect();
    assert_eq!(steps, ["mei done", "mei abandoned", "lin done"]);
}

#[test]
fn a_second_writer_is_refused_and_a_reader_is_not() {
    let (_folder, mut project) = project();
    import(&mut project, "甲。").unwrap();
    assert!(refusal(&project.path()).contains("open in another Zhupi"));
    assert_eq!(texts(&Project::open_for_reading(&project.path()).unwrap()), ["甲。"]);
}

#[test]
fn a_full_disk_fails_the_edit_and_loses_nothing() {
    let (_folder, mut project) = project();
    import(&mut project, "甲。").unwrap();
    // SQLite will not go below the pages that it has, so this leaves no room at all.
    project.store.connection.pragma_update(None, "max_page_count", 1).unwrap();
    let change = Change::Sentence {
        key: 0,
        before: project.store.sentence(0).unwrap(),
        after: Some(Sentence::new("長".repeat(50_000))),
    };
    let error = project.commit(&Edit::new("grow", [change])).unwrap_err();
    assert!(in_plain_words(&error).ends_with("專案.zhupi: the disk is full"), "{error:#}");
    assert_eq!(
        (texts(&project), project.history().unwrap().rows.len()),
        (vec!["甲。".to_owned()], 1)
    );
}

#[test]
fn a_newer_damaged_or_foreign_file_is_refused_untouched() {
    let (_folder, mut project) = project();
    import(&mut project, &"一句話。".repeat(3000)).unwrap();
    let path = project.path();
    drop(project);
    let sound = std::fs::read(&path).unwrap();
    let (mut newer, mut scrambled) = (sound.clone(), sound.clone());
    newer[63] = 99;
    scrambled[sound.len() / 2..][..9000].fill(0xff);
    for (bytes, cause) in [
        (newer, "install a newer Zhupi"),
        (scrambled, "damaged"),
        (sound[..sound.len() / 2].to_vec(), "damaged"),
        (b"text".repeat(99), "not a Zhupi project"),
    ] {
        std::fs::write(&path, &bytes).unwrap();
        assert!(refusal(&path).contains(cause), "{}", refusal(&path));
        assert!(std::fs::read(&path).unwrap() == bytes);
    }
}

#[test]
fn a_migration_backs_up_first_and_a_failing_one_changes_nothing() {
    let (folder, mut project) = project();
    import(&mut project, "甲。").unwrap();
    let path = project.path();
    drop(project);
    let failing: file::Migration =
        |connection| Ok(connection.execute_batch("DELETE FROM sentences; NOT SQL")?);
    assert!(file::open_migrating(&path, &[file::MIGRATIONS, &[failing]].concat()).is_err());
    assert_eq!(texts(&Project::open_for_reading(&path).unwrap()), ["甲。"]);
    let emptying: file::Migration =
        |connection| Ok(connection.execute_batch("DELETE FROM sentences")?);
    drop(file::open_migrating(&path, &[file::MIGRATIONS, &[emptying]].concat()).unwrap());
    assert!(refusal(&path).contains("format 4"));
    assert_eq!(
        texts(
            &Project::open_for_reading(&folder.path().join("專案.zhupi.format-3-backup-2"))
                .unwrap()
        ),
        ["甲。"]
    );
}

fn copy(from: &Path, suffix: &str, to: &Path) {
    std::fs::copy(crate::files::with_suffix(from, suffix), format!("{}{suffix}", to.display()))
        .unwrap();
}

#[test]
fn a_copy_is_whole_once_the_log_is_folded_in_and_is_never_mixed_with_a_later_log() {
    let (folder, mut project) = project();
    let [early, crashed, restored] =
        ["early", "crashed", "restored"].map(|name| folder.path().join(name));
    import(&mut project, "甲。").unwrap();
    assert!(project.store.fold_in_log().unwrap());
    copy(&project.path(), "", &early);

    import(&mut project, &"乙。".repeat(500)).unwrap();
    project.store.fold_in_log().unwrap();
    import(&mut project, "丙。").unwrap();
    for suffix in ["", "-wal", "-mark"] {
        copy(&project.path(), suffix, &crashed);
        copy(&project.path(), suffix, &restored);
    }
    std::fs::copy(&early, &restored).unwrap();

    let [crashed, restored] = [crashed, restored].map(|path| Project::open(&path, "mei").unwrap());
    assert_eq!((texts(&crashed).len(), crashed.warnings.len()), (502, 0));
    assert_eq!((texts(&restored), restored.warnings.len()), (vec!["甲。".to_owned()], 1));
}

#[test]
fn a_damaged_sentence_is_named_and_the_rest_are_rescued() {
    let (folder, mut project) = project();
    import(&mut project, "甲來了。乙走了。丙到了。").unwrap();
    project
        .store
        .connection
        .execute("UPDATE sentences SET body = CAST(body || x'00' AS BLOB) WHERE key = 5", [])
        .unwrap();
    let (path, new) = (project.path(), folder.path().join("new.zhupi"));
    let error = format!("{:#}", project.store.sentence(5).unwrap_err());
    assert!(error.contains("sentence 2 (乙走了。…)"), "{error}");
    drop(project);

    assert_eq!(rescue(&path, &new).unwrap()[0], "sentence 2 (乙走了。…) is lost");
    assert_eq!(texts(&Project::open(&new, "mei").unwrap()), ["甲來了。", "丙到了。"]);
}

#[test]
fn the_history_does_not_grow_with_the_catalog_and_abandoned_or_unfinished_imports_are_reclaimed() {
    let (_folder, mut project) = project();
    let number = |project: &Project, query: &str| {
        project.store.connection.query_row(query, [], |row| row.get::<_, i64>(0)).unwrap()
    };
    for index in 0..30 {
        import(&mut project, &format!("第{index}句。")).unwrap();
    }
    assert!(number(&project, "SELECT max(length(edit)) FROM history") < 250);

    project.undo().unwrap();
    import(&mut project, "另一句。").unwrap();
    project.store.stage_sentences("unfinished", "A", &[Sentence::new("好")]).unwrap();
    let path = project.path();
    drop(project);
    assert_eq!(number(&Project::open(&path, "mei").unwrap(), "SELECT count(*) FROM sentences"), 30);
}

#[test]
fn a_copy_replaces_a_file_and_backups_are_dated_and_few() {
    let (folder, mut project) = project();
    import(&mut project, "甲。").unwrap();
    let (old, backups) = (folder.path().join("old.zhupi"), folder.path().join("backups"));
    std::fs::write(&old, "old").unwrap();
    project.copy_to(&old).unwrap();
    assert_eq!(texts(&Project::open_for_reading(&old).unwrap()), ["甲。"]);

    std::fs::create_dir(&backups).unwrap();
    for year in 2001..2008 {
        std::fs::File::create(backups.join(format!("{year}.zhupi")))
            .unwrap()
            .set_modified(std::time::UNIX_EPOCH)
            .unwrap();
    }
    project.store.back_up(&backups).unwrap();
    let kept = backups_in(&backups);
    assert_eq!(
        (kept.len(), texts(&Project::open_for_reading(&kept[0]).unwrap())),
        (5, vec!["甲。".to_owned()])
    );
}

#[test]
fn synced_and_network_folders_are_known() {
    let mounts = "/dev/a / ext4 rw\nserver:/x /mnt/lab nfs4 rw\n";
    let paths = ["/home/mei/Dropbox/a.zhupi", "/mnt/lab/a.zhupi", "/home/mei/dropbox.zhupi"];
    assert_eq!(paths.map(|path| backups::is_risky(Path::new(path), mounts)), [true, true, false]);
}
