//! The panels round the stage, and the marks drawn over it.
//!
//! The panels keep no copy of any state. They read the resources and entities on every frame, and
//! a button or a key produces an [`Action`](action::Action).

mod action;
mod files;
mod filming;
mod gallery;
mod keys;
mod marks;
mod panels;
mod status;
mod tabs;
mod theme;
mod toast;
mod truth;
mod waiting;
mod wake;
mod widgets;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass};
use doodlebone_formats::Format;
use doodlebone_parts::Phase;
use doodlebone_stage::is_popping;
use doodlebone_tools::Tool;

#[derive(Default)]
pub struct UiPlugin {
    /// A file to keep a JSON description of the window in, for scripts that drive it.
    pub status: Option<PathBuf>,
    /// The file that the window opens with, which decides the tab and the tool.
    pub file: Option<PathBuf>,
}

impl Plugin for UiPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(EguiPlugin { bindless_mode_array_size: None })
            .add_message::<action::Action>()
            .init_resource::<tabs::Tab>()
            .init_resource::<files::Chooser>()
            .init_resource::<gallery::Gallery>()
            .init_resource::<filming::Filming>()
            .init_resource::<toast::Toast>()
            .init_resource::<truth::Truth>()
            .init_resource::<widgets::Landmarks>()
            .insert_resource(panels::margins(default(), default()))
            .insert_resource(wake::only_when_needed())
            .add_systems(Startup, theme::replace_shader)
            .add_systems(Update, (keys::read, files::open_dropped, action::perform).chain().in_set(Phase::Input))
            .add_systems(
                Update,
                (theme::install, gallery::collect, filming::collect, truth::follow, toast::listen, files::name_window)
                    .in_set(Phase::Derived),
            )
            .add_systems(EguiPrimaryContextPass, (panels::show, files::choose, waiting::show, toast::show).chain())
            .add_systems(Last, is_popping.pipe(wake::while_working));
        let is_among = |formats: &[Format]| {
            self.file.as_ref().is_some_and(|file| formats.iter().any(|format| format.matches(file)))
        };
        if is_among(&Format::MODELS) {
            app.insert_resource(tabs::Tab::Rig).insert_resource(Tool::MoveJoint);
        } else if is_among(&Format::PICTURES) {
            app.insert_resource(Tool::Picture);
        }
        if let Some(path) = self.status.clone() {
            app.insert_resource(status::StatusFile::new(path))
                .add_systems(PostUpdate, status::write.after(EguiPostUpdateSet::EndPass));
        }
    }
}
