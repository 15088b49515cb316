//! Finding or making the project that a window opens on.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::files;
use crate::formats::{ReadOptions, Source};
use crate::project::Project;
use crate::text::hash;
use crate::workbench::{Action, ImportRequest, Preferences, Workbench, sample};

fn projects_folder() -> Result<PathBuf> {
    let folder = files::data_folder().join("projects");
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

/// Whether Zhupi chose this project's place, so that Save As should move it and not copy it.
pub fn is_in_data_folder(project: &Path) -> bool {
    project.starts_with(files::data_folder())
}

pub fn at_start(
    paths: &[PathBuf],
    preferences: &Preferences,
    annotator: &str,
) -> Result<Workbench> {
    let (projects, texts): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().cloned().partition(|path| Project::is_project_file(path));
    let import = ImportRequest {
        paths: texts,
        corpus: "A".to_owned(),
        options: ReadOptions::default(),
        replacing: None,
    };
    match (projects.first(), preferences.recent.iter().find(|path| path.exists())) {
        (Some(project), _) => {
            let mut workbench = open(project, annotator)?;
            if !import.paths.is_empty() {
                workbench.perform(Action::Import(import))?;
            }
            Ok(workbench)
        }
        _ if !import.paths.is_empty() => import_into(&project_for(&import)?, import, annotator),
        (None, Some(last)) => open(last, annotator).or_else(|error| {
            let mut workbench = open_sample(annotator)?;
            workbench.report(&error);
            Ok(workbench)
        }),
        (None, None) => open_sample(annotator),
    }
}

pub fn open(path: &Path, annotator: &str) -> Result<Workbench> {
    Workbench::open(Project::open(path, annotator)?)
}

/// Makes the sample project, unless it is there already.
pub fn sample(annotator: &str) -> Result<PathBuf> {
    let path = projects_folder()?.join("sample.zhupi");
    if !path.exists() {
        sample::create(&path, annotator)?;
    }
    Ok(path)
}

fn open_sample(annotator: &str) -> Result<Workbench> {
    open(&sample(annotator)?, annotator)
}

/// The project in the data folder for these files.
/// The same files give the same one, so opening them again resumes the work.
pub fn project_for(import: &ImportRequest) -> Result<PathBuf> {
    let mut heads = files::expand(&import.paths).into_iter().map(|path| {
        let source = Source::open(&path, import.options)?;
        Ok::<_, anyhow::Error>(hash::mix(hash::of_str(source.input.head()), path.metadata()?.len()))
    });

    let first = heads.next().context("the folder holds no files")?;
    // One unreadable file among several is reported by the import. With none readable there is nothing to open.
    let fingerprint =
        heads.flatten().fold(first, |sum, head| Ok(hash::mix(sum.unwrap_or(0), head)))?;
    let name: String = import.paths[0]
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(40)
        .collect();
    Ok(projects_folder()?.join(format!("{name}-{:08x}.zhupi", fingerprint as u32)))
}

pub fn import_into(path: &Path, import: ImportRequest, annotator: &str) -> Result<Workbench> {
    let mut workbench = if path.exists() {
        open(path, annotator)?
    } else {
        Workbench::open(Project::create(path, false, annotator)?)?
    };
    if workbench.project.catalog.documents.is_empty() {
        workbench.perform(Action::Import(import))?;
    }
    Ok(workbench)
}
