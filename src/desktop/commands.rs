//! The commands that need no window.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use doodlebone_creature::{
    AddClips, AutoRig, Delivery, Document, Edit, EditError, Engine, Import, Reskin, Rigging, SetKind, SetMotion, Tag,
    Transfer, Transform,
};
use doodlebone_formats::{
    Format, Lender, Parcel, StepReport, clip_names, load_files, read_library, read_tags, user_folder, write_atomically,
};
use doodlebone_geometry::{Crew, Progress, Vec3, turn_between};
use doodlebone_motion::MotionKind;
use serde_json::{Value, json};

use super::arguments::{Borrowing, Conversion, Motions};
use super::{Outcome, bar};

pub type Failure = Box<dyn std::error::Error + Send + Sync>;
type Loaded = Result<(Document, Vec<StepReport>), Failure>;

fn load(job: &Conversion, input: &Path, rig: Rigging, progress: &Progress) -> Loaded {
    if Format::ALL_MODELS.iter().any(|format| format.matches(input)) && !doodlebone_formats::is_picture(input) {
        let import = Import { rig, up: job.up.unwrap_or_default().direction(), ..Import::new(input.into()) };
        let (document, steps) = doodlebone_formats::import(import, progress)?;
        // To an import, y is only the likeliest way up. Here it is the user's word.
        if job.up.is_some() && document.parts.iter().any(|part| Transform::standing_up(part).is_some()) {
            return Ok((Edit::from(AutoRig { part: None }).apply(&document)?.document, steps));
        }
        return Ok((document, steps));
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
pub fn read(input: &Path) -> Result<Document, String> {
    let (document, steps) = bar::while_doing(|progress| {
        guarded(&Crew::one_of(1), input, || Ok(doodlebone_formats::read_watched(input, progress)?))
    })?;
    warn(input, steps.iter().flat_map(|step| &step.notes));
    Ok(document)
}

/// Runs a job on a file. A panic in it becomes an error that names the file.
pub fn guarded<T: Send>(
    crew: &Crew,
    file: &Path,
    job: impl FnOnce() -> Result<T, Failure> + Send,
) -> Result<T, String> {
    crew.run(job).map_err(|fault| format!("{}: {fault}", file.display()))?.map_err(|error| error.to_string())
}

fn warn<'a>(file: &Path, notes: impl IntoIterator<Item = &'a String>) {
    notes.into_iter().for_each(|note| bar::say(&format!("warning: {}: {note}", file.display())));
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

/// What is done to each input.
pub struct Job<'a> {
    pub options: &'a Conversion,
    rig: Rigging,
    /// Rigs the largest part from a library.
    transfer: Option<Transfer>,
    /// With their files read.
    clips: Vec<Edit>,
}

impl Job<'_> {
    /// Prints the warnings, and gives the files and the report's steps.
    pub fn run(&self, input: &Path, output: &Path, progress: &Progress) -> Result<(Parcel, Value), Failure> {
        let options = self.options;
        let (mut document, mut steps) = load(options, input, self.rig, &progress.stage(0.0, 0.6))?;
        if let Some((transfer, part)) = self.transfer.as_ref().zip(document.largest(|_| true)) {
            let edit = Transfer { part: part.id.into(), ..transfer.clone() }.into();
            let done = StepReport::of(&edit, &document, &progress.stage(0.6, 0.8))
                .map_err(|cause| format!("{}: {cause}", input.display()))?;
            document = done.0;
            steps.push(done.1);
        }
        if options.kind.is_some() {
            let done =
                StepReport::of(&SetKind::new(None, options.kind.clone()).into(), &document, &progress.stage(0.8, 0.8))
                    .map_err(|cause| format!("{}: {cause}", input.display()))?;
            document = done.0;
            steps.push(done.1);
        }
        for edit in &self.clips {
            let done = StepReport::of(edit, &document, &progress.stage(0.8, 0.9))
                .map_err(|cause| format!("{}: {cause}", input.display()))?;
            document = done.0;
            steps.push(done.1);
        }
        warn(input, steps.iter().flat_map(|step| &step.notes));
        let kinds = |motions: &Motions| match *motions {
            Motions::One(kind) => vec![kind],
            Motions::All => document.suitable_motions(),
        };
        let kinds: Vec<MotionKind> = options.motion.iter().flat_map(kinds).collect();
        let document = kinds.into_iter().try_fold(document, with_motion)?;
        // What was chosen in Share counts only for an engine.
        let saved = options.engine.map_or_else(Delivery::default, |_| document.delivery);
        let delivery = Delivery {
            engine: options.engine,
            triangles: options.triangles.map(|count| count as usize).or(saved.triangles),
            height: options.height.or(saved
                .height
                .filter(|_| (saved.engine == Some(Engine::Print)) == (options.engine == Some(Engine::Print)))),
            root_motion: options.root_motion || saved.root_motion,
            tips: options.tips || saved.tips,
        };
        let parcel = Parcel::new(&document, (delivery != Delivery::default()).then_some(delivery), output)?;
        warn(output, &parcel.notes);
        Ok((parcel, steps.iter().map(step_json).collect()))
    }
}

pub fn convert(options: &Conversion, rig: Rigging, borrowing: &Borrowing) -> Outcome {
    let (input, output) = (&options.input, &options.output);
    let read = |file: &PathBuf| {
        let mut edit = Edit::from(AddClips::new(file.clone()));
        guarded(&Crew::one_of(1), file, || Ok(load_files(&mut edit, Path::new(""))?)).map(|()| edit)
    };
    let clips = options.clips.iter().map(read).collect::<Result<_, _>>()?;
    let job = Job { options, rig, clips, transfer: borrowed(borrowing, options.up.unwrap_or_default().direction())? };
    if input.is_dir() {
        return super::batch::convert_folder(&job, options.format.unwrap_or(Format::for_engine(options.engine)));
    }
    let (parcel, steps) =
        bar::while_doing(|progress| guarded(&Crew::one_of(1), input, || job.run(input, output, progress)))?;
    // The report goes first, so that a run that fails on it leaves the output as it was.
    if let Some(report) = &options.report {
        if report.canonicalize().is_ok_and(|report| input.canonicalize().is_ok_and(|input| input == report)) {
            return Err(format!("{}: the report would overwrite the input", report.display()).into());
        }
        write_atomically(report, format!("{:#}\n", json!({"steps": steps})).as_bytes())?;
    }
    Ok(parcel.write()?)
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
    let once: Vec<&str> = document.clips.iter().filter(|clip| !clip.loops).map(|clip| clip.name.as_str()).collect();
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
        format!("{:#}\n", json!({"parts": parts.collect::<Value>(), "clips": clips, "once": once}))
    } else {
        let parts = counts.map(|(name, vertices, triangles, bones)| {
            format!("part {name:?}: {vertices} vertices, {triangles} triangles, {bones} bones\n")
        });
        let lines: String = parts
            .chain(
                clips
                    .iter()
                    .map(|name| format!("clip {name:?}{}\n", if once.contains(name) { ", played once" } else { "" })),
            )
            .collect();
        if lines.is_empty() { "no parts\n".into() } else { lines }
    };
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
