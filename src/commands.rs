//! The commands that need no window.

use std::io::{ErrorKind, Write};
use std::path::Path;

use doodlebone_creature::{AutoRig, Document, Edit, EditError, Import, Reskin, Rigging, SetMotion, Tag, Transfer};
use doodlebone_formats::{
    Format, Lender, StepReport, clip_names, read_library, read_tags, user_folder, write_atomically,
};
use doodlebone_geometry::{Progress, Vec3, turn_between};
use doodlebone_motion::MotionKind;
use serde_json::{Value, json};

use crate::{Borrowing, Conversion, Outcome, bar};

type Loaded = Result<(Document, Vec<StepReport>), Box<dyn std::error::Error + Send + Sync>>;

fn load(job: &Conversion, rig: Rigging, progress: &Progress) -> Loaded {
    let input = &job.input;
    if Format::MODELS.iter().any(|format| format.matches(input)) {
        return Ok(doodlebone_formats::import(
            Import { rig, up: job.up.unwrap_or_default().direction(), ..Import::new(input.clone()) },
            progress,
        )?);
    }
    if job.up.is_some() {
        return Err(format!("{}: --up is only for a mesh", input.display()).into());
    }
    let (document, mut steps) =
        doodlebone_formats::read_watched(input, &progress.stage(0.0, if rig == Rigging::Keep { 1.0 } else { 0.3 }))?;
    let edit: Edit = match rig {
        Rigging::Keep => return Ok((document, steps)),
        Rigging::KeepSkeleton => Reskin { part: None }.into(),
        Rigging::New => AutoRig { part: None }.into(),
    };
    let (document, step) = StepReport::of(&edit, &document, &progress.stage(0.3, 1.0))
        .map_err(|cause| format!("{}: {cause}", input.display()))?;
    steps.extend(step.into_rigging_steps());
    Ok((document, steps))
}

/// Opens a file, and prints its warnings.
pub fn read(input: &Path) -> Result<Document, doodlebone_formats::Error> {
    let (document, steps) = bar::while_doing(|progress| doodlebone_formats::read_watched(input, progress))?;
    warn(input, steps.iter().flat_map(|step| &step.notes));
    Ok(document)
}

fn warn<'a>(file: &Path, notes: impl IntoIterator<Item = &'a String>) {
    notes.into_iter().for_each(|note| eprintln!("warning: {}: {note}", file.display()));
}

/// The edit that rigs a part from a library, if one is asked for.
fn borrowed(Borrowing { library, tags }: &Borrowing, up: Vec3) -> Result<Option<Transfer>, doodlebone_formats::Error> {
    let mut points = tags.as_deref().map(read_tags).transpose()?.unwrap_or_default();
    points.values_mut().for_each(|point| *point = turn_between(up, Vec3::y()) * *point);
    let (sources, skipped) = match (library, tags) {
        (Some(folder), _) => read_library(folder)?,
        (None, None) => return Ok(None),
        (None, Some(_)) => {
            let (own, skipped) =
                user_folder("library").and_then(|folder| read_library(&folder).ok()).unwrap_or_default();
            (own.into_iter().chain(Lender::starters().iter().map(|starter| starter.source.clone())).collect(), skipped)
        }
    };
    Ok(Some(Transfer { skipped, tag: Some(Tag { tags: points, ..Tag::new("") }), ..Transfer::new("", sources) }))
}

/// With the largest part rigged by `transfer`.
fn load_and_borrow(job: &Conversion, rig: Rigging, transfer: Option<&Transfer>, progress: &Progress) -> Loaded {
    let (document, mut steps) = load(job, rig, &progress.stage(0.0, if transfer.is_some() { 0.5 } else { 1.0 }))?;
    let Some((transfer, part)) = transfer.zip(document.largest(|_| true)) else { return Ok((document, steps)) };
    let edit = Transfer { part: part.id.into(), ..transfer.clone() }.into();
    let (document, step) = StepReport::of(&edit, &document, &progress.stage(0.5, 1.0))
        .map_err(|cause| format!("{}: {cause}", job.input.display()))?;
    steps.push(step);
    Ok((document, steps))
}

pub fn convert(job: &Conversion, rig: Rigging, borrowing: &Borrowing) -> Outcome {
    let transfer = borrowed(borrowing, job.up.unwrap_or_default().direction())?;
    let (input, output, report) = (&job.input, &job.output, job.report.as_deref());
    let (document, steps) = bar::while_doing(|progress| load_and_borrow(job, rig, transfer.as_ref(), progress))
        .map_err(|error| error.to_string())?;
    warn(input, steps.iter().flat_map(|step| &step.notes));
    let document = job.motion.iter().try_fold(document, |document, &kind| with_motion(document, kind))?;
    warn(output, &doodlebone_formats::export_notes(&document, output));
    let bytes = doodlebone_formats::encode(&document, output)?;
    // The report goes first, so that a run that fails on it leaves the output as it was.
    if let Some(report) = report {
        if report.canonicalize().is_ok_and(|report| input.canonicalize().is_ok_and(|input| input == report)) {
            return Err(format!("{}: the report would overwrite the input", report.display()).into());
        }
        let json = json!({"steps": steps.iter().map(step_json).collect::<Value>()});
        write_atomically(report, format!("{json:#}\n").as_bytes())?;
    }
    Ok(write_atomically(output, &bytes)?)
}

/// A clip that already has the motion's name is the user's own, and stays as it is.
pub fn with_motion(document: Document, kind: MotionKind) -> Result<Document, EditError> {
    if document.clip(kind.name()).is_ok() {
        Ok(document)
    } else {
        Ok(Edit::from(SetMotion::new(kind)).apply(&document)?.document)
    }
}

fn step_json(step: &StepReport) -> Value {
    let mut json = json!({"op": step.op, "ms": step.milliseconds});
    for &(name, count) in &step.figures {
        json[name] = count.into();
    }
    json
}

pub fn inspect(file: &Path, as_json: bool) -> Outcome {
    let document = read(file)?;
    let clips = clip_names(&document);
    let counts = document.parts.iter().map(|part| {
        (
            &part.name,
            part.surface.positions.len(),
            part.surface.triangles.len(),
            part.skeleton.bones().iter().filter(|bone| bone.traits.kind != doodlebone_rig::BoneKind::Link).count(),
        )
    });
    let text = if as_json {
        let parts = counts.map(|(name, vertices, triangles, bones)| json!({"name": name, "vertices": vertices, "triangles": triangles, "bones": bones}));
        format!("{:#}\n", json!({"parts": parts.collect::<Value>(), "clips": clips}))
    } else {
        let parts = counts.map(|(name, vertices, triangles, bones)| {
            format!("part {name:?}: {vertices} vertices, {triangles} triangles, {bones} bones\n")
        });
        let lines: String = parts.chain(clips.iter().map(|name| format!("clip {name:?}\n"))).collect();
        if lines.is_empty() { "no parts\n".into() } else { lines }
    };
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
