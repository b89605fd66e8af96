//! Times a frame's work on the main thread, for the status file.
//!
//! It counts picking, the editor, the tools and the panels; the extraction, in which parts are uploaded and
//! skinned; and the recording of the stage's pass. Bevy's upkeep and what the driver does are not counted.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy_egui::EguiPostUpdateSet;
use doodlebone_parts::Phase;
use doodlebone_platform::time::Instant;

#[derive(Resource, Clone)]
pub(crate) struct Stopwatch {
    since: Instant,
    /// Shared with the render world.
    nanoseconds: Arc<AtomicU64>,
}

impl Stopwatch {
    fn add_from(&self, start: Instant) {
        self.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
    }

    /// The milliseconds counted since it was last read.
    pub fn read(&self) -> f64 {
        self.nanoseconds.swap(0, Ordering::Relaxed) as f64 / 1e6
    }
}

pub(crate) fn install(app: &mut App) {
    let watch = Stopwatch { since: Instant::now(), nanoseconds: default() };
    app.insert_resource(watch.clone())
        .add_systems(PreUpdate, (start.before(PickingSystems::Backend), stop.after(PickingSystems::Backend)))
        .add_systems(Update, (start.before(Phase::Input), stop.after(Phase::Overlay)))
        .add_systems(PostUpdate, (start.before(EguiPostUpdateSet::EndPass), stop.after(EguiPostUpdateSet::EndPass)));
    let Some(render) = app.get_sub_app_mut(RenderApp) else { return };
    let pass = Core3dSystems::MainPass;
    render.insert_resource(watch.clone()).add_systems(Core3d, (start.before(pass.clone()), stop.after(pass)));
    let Some(mut extract) = render.take_extract() else { return };
    render.set_extract(move |main, render| {
        let start = Instant::now();
        extract(main, render);
        watch.add_from(start);
    });
}

fn start(mut watch: ResMut<Stopwatch>) {
    watch.since = Instant::now();
}

fn stop(watch: Res<Stopwatch>) {
    watch.add_from(watch.since);
}
