//! The document, as entities, and the one place where it changes.
//!
//! Each part is an entity whose components hold shared, immutable values. Tools and panels send
//! [`Request`]s to the [`Editor`]. It takes a snapshot of the components, has the work done as a
//! job, and writes back only what changed, so Bevy's change detection tells exactly what to upload.

mod autosave;
mod components;
mod editor;
mod play;
mod playback;

use bevy::prelude::*;

pub use crate::components::{
    Blending, Bulk, ChosenBone, Easel, Look, Paint, PartInfo, Parts, Pose, Skeleton, SkinWeights, StandIns, Surface,
};
pub use crate::editor::{Editor, Notice, Request};
pub use crate::play::{Play, Player};
pub use crate::playback::{Blink, Playback, ShownPose};

/// The order of a frame's work, within `Update`.
#[derive(SystemSet, Debug, Clone, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Raw input becomes camera moves, commands and stage events.
    Input,
    /// Tools turn stage events into requests.
    Tools,
    /// Finished work is written to the entities, waiting work is started, and the parts are posed.
    Edits,
    /// What is derived from the entities catches up.
    Derived,
    /// The tool says what it shows.
    Overlay,
}

pub struct PartsPlugin;

impl Plugin for PartsPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Editor>()
            .init_resource::<Blending>()
            .init_resource::<ChosenBone>()
            .init_resource::<Easel>()
            .init_resource::<StandIns>()
            .init_resource::<components::Sharing>()
            .init_resource::<components::Clips>()
            .init_resource::<Playback>()
            .init_resource::<Play>()
            .add_message::<Notice>()
            .configure_sets(Update, (Phase::Input, Phase::Tools, Phase::Edits, Phase::Derived, Phase::Overlay).chain())
            .add_systems(
                Update,
                (editor::advance, editor::keep_draft, play::pose_players, playback::pose_parts)
                    .chain()
                    .in_set(Phase::Edits),
            )
            .add_systems(Last, editor::flush.after(bevy::window::ExitSystems).run_if(on_message::<AppExit>));
    }
}
