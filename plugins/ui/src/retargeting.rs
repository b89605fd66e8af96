//! Brings in the clips of a file, and remembers how their limbs were matched so that it can be corrected.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use bevy::prelude::{MessageWriter, Res, ResMut, Resource};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use doodlebone_creature::{Acting, AddClips, Document, Part};
use doodlebone_formats::read_clips;
use doodlebone_geometry::Crew;
use doodlebone_motion::{Corrections, Matching};
use doodlebone_parts::{Editor, Notice, Parts};
use doodlebone_stage::ViewCommand;

use crate::action::Action;
use crate::panels::free_name;
use crate::tabs::Tab;

/// When a file that has a mesh is opened, instead of giving its clips.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Opening {
    Never,
    WithoutClips,
    WithMesh,
}

enum Read {
    Clips(Box<Brought>),
    /// It has a mesh, and is to be opened instead.
    Mesh(PathBuf),
}

/// The last file whose clips were brought in.
pub(crate) struct Brought {
    edit: AddClips,
    /// With no corrections.
    matching: Matching,
    pub names: Vec<String>,
    /// The corrections that gave each result, so that the card keeps up with undo and redo.
    results: Vec<(Weak<Acting>, Corrections)>,
    is_pending: bool,
}

#[derive(Resource, Default)]
pub(crate) struct Retargeting {
    reading: Option<Task<Result<Read, String>>>,
    pub brought: Option<Brought>,
    /// Whether the card shows the match, and the limb whose source is being chosen.
    pub is_open: bool,
    pub limb: Option<String>,
}

fn read(file: PathBuf, document: &Document, opening: Opening) -> Result<Read, String> {
    let read = read_clips(&file).map_err(|error| error.to_string())?;
    if read.has_mesh
        && (opening == Opening::WithMesh || opening == Opening::WithoutClips && read.source.clips.is_empty())
    {
        return Ok(Read::Mesh(file));
    }
    let (mut source, mut names) = (read.source, Vec::<String>::new());
    for clip in &mut source.clips {
        clip.name = free_name(document, &clip.name, &names);
        names.push(clip.name.clone());
    }
    let mut edit = AddClips::new(file);
    (edit.source, edit.warnings, edit.replace) = (Some(source.into()), read.warnings, true);
    let matching = edit.matching(document).map_err(|error| error.to_string())?;
    Ok(Read::Clips(Box::new(Brought { edit, matching, names, results: Vec::new(), is_pending: true })))
}

impl Brought {
    fn lead<'a>(&self, document: &'a Document) -> Option<&'a Part> {
        document.largest(|part| self.names.iter().any(|name| part.acting.tracks.contains_key(name)))
    }

    fn corrections(&self, document: &Document) -> &Corrections {
        let acting = self.lead(document).filter(|_| !self.is_pending).map(|part| Arc::as_ptr(&part.acting));
        self.results.iter().find(|own| Some(own.0.as_ptr()) == acting).map_or(&self.edit.corrections, |own| &own.1)
    }

    /// As the document has it now.
    pub fn matching(&self, document: &Document) -> Matching {
        let (mut matching, corrections) = (self.matching.clone(), self.corrections(document));
        matching.is_made_for_it &= corrections.is_empty();
        for (limb, source) in &mut matching.pairs {
            corrections.get(limb).into_iter().for_each(|own| source.clone_from(own));
        }
        matching
    }

    /// The edit that makes the clips again, with a limb following another source.
    pub fn corrected(&mut self, document: &Document, limb: String, source: Option<String>) -> AddClips {
        self.edit.corrections = self.corrections(document).clone();
        self.edit.corrections.insert(limb, source);
        self.edit.warnings.clear();
        self.is_pending = true;
        self.edit.clone()
    }
}

impl Retargeting {
    pub fn bring(&mut self, file: PathBuf, document: Document, opening: Opening) {
        let work =
            async move { Crew::one_of(1).run(|| read(file, &document, opening)).map_err(|fault| fault.to_string())? };
        self.reading = Some(AsyncComputeTaskPool::get().spawn(work));
    }

    pub fn is_reading(&self) -> bool {
        self.reading.is_some()
    }
}

pub(crate) fn collect(
    (parts, tab): (Parts, Res<Tab>),
    (mut retargeting, mut editor): (ResMut<Retargeting>, ResMut<Editor>),
    (mut actions, mut notices): (MessageWriter<Action>, MessageWriter<Notice>),
) {
    if let Some(brought) = retargeting.brought.as_mut().filter(|own| own.is_pending && !editor.is_busy()) {
        let acting = brought.lead(&parts.document()).map(|part| Arc::downgrade(&part.acting));
        brought.results.retain(|own| own.0.strong_count() > 0);
        brought.results.extend(acting.map(|acting| (acting, brought.edit.corrections.clone())));
        brought.is_pending = false;
    }
    let Some(read) = retargeting.reading.as_mut().and_then(check_ready) else { return };
    retargeting.reading = None;
    match read {
        Ok(Read::Mesh(file)) => _ = actions.write(Action::Open(file)),
        Ok(Read::Clips(brought)) => {
            editor.apply(brought.edit.clone());
            actions.write_batch((*tab != Tab::Move).then_some(Action::Tab(Tab::Move)));
            actions.write_batch([Action::Play(brought.names.first().cloned(), true), Action::View(ViewCommand::Frame)]);
            *retargeting = Retargeting { brought: Some(*brought), is_open: true, ..Retargeting::default() };
        }
        Err(error) => _ = notices.write(Notice::Failed(error)),
    }
}
