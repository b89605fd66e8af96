//! The file dialog.

use std::path::{Path, PathBuf};

use bevy::prelude::Resource;
use bevy_egui::egui;
use doodlebone_formats::Format;
use egui_file_dialog::{DialogState, FileDialog};

use crate::purpose::Purpose;

/// It is drawn inside the window, so it needs nothing from the desktop.
#[derive(Resource, Default)]
pub(crate) struct Chooser {
    open: Option<(Purpose, FileDialog)>,
    last_folder: Option<PathBuf>,
}

impl Chooser {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// `current` suggests the name and, the first time, the folder.
    pub fn ask(&mut self, purpose: Purpose, current: Option<&Path>) {
        let mut dialog = FileDialog::new()
            .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
            .default_size([720.0, 420.0])
            .show_search(false);
        let beside_current = current.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
        if let Some(folder) = self.last_folder.clone().or(beside_current) {
            dialog = dialog.initial_directory(folder);
        }
        match purpose.format() {
            None => {
                let (title, formats): (_, &[Format]) = match purpose {
                    Purpose::Picture => ("Open a picture", Format::ALL_PICTURES),
                    Purpose::Mesh => ("Open a mesh", Format::ALL_MODELS),
                    Purpose::AddParts => ("Add a mesh, or parts from a creature", Format::ALL_MODELS),
                    Purpose::Clips => ("Take the clips of a file", Format::WITH_CLIPS),
                    Purpose::Lender => {
                        ("Add a rigged file to your library", &[Format::Glb, Format::Gltf, Format::Fbx, Format::Saved])
                    }
                    _ => ("Open a creature, a mesh or a picture", Format::ALL_READABLE),
                };
                let is_offered = egui_file_dialog::Filter::new(move |path: &Path| {
                    formats
                        .iter()
                        .chain((purpose == Purpose::AddParts).then_some(&Format::Saved))
                        .any(|format| format.matches(path))
                });
                dialog =
                    dialog.title(title).add_file_filter("Usable files", is_offered).default_file_filter("Usable files");
                dialog.pick_file();
            }
            Some(format) => {
                let stem = Purpose::stem(current);
                let (extension, title) = (
                    format.extension(),
                    if format == Format::Saved { "Save your creature" } else { "Share your creature" },
                );
                dialog = dialog
                    .title(title)
                    .default_file_name(&format!("{stem}.{extension}"))
                    .add_save_extension(extension, extension)
                    .default_save_extension(extension);
                dialog.save_file();
            }
        }
        self.open = Some((purpose, dialog));
    }

    /// Draws the dialog, and gives the file once one is chosen.
    pub fn show(&mut self, context: &egui::Context) -> Option<(Purpose, PathBuf)> {
        let (purpose, mut dialog) = self.open.take()?;
        dialog.update(context);
        let Some(path) = dialog.take_picked() else {
            self.open = (*dialog.state() == DialogState::Open).then_some((purpose, dialog));
            return None;
        };
        self.last_folder = path.parent().map(Path::to_owned);
        let unnamed = purpose.format().filter(|format| !format.matches(&path));
        match unnamed.map(|format| path.with_added_extension(format.extension())) {
            // The dialog has not asked about replacing this one. With the full name, it will.
            Some(named) if named.exists() => {
                self.ask(purpose, Some(&named));
                None
            }
            named => Some((purpose, named.unwrap_or(path))),
        }
    }
}
