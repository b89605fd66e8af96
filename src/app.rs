//! Wires the plugins into an app.

use std::path::PathBuf;

use bevy::app::PluginGroupBuilder;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::settings::{MemoryHints, WgpuSettings};
use doodlebone_creature::Document;
use doodlebone_parts::{Editor, PartsPlugin};
use doodlebone_skinning::SkinningPlugin;
use doodlebone_stage::{StagePlugin, ViewCommand};
use doodlebone_tools::ToolsPlugin;
use doodlebone_ui::UiPlugin;

/// Bevy's own plugins.
pub fn engine(window: Window) -> PluginGroupBuilder {
    let window = Window { title: "Doodlebone".into(), name: Some("doodlebone".into()), ..window };
    let graphics = WgpuSettings { memory_hints: MemoryHints::MemoryUsage, ..default() };
    DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() })
        // An idle window draws no more frames, so a pipeline must be ready for the frame that needs it.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, render_creation: graphics.into(), ..default() })
}

/// It shows a document that came from `file`, unless there is a draft to come back to.
pub fn new(engine: PluginGroupBuilder, document: Document, file: Option<PathBuf>, status: Option<PathBuf>) -> App {
    let (mut app, mut editor) = (App::new(), Editor::showing(document, file.clone()));
    if let Some(folder) = doodlebone_formats::user_folder("drafts") {
        editor = editor.with_drafts(folder, file.as_deref());
    }
    app.insert_resource(editor).add_plugins((
        engine,
        PartsPlugin,
        SkinningPlugin,
        StagePlugin,
        ToolsPlugin,
        UiPlugin { status, file },
    ));
    app.world_mut().write_message(ViewCommand::Frame);
    // The systems are so small that handing them to other threads costs more than running them.
    for world in app.sub_apps_mut().iter_mut().map(SubApp::world_mut) {
        for (_, schedule) in world.resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
    }
    app
}
