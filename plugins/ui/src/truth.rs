//! Works out what an export would hold, while Share is open, and puts that on the stage.

use bevy::prelude::*;
use doodlebone_creature::Document;
use doodlebone_jobs::{ExportPreview, PreviewExport, Task, spawn};
use doodlebone_parts::{Editor, Parts, StandIns};

use crate::tabs::Tab;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sizes {
    pub triangles: usize,
    pub bones: usize,
    pub bytes: usize,
}

#[derive(Resource, Default)]
pub(crate) struct Truth {
    /// `None` while they are being worked out.
    pub sizes: Option<Sizes>,
    of: Option<Document>,
    work: Option<Task<ExportPreview>>,
}

impl Truth {
    pub fn is_working(&self) -> bool {
        self.work.is_some()
    }
}

pub(crate) fn follow(
    mut truth: ResMut<Truth>,
    mut stand_ins: ResMut<StandIns>,
    (parts, editor, tab): (Parts, Res<Editor>, Res<Tab>),
) {
    let (document, done) = (parts.document(), truth.work.as_mut().and_then(Task::poll));
    truth.work.take_if(|_| done.is_some());
    let is_current = truth.of.as_ref().is_some_and(|of| of.is_same(&document));
    if *tab != Tab::Share || document.parts.is_empty() {
        (truth.of, truth.sizes) = (None, None);
        if stand_ins.0.is_some() {
            stand_ins.0 = None;
        }
    } else if let Some(Ok(preview)) = done.filter(|_| is_current) {
        truth.sizes = Some(Sizes { triangles: preview.triangles, bones: preview.joints, bytes: preview.bytes });
        stand_ins.0 = Some(preview.parts);
    } else if !is_current && !truth.is_working() && !editor.is_busy() {
        (truth.of, truth.sizes) = (Some(document.clone()), None);
        truth.work = Some(spawn(PreviewExport::new(document)));
    }
}
