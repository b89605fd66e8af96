//! The rows of thumbnails: starter and recent creatures, the shelf, the library of rigs and its ribbon.
//!
//! They are built and read on threads of their own, so that they never hold up an edit.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy_egui::egui;
use doodlebone_creature::{Document, Part};
use doodlebone_formats::{Format, Lender, Recent, STARTERS, user_folder};
use doodlebone_paint::Picture;
use doodlebone_parts::Notice;
use doodlebone_tools::Sources;
use doodlebone_transfer::{Fit, Source, Tags};

/// Twice the size at which they are shown, for sharp screens.
const THUMBNAIL_SIDE: usize = 168;
const THUMBNAIL_YAW: f64 = 0.45;
const MOST_RECENT: usize = 6;

pub(crate) struct Entry {
    pub name: String,
    /// As a saved file, which takes a tenth of the room. Empty if only the picture is needed.
    packed: Vec<u8>,
    pub file: Option<PathBuf>,
    source: Option<Arc<Source>>,
    /// It goes to the front of its row.
    is_newest: bool,
    picture: Picture,
    texture: Option<egui::TextureHandle>,
}

impl Entry {
    fn new(name: String, document: &Document, file: Option<PathBuf>) -> Self {
        let picture = doodlebone_formats::thumbnail(document, THUMBNAIL_SIDE, THUMBNAIL_YAW);
        Self { file, ..Self::of_picture(name, picture) }
    }

    fn of_picture(name: String, picture: Picture) -> Self {
        Self { name, picture, packed: Vec::new(), file: None, source: None, is_newest: false, texture: None }
    }

    fn holding(name: String, document: &Document, file: Option<PathBuf>) -> Self {
        let packed = doodlebone_formats::encode(document, Path::new("packed.doodlebone")).unwrap_or_default();
        Self { packed, ..Self::new(name, document, file) }
    }

    pub fn document(&self) -> Option<Document> {
        doodlebone_formats::decode(&self.packed).ok()
    }

    /// One that has a file is read again when it is chosen.
    fn of_recent(document: &Document, file: Option<PathBuf>) -> Self {
        match file.as_deref().and_then(Path::file_stem) {
            Some(stem) => Self::new(stem.display().to_string(), document, file),
            None => Self::holding(String::new(), document, None),
        }
    }

    fn of_lender(Lender { document, source, file }: Lender) -> Self {
        Self { source: Some(source.clone()), ..Self::new(source.name.clone(), &document, file) }
    }

    /// A piece as it is tailored to a part, coloured by its distance from that.
    fn of_fit(fit: &Fit, target: &doodlebone_geometry::SurfaceIndex, tags: &Tags) -> Self {
        /// The far end of the colours, in distances at which skins correspond.
        const FAR: f64 = 6.0;
        let (surface, left) = (fit.core(), tags.frame() * doodlebone_geometry::Vec3::x());
        let gaps: Vec<f64> = surface
            .positions
            .iter()
            .map(|&point| {
                target.nearest_within(point, FAR * fit.near()).map_or(1.0, |found| found.1 / (FAR * fit.near()))
            })
            .collect();
        let colour = |place: doodlebone_geometry::SurfacePoint| {
            doodlebone_stage::weight_colour(
                0.25 + 0.75 * place.shares(&surface).iter().map(|&(vertex, share)| gaps[vertex] * share).sum::<f64>(),
            )
        };
        let picture = doodlebone_formats::portrait(
            vec![(surface.clone(), colour)],
            THUMBNAIL_SIDE,
            THUMBNAIL_YAW + (-left.z).atan2(left.x),
        );
        Self::of_picture(fit.source.name.clone(), picture)
    }

    pub fn thumbnail(&mut self, context: &egui::Context) -> egui::TextureId {
        let image =
            || egui::ColorImage::from_rgba_unmultiplied([THUMBNAIL_SIDE; 2], self.picture.pixels().as_flattened());
        self.texture.get_or_insert_with(|| context.load_texture(&self.name, image(), default())).id()
    }
}

/// A row of entries, some of which may still be on their way.
#[derive(Default)]
pub(crate) struct Row {
    pub entries: Vec<Entry>,
    coming: Vec<Mutex<Receiver<Result<Entry, String>>>>,
    has_begun: bool,
}

impl Row {
    pub fn is_whole(&self) -> bool {
        self.coming.is_empty()
    }

    fn fetch(&mut self, entries: impl Iterator<Item = Result<Entry, String>> + Send + 'static) {
        let (sender, receiver) = channel();
        self.coming.push(receiver.into());
        std::thread::spawn(move || entries.into_iter().try_for_each(|entry| sender.send(entry).map_err(drop)));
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

const NO_HOME: &str = "there is no home folder to keep things in";

impl Gallery {
    pub fn starters(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.starters.has_begun, true) {
            self.starters.fetch(STARTERS.iter().map(|starter| {
                Ok(Entry::holding(starter.name.into(), &starter.build().map_err(|cause| cause.to_string())?, None))
            }));
        }
        &mut self.starters
    }

    pub fn recent(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.recent.has_begun, true) {
            let all = user_folder("drafts").map(|folder| Recent::all(&folder)).unwrap_or_default();
            let entries = all.into_iter().filter_map(|Recent { file, is_saved }| {
                let document = doodlebone_formats::read(&file).ok()?.0;
                (!document.parts.is_empty() || !is_saved).then(|| Entry::of_recent(&document, is_saved.then_some(file)))
            });
            self.recent.fetch(entries.take(MOST_RECENT).map(Ok));
        }
        &mut self.recent
    }

    /// Puts a creature first among the recent ones.
    pub fn remember(&mut self, document: Document, file: Option<&Path>) {
        let file = file.and_then(|file| file.canonicalize().ok());
        self.recent()
            .fetch(std::iter::once_with(move || Ok(Entry { is_newest: true, ..Entry::of_recent(&document, file) })));
    }

    pub fn shelf(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.shelf.has_begun, true) {
            let files = user_folder("shelf")
                .and_then(|folder| doodlebone_formats::in_folder(&folder, &[Format::Saved]).ok())
                .unwrap_or_default();
            self.shelf.fetch(files.into_iter().map(|file| {
                let (document, _) = doodlebone_formats::read(&file).map_err(|error| error.to_string())?;
                Ok(Entry::holding(
                    document.parts.first().map(|part| part.name.clone()).unwrap_or_default(),
                    &document,
                    Some(file),
                ))
            }));
        }
        &mut self.shelf
    }

    pub fn keep(&mut self, part: Part) {
        self.shelf().fetch(std::iter::once_with(move || {
            let folder = user_folder("shelf").ok_or(NO_HOME)?;
            std::fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
            let since_1970 = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
            let file = folder.join(format!("{since_1970}.{}", Format::Saved.extension()));
            let (name, document) = (part.name.clone(), Document { parts: vec![part], ..default() });
            doodlebone_formats::write(&document, &file).map_err(|error| error.to_string())?;
            Ok(Entry::holding(name, &document, Some(file)))
        }));
    }

    pub fn library(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.library.has_begun, true) {
            let own = std::iter::once_with(|| {
                user_folder("library").and_then(|folder| Lender::read_folder(&folder).ok()).unwrap_or_default()
            });
            let own = own.flatten().map(|lender| lender.map_err(|error| format!("skipped {error}")));
            let starters = std::iter::once_with(Lender::starters).flatten().cloned().map(Ok);
            self.library.fetch(starters.chain(own).map(|lender| lender.map(Entry::of_lender)));
        }
        &mut self.library
    }

    pub fn lend(&mut self, lender: impl FnOnce() -> Result<Lender, String> + Send + 'static) {
        self.library().fetch(std::iter::once_with(|| {
            lender()?
                .kept_in(&user_folder("library").ok_or(NO_HOME)?)
                .map(Entry::of_lender)
                .map_err(|error| error.to_string())
        }));
    }

    /// The library's candidates for one piece of a part, the best first.
    pub fn ribbon(&mut self, part: &Part, piece: usize, sources: &[Arc<Source>]) -> &mut Row {
        let wanted = part
            .graft
            .as_ref()
            .map(|graft| (Arc::as_ptr(&part.surface).addr(), graft.tags.clone(), graft.pairs, piece, sources.to_vec()));
        if wanted != self.ribbon.0 && self.ribbon.1.is_whole() && self.library.is_whole() {
            let (part, shown) = (part.clone(), wanted.clone());
            let entries = move || {
                let (_, tags, pairs, piece, sources) = shown?;
                let (ranking, index) = (
                    part.ranking(&tags, &sources, &default()).ok()?,
                    doodlebone_geometry::SurfaceIndex::new(&part.surface),
                );
                Some(
                    ranking
                        .of(piece, pairs)
                        .into_iter()
                        .map(|fit| Ok(Entry::of_fit(fit, &index, &tags)))
                        .collect::<Vec<_>>(),
                )
            };
            self.ribbon = (wanted, Row::default());
            self.ribbon.1.fetch(std::iter::once_with(entries).flatten().flatten());
        }
        &mut self.ribbon.1
    }

    /// Undo does not reach these, so the file is only moved into a folder beside the others.
    pub fn discard(&mut self, rack: Rack, index: usize) -> std::io::Result<()> {
        let entries = if rack == Rack::Shelf { &mut self.shelf.entries } else { &mut self.library.entries };
        let Some(file) = entries.get(index).and_then(|entry| entry.file.as_deref()) else { return Ok(()) };
        let bin = file.with_file_name("removed");
        std::fs::create_dir_all(&bin)?;
        std::fs::rename(file, bin.join(file.file_name().map_or(Path::new(""), Path::new)))?;
        entries.remove(index);
        Ok(())
    }

    pub fn is_loading(&self) -> bool {
        ![&self.starters, &self.recent, &self.shelf, &self.library, &self.ribbon.1].into_iter().all(Row::is_whole)
    }
}

pub(crate) fn collect(gallery: ResMut<Gallery>, mut sources: ResMut<Sources>, mut notices: MessageWriter<Notice>) {
    let Gallery { starters, recent, shelf, library, ribbon } = gallery.into_inner();
    for Row { entries, coming, .. } in [starters, &mut *recent, shelf, &mut *library, &mut ribbon.1] {
        coming.retain_mut(|receiver| {
            let Ok(receiver) = receiver.get_mut() else { return false };
            loop {
                match receiver.try_recv() {
                    Ok(Ok(entry)) => {
                        // Rigs are chosen by name, so a newer one replaces its namesake.
                        entries.retain(|other| other.source.is_none() || other.name != entry.name);
                        entries.retain(|other| other.file.is_none() || other.file != entry.file);
                        entries.insert(if entry.is_newest { 0 } else { entries.len() }, entry);
                    }
                    Ok(Err(cause)) => _ = notices.write(Notice::Failed(cause)),
                    Err(error) => return error == std::sync::mpsc::TryRecvError::Empty,
                }
            }
        });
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
