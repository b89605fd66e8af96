//! `rig` and `export`, on every file of a folder.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use doodlebone_formats::{Format, in_folder, write_atomically};
use doodlebone_geometry::{Crew, Progress};
use serde_json::{Value, json};

use super::commands::{Job, guarded};
use super::{Outcome, bar};

/// A file that fails gets a line, and the rest carry on.
pub fn convert_folder(job: &Job, format: Format) -> Outcome {
    let (from, into) = (&job.options.input, &job.options.output);
    let inputs = in_folder(from, &[&Format::MODELS[..], &[Format::Vrm, Format::Vox, Format::Saved]].concat())?;
    if inputs.is_empty() {
        return Err(format!("{}: it holds no meshes or saved creatures", from.display()).into());
    }
    std::fs::create_dir_all(into).map_err(|error| format!("{}: cannot be made: {error}", into.display()))?;
    let stem = |file: &Path| file.file_stem().map(|stem| stem.to_ascii_lowercase());
    let output = |input: &PathBuf| {
        // Two files that differ only in their extensions keep those.
        let is_alone = inputs.iter().filter(|other| stem(other) == stem(input)).count() == 1;
        into.join(if is_alone { input.file_stem() } else { input.file_name() }.unwrap_or_default())
            .with_added_extension(format.extension())
    };
    let (next, reports) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    // Only this many files are in memory at once.
    let workers = std::thread::available_parallelism().map_or(1, usize::from).min(inputs.len());
    let work = |progress: &Progress| {
        let crew = Crew::one_of(workers);
        while let Some(input) = inputs.get(next.fetch_add(1, Ordering::Relaxed)) {
            let convert = || {
                let output = output(input);
                if output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output)) {
                    return Err(format!("{}: it would be overwritten; choose another folder", input.display()).into());
                }
                let (parcel, steps) = job.run(input, &output, &Progress::default())?;
                parcel.write().map(|()| steps).map_err(Into::into)
            };
            let report = guarded(&crew, input, convert).map_or_else(
                |error| {
                    bar::say(&format!("error: {error}"));
                    json!({"file": input.display().to_string(), "error": error})
                },
                |steps| json!({"file": input.display().to_string(), "steps": steps}),
            );
            let mut reports = reports.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            reports.push(report);
            drop(progress.reach(reports.len() as f64 / inputs.len() as f64));
        }
    };
    bar::while_doing(|progress| {
        std::thread::scope(|scope| (0..workers).for_each(|_| _ = scope.spawn(|| work(progress))))
    });

    let mut reports: Vec<Value> = reports.into_inner()?;
    reports.sort_by_key(|report| report["file"].to_string());
    if let Some(file) = &job.options.report {
        write_atomically(file, format!("{:#}\n", json!({"files": reports})).as_bytes())?;
    }
    match reports.iter().filter(|report| report["error"].is_string()).count() {
        0 => Ok(()),
        failed => Err(format!("{failed} of {} files failed", inputs.len()).into()),
    }
}
