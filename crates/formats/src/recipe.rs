//! Recipes: lists of edits, as JSON.

use std::path::Path;
use std::time::Instant;

use doodlebone_creature::{Document, Edit, EditError, Edited, UsePicture};
use doodlebone_geometry::Progress;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::{Cause, Error, files, save, text};

const MOST_STEPS: usize = 10_000;

#[derive(Debug, Clone)]
pub struct Recipe {
    pub steps: Vec<Edit>,
}

/// What one step of a recipe took.
#[derive(Debug, Clone)]
pub struct StepReport {
    pub op: &'static str,
    pub milliseconds: f64,
    pub figures: Vec<(&'static str, usize)>,
    pub notes: Vec<String>,
}

impl StepReport {
    /// Applies an edit, and times it.
    pub fn of(edit: &Edit, document: &Document, progress: &Progress) -> Result<(Document, Self), EditError> {
        let start = Instant::now();
        let Edited { document, figures, notes } = edit.apply_watched(document, progress)?;
        Ok((document, Self { op: edit.op(), milliseconds: start.elapsed().as_secs_f64() * 1e3, figures, notes }))
    }

    /// A step that rigs, as the steps `skeleton` and `skin`. All repair counts as the second.
    pub fn into_rigging_steps(self) -> [Self; 2] {
        let microseconds =
            self.figures.iter().find(|figure| figure.0 == "skeleton_microseconds").map_or(0, |figure| figure.1);
        let skeleton =
            Self { op: "skeleton", milliseconds: microseconds as f64 / 1e3, figures: Vec::new(), notes: Vec::new() };
        let skin = Self {
            op: "skin",
            milliseconds: self.milliseconds - skeleton.milliseconds,
            figures: Vec::new(),
            notes: self.notes,
        };
        [skeleton, skin]
    }
}

impl Recipe {
    pub fn parse(bytes: &[u8]) -> Result<Self, Cause> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with a list of \"steps\"")]
        struct Outline<'a> {
            #[serde(borrow)]
            steps: Vec<&'a RawValue>,
        }
        let text = text::decode(bytes)?;
        let Outline { steps } = serde_json::from_str(&text).map_err(|error| Cause::NotARecipe(error.to_string()))?;
        if steps.len() > MOST_STEPS {
            return Err(Cause::Limit("10,000 steps in a recipe"));
        }
        let steps = steps
            .iter()
            .enumerate()
            .map(|(index, step)| parse_step(step).map_err(|(op, cause)| Cause::Step { number: index + 1, op, cause }));
        Ok(Self { steps: steps.collect::<Result<_, _>>()? })
    }

    /// Reads the files that the steps name, relative to `folder`.
    pub(crate) fn with_files_from(mut self, folder: &Path) -> Result<Self, Cause> {
        for (index, step) in self.steps.iter_mut().enumerate() {
            let op = Some(step.op());
            load_files(step, folder).map_err(|error| Cause::Step {
                number: index + 1,
                op,
                cause: error.to_string(),
            })?;
        }
        Ok(self)
    }

    /// Applies the steps to an empty document.
    pub fn run(&self) -> Result<(Document, Vec<StepReport>), Cause> {
        self.run_watched(&Progress::default())
    }

    pub(crate) fn run_watched(&self, progress: &Progress) -> Result<(Document, Vec<StepReport>), Cause> {
        let (mut document, mut reports) = (Document::default(), Vec::new());
        for (index, edit) in self.steps.iter().enumerate() {
            let progress =
                progress.stage(index as f64 / self.steps.len() as f64, (index + 1) as f64 / self.steps.len() as f64);
            let done =
                progress.reach(0.0).map_err(EditError::from).and_then(|()| StepReport::of(edit, &document, &progress));
            let (edited, report) =
                done.map_err(|error| Cause::Step { number: index + 1, op: Some(edit.op()), cause: error.to_string() })?;
            document = edited;
            reports.push(report);
        }
        Ok((document, reports))
    }
}

/// Reads the file that an edit names, if any, relative to `folder`. Edits themselves never touch files.
pub fn load_files(edit: &mut Edit, folder: &Path) -> Result<(), Error> {
    match edit {
        Edit::Add(add) if add.source.parts.is_empty() => {
            let file = folder.join(&add.file);
            add.source =
                files::read_limited(&file).and_then(|bytes| save::decode(&bytes)).map_err(|cause| cause.at(&file))?;
        }
        Edit::Import(import) if import.model.meshes.is_empty() => {
            import.model = crate::read_model(&folder.join(&import.file))?.into()
        }
        Edit::UsePicture(UsePicture { file: Some(file), picture, .. }) => {
            *picture = Some(crate::read_picture(&folder.join(file))?.into())
        }
        Edit::Transfer(transfer) if transfer.sources.is_empty() => match &transfer.library {
            Some(library) => (transfer.sources, transfer.skipped) = crate::read_library(&folder.join(library))?,
            None => transfer.sources = crate::Lender::starters().iter().map(|own| own.source.clone()).collect(),
        },
        _ => {}
    }
    Ok(())
}

/// On failure, gives the step's `op` if it has a known one, and the cause.
fn parse_step(step: &RawValue) -> Result<Edit, (Option<&'static str>, String)> {
    let mut fields: Map<String, Value> =
        serde_json::from_str(step.get()).map_err(|error| (None, without_position(&error)))?;
    let all_ops = || format!("the steps are {}", Edit::OPS.join(", "));
    let Some(Value::String(op)) = fields.remove("op") else {
        return Err((None, format!("it needs an \"op\" that names it; {}", all_ops())));
    };
    let mut track = serde_path_to_error::Track::new();
    match Edit::read(&op, serde_path_to_error::Deserializer::new(Value::Object(fields), &mut track)) {
        Some(Ok(edit)) => Ok(edit),
        Some(Err(error)) => Err((
            Edit::OPS.iter().copied().find(|known| *known == op),
            explain(&track.path().to_string(), &error.to_string()),
        )),
        None => Err((
            None,
            format!(
                "there is no step {op:?}; {}",
                text::suggestion(&op, Edit::OPS.iter().copied()).unwrap_or_else(all_ops)
            ),
        )),
    }
}

/// A position within one step would mislead.
fn without_position(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |(cause, _)| cause)
        .replace("a map", "an object with an \"op\"")
}

/// Puts serde's message about the field at `path` in a recipe's terms.
fn explain(path: &str, message: &str) -> String {
    // "unknown field `x`, expected one of `a`, `b`" has the slip and then the choices in backticks.
    let mut quoted = message.split('`').skip(1).step_by(2);
    let hint = message.starts_with("unknown ").then(|| text::suggestion(quoted.next()?, quoted)).flatten();
    let message = match (hint, message.split_once(", expected")) {
        _ if message.starts_with("invalid length") && message.ends_with("a matrix array") => {
            "wrong number of coordinates; a stroke's points are [x, y], and all others [x, y, z]".into()
        }
        (Some(hint), Some((slip, _))) => format!("{slip}; {hint}"),
        _ => message
            .replace("a matrix array", "a list of coordinates")
            .replace("f64", "a number")
            .replace("u8", "a whole number from 0 to 255"),
    };
    if path == "." || message.starts_with("unknown field") { message } else { format!("{path}: {message}") }
}
