//! `bower2nix update [NAME…]` moves the named packages, or all, to the newest versions that fit.

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{self, Scope},
    },
    error::{Code, Error, Result},
    lock::Lock,
    locking::{Locker, with_lockstep_relatives},
    parallel,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
    text::json_edit::JsonFile,
};

pub fn run(project: &Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    let old = project.old_lock()?;
    // The registry may have changed its answer, and a tag may have moved.
    let sources = project.sources(CachePolicy::Refresh);
    let new = project.locker(&sources).update(&old, names)?;
    Transaction::with_lock(project, new).finish(mode)
}

/// `bower2nix update --latest` first moves the ranges in bower.json to the latest releases.
pub fn run_latest(project: &mut Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    let old = project.old_lock()?;
    let sources = project.sources(CachePolicy::Refresh);
    let names = with_lockstep_relatives(&old.lock, names);
    let edits = plan_range_edits(&project.locker(&sources), &old.lock, &names)?;
    save_in_manifest(project, &edits)?;
    let new = project
        .locker(&sources)
        .update(&old, &names)
        .map_err(|error| explain_conflict(error, &edits))?;
    let summary = Transaction::with_lock(project, new).finish(mode)?;
    for RangeEdit { line, new_value } in &edits {
        let (table, key, old_value) = (line.table, &line.key, &line.want.written);
        project
            .report
            .note(&format!("{table}: {key} \"{old_value}\" → \"{new_value}\""));
    }
    Ok(summary)
}

/// A conflict quotes bower.json with the new ranges, which were never saved.
fn explain_conflict(error: Error, edits: &[RangeEdit]) -> Error {
    if error.code != Code::Conflict || edits.is_empty() {
        return error;
    }
    let error = error.details([
        "bower.json has not changed: the ranges above are those that `--latest` would write; \
         if you set a version by hand, run `bower2nix lock` afterwards"
            .to_owned(),
    ]);
    if edits.len() == 1 {
        return error;
    }
    error.hint_first("move only the other packages, with `bower2nix update --latest NAME…`")
}

/// One line of `dependencies` or `devDependencies`.
struct DependencyLine {
    table: &'static str,
    key: String,
    want: Endpoint,
}

struct RangeEdit {
    line: DependencyLine,
    new_value: String,
}

fn plan_range_edits(locker: &Locker, old: &Lock, names: &[String]) -> Result<Vec<RangeEdit>> {
    let mut lines = dependency_lines(locker, old)?;
    lines.retain(|line| names.is_empty() || names.contains(&line.want.name));
    let look_up = |line: &DependencyLine| {
        locker.report.working_on(&line.want.name);
        locker.range_for_latest(old, &line.want)
    };
    let cancel = || locker.sources.cancel();
    let ranges = parallel::try_map(&lines, locker.options.jobs, cancel, look_up)?;

    let mut edits = Vec::new();
    for (line, range) in lines.into_iter().zip(ranges) {
        if let Some(range) = range
            && range != line.want.target
        {
            let new_value = line.want.written_with_target(&range);
            edits.push(RangeEdit { line, new_value });
        }
    }
    Ok(edits)
}

/// The lines of bower.json that the lock covers.
fn dependency_lines(locker: &Locker, old: &Lock) -> Result<Vec<DependencyLine>> {
    let tables: &[&'static str] = match locker.settings(old).scope() {
        Scope::All => &["dependencies", "devDependencies"],
        Scope::Production => &["dependencies"],
    };
    let mut lines = Vec::new();
    for &table in tables {
        for (key, value) in manifest::dependency_table(&locker.manifest.json, table)? {
            let want = Endpoint::parse(&key, &value)?;
            lines.push(DependencyLine { table, key, want });
        }
    }
    Ok(lines)
}

fn save_in_manifest(project: &mut Project, edits: &[RangeEdit]) -> Result<()> {
    let mut file = JsonFile::new(project.manifest_bytes().to_vec());
    for RangeEdit { line, new_value } in edits {
        file.set(line.table, &line.key, new_value);
    }
    project.edit_manifest(file.bytes)
}
