//! Takes pictures and GIFs in the background.

use std::path::PathBuf;
use std::thread::JoinHandle;

use bevy::prelude::*;
use doodlebone_creature::Document;
use doodlebone_geometry::Progress;
use doodlebone_parts::Notice;
use doodlebone_stage::Shoot;

/// The share of the bar that drawing takes; packing the frames takes the rest.
const DRAWING: f64 = 0.85;

#[derive(Resource, Default)]
pub(crate) struct Filming(Vec<(JoinHandle<Notice>, Progress)>);

impl Filming {
    pub fn start(&mut self, document: Document, shoot: Shoot, path: PathBuf) {
        let progress = Progress::default();
        let drawing = progress.stage(0.0, DRAWING);
        let work = move || -> Result<PathBuf, Box<dyn std::error::Error>> {
            let film = shoot.film(&document, &drawing)?;
            doodlebone_formats::write_frames(&film.frames, film.seconds, &path)?;
            Ok(path)
        };
        self.0.push((
            std::thread::spawn(move || work().map_or_else(|error| Notice::Failed(error.to_string()), Notice::Exported)),
            progress,
        ));
    }

    /// How much of the oldest film is done, if any is being made.
    pub fn share(&self) -> Option<f64> {
        self.0.first().map(|film| film.1.share())
    }

    pub fn stop(&self) {
        self.0.iter().for_each(|film| film.1.cancel());
    }
}

pub(crate) fn collect(mut filming: ResMut<Filming>, mut notices: MessageWriter<Notice>) {
    let finished = filming.0.extract_if(.., |(thread, _)| thread.is_finished());
    notices.write_batch(
        finished.map(|(thread, _)| {
            thread.join().unwrap_or_else(|_| Notice::Failed("the picture could not be made".into()))
        }),
    );
}
