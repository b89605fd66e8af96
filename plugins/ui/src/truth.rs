//! Works out what an export would hold, while Share is open, and puts that on the stage.

use std::path::PathBuf;
use std::thread::JoinHandle;

use bevy::prelude::*;
use doodlebone_creature::Document;
use doodlebone_formats::{Format, Parcel};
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
    work: Option<JoinHandle<Option<Parcel>>>,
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
    let (document, done) =
        (parts.document(), truth.work.take_if(|work| work.is_finished()).and_then(|work| work.join().ok()?));
    let is_current = truth.of.as_ref().is_some_and(|of| of.is_same(&document));
    if *tab != Tab::Share || document.parts.is_empty() {
        (truth.of, truth.sizes) = (None, None);
        if stand_ins.0.is_some() {
            stand_ins.0 = None;
        }
    } else if let Some(parcel) = done.filter(|_| is_current) {
        let bytes = parcel.files.iter().map(|file| file.1.len()).sum();
        truth.sizes = Some(Sizes { triangles: parcel.delivered.triangle_count(), bones: parcel.joints, bytes });
        stand_ins.0 = Some(parcel.thinned.parts);
    } else if !is_current && !truth.is_working() && !editor.is_busy() {
        let name = PathBuf::from("creature").with_extension(Format::for_engine(document.delivery.engine).extension());
        (truth.of, truth.sizes) = (Some(document.clone()), None);
        truth.work = Some(std::thread::spawn(move || Parcel::new(&document, Some(document.delivery), &name).ok()));
    }
}
