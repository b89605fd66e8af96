//! Brings in the clips of a file, and remembers how their limbs were matched so that it can be corrected.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use bevy::prelude::{MessageWriter, Res, ResMut, Resource};
use doodlebone_creature::{Acting, AddClips, Document, Edit, Part};
use doodlebone_jobs::{MatchedClips, Opening, ReadClips, Task, spawn};
use doodlebone_motion::{Corrections, Matching};
use doodlebone_parts::{Editor, Notice, Parts};
use doodlebone_stage::ViewCommand;

use crate::action::Action;
use crate::tabs::Tab;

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
    reading: Option<(PathBuf, Task<Option<MatchedClips>>)>,
    pub brought: Option<Brought>,
    /// Whether the card shows the match, and the limb whose source is being chosen.
    pub is_open: bool,
    pub limb: Option<String>,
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
        self.reading = Some((file.clone(), spawn(ReadClips::new(file, document, opening))));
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
    let Some(read) = retargeting.reading.as_mut().and_then(|own| own.1.poll()) else { return };
    let Some((file, _)) = retargeting.reading.take() else { return };
    match read {
        Ok(Some(MatchedClips { edit: Edit::AddClips(edit), matching, names, .. })) => {
            let brought = Brought { edit, matching, names, results: Vec::new(), is_pending: true };
            editor.apply(brought.edit.clone());
            actions.write_batch((*tab != Tab::Move).then_some(Action::Tab(Tab::Move)));
            actions.write_batch([Action::Play(brought.names.first().cloned(), true), Action::View(ViewCommand::Frame)]);
            *retargeting = Retargeting { brought: Some(brought), is_open: true, ..Retargeting::default() };
        }
        Ok(_) => _ = actions.write(Action::Open(file)),
        Err(error) => _ = notices.write(Notice::Failed(error)),
    }
}
