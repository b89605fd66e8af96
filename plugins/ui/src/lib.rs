//! The panels round the stage, and the marks drawn over it.
//!
//! The panels keep no copy of any state. They read the resources and entities on every frame, and
//! a button or a key produces an [`Action`](action::Action).

mod action;
mod doubt;
mod files;
mod filming;
mod gallery;
mod guide;
mod host;
mod keys;
mod labels;
mod layout;
mod marks;
mod paging;
mod panels;
mod perform;
mod pictures;
mod purpose;
mod retargeting;
mod status;
mod steering;
mod stopwatch;
mod tabs;
mod theme;
mod toast;
mod truth;
mod waiting;
mod wake;
mod widgets;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass};
use doodlebone_formats::Format;
use doodlebone_parts::{Phase, Play};
use doodlebone_stage::is_popping;
use doodlebone_tools::Tool;

#[derive(Default)]
pub struct UiPlugin {
    /// A file to keep a JSON description of the window in, for scripts that drive it. In a browser the page gets it.
    pub status: Option<PathBuf>,
    /// The file that the window opens with, which decides the tab and the tool.
    pub file: Option<PathBuf>,
}

impl Plugin for UiPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(EguiPlugin { bindless_mode_array_size: None })
            .add_message::<action::Action>()
            .init_resource::<tabs::Tab>()
            .init_resource::<host::Chooser>()
            .init_resource::<gallery::Gallery>()
            .insert_resource(guide::Guide::new(
                self.file.as_deref().is_none_or(|file| !doodlebone_platform::storage::exists(file)),
            ))
            .init_resource::<filming::Filming>()
            .init_resource::<retargeting::Retargeting>()
            .init_resource::<panels::MeshList>()
            .init_resource::<toast::Toast>()
            .init_resource::<truth::Truth>()
            .init_resource::<widgets::Landmarks>()
            .insert_resource(wake::only_when_needed())
            .add_systems(Startup, (theme::replace_shader, wake::after_jobs))
            .add_systems(
                PreUpdate,
                wake::hush_egui.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass),
            )
            .add_systems(
                Update,
                (keys::read, files::open_dropped, retargeting::collect, perform::perform).chain().in_set(Phase::Input),
            )
            .add_systems(Update, (steering::steer, layout::follow).in_set(Phase::Tools))
            .add_systems(
                Update,
                (
                    theme::install,
                    gallery::collect,
                    gallery::note_files,
                    guide::follow,
                    filming::collect,
                    truth::follow,
                    toast::listen,
                    files::name_window,
                )
                    .in_set(Phase::Derived),
            )
            .add_systems(
                EguiPrimaryContextPass,
                (
                    panels::show,
                    guide::show.run_if(|play: Res<Play>| !play.is_on()),
                    files::choose,
                    waiting::show,
                    toast::show,
                )
                    .chain(),
            )
            .add_systems(Last, doubt::invite)
            .add_systems(Last, is_popping.pipe(wake::while_working));
        host::install(app);
        self.file.iter().for_each(|file| gallery::note(file));
        let is_among = |formats: &[Format]| {
            self.file.as_ref().is_some_and(|file| formats.iter().any(|format| format.matches(file)))
        };
        if is_among(Format::ALL_MODELS) {
            app.insert_resource(tabs::Tab::Rig).insert_resource(Tool::MoveJoint);
        } else if self.file.as_deref().is_some_and(doodlebone_formats::is_picture) {
            app.insert_resource(Tool::Picture);
        }
        if let Some(path) = self.status.clone() {
            stopwatch::install(app);
            app.insert_resource(status::StatusFile(path)).add_systems(Last, status::write);
        }
    }
}
