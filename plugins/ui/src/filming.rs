//! Takes pictures and GIFs in the background.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use doodlebone_creature::Document;
use doodlebone_geometry::Progress;
use doodlebone_jobs::{Task, WriteFrames, spawn};
use doodlebone_parts::Notice;
use doodlebone_stage::{Film, Shoot, StudioError};

/// The share of the bar that drawing takes; packing the frames takes the rest.
const DRAWING: f64 = 0.85;

enum Step {
    Drawing(SyncCell<Receiver<Result<Film, StudioError>>>, PathBuf),
    Packing(Task<PathBuf>),
}

#[derive(Resource, Default)]
pub(crate) struct Filming(Vec<(Step, Progress)>);

impl Filming {
    pub fn start(&mut self, document: Document, shoot: Shoot, path: PathBuf, gpu: (&RenderDevice, &RenderQueue)) {
        let (progress, (sender, film)) = (Progress::default(), channel());
        crate::host::film((shoot, document, progress.stage(0.0, DRAWING)), gpu, move |film| drop(sender.send(film)));
        self.0.push((Step::Drawing(SyncCell::new(film), path), progress));
    }

    /// How much of the oldest film is done, if any is being made.
    pub fn share(&self) -> Option<f64> {
        self.0.first().map(|film| film.1.share())
    }

    pub fn stop(&self) {
        self.0.iter().for_each(|film| film.1.cancel());
    }
}

impl Step {
    /// Gives the file once it is written.
    fn advance(&mut self) -> Option<Result<PathBuf, String>> {
        match self {
            Self::Packing(task) => return task.poll(),
            Self::Drawing(film, path) => match film.get().try_recv() {
                Ok(Ok(film)) => *self = Self::Packing(spawn(WriteFrames::new(film.frames, film.seconds, path.clone()))),
                Ok(Err(error)) => return Some(Err(error.to_string())),
                Err(TryRecvError::Disconnected) => return Some(Err("the picture could not be made".into())),
                Err(TryRecvError::Empty) => {}
            },
        }
        None
    }
}

pub(crate) fn collect(mut filming: ResMut<Filming>, mut notices: MessageWriter<Notice>) {
    filming.0.retain_mut(|(step, _)| {
        step.advance().map(|outcome| notices.write(outcome.map_or_else(Notice::Failed, Notice::Exported))).is_none()
    });
}
