//! Files come from the browser's own picker, and whatever is written outside the user's folder is downloaded.

use std::path::{Path, PathBuf};

use bevy::prelude::{MessageWriter, Resource};
use bevy_egui::egui;
use doodlebone_formats::Format;
use doodlebone_platform::storage;

use crate::action::Action;
use crate::purpose::Purpose;

const DOWNLOADS: &str = "/downloads";

mod intake {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen(raw_module = "./intake.js")]
    extern "C" {
        #[wasm_bindgen(js_name = askForFiles)]
        pub fn ask_for_files(only_pictures: bool);
        #[wasm_bindgen(js_name = askForPhoto)]
        pub fn ask_for_photo();
        /// The answer, once there is one. If it was cancelled, it has no paths.
        #[wasm_bindgen(js_name = takeChosen)]
        pub fn take_chosen() -> Option<Vec<String>>;
        /// What was last dropped or pasted.
        #[wasm_bindgen(js_name = takeDropped)]
        pub fn take_dropped() -> Vec<String>;
    }
}

#[derive(Resource, Default)]
pub(crate) struct Chooser {
    asked: Option<Purpose>,
    chosen: Option<(Purpose, PathBuf)>,
}

impl Chooser {
    /// The browser keeps input from the page while it asks, and does not always say when it has stopped.
    pub fn is_open(&self) -> bool {
        self.chosen.is_some()
    }

    pub fn ask(&mut self, purpose: Purpose, current: Option<&Path>) {
        self.asked = Some(purpose);
        match purpose.format() {
            Some(format) => self.chosen = Some((purpose, download(current, format))),
            None if purpose == Purpose::Camera => intake::ask_for_photo(),
            None => intake::ask_for_files(purpose == Purpose::Picture),
        }
    }

    pub fn show(&mut self, _: &egui::Context) -> Option<(Purpose, PathBuf)> {
        self.chosen.take().or_else(|| self.asked.zip(principal(intake::take_chosen()?)))
    }
}

/// Saved creatures stay in the browser too, so a new one takes a name of its own.
fn download(current: Option<&Path>, format: Format) -> PathBuf {
    let stem = Purpose::stem(current);
    let stems = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
    let mut paths = stems.map(|stem| Path::new(DOWNLOADS).join(format!("{stem}.{}", format.extension())));
    paths.find(|path| !storage::exists(path)).unwrap_or_default()
}

/// Of files that came together, the one that the others belong to: a model has its textures, and not the other way.
fn principal(paths: Vec<String>) -> Option<PathBuf> {
    let ranks: [&[Format]; 4] =
        [&[Format::Saved], Format::ALL_MODELS, &[Format::Recipe, Format::Bvh], Format::ALL_PICTURES];
    let rank = |path: &PathBuf| ranks.iter().take_while(|rank| !rank.iter().any(|format| format.matches(path))).count();
    paths.into_iter().map(PathBuf::from).min_by_key(rank)
}

pub(super) fn open_dropped(mut actions: MessageWriter<Action>) {
    actions.write_batch(principal(intake::take_dropped()).map(Action::Drop));
}
