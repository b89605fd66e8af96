//! The starter creatures and the shelf of kept parts, each with a thumbnail.
//!
//! They are built and read on threads of their own, so that they never hold up an edit.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};

use bevy::prelude::*;
use bevy_egui::egui;
use doodlebone_creature::{Document, Part};
use doodlebone_formats::{Format, STARTERS};
use doodlebone_paint::Picture;
use doodlebone_parts::Notice;

/// Twice the size at which they are shown, for sharp screens.
const THUMBNAIL_SIDE: usize = 168;
const THUMBNAIL_YAW: f64 = 0.45;

pub(crate) struct Entry {
    pub name: String,
    pub document: Document,
    file: Option<PathBuf>,
    picture: Picture,
    texture: Option<egui::TextureHandle>,
}

impl Entry {
    fn new(name: String, document: Document, file: Option<PathBuf>) -> Self {
        Self {
            name,
            picture: doodlebone_formats::thumbnail(&document, THUMBNAIL_SIDE, THUMBNAIL_YAW),
            document,
            file,
            texture: None,
        }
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
    fn fetch(&mut self, entries: impl Iterator<Item = Result<Entry, String>> + Send + 'static) {
        let (sender, receiver) = channel();
        self.coming.push(receiver.into());
        std::thread::spawn(move || entries.into_iter().try_for_each(|entry| sender.send(entry).map_err(drop)));
    }
}

#[derive(Resource, Default)]
pub(crate) struct Gallery {
    starters: Row,
    shelf: Row,
}

fn shelf_folder() -> Option<PathBuf> {
    Some(directories::ProjectDirs::from("", "", "Doodlebone")?.data_dir().join("shelf"))
}

impl Gallery {
    pub fn starters(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.starters.has_begun, true) {
            self.starters.fetch(STARTERS.iter().map(|starter| {
                Ok(Entry::new(starter.name.into(), starter.build().map_err(|cause| cause.to_string())?, None))
            }));
        }
        &mut self.starters
    }

    pub fn shelf(&mut self) -> &mut Row {
        if !std::mem::replace(&mut self.shelf.has_begun, true) {
            let listed = shelf_folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
            let mut files: Vec<PathBuf> =
                listed.map(|entry| entry.path()).filter(|file| Format::Saved.matches(file)).collect();
            files.sort();
            self.shelf.fetch(files.into_iter().map(|file| {
                let (document, _) = doodlebone_formats::read(&file).map_err(|error| error.to_string())?;
                Ok(Entry::new(
                    document.parts.first().map(|part| part.name.clone()).unwrap_or_default(),
                    document,
                    Some(file),
                ))
            }));
        }
        &mut self.shelf
    }

    pub fn keep(&mut self, part: Part) {
        self.shelf().fetch(std::iter::once_with(move || {
            let folder = shelf_folder().ok_or("there is no home folder to keep the shelf in")?;
            std::fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
            let since_1970 = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
            let file = folder.join(format!("{since_1970}.{}", Format::Saved.extension()));
            let (name, document) = (part.name.clone(), Document { parts: vec![part], ..default() });
            doodlebone_formats::write(&document, &file).map_err(|error| error.to_string())?;
            Ok(Entry::new(name, document, Some(file)))
        }));
    }

    /// Undo does not reach the shelf, so the file is only moved into a folder beside the others.
    pub fn discard(&mut self, index: usize) -> std::io::Result<()> {
        let Some(file) = self.shelf.entries.get(index).and_then(|entry| entry.file.as_deref()) else { return Ok(()) };
        let bin = file.with_file_name("removed");
        std::fs::create_dir_all(&bin)?;
        std::fs::rename(file, bin.join(file.file_name().map_or(Path::new(""), Path::new)))?;
        self.shelf.entries.remove(index);
        Ok(())
    }

    pub fn is_loading(&self) -> bool {
        !self.starters.coming.is_empty() || !self.shelf.coming.is_empty()
    }
}

pub(crate) fn collect(gallery: ResMut<Gallery>, mut notices: MessageWriter<Notice>) {
    let Gallery { starters, shelf } = gallery.into_inner();
    for Row { entries, coming, .. } in [starters, shelf] {
        coming.retain_mut(|receiver| {
            let Ok(receiver) = receiver.get_mut() else { return false };
            loop {
                match receiver.try_recv() {
                    Ok(Ok(entry)) => entries.push(entry),
                    Ok(Err(cause)) => _ = notices.write(Notice::Failed(cause)),
                    Err(error) => return error == std::sync::mpsc::TryRecvError::Empty,
                }
            }
        });
    }
}
