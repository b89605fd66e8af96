//! The rows of thumbnails: starter and recent creatures, the shelf, the library of rigs and its ribbon.
//!
//! They are built and read by jobs in the background, so that they never hold up an edit.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui;
use doodlebone_creature::{Document, Part};
use doodlebone_formats::{Recent, STARTERS, user_folder};
use doodlebone_jobs::{GalleryJob, MOST_RECENT, THUMBNAIL_SIDE, Task, Thumbnail, spawn};
use doodlebone_parts::Notice;
use doodlebone_platform::storage;
use doodlebone_tools::Sources;
use doodlebone_transfer::{Source, Tags};

#[derive(Deref, DerefMut)]
pub(crate) struct Entry {
    #[deref]
    own: Thumbnail,
    texture: Option<egui::TextureHandle>,
}

impl Entry {
    pub fn thumbnail(&mut self, context: &egui::Context) -> egui::TextureId {
        let Thumbnail { name, picture, .. } = &self.own;
        let image = || egui::ColorImage::from_rgba_unmultiplied([THUMBNAIL_SIDE; 2], picture.pixels().as_flattened());
        self.texture.get_or_insert_with(|| context.load_texture(name, image(), default())).id()
    }
}

type Fetching = Task<Vec<Result<Thumbnail, String>>>;

/// A row of entries, some of which may still be on their way. Its jobs take turns, which keeps it in order.
#[derive(Default)]
pub(crate) struct Row {
    pub entries: Vec<Entry>,
    /// With whether its results go to the front.
    running: Option<(Fetching, bool)>,
    waiting: VecDeque<GalleryJob>,
    has_begun: bool,
}

impl Row {
    pub fn is_whole(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }

    pub fn fetch(&mut self, job: GalleryJob) {
        self.waiting.push_back(job);
    }

    /// The jobs are done only the first time.
    fn begun(&mut self, jobs: impl IntoIterator<Item = GalleryJob>) -> &mut Self {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.waiting.extend(jobs);
        }
        self
    }

    /// Takes in what has come, and gives a message for whatever failed.
    fn collect(&mut self) -> Vec<String> {
        let mut failures = Vec::new();
        if let Some((outcome, is_newest)) = self.running.as_mut().and_then(|own| Some((own.0.poll()?, own.1))) {
            self.running = None;
            for thumbnail in outcome.unwrap_or_else(|cause| vec![Err(cause)]) {
                let Ok(own) = thumbnail.map_err(|cause| failures.push(cause)) else { continue };
                // Rigs are chosen by name, so a newer one replaces its namesake.
                self.entries.retain(|other| other.source.is_none() || other.name != own.name);
                self.entries.retain(|other| other.file.is_none() || other.file != own.file);
                self.entries.insert(if is_newest { 0 } else { self.entries.len() }, Entry { own, texture: None });
            }
        }
        if let Some(job) = self.waiting.pop_front_if(|_| self.running.is_none()) {
            let is_newest = matches!(job, GalleryJob::Remember(..));
            self.running = Some((spawn(job), is_newest));
        }
        failures
    }
}

#[derive(Resource, Default)]
pub(crate) struct Gallery {
    starters: Row,
    recent: Row,
    shelf: Row,
    library: Row,
    /// With what it shows.
    ribbon: (Option<Candidates>, Row),
}

/// A surface's address, its tags, whether they pair, the piece and the library.
type Candidates = (usize, Tags, bool, usize, Vec<Arc<Source>>);

/// A row that is kept in the user's data folder.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rack {
    Shelf,
    Library,
}

impl Gallery {
    pub fn starters(&mut self) -> &mut Row {
        self.starters.begun((0..STARTERS.len()).map(GalleryJob::Starter))
    }

    pub fn recent(&mut self) -> &mut Row {
        self.recent.begun([GalleryJob::Recent])
    }

    /// Puts a creature first among the recent ones.
    pub fn remember(&mut self, document: Document, file: Option<&Path>) {
        self.recent().fetch(GalleryJob::Remember(document, file.map(Into::into)));
    }

    pub fn shelf(&mut self) -> &mut Row {
        self.shelf.begun([GalleryJob::Shelf])
    }

    pub fn library(&mut self) -> &mut Row {
        self.library.begun([GalleryJob::StarterRigs, GalleryJob::OwnRigs])
    }

    /// The library's candidates for one piece of a part, the best first.
    pub fn ribbon(&mut self, part: &Part, piece: usize, sources: &[Arc<Source>]) -> &mut Row {
        let wanted = part
            .graft
            .as_ref()
            .map(|graft| (Arc::as_ptr(&part.surface).addr(), graft.tags.clone(), graft.pairs, piece, sources.to_vec()));
        if wanted != self.ribbon.0 && self.ribbon.1.is_whole() && self.library.is_whole() {
            self.ribbon = (wanted, Row::default());
            self.ribbon.1.fetch(GalleryJob::Candidates(part.clone(), piece, sources.to_vec()));
        }
        &mut self.ribbon.1
    }

    /// Undo does not reach these, so the file is only moved into a folder beside the others.
    pub fn discard(&mut self, rack: Rack, index: usize) -> std::io::Result<()> {
        let entries = if rack == Rack::Shelf { &mut self.shelf.entries } else { &mut self.library.entries };
        let Some(file) = entries.get(index).and_then(|entry| entry.file.as_deref()) else { return Ok(()) };
        let bin = file.with_file_name("removed");
        storage::make_folder(&bin)?;
        storage::rename(file, &bin.join(file.file_name().map_or(Path::new(""), Path::new)))?;
        entries.remove(index);
        Ok(())
    }

    pub fn is_loading(&self) -> bool {
        ![&self.starters, &self.recent, &self.shelf, &self.library, &self.ribbon.1].into_iter().all(Row::is_whole)
    }
}

pub(crate) fn collect(gallery: ResMut<Gallery>, mut sources: ResMut<Sources>, mut notices: MessageWriter<Notice>) {
    let Gallery { starters, recent, shelf, library, ribbon } = gallery.into_inner();
    for row in [starters, &mut *recent, shelf, &mut *library, &mut ribbon.1] {
        notices.write_batch(row.collect().into_iter().map(Notice::Failed));
    }
    recent.entries.truncate(MOST_RECENT);
    for (number, unsaved) in (1..).zip(recent.entries.iter_mut().filter(|entry| entry.file.is_none())) {
        unsaved.name = format!("Yours {number}");
    }
    sources.set_if_neq(Sources(library.entries.iter().filter_map(|entry| entry.source.clone()).collect()));
}

/// Lists a saved creature among the recent ones of the next start.
pub(crate) fn note(file: &Path) {
    user_folder("drafts").into_iter().for_each(|drafts| Recent::note(&drafts, file));
}

pub(crate) fn note_files(mut notices: MessageReader<Notice>) {
    for notice in notices.read() {
        if let Notice::Opened(file) | Notice::Saved(file) = notice {
            note(file);
        }
    }
}
