//! The stage: how it is seen, how it is drawn, and what the pointer is on.
//!
//! Pointer input arrives through `bevy_picking`. The camera takes what is meant for it, and the
//! rest leaves as [`StageEvent`]s, one for every event rather than one a frame, so a stroke keeps
//! its shape when frames are slow.

mod input;
mod look;
mod picking;
mod render;
mod studio;
mod view;

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
pub use doodlebone_paint::weight_colour;
use doodlebone_parts::Phase;

pub use crate::input::{Covered, StageEvent};
pub use crate::look::{Selection, is_popping};
pub use crate::picking::{Hit, Picker};
pub use crate::studio::{Film, Shoot, StudioError, find_adapter};
pub use crate::view::{View, ViewCommand};

pub struct StagePlugin;

impl Plugin for StagePlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<View>()
            .init_resource::<Covered>()
            .init_resource::<Selection>()
            .add_message::<StageEvent>()
            .add_message::<ViewCommand>()
            .add_plugins(render::RenderPlugin)
            .add_systems(Startup, spawn_camera)
            .add_systems(PreUpdate, picking::backend.in_set(PickingSystems::Backend))
            .add_systems(Update, (view::follow_window, input::route).chain().in_set(Phase::Input))
            .add_systems(
                Update,
                (
                    picking::forget_stale_shapes,
                    look::pop_new_parts,
                    look::forget_gone_selection,
                    view::obey,
                    view::follow_play,
                )
                    .chain()
                    .in_set(Phase::Derived),
            );
    }
}

/// The camera provides the render target; [`View`] says what it sees.
fn spawn_camera(mut commands: Commands, adapter: Option<Res<RenderAdapterInfo>>) {
    // A browser with no graphics card would spend half of each frame on smoothing the edges.
    let is_emulated =
        adapter.is_some_and(|own| own.backend == wgpu::Backend::Gl && own.device_type == wgpu::DeviceType::Cpu);
    let smoothing = if is_emulated { Msaa::Off } else { Msaa::Sample4 };
    commands.spawn((Camera3d::default(), smoothing, Tonemapping::None, DebandDither::Disabled));
}
