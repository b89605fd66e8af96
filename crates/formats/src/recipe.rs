//! Recipes: lists of edits, as JSON.

use std::collections::BTreeMap;

use doodlebone_creature::{Document, Edit, EditError, MOST_STROKE_POINTS};
use doodlebone_geometry::Progress;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::report::StepReport;
use crate::{Cause, Error, limits, text};

const MOST_STEPS: usize = 10_000;

#[derive(Debug, Clone)]
pub struct Recipe {
    pub steps: Vec<Edit>,
}

impl Recipe {
    pub fn parse(bytes: &[u8]) -> Result<Self, Cause> {
        let text = text::decode(bytes)?;
        if listed_steps::<IgnoredAny>(&text)?.len() > MOST_STEPS {
            return Err(Cause::Limit("10,000 steps in a recipe"));
        }
        let steps = listed_steps::<&RawValue>(&text)?;
        let steps = steps
            .iter()
            .enumerate()
            .map(|(index, step)| parse_step(step).map_err(|(op, cause)| Cause::Step { number: index + 1, op, cause }));
        Ok(Self { steps: steps.collect::<Result<_, _>>()? })
    }

    /// Applies the steps to an empty document.
    pub fn run(&self) -> Result<(Document, Vec<StepReport>), Cause> {
        self.run_watched(|_| Ok(()), &Progress::default())
    }

    /// `load` reads a step's files when its turn comes, so that only one step's are held at a time.
    pub(crate) fn run_watched(
        &self,
        load: impl Fn(&mut Edit) -> Result<(), Error>,
        progress: &Progress,
    ) -> Result<(Document, Vec<StepReport>), Cause> {
        let (mut document, mut reports) = (Document::default(), Vec::new());
        for (index, step) in self.steps.iter().enumerate() {
            let failed = |cause: String| Cause::Step { number: index + 1, op: Some(step.op()), cause };
            let progress =
                progress.stage(index as f64 / self.steps.len() as f64, (index + 1) as f64 / self.steps.len() as f64);
            let mut edit = step.clone();
            load(&mut edit).map_err(|error| failed(error.to_string()))?;
            let done =
                progress.reach(0.0).map_err(EditError::from).and_then(|()| StepReport::of(&edit, &document, &progress));
            let (edited, report) = done.map_err(|error| failed(error.to_string()))?;
            limits::check_triangles(edited.triangle_count()).map_err(|cause| failed(cause.to_string()))?;
            document = edited;
            reports.push(report);
        }
        Ok((document, reports))
    }
}

fn listed_steps<'a, Step: Deserialize<'a>>(text: &'a str) -> Result<Vec<Step>, Cause> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a list of \"steps\"")]
    struct Outline<T> {
        steps: Vec<T>,
    }
    let misspelt = || {
        let fields: BTreeMap<String, IgnoredAny> = serde_json::from_str(text).ok()?;
        let slip = |field: &String| Some(format!("unknown field `{field}`; {}", text::suggestion(field, ["steps"])?));
        if fields.contains_key("steps") { None } else { fields.keys().find_map(slip) }
    };
    match serde_json::from_str::<Outline<Step>>(text) {
        Ok(outline) => Ok(outline.steps),
        Err(error) => Err(Cause::NotARecipe(misspelt().unwrap_or_else(|| error.to_string()))),
    }
}

/// Of a step's `stroke` and `strokes`.
fn longest_stroke(fields: &Map<String, Value>) -> usize {
    let several = fields.get("strokes").and_then(Value::as_array).into_iter().flatten();
    several.chain(fields.get("stroke")).filter_map(Value::as_array).map(Vec::len).max().unwrap_or(0)
}

/// On failure, gives the step's `op` if it has a known one, and the cause.
fn parse_step(step: &RawValue) -> Result<Edit, (Option<&'static str>, String)> {
    limits::check_json([step.get()]).map_err(|cause| (None, cause.to_string()))?;
    let mut fields: Map<String, Value> =
        serde_json::from_str(step.get()).map_err(|error| (None, without_position(&error)))?;
    let all_ops = || format!("the steps are {}", Edit::OPS.join(", "));
    let Some(Value::String(op)) = fields.remove("op") else {
        return Err((None, format!("it needs an \"op\" that names it; {}", all_ops())));
    };
    let (known, count) = (Edit::OPS.iter().copied().find(|known| *known == op), longest_stroke(&fields));
    if count > MOST_STROKE_POINTS {
        return Err((known, EditError::TooManyPoints { count, limit: MOST_STROKE_POINTS }.to_string()));
    }
    let mut track = serde_path_to_error::Track::new();
    match Edit::read(&op, serde_path_to_error::Deserializer::new(Value::Object(fields), &mut track)) {
        Some(Ok(edit)) => Ok(edit),
        Some(Err(error)) => Err((known, explain(&track.path().to_string(), &error.to_string()))),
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
