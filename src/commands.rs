//! The commands that need no window.

use std::io::{ErrorKind, Write};
use std::path::Path;

use doodlebone_creature::{AutoRig, Document, Edit, EditError, Import, Reskin, Rigging, SetMotion};
use doodlebone_formats::{Format, StepReport, clip_names, write_atomically};
use doodlebone_geometry::Progress;
use doodlebone_motion::MotionKind;
use serde_json::{Value, json};

use crate::{Conversion, Outcome, bar};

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

pub fn convert(job: &Conversion, rig: Rigging) -> Outcome {
    let (input, output, report) = (&job.input, &job.output, job.report.as_deref());
    let (document, steps) = bar::while_doing(|progress| load(job, rig, progress)).map_err(|error| error.to_string())?;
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
