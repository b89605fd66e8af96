//! The commands that need no window.

use std::io::{ErrorKind, Write};
use std::path::Path;

use doodlebone_creature::{Document, Edit, EditError, SetMotion};
use doodlebone_formats::{StepReport, clip_names, write_atomically};
use doodlebone_motion::MotionKind;
use serde_json::{Value, json};

use crate::Outcome;

pub fn convert(input: &Path, output: &Path, motions: &[MotionKind], report: Option<&Path>) -> Outcome {
    let (document, steps) = doodlebone_formats::read(input)?;
    let document = motions.iter().try_fold(document, |document, &kind| with_motion(document, kind))?;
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
    let (document, _) = doodlebone_formats::read(file)?;
    let clips = clip_names(&document);
    let counts = document.parts.iter().map(|part| {
        (&part.name, part.surface.positions.len(), part.surface.triangles.len(), part.skeleton.bones().len())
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
